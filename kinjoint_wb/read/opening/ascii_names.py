"""FreeCAD 1.1 allows any letter in an object's name. Earlier releases lose every link to such an object.

So they are given copies of the files, with those names spelt in ASCII. Labels stay as they are.
"""

from __future__ import annotations

import re
import zipfile
from copy import deepcopy
from pathlib import Path
from xml.etree import ElementTree

from kinjoint_wb.archive import file_links, object_types

_NAMING = ("name", "Name", "value", "obj", "sub", "shadowed", "expression")


def loadable_copy(path: Path, documents: dict[Path, ElementTree.Element], folder: Path) -> Path:
    """`path` itself if none of `documents`, which are it and the files that it links to, has such names."""
    names = {name for stored in documents.values() for name in object_types(stored) if not name.isascii()}
    if not names:
        return path
    copies = {file: folder / str(index) / file.name for index, file in enumerate(documents)}
    for file, original in documents.items():
        stored = deepcopy(original)
        for link, name in file_links(stored):
            target = (file.parent / name).resolve()
            link.set("file", copies.get(target, target).as_posix())
        _respell(stored, names)
        copies[file].parent.mkdir()
        with zipfile.ZipFile(file) as source, zipfile.ZipFile(copies[file], "w", zipfile.ZIP_DEFLATED) as copy:
            for entry in source.namelist():
                changed = entry == "Document.xml"
                copy.writestr(
                    entry,
                    ElementTree.tostring(stored, "utf-8", xml_declaration=True) if changed else source.read(entry),
                )
    return copies[path.resolve()]


def _respell(stored: ElementTree.Element, names: set[str]) -> None:
    def ascii_name(word: re.Match[str]) -> str:
        return "".join(c if c.isascii() else f"u{ord(c):04x}" for c in word[0]) if word[0] in names else word[0]

    for element in stored.iter():
        for key in _NAMING if element.tag != "String" else ():
            if not (text := element.get(key, "")).isascii():
                element.set(key, re.sub(r"\w+", ascii_name, text))
