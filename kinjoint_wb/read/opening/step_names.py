"""Names in a STEP file that was saved in a Windows code page. The standard has no place to say which."""

from __future__ import annotations

import re

from kinjoint.formats.code_pages import LANGUAGES, likeliest

# No code page has an apostrophe as the second byte of a character.
_COMMENT_OR_TEXT = re.compile(rb"/\*.*?\*/|'[^']*'", re.DOTALL)


def in_unicode(data: bytes) -> tuple[bytes, str]:
    """The file with its texts in UTF-8, and a warning if their code page had to be guessed."""
    if _is_utf8(data):
        return data, ""
    # A writer may break a line anywhere, even within a character.
    texts = {text: re.sub(rb"[\r\n]", b"", text) for text in _COMMENT_OR_TEXT.findall(data) if not text.isascii()}
    texts = {text: joined for text, joined in texts.items() if text.startswith(b"'")}
    foreign = [joined for joined in texts.values() if not _is_utf8(joined)]
    page = likeliest(foreign)

    def recoded(found: re.Match[bytes]) -> bytes:
        text = texts.get(found[0], found[0])
        # A file's header may be in the code page and its names in UTF-8. But a short name can pass for UTF-8 by chance.
        if _is_utf8(text) and not (page == "gbk" and _is_chance(text)):
            return text
        return text.decode(page, errors="replace").encode()

    warning = (
        f"The STEP file does not say how its names are spelt, so they are read as {LANGUAGES[page]} ({page}). "
        "If they look wrong, save it as UTF-8."
    )
    return _COMMENT_OR_TEXT.sub(recoded, data), warning * bool(foreign)


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _is_chance(text: bytes) -> bool:
    """In UTF-8, Chinese takes three bytes for a character."""
    return text.startswith(b"'") and max(text.decode()) < "\u0800"
