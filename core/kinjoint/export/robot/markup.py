"""Names, numbers and comments that every reader of XML takes."""

from __future__ import annotations

import re
import unicodedata
import xml.etree.ElementTree as ET
from collections.abc import Iterable

import numpy as np

_LONGEST_NAME = 60
_NOT_XML = re.compile("[^\t\n\x20-\x7e\xa0-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def safe_name(*wishes: str) -> str:
    """An identifier from the first wish that has a Latin letter in it.

    >>> safe_name("Gehäuse <2>"), safe_name("底座", "Body001"), safe_name("3 mm pin")
    ('Gehause_2', 'Body001', 'n3_mm_pin')
    """
    for wish in wishes:
        letters = "".join(c for c in unicodedata.normalize("NFKD", wish) if not unicodedata.combining(c))
        name = "_".join(re.findall("[A-Za-z0-9]+", letters))[:_LONGEST_NAME]
        if re.search("[A-Za-z]", name):
            return "n" * name[0].isdigit() + name
    return "unnamed"


class Names:
    """Hands out each name once. Case makes no difference, for it makes none to some file systems."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        # Both formats keep "world" for the fixed frame.
        self.taken = {"world", *taken}

    def new(self, *wishes: str) -> str:
        name = stem = safe_name(*wishes)
        count = 1
        while name.lower() in self.taken:
            count += 1
            name = f"{stem}_{count}"
        self.taken.add(name.lower())
        return name


def add(parent: ET.Element, tag: str, /, **attributes: object) -> ET.Element:
    """A child element. Attributes are text, numbers, or sequences of numbers."""
    return ET.SubElement(parent, tag, {key: _text(value) for key, value in attributes.items()})


def _text(value: object) -> str:
    if isinstance(value, str):
        return value
    numbers = np.ravel(np.asarray(value, dtype=float))
    # Rounding noise beside larger numbers would only clutter the file.
    numbers = np.where(np.abs(numbers) < 1e-14 * np.abs(numbers).max(), 0.0, numbers)
    return " ".join(f"{number + 0.0:.12g}" for number in numbers)


def comment(parent: ET.Element, text: str, index: int = 0) -> None:
    """No text can end the comment, for it never holds two hyphens in a row."""
    parent.insert(index, ET.Comment(" " + re.sub("-(?=-)", "- ", _NOT_XML.sub("?", text)) + " "))


def document(root: ET.Element, notes: Iterable[str]) -> str:
    comment(root, "\n    ".join(["Written by KinJoint, in metres, kilograms and radians.", *notes]))
    ET.indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{ET.tostring(root, encoding="unicode")}\n'
