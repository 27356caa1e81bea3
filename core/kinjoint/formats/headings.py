"""The unit that a column's heading names: "time (ms)", "angle / rad", "x_m", "timeMs"."""

from __future__ import annotations

import re
import unicodedata

from kinjoint.geometry.quantities import kind_of, plain_unit

_BRACKETED = re.compile(r"[(\[{<【〔]([^()\[\]{}<>【】〔〕]*)[)\]}>】〕](\W*$)?")  # noqa: RUF001
_AFTER_SLASH = re.compile(r"/\s*(\S+)$")
_GLUED = re.compile(r"(time|angle|position|pos|length|travel)(\w+)")
_TIME = re.compile(r"(?:t|time|zeit|temps|tiempo|tempo|время|时间|時間|時刻)(?![^\W\d_])")
_OF_AN_ANGLE = {"angle", "turn", "rotation", "theta", "phi", "crank"}
# Units, but just as often a symbol or an abbreviation: a height h, a stroke s, an input, a minimum.
_ALSO_WORDS = {"s", "h", "m", "min", "in", "um", "second"}
# What is surely meant as a unit, though not as one that a table may have. A German's grad is a degree.
_FOREIGN = {
    *("us", "μs", "usec", "ns", "micros", "microseconds", "ticks", "frames", "days", "hz", "rpm", "rps"),
    *("nm", "dm", "km", "mil", "mils", "yd", "grad", "gon", "mrad", "urad", "mdeg", "arcmin", "arcsec"),
    *("steps", "counts", "pct", "percent", "%"),
}


def unit_of(heading: str, kinds: tuple[str, ...]) -> str | None:
    """A unit of one of these kinds; empty if the heading names none; None if it names one that cannot be used."""
    text = unicodedata.normalize("NFKC", heading.replace("º", "°")).strip()
    marked = [plain_unit(found[1]) for found in _BRACKETED.finditer(text) if found[2] is not None or _is_unit(found[1])]
    marked = marked or [plain_unit(unit) for unit in _AFTER_SLASH.findall(text)]
    units = {*filter(None, marked)} or _unmarked(_words(text), kinds)
    if len(units) > 1 or any(kind_of(unit) not in kinds for unit in units):
        return None
    return min(units, default="")


def names_time(heading: str) -> bool:
    """By its first word or by its unit. A bare "s" may be a stroke."""
    text = unicodedata.normalize("NFKC", heading)
    unit = unit_of(text, ("time",))
    return bool(_TIME.match(" ".join(_words(text))) or unit == "ms" or (unit == "s" and _BRACKETED.search(text)))


def _is_unit(word: str) -> bool:
    return bool(word.strip()) and bool(kind_of(plain_unit(word)) or plain_unit(word) in _FOREIGN)


def _words(text: str) -> list[str]:
    words = re.findall(r"[^\W\d_]+|[°%]", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower())
    if len(words) == 1 and (glued := _GLUED.fullmatch(words[0])) and len(glued[2]) > 1 and _is_unit(glued[2]):
        return list(glued.groups())
    return words


def _unmarked(words: list[str], kinds: tuple[str, ...]) -> set[str]:
    """A unit stands last. One that stands elsewhere, or that may as well be an input, is left in doubt."""
    *before, last = words or [""]
    doubts = {"?" for word in before if _is_unit(word) and word not in _ALSO_WORDS}
    if last not in _ALSO_WORDS:
        return doubts | ({plain_unit(last)} if _is_unit(last) else set())
    if not before or kind_of(plain_unit(last)) not in kinds or ("angle" in kinds and _OF_AN_ANGLE.intersection(before)):
        return doubts
    return doubts | {"?" if last == "in" else plain_unit(last)}
