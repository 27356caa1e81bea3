"""Between body ids and FreeCAD's selection. One solid of a compound is selected by its faces."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

import FreeCADGui
import Part

from kinjoint_wb.placed import Document, DocumentObject, Placed, is_folder, without_history
from kinjoint_wb.read.sketch.diagram import is_sketch


def select(document: Document, bodies: Iterable[str]) -> None:
    FreeCADGui.Selection.clearSelection()
    for body in bodies:
        if placed := Placed.find(document, body):
            for face in _faces(placed, body) or [""]:
                FreeCADGui.Selection.addSelection(document.Name, placed.path[0].Name, placed.subname + face)


def selected(document: Document, ids: Iterable[str]) -> list[str]:
    """Those of the bodies that are selected, as a whole or by a face."""
    entries = FreeCADGui.Selection.getSelectionEx(document.Name, 0)
    return _bodies_at(document, [(e.Object, name) for e in entries for name in e.SubElementNames or ("",)], ids)


def body_under(document: Document, info: dict[str, Any], ids: Iterable[str]) -> str | None:
    """Which of these bodies a view's `getObjectInfo` is about."""
    top = info.get("ParentObject") or document.getObject(info["Object"])
    return next(iter(_bodies_at(document, [(top, info.get("SubName", info["Component"]))] * bool(top), ids)), None)


def _bodies_at(document: Document, picks: list[tuple[DocumentObject, str]], ids: Iterable[str]) -> list[str]:
    paths = {body: placed for body in ids if (placed := Placed.find(document, body))}
    faces, found = {body: set(_faces(placed, body)) for body, placed in paths.items()}, []
    for obj, subname in picks:
        *names, element = subname.split(".")
        picked = Placed.of(obj).follow(without_history(names))
        steps = tuple(s for s in picked.path if isinstance(s, int) or not is_folder(s)) if picked else ()
        for body, placed in paths.items():
            if steps[: len(placed.path)] == placed.path and (not faces[body] or element in faces[body]):
                found.append(body)
    return list(dict.fromkeys(found))


def _faces(placed: Placed, body: str) -> list[str]:
    """The faces of a body that is one solid of a compound, or the edge that is a sketch's bar; none for any other."""
    if (edge := re.search(r"\.Edge(\d+)", body)) and is_sketch(sketch := placed.object):
        # Outside the sketch, construction lines are neither shown nor counted.
        drawn = [number + 1 for number in range(sketch.GeometryCount) if not sketch.getConstruction(number)]
        return [f"Edge{drawn.index(int(edge[1])) + 1}"] if int(edge[1]) in drawn else []
    if not (number := placed.solid_number(body)):
        return []
    shape = Part.getShape(placed.path[0], placed.subname)
    own = {face.hashCode() for solid in shape.Solids[number - 1 : number] for face in solid.Faces}
    return [f"Face{index}" for index, face in enumerate(shape.Faces, 1) if face.hashCode() in own]
