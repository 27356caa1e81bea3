"""The colours of an object's faces, which FreeCAD holds only while it has a GUI."""

from __future__ import annotations

import struct
import zipfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from xml.etree import ElementTree

from kinjoint_wb.looks import Look, apply_look
from kinjoint_wb.placed import DocumentObject, Shape
from kinjoint_wb.release import running_release

_Colour = tuple[float, ...]
# The bytes of one entry in each stored list of face colours, and where in an entry the colour starts.
_LISTS = {"ShapeAppearance": (24, 4), "DiffuseColor": (4, 0)}
# What the import of a STEP file found, by the document's Uid and the object's ID, until the document is saved.
_imported: dict[tuple[str, int], Look] = {}


def keep_colours(coloured: Iterable[tuple[DocumentObject, Sequence[_Colour]]]) -> None:
    """As FreeCAD's import returns them: one colour for an object, or one for each face."""
    for obj, colours in (pair for pair in coloured if pair[1]):
        main = max(set(colours), key=colours.count)
        clear = 1 - main[3] if running_release() >= (1, 1) else main[3]
        look: Look = {"ShapeColor": tuple(main[:3]), "Transparency": round(100 * clear)}
        look |= {"DiffuseColor": list(colours)} if len(set(colours)) > 1 else {}
        if obj.ViewObject:
            apply_look(obj, look)
        else:
            _imported[obj.Document.Uid, obj.ID] = look


def imported_look(obj: DocumentObject) -> Look:
    return _imported.get((obj.Document.Uid, obj.ID), {})


def colours_of(source: DocumentObject, whole: Shape, piece: Shape) -> Look:
    """The colour of most of the piece's faces. `whole` is the source's shape, of which it is a part."""
    colours = getattr(source.ViewObject, "DiffuseColor", []) if source.ViewObject else _stored_colours(source)
    if len(colours) == whole.countElement("Face") > 1:
        own = {face.hashCode() for face in piece.Faces}
        colours = [colour for colour, face in zip(colours, whole.Faces, strict=True) if face.hashCode() in own]
    return {"ShapeColor": tuple(max(set(colours), key=colours.count)[:3])} if colours else {}


def _stored_colours(source: DocumentObject) -> list[_Colour]:
    """Without the GUI they are only in the file."""
    if look := imported_look(source):
        return list(look.get("DiffuseColor", [look["ShapeColor"]]))
    if not Path(source.Document.FileName).is_file():
        return []
    try:
        with zipfile.ZipFile(source.Document.FileName) as archive:
            view = ElementTree.fromstring(archive.read("GuiDocument.xml"))
            own = (entry for entry in view.iter("ViewProvider") if entry.get("name") == source.Name)
            values = {item.get("name"): item[0] for entry in own for item in entry.iter("Property") if len(item)}
            for name, (size, start) in _LISTS.items():
                if name in values and (file := values[name].get("file")):
                    data = archive.read(file)
                    offsets = range(4 + start, 4 + size * struct.unpack_from("<I", data)[0], size)
                    return [_unpacked(struct.unpack_from("<I", data, offset)[0]) for offset in offsets]
            return [_unpacked(int(values["ShapeColor"].get("value", "")))]
    except (KeyError, ValueError, struct.error, zipfile.BadZipFile, ElementTree.ParseError):
        return []


def _unpacked(packed: int) -> _Colour:
    return tuple(part / 255 for part in packed.to_bytes(4, "big")[:3])
