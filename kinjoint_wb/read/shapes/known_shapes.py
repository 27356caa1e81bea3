"""Read each distinct shape once: for all its copies, and for the next reading of the same document."""

from __future__ import annotations

from typing import ClassVar

import Part

from kinjoint.model import solid
from kinjoint_wb.placed import Shape
from kinjoint_wb.read.shapes.faces import read_shape

_Known = dict[tuple[int, ...], list[tuple[list[Shape], solid.Shape]]]


class ShapeReader:
    """A shape of FreeCAD's never changes: an edit makes a new one. Only those of the last reading are kept."""

    _last: ClassVar[_Known] = {}

    def __init__(self) -> None:
        self._earlier = ShapeReader._last
        self._known: _Known = {}
        ShapeReader._last = self._known

    def read(self, shape: Shape) -> solid.Shape:
        """Of one that has no placement."""
        solids = shape.Solids
        key = shape.countElement("Face"), len(solids)
        if (data := _among(self._known.get(key, []), solids)) is None:
            data = _among(self._earlier.get(key, []), solids)
            data = data or read_shape(shape if shape.ShapeType == "Solid" else Part.Compound(solids))
            self._known.setdefault(key, []).append((solids, data))
        return data


def _among(known: list[tuple[list[Shape], solid.Shape]], solids: list[Shape]) -> solid.Shape | None:
    return next((data for others, data in known if all(map(_same, others, solids))), None)


def _same(first: Shape, second: Shape) -> bool:
    return bool(first.isPartner(second) and first.Orientation == second.Orientation and first.Matrix == second.Matrix)
