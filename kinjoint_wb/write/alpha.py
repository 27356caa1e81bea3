"""Bring the colours in an older file's view data to FreeCAD 1.1, whose alpha is opacity where it was transparency.

FreeCAD converts them by the version in the document. A copy has the new version and the old view data.
"""

from __future__ import annotations

import struct
from xml.etree.ElementTree import Element

_OF_A_MATERIAL = ("ambientColor", "diffuseColor", "specularColor", "emissiveColor")
# The bytes of one entry in each kind of list, and the number of colours that it starts with.
_LISTS = {"ColorList": (4, 1), "MaterialList": (24, 4)}


def invert_alpha(view: Element, files: dict[str, bytes]) -> None:
    for element in view.iter():
        for key in {"PropertyColor": ("value",), "PropertyMaterial": _OF_A_MATERIAL}.get(element.tag, ()):
            if (packed := element.get(key, "")).isdecimal():
                element.set(key, str(int(packed) ^ 0xFF))
        if element.tag in _LISTS and len(files.get(name := element.get("file", ""), b"")) >= 4:
            files[name] = _inverted(files[name], *_LISTS[element.tag])


def _inverted(data: bytes, size: int, colours: int) -> bytes:
    # For a while a negative version stood before the count.
    start = 8 if struct.unpack_from("<i", data)[0] < 0 else 4
    count, changed = int.from_bytes(data[start - 4 : start], "little"), bytearray(data)
    for entry in range(start, min(start + count * size, len(data) - size + 1), size):
        for colour in range(colours):
            changed[entry + 4 * colour] ^= 0xFF
    return bytes(changed)
