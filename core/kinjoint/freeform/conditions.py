"""The equations of each constraint between points, bars, faces, curves and surfaces."""

from __future__ import annotations

import math
from typing import NamedTuple

from kinjoint.freeform.solver.jets import Jet
from kinjoint.freeform.solver.system import Terms

# A bar that shrinks to nothing has no direction, and would satisfy anything. A branch ends at this share of the size.
SHORTEST = 1e-3
_NOTHING = 1e-9


class Line(NamedTuple):
    """A bar, taken as endless. `square` is that of its length: a number, unless it stretches."""

    start: Jet
    way: Jet
    square: Jet | float


class Plane(NamedTuple):
    start: Jet
    normal: Jet


class Contact(NamedTuple):
    """Where a constraint meets its curve or surface."""

    point: Jet
    tangents: list[Jet]


Side = Jet | Line | Plane | Contact


def needs_tangents(kind: str, first: str, second: str, value: float, planar: bool) -> bool:
    """False where a distance of zero only puts a point on something, or makes a bar meet a curve in space."""
    return kind != "distance" or value > _NOTHING or (first == "bar" and (planar or second == "surface"))


def impose(terms: Terms, kind: str, first: Side, second: Side, value: float) -> None:
    for side in (first, second):
        if isinstance(side, Line) and isinstance(side.square, Jet):
            terms.guards.append(side.square - SHORTEST**2)
        elif isinstance(side, Plane):
            terms.guards.append(side.normal.squared() - SHORTEST**3)
    match kind, first, second:
        case "distance", Jet() as point, Jet() as other:
            _apart(terms, point - other, value)
        case "distance", Jet() as point, Line() as line:
            _off_line(terms, point, line, value)
        case "distance", Jet() as point, Contact() as contact:
            _apart(terms, point - contact.point, value)
            for tangent in contact.tangents:
                terms.require((point - contact.point).dot(tangent))
        case "distance", Line() as line, Line() as other:
            _between_lines(terms, line, other, value)
        case "distance" | "tangent", Line() as line, Contact() as contact:
            _past(terms, line, contact, value)
        case "tangent", Plane() as plane, Contact() as contact:
            for way in (contact.point - plane.start, *contact.tangents):
                terms.require(plane.normal.dot(way))
        case "parallel", Line() as line, Line() as other:
            _parallel(terms, line.way, other.way)
        case "angle", Line() as line, Line() as other:
            _angle(terms, line, other, value)
        case "angle", Line() as line, Plane() as plane:
            _slope(terms, line, plane.normal, value)
        case _:
            raise ValueError(kind)


def _is_flat(vector: Jet) -> bool:
    return bool(vector.mid.shape[1] == 2)


def _apart(terms: Terms, offset: Jet, distance: float) -> None:
    terms.require((offset.squared() - distance**2) * (0.5 / distance) if distance > _NOTHING else offset)


def _parallel(terms: Terms, first: Jet, second: Jet) -> None:
    terms.require(first.cross(second), independent=first.mid.shape[1] - 1)


def _off_line(terms: Terms, point: Jet, line: Line, distance: float) -> None:
    if distance <= _NOTHING:
        return _parallel(terms, point - line.start, line.way)
    terms.require(((point - line.start).cross(line.way).squared() - line.square * distance**2) * (0.5 / distance))


def _between_lines(terms: Terms, line: Line, other: Line, distance: float) -> None:
    """In the plane, only parallel lines keep a distance."""
    if _is_flat(line.way):
        _parallel(terms, line.way, other.way)
        return _off_line(terms, other.start, line, distance)
    normal = line.way.cross(other.way)
    gap = normal.dot(other.start - line.start)
    if distance <= _NOTHING:
        return terms.require(gap)
    terms.guards.append(normal.squared() - _product(line.square, other.square) * SHORTEST**2)
    terms.require((gap.squared() - normal.squared() * distance**2) * (0.5 / distance))


def _past(terms: Terms, line: Line, contact: Contact, distance: float) -> None:
    _off_line(terms, contact.point, line, distance)
    if distance > _NOTHING and not _is_flat(line.way):
        arm = (contact.point - line.start).cross(line.way)
        for tangent in contact.tangents:
            terms.require(arm.dot(tangent.cross(line.way)))
    elif len(contact.tangents) == 2:
        terms.require(contact.tangents[0].cross(contact.tangents[1]).dot(line.way))
    elif contact.tangents:
        _parallel(terms, contact.tangents[0], line.way)


def _product(first: Jet | float, second: Jet | float) -> Jet | float:
    return second * first if isinstance(second, Jet) else first * second


def _angle(terms: Terms, line: Line, other: Line, angle: float) -> None:
    along, squares = line.way.dot(other.way), _product(line.square, other.square)
    if math.sin(angle) < _NOTHING:
        terms.guards.append(along * math.cos(angle))
        return _parallel(terms, line.way, other.way)
    terms.require(along - (squares.root() if isinstance(squares, Jet) else math.sqrt(squares)) * math.cos(angle))


def _slope(terms: Terms, line: Line, normal: Jet, angle: float) -> None:
    if math.cos(angle) < _NOTHING:
        return _parallel(terms, line.way, normal)
    rise = line.way.dot(normal)
    terms.require(rise.squared() - normal.squared() * line.square * math.sin(angle) ** 2 if angle > _NOTHING else rise)
