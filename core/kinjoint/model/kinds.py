"""Every kind of constraint, as scalar equations between two frames.

This is the only place where a constraint's equations are written. A frame stands for a point (its
origin), a line (its z axis) or a plane (its xy plane). Parallel means either sense, as in FreeCAD.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

X, Y, Z = 0, 1, 2


class Term(NamedTuple):
    """`weight * (measure - target)`, with the measure taken from one frame to the other.

    The measures are defined in `rigidity.measures`. A target of None means "as assembled".
    """

    measure: str
    axes: tuple[int, int] = (Z, Z)
    backwards: bool = False
    weight: float = 1.0
    target: float | None = 0.0


class Row(NamedTuple):
    """One scalar equation: its terms sum to zero. An angular row involves no translation."""

    terms: tuple[Term, ...]
    angular: bool = False
    in_lengths: bool = True


Rows = tuple[Row, ...]


def _square(first: int, second: int) -> Rows:
    return (Row((Term("cosine", (first, second)),), angular=True, in_lengths=False),)


def _offset(axis: int, target: float = 0.0, backwards: bool = False) -> Rows:
    return (Row((Term("offset", (axis, axis), backwards, target=target),)),)


def _apart(measure: str, target: float, backwards: bool = False) -> Rows:
    return (Row((Term(measure, backwards=backwards, target=target),)),)


_PARALLEL = _square(Z, X) + _square(Z, Y)
_PERPENDICULAR = _square(Z, Z)
_NO_TURN = _PARALLEL + _square(Y, X)
_ON_AXIS = _offset(X) + _offset(Y)
_AT_POINT = _ON_AXIS + _offset(Z)
_EVEN_TURN = (Row((Term("cosine", (X, Y)), Term("cosine", (Y, X))), angular=True, in_lengths=False),)

_PLAIN: dict[str, Rows] = {
    "point-point-coincident": _AT_POINT,
    "point-line-coincident": _offset(X, backwards=True) + _offset(Y, backwards=True),
    "point-plane-coincident": _offset(Z, backwards=True),
    "line-line-coincident": _PARALLEL + _ON_AXIS,
    "line-line-parallel": _PARALLEL,
    "line-line-perpendicular": _PERPENDICULAR,
    "line-plane-coincident": _PERPENDICULAR + _offset(Z, backwards=True),
    "line-plane-parallel": _PERPENDICULAR,
    "line-plane-perpendicular": _PARALLEL,
    "plane-plane-coincident": _PARALLEL + _offset(Z),
    "plane-plane-parallel": _PARALLEL,
    "plane-plane-perpendicular": _PERPENDICULAR,
    "fixed": _NO_TURN + _AT_POINT,
    "revolute": _PARALLEL + _AT_POINT,
    "prismatic": _NO_TURN + _ON_AXIS,
    "cylindrical": _PARALLEL + _ON_AXIS,
    "spherical": _AT_POINT,
    "planar": _PARALLEL + _offset(Z),
    "universal": _PERPENDICULAR + _AT_POINT,
    "pin-slot": _PARALLEL + _offset(Y) + _offset(Z),
    "constant-velocity": _EVEN_TURN + _AT_POINT,
    "no-rotation": _NO_TURN,
}


@dataclass(frozen=True)
class Value:
    """What the number of a constraint means."""

    unit: Literal["length", "angle", "ratio"]
    signed: bool = True


VALUES: dict[str, Value] = {
    **dict.fromkeys(
        ("point-point-distance", "point-line-distance", "line-line-distance", "parallel-axes", "parallel-hinges"),
        Value("length", signed=False),
    ),
    **dict.fromkeys(
        ("point-plane-distance", "line-plane-distance", "plane-plane-distance", "helical", "screw", "rack"),
        Value("length"),
    ),
    **dict.fromkeys(("line-line-angle", "line-plane-angle", "plane-plane-angle"), Value("angle")),
    **dict.fromkeys(("gear", "belt"), Value("ratio")),
}
KINDS = (*_PLAIN, *VALUES)
# Couplings tie rates together, so they hold at any pose and can never conflict.
COUPLINGS = frozenset({"screw", "rack", "gear", "belt"})


def rows_of(kind: str, value: float = 0.0, zero_length: float = 0.0) -> Rows:
    """The equations of one constraint.

    A distance up to `zero_length` becomes a coincidence and a zero angle a parallel, because their
    own equation would have no gradient there.
    """
    if kind in _PLAIN:
        return _PLAIN[kind]
    touching = abs(value) <= zero_length
    off_axis = _ON_AXIS if touching else _apart("radius", value)
    match kind:
        case "point-point-distance":
            return _AT_POINT if touching else _apart("distance", value)
        case "point-line-distance":
            return _PLAIN["point-line-coincident"] if touching else _apart("radius", value, backwards=True)
        case "line-line-distance":
            return _PLAIN["line-line-coincident"] if touching else _apart("line_gap", value)
        case "parallel-axes":
            return _PARALLEL + off_axis
        case "parallel-hinges":
            return _PARALLEL + off_axis + _offset(Z)
        case "point-plane-distance":
            return _offset(Z, value, backwards=True)
        case "line-plane-distance":
            return _PERPENDICULAR + _offset(Z, value, backwards=True)
        case "plane-plane-distance":
            return _PARALLEL + _offset(Z, value)
        case "line-line-angle" | "plane-plane-angle":
            return _angle(value)
        case "line-plane-angle":
            return _angle(math.pi / 2 - value)
        case "helical":
            return _PLAIN["cylindrical"] + rows_of("screw", value)
        case "screw":
            return _slide_with_turn(Z, -value / math.tau)
        case "rack":
            return _slide_with_turn(X, value)
        case "gear" | "belt":
            return _orbits(value if kind == "gear" else -value)
    raise ValueError(kind)


def _angle(angle: float) -> Rows:
    if abs(math.sin(angle)) < 1e-7:
        return _PARALLEL
    return (Row((Term("angle", target=abs(math.remainder(angle, math.tau))),), angular=True, in_lengths=False),)


def _slide_with_turn(axis: int, length_per_radian: float) -> Rows:
    return (Row((Term("offset", (axis, axis), target=None), Term("turn", weight=length_per_radian, target=None))),)


def _orbits(ratio: float) -> Rows:
    """Each wheel's turn is taken against the line of centres, so the pair may ride on a carrier."""
    size = math.hypot(1, ratio)
    first = Term("orbit", weight=ratio / size, target=None)
    second = Term("orbit", backwards=True, weight=1 / size, target=None)
    return (Row((first, second), in_lengths=False),)
