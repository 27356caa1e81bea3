"""FreeCAD 1.1 allows any letter in an object's name. Earlier releases lose every link to such an object.

So they are given copies of the files, with those names spelt in ASCII. Labels stay as they are.
"""

from __future__ import annotations

import re
import zipfile
from pathlib import Path
from xml.etree import ElementTree

from kinjoint_wb.archive import object_types, stored_document

_NAMING = ("name", "Name", "value", "obj", "sub", "shadowed", "expression")


def loadable_copy(path: Path, folder: Path) -> Path:
    """`path` itself if neither it nor a file that it links to has such names."""
    documents: dict[Path, ElementTree.Element] = {}
    waiting = [path.resolve()]
    while waiting:
        if (file := waiting.pop()) not in documents and zipfile.is_zipfile(file):
            documents[file] = stored_document(file)
            waiting += [(file.parent / name).resolve() for _, name in _file_links(documents[file])]
    names = {name for stored in documents.values() for name in object_types(stored) if not name.isascii()}
    if not names:
        return path
    copies = {file: folder / str(index) / file.name for index, file in enumerate(documents)}
    for file, stored in documents.items():
        for link, name in _file_links(stored):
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


def _file_links(stored: ElementTree.Element) -> list[tuple[ElementTree.Element, str]]:
    return [(link, name) for link in stored.iter("XLink") if (name := link.get("file"))]


def _respell(stored: ElementTree.Element, names: set[str]) -> None:
    def ascii_name(word: re.Match[str]) -> str:
        return "".join(c if c.isascii() else f"u{ord(c):04x}" for c in word[0]) if word[0] in names else word[0]

    for element in stored.iter():
        for key in _NAMING if element.tag != "String" else ():
            if not (text := element.get(key, "")).isascii():
                element.set(key, re.sub(r"\w+", ascii_name, text))
