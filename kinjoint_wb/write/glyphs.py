"""Line drawings of joints, about the origin, with the axis along z and a second axis along x."""

from __future__ import annotations

import math

import Part
from FreeCAD import Vector

from kinjoint_wb.placed import Shape

_X, _Y, _Z = Vector(1, 0, 0), Vector(0, 1, 0), Vector(0, 0, 1)


def _line(direction: Vector, reach: float) -> list[Shape]:
    return [Part.makeLine(direction * -reach, direction * reach)]


def _head(tip: Vector, towards: Vector, across: Vector, size: float) -> list[Shape]:
    return [Part.makeLine(tip, tip - towards * size + across * (side * size / 2)) for side in (1, -1)]


def _slide(direction: Vector, reach: float, size: float) -> list[Shape]:
    others = [axis for axis in (_X, _Y, _Z) if axis != direction]
    heads = (_head(direction * (s * reach), direction * s, other, size / 2) for s in (1, -1) for other in others)
    return _line(direction, reach) + [edge for head in heads for edge in head]


def _turn(axis: Vector, at: float, size: float) -> list[Shape]:
    arc = Part.makeCircle(size, axis * at, axis, 0, 300)
    tip, towards = arc.valueAt(arc.LastParameter), arc.tangentAt(arc.LastParameter)
    return [arc, *_head(tip, towards, axis.cross(towards), size / 2)]


def _hinge(axis: Vector, reach: float, size: float) -> list[Shape]:
    return _line(axis, reach) + _turn(axis, reach - size / 2, size) + _turn(axis, size / 2 - reach, size)


def glyph(joint_type: str, size: float, reach: float, left_handed: bool = False) -> Shape:
    """`size` is the radius of a ring. `reach` is half the length of the axis, which should clear the parts."""
    match joint_type:
        case "revolute":
            edges = _hinge(_Z, reach, size)
        case "prismatic":
            edges = _slide(_Z, reach, 2 * size)
        case "cylindrical":
            edges = _slide(_Z, reach + size, size) + _hinge(_Z, reach, size)[1:]
        case "helical":
            turns = [(-1 if left_handed else 1) * step * math.tau / 16 for step in range(65)]
            points = [Vector(size * math.cos(a), size * math.sin(a), reach * (i / 32 - 1)) for i, a in enumerate(turns)]
            edges = _line(_Z, reach) + Part.makePolygon(points).Edges
        case "spherical":
            edges = [Part.makeCircle(1.5 * size, Vector(), axis) for axis in (_X, _Y, _Z)]
        case "planar":
            edges = _slide(_X, 3 * size, size) + _slide(_Y, 3 * size, size) + _turn(_Z, 0, 2 * size)
        case "universal":
            edges = _hinge(_Z, reach, size) + _hinge(_X, reach, size)
        case "pin-slot":
            edges = _hinge(_Z, reach, size) + _slide(_X, 3 * size, size)
        case _:
            edges = _line(_X, size) + _line(_Y, size) + _line(_Z, size)
    return Part.Compound(edges)
