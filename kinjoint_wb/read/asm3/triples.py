"""Assembly3's constraints with a third element, such as a plane to project on or to mirror in.

A constraint of ours joins two parts. So the third element must ride on the same part as one of the others.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence

import FreeCAD

from kinjoint_wb.placed import DocumentObject
from kinjoint_wb.read.asm3.pairs import DIRECTED, FACING, angle_of, at_angle, heading
from kinjoint_wb.read.builtin.parts import UnusableError
from kinjoint_wb.read.elements import Vector, X, Y
from kinjoint_wb.read.mates import End, Mate, number


class Triples:
    """`fixed` are the ids of the parts that never move, and so count as one."""

    def __init__(self, obj: DocumentObject, fixed: Collection[str]) -> None:
        self.obj, self.fixed = obj, fixed

    def _together(self, first: End, second: End) -> bool:
        return first.part == second.part or (first.part.id in self.fixed and second.part.id in self.fixed)

    def _carrier(self, third: End, first: End, second: End) -> tuple[End, End]:
        """The end that moves with the third element, and the other."""
        if self._together(third, first):
            return first, second
        if self._together(third, second):
            return second, first
        raise _too_many([first, second, third])

    def _line_carries(self, plane: End, point: End, line: End) -> None:
        if self._carrier(plane, line, point)[0] is not line:
            raise UnusableError(
                f"it projects on a plane of '{plane.part.label}', and KinJoint needs that on the line's part",
                "unsupported",
            )

    def points_apart(self, first: End, second: End, plane: End) -> list[Mate]:
        own, other = self._carrier(plane.require(FACING), first, second)
        axis = own.at(own.origin, plane.axis())
        return [Mate("point-line-distance", other, axis, abs(number(self.obj, "Distance")))]

    def point_to_line(self, point: End, line: End, plane: End) -> list[Mate]:
        self._line_carries(plane.require(FACING), point, line)
        side = line.at(line.origin, plane.axis().cross(heading(line)))
        return [Mate("point-plane-distance", point, side, number(self.obj, "Distance"))]

    def colinear(self, first: End, second: End, plane: End) -> list[Mate]:
        own, other = self._carrier(plane.require(FACING), first, second)
        return [
            Mate("line-plane-coincident", other.require(DIRECTED), own.at(own.origin, plane.axis().cross(heading(own))))
        ]

    def angle(self, first: End, second: End, plane: End) -> list[Mate]:
        """The angle has no sign, so the side on which it was saved is kept."""
        own, other = self._carrier(plane.require(FACING), first, second)
        normal, degrees = plane.axis(), math.degrees(angle_of(self.obj))
        sides = (FreeCAD.Rotation(normal, sign * degrees).multVec(heading(own)) for sign in (1, -1))
        wanted = max(sides, key=heading(other).dot)
        return [Mate("line-line-perpendicular", own.at(own.origin, normal.cross(wanted)), other)]

    def horizontal(self, *ends: End) -> list[Mate]:
        return self._level(ends, Y)

    def vertical(self, *ends: End) -> list[Mate]:
        return self._level(ends, X)

    def _level(self, ends: Sequence[End], across: Vector) -> list[Mate]:
        """Of a line, or of two points."""
        *items, plane = ends
        normal = plane.require(FACING).axis(across)
        if len(items) == 1 or self._together(*items):
            along = heading(items[0].require(["line"])) if len(items) == 1 else items[1].origin - items[0].origin
            return [
                Mate("line-line-perpendicular", items[0].at(items[0].origin, along), plane.at(plane.origin, normal))
            ]
        own, other = self._carrier(plane, *items)
        return [Mate("point-plane-coincident", other, own.at(own.origin, normal))]

    def apart_along(self, first: End, second: End, line: End) -> list[Mate]:
        own, other = self._carrier(line.require(["line"]), first, second)
        distance = number(self.obj, "Distance") * (1 if own is first else -1)
        return [Mate("point-plane-distance", other, own.at(own.origin, heading(line)), distance)]

    def equal_angles(self, *ends: End) -> list[Mate]:
        for rigid, other in ((ends[:2], ends[2:]), (ends[2:], ends[:2])):
            if self._together(*rigid):
                angle = heading(rigid[0]).getAngle(heading(rigid[1]))
                return at_angle(
                    other[0], other[1], math.pi - angle if getattr(self.obj, "Supplement", False) else angle
                )
        raise UnusableError("it ties two angles that both change, and KinJoint cannot couple them", "unsupported")

    def points_symmetric(self, first: End, second: End, mirror: End) -> list[Mate]:
        mirror.require(FACING)
        if self._together(first, second):
            return [Mate("planar", first.at((first.origin + second.origin) / 2, second.origin - first.origin), mirror)]
        own, other = self._carrier(mirror, first, second)
        return [Mate("spherical", own.at(mirror.origin + _reflected(own.origin - mirror.origin, mirror)), other)]

    def symmetric(self, first: End, second: End, mirror: End) -> list[Mate]:
        if self._together(first.require(DIRECTED), second.require(DIRECTED)):
            return self.points_symmetric(_from_start(first), _from_start(second), mirror)
        own, other = self._carrier(mirror.require(FACING), _from_start(first), _from_start(second))
        image = own.at(mirror.origin + _reflected(own.origin - mirror.origin, mirror), _reflected(own.axis(), mirror))
        # Only the axes' shadows on the mirror are held, so either tilt will do.
        image = max(image, own.at(image.origin, own.axis()), key=lambda end: abs(end.axis().dot(other.axis())))
        if getattr(self.obj, "LockRotationZ", False):
            return [Mate("fixed", image.turned_like(other), other)]
        return [Mate("revolute", image, other)]


def _from_start(end: End) -> End:
    """A line is mirrored by its first vertex."""
    if end.element.form != "line":
        return end
    return end.at(end.part.placement.multVec(end.element.ends[0]), -heading(end))


def _reflected(vector: Vector, mirror: End) -> Vector:
    return vector - mirror.axis() * (2 * vector.dot(mirror.axis()))


def _too_many(ends: Sequence[End]) -> UnusableError:
    first, second, third = (f"'{end.part.label}'" for end in ends)
    return UnusableError(
        f"it ties {first} and {second} through {third}, and KinJoint joins parts only in pairs. "
        "The counts may be too high",
        "unsupported",
    )
