"""Guess the Windows code page of a few short names, as the one in which they are the likeliest words.

Libraries that do this need running text, and FreeCAD has none of them. Likelihoods are natural logarithms.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable

LANGUAGES = {"cp1252": "Western", "cp1251": "Cyrillic", "gbk": "Chinese", "cp950": "Chinese", "cp932": "Japanese"}
_RARE = -14.0
_SIGNS = dict.fromkeys("°Øø×±²³µ½¼¾№«»–—’“”®©\N{NO-BREAK SPACE}", -5.0)  # noqa: RUF001
# A word that mixes two alphabets, or has a capital after a small letter.
_ODD_WORD = -6.0
_WESTERN = dict.fromkeys("éèàáäöüßçñóíãêåæ", -4.5) | dict.fromkeys("âëìîïòôõùúûœšžýðþ", -6.5)
# From the commonest Russian letter down, and then those of Ukrainian and Serbian.
_CYRILLIC = {letter: -2.3 - rank / 9 for rank, letter in enumerate("оаеинтрслвкпмудяыьзбгчйхжшюцщэфъёіїєґјљњћђџў")}


def likeliest(names: Iterable[bytes]) -> str:
    distinct = set(names)
    return max(LANGUAGES, key=lambda page: sum(_likelihood(name, page) for name in distinct))


def _likelihood(name: bytes, page: str) -> float:
    try:
        text = name.decode(page)
    except UnicodeDecodeError:
        return 2 * _RARE * len(name)
    # A byte that is a letter by itself in one page may be half a character in another, so those count too.
    total = sum(-3.5 if letter.isascii() else _SIGNS.get(letter) or _LETTERS[page](letter) for letter in text)
    if page in ("cp1252", "cp1251"):
        total += _ODD_WORD * sum(_is_odd(word, page) for word in re.findall(r"[^\W\d_]+", text) if not word.isascii())
    return total


def _is_odd(word: str, page: str) -> bool:
    latin = sum(letter.isascii() for letter in word)
    if page == "cp1251":
        return bool(latin) or not (word.isupper() or word[1:].islower() or len(word) == 1)
    return len(word) - latin > latin + 1


def _within(page: str, *ranges: tuple[int, int, int]) -> Callable[[str], float]:
    """Each range is a first and a last code, and how many characters are taken to share its likelihood."""

    def likelihood(letter: str) -> float:
        codes = letter.encode(page, errors="replace")
        # Simplified Chinese has no second byte below this, and the rest of its page is seldom used.
        if page == "gbk" and codes[-1] < 0xA1:
            return _RARE
        code = int.from_bytes(codes, "big")
        return next((-math.log(count) for first, last, count in ranges if first <= code <= last), _RARE)

    return likelihood


_LETTERS: dict[str, Callable[[str], float]] = {
    "cp1252": lambda letter: _WESTERN.get(letter.lower(), _RARE),
    "cp1251": lambda letter: _CYRILLIC.get(letter.lower(), _RARE),
    # The common characters, punctuation and full-width forms, and the less common characters.
    "gbk": _within("gbk", (0xB0A1, 0xD7F9, 3755), (0xA1A1, 0xA3FE, 5000), (0xD8A1, 0xF7FE, 200_000)),
    "cp950": _within("cp950", (0xA440, 0xC67E, 5401), (0xA140, 0xA2FE, 7000), (0xC940, 0xF9D5, 400_000)),
    # Kana, punctuation and full-width forms, common kanji, and half-width kana.
    "cp932": _within("cp932", (0x829F, 0x8396, 300), (0x8140, 0x829A, 1500), (0x889F, 0x9872, 4000), (0xA6, 0xDF, 250)),
}
