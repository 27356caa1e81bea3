"""Read each distinct shape once: for all its copies, and for the next reading of the same document."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, ClassVar, TypeVar, cast

import Part

from kinjoint.geometry.transforms import Array
from kinjoint.model import solid
from kinjoint.solids.facets import shape_of_facets
from kinjoint_wb.placed import Shape
from kinjoint_wb.read.shapes.closing import closed_solids
from kinjoint_wb.read.shapes.faces import read_shape

_Known = dict[object, list[tuple[list[Shape], Any]]]
_Made = TypeVar("_Made")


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
        return self._once(
            key, solids, lambda: read_shape(shape if shape.ShapeType == "Solid" else Part.Compound(solids))
        )

    def read_mesh(self, corners: Array) -> solid.Shape:
        return self._once(corners.tobytes(), [], lambda: shape_of_facets(corners))

    def closed(self, shape: Shape) -> list[Shape]:
        """The solids inside loose faces. Sewing is slow, and makes new shapes each time."""
        faces = [] if shape.isNull() else shape.Faces
        return self._once(len(faces), faces, lambda: closed_solids(shape))

    def _once(self, key: object, shapes: list[Shape], make: Callable[[], _Made]) -> _Made:
        if (made := _among(self._known.get(key, []), shapes)) is None:
            made = _among(self._earlier.get(key, []), shapes)
            made = make() if made is None else made
            self._known.setdefault(key, []).append((shapes, made))
        return cast(_Made, made)


def _among(known: list[tuple[list[Shape], Any]], shapes: list[Shape]) -> Any:
    return next((made for others, made in known if all(map(_same, others, shapes))), None)


def _same(first: Shape, second: Shape) -> bool:
    return bool(first.isPartner(second) and first.Orientation == second.Orientation and first.Matrix == second.Matrix)
