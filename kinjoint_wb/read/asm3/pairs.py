"""What Assembly3's constraints between two elements mean, as its system.py gives them to SolveSpace."""

from __future__ import annotations

import math
from collections.abc import Callable

import FreeCAD

from kinjoint_wb.placed import DocumentObject
from kinjoint_wb.read.builtin.parts import UnusableError
from kinjoint_wb.read.elements import Form, Vector, Z
from kinjoint_wb.read.mates import End, Mate, number

FACING: tuple[Form, ...] = ("plane", "circle")
NORMAL: tuple[Form, ...] = (*FACING, "round", "sphere")
DIRECTED: tuple[Form, ...] = (*NORMAL, "line")

Pairing = Callable[[DocumentObject, End, End], list[Mate]]


def is_locked(obj: DocumentObject) -> bool:
    return bool(getattr(obj, "LockAngle", False))


def heading(end: End) -> Vector:
    """SolveSpace takes a line from its last vertex to its first."""
    if end.require(DIRECTED).element.form != "line":
        return end.axis()
    start, stop = end.element.ends
    return end.part.placement.Rotation.multVec(start - stop).normalize()


def squared_up(first: End, second: End) -> End:
    """The second end. SolveSpace takes two frames to agree when they differ by a flip or by quarter turns."""
    if not (first.element.oriented and second.element.oriented):
        # Such an element's x axis is an accident of the FreeCAD that made it.
        return second.turned_like(first)
    second = second.flipped() if second.axis().dot(first.axis()) < 0 else second
    return second.turned(FreeCAD.Rotation(Z, 90 * round(second.spin_to(first) / 90)))


def _at_locked_angle(obj: DocumentObject, first: End, second: End) -> End:
    angles = (number(obj, name) for name in ("Angle", "AnglePitch", "AngleRoll"))
    return squared_up(first, second.turned(FreeCAD.Rotation(*angles)))


def plane_coincident(obj: DocumentObject, first: End, second: End) -> list[Mate]:
    first.require(FACING)
    second = second.require(FACING).shifted(*(number(obj, name) for name in ("OffsetX", "OffsetY", "Offset")))
    if is_locked(obj):
        return [Mate("fixed", first, _at_locked_angle(obj, first, second))]
    return [Mate("revolute", first, second)]


def attachment(obj: DocumentObject, first: End, second: End) -> list[Mate]:
    if first.element.oriented and second.element.oriented:
        return [Mate("fixed", first, squared_up(first, second))]
    return [Mate("fixed", first, second.moved(second.world.inverse() * first.world))]


def plane_alignment(obj: DocumentObject, first: End, second: End) -> list[Mate]:
    first, second = first.require(FACING).shifted(z=number(obj, "Offset")), second.require(FACING)
    if is_locked(obj):
        turned = _at_locked_angle(obj, first, second)
        return [Mate("point-plane-coincident", second, first), Mate("no-rotation", first, turned)]
    return [Mate("planar", first, second)]


def axial_alignment(obj: DocumentObject, first: End, second: End) -> list[Mate]:
    """A straight edge has no angle to lock."""
    forms = first.require(DIRECTED).element.form, second.require(DIRECTED).element.form
    if not is_locked(obj) or "line" in forms:
        return [Mate("cylindrical", first, second)]
    turned = _at_locked_angle(obj, first, second)
    if turned.axis().cross(second.axis()).Length < 1e-9:
        return [Mate("prismatic", first, turned)]
    return [Mate("point-line-coincident", first, second), Mate("no-rotation", first, turned)]


def same_orientation(obj: DocumentObject, first: End, second: End) -> list[Mate]:
    return [Mate("no-rotation", first, squared_up(first.require(NORMAL), second.require(NORMAL)))]


def _planes_among(*ends: End) -> int:
    """A circle stands for its plane, and a round face for its axis."""
    return sum(end.require(DIRECTED).element.form in FACING for end in ends)


def parallel(obj: DocumentObject, first: End, second: End) -> list[Mate]:
    planes = _planes_among(first, second)
    if planes == 2 and is_locked(obj):
        return [Mate("no-rotation", first, _at_locked_angle(obj, first, second))]
    return [Mate("line-line-perpendicular" if planes == 1 else "line-line-parallel", first, second)]


def perpendicular(obj: DocumentObject, first: End, second: End) -> list[Mate]:
    return [
        Mate("line-line-parallel" if _planes_among(first, second) == 1 else "line-line-perpendicular", first, second)
    ]


def angle_of(obj: DocumentObject) -> float:
    angle = math.radians(number(obj, "Angle"))
    return math.pi - angle if getattr(obj, "Supplement", False) else angle


def at_angle(first: End, second: End, radians: float) -> list[Mate]:
    first, second = (end.at(end.origin, heading(end)) for end in (first, second))
    return [Mate("line-line-angle", first, second, radians)]


def angle(obj: DocumentObject, first: End, second: End) -> list[Mate]:
    return at_angle(first, second, angle_of(obj))


def points_apart(obj: DocumentObject, first: End, second: End) -> list[Mate]:
    """A constraint with no Distance makes them coincide."""
    distance = abs(number(obj, "Distance"))
    return [Mate("point-point-distance", first, second, distance) if distance else Mate("spherical", first, second)]


def midpoint(obj: DocumentObject, point: End, line: End) -> list[Mate]:
    return [Mate("spherical", point, line.require(["line"]))]


def point_to_plane(obj: DocumentObject, point: End, plane: End) -> list[Mate]:
    return [Mate("point-plane-distance", point, plane.require(FACING), number(obj, "Distance"))]


def point_to_line(obj: DocumentObject, point: End, line: End) -> list[Mate]:
    return [Mate("point-line-distance", point, line.require(DIRECTED), abs(number(obj, "Distance")))]


def point_on_circle(obj: DocumentObject, point: End, circle: End) -> list[Mate]:
    """The point may leave the circle's plane: it lies on the cylinder through the circle."""
    return [Mate("point-line-distance", point, circle.require(["circle", "round"]), circle.element.radius)]


def colinear(obj: DocumentObject, first: End, second: End) -> list[Mate]:
    return [Mate("cylindrical", first.require(DIRECTED), second.require(DIRECTED))]


def arc_tangent(obj: DocumentObject, arc: End, line: End) -> list[Mate]:
    """Only the direction is held: square to the radius at one end of the arc."""
    if len(ends := arc.require(["circle"]).element.ends) < 2:
        raise UnusableError(f"{arc.name} of '{arc.part.label}' is a whole circle. Pick an arc")
    tip = arc.part.placement.multVec(ends[-1 if getattr(obj, "AtEnd", False) else 0])
    return [Mate("line-line-perpendicular", arc.at(tip, tip - arc.origin), line.require(["line"]))]
