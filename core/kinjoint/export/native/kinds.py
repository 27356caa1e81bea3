"""Any constraint in the kinds that FreeCAD's Assembly workbench has. Frames here are global."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from kinjoint.geometry.pose import Pose, matrices
from kinjoint.geometry.transforms import cross, norm, reject
from kinjoint.model.constraint import NO_LIMITS, Constraint, Limits
from kinjoint.model.kinds import COUPLINGS, rows_of
from kinjoint.rigidity.equations import Equations

TURNING, SLIDING = ("revolute", "cylindrical"), ("prismatic", "cylindrical")
_SAME = {
    "point-point-coincident": "spherical",
    "line-line-coincident": "cylindrical",
    "point-plane-coincident": "point-plane-distance",
    "line-plane-coincident": "line-plane-distance",
    "plane-plane-angle": "line-line-angle",
    **dict.fromkeys(("planar", "plane-plane-coincident"), "plane-plane-distance"),
    **dict.fromkeys(("plane-plane-parallel", "line-plane-perpendicular"), "line-line-parallel"),
    **dict.fromkeys(("plane-plane-perpendicular", "line-plane-parallel"), "line-line-perpendicular"),
}
_WHEN_TOUCHING = {
    "point-point-distance": "spherical",
    "point-line-distance": "point-line-coincident",
    "line-line-distance": "cylindrical",
    "parallel-axes": "cylindrical",
    "parallel-hinges": "revolute",
}
_X_UP, _Y_UP, _TURNED_OVER = (Pose.along((0, 0, 0), axis) for axis in ((1, 0, 0), (0, 1, 0), (0, 0, -1)))


def in_freecad_kinds(constraint: Constraint, size: float, notes: list[str]) -> list[Constraint]:
    """One or two constraints that say the same. What FreeCAD cannot say is added to `notes`."""
    pieces = _pieces(constraint, 1e-7 * size, notes)
    for limits, kinds in (("turn_limits", TURNING), ("slide_limits", SLIDING)):
        if getattr(constraint, limits) != NO_LIMITS and not any(piece.kind in kinds for piece in pieces):
            notes.append(
                f"The {limits.replace('_', ' ')} of {constraint.label} are not written: FreeCAD has none there."
            )
    return [
        replace(
            piece,
            name=f"{piece.name}/{number}" if number > 1 else piece.name,
            label=f"{piece.label} ({number})" if number > 1 else piece.label,
            turn_limits=piece.turn_limits if piece.kind in TURNING else NO_LIMITS,
            slide_limits=piece.slide_limits if piece.kind in SLIDING else NO_LIMITS,
        )
        for number, piece in enumerate(pieces, 1)
    ]


def _pieces(constraint: Constraint, zero: float, notes: list[str]) -> list[Constraint]:
    kind, value, (a, b) = _SAME.get(constraint.kind, constraint.kind), constraint.value, constraint.frames

    def piece(kind: str, first: Pose = a, second: Pose = b, value: float = 0.0, swap: bool = False) -> Constraint:
        bodies, frames = (constraint.bodies[::-1], (second, first)) if swap else (constraint.bodies, (first, second))
        return replace(constraint, kind=kind, bodies=bodies, frames=frames, value=value)

    if kind in _WHEN_TOUCHING and value <= zero:
        kind, value = _WHEN_TOUCHING[kind], 0.0
    if kind == "line-plane-angle":
        kind, value = "line-line-angle", math.pi / 2 - value
    match kind:
        case "line-line-angle" if abs(math.sin(value)) < 1e-7:
            return [piece("line-line-parallel")]
        case "line-line-angle":
            return [piece(kind, value=abs(math.remainder(value, math.tau)))]
        case "point-line-coincident":
            # A distance of zero from a line crashes FreeCAD's solver, so the point is put on two planes.
            return [piece("point-plane-distance", a, b @ up) for up in (_X_UP, _Y_UP)]
        case "universal":
            return [piece("spherical"), piece("line-line-perpendicular")]
        case "pin-slot":
            return [piece("plane-plane-distance"), piece("point-plane-distance", a @ _Y_UP, swap=True)]
        case "no-rotation":
            return [piece("line-line-parallel"), piece("line-line-perpendicular", a @ _Y_UP, b @ _X_UP)]
        case "parallel-hinges":
            return [piece("plane-plane-distance"), piece("point-line-distance", value=value, swap=True)]
        case "helical":
            return [piece("cylindrical"), piece("screw", value=value)] if value else [piece("revolute", b)]
        case "gear" | "belt" if value < 0:
            return [piece("belt" if kind == "gear" else "gear", value=-value)]
        # From 1.1 on a joint's distance is a length, which has no sign.
        case "plane-plane-distance" if value < 0:
            return [piece(kind, a @ _TURNED_OVER, value=-value)]
        case "point-plane-distance" | "line-plane-distance" if value < 0:
            return [piece(kind, a, b @ _TURNED_OVER, -value)]
        case "constant-velocity":
            notes.append(f"{constraint.label} is written as a ball joint: FreeCAD has no constant-velocity joint.")
            return [piece("spherical")]
        case "line-line-distance" if norm(cross(a.matrix[:3, 2], b.matrix[:3, 2])) < 1e-3:
            return [piece("point-line-distance", value=value, swap=True)]
        case "line-line-distance":
            notes.append(f"{constraint.label} is not written: FreeCAD has no distance between skew lines.")
            return []
    return [piece(kind, value=value)]


def exact(constraint: Constraint) -> Constraint:
    """Without its rounding errors, and with one frame for both ends wherever that says the same.

    FreeCAD's solver would move parts to close the least gap, and turns over a part whose frame is opposed.
    """
    kind, (a, b) = constraint.kind, constraint.frames
    if kind in COUPLINGS:
        return constraint
    first, second = matrices([a, b])
    if kind in ("fixed", "spherical", *TURNING, *SLIDING, "line-line-parallel"):
        seen = np.linalg.solve(first, second)
        frame = Pose(b.position, a.quaternion)
        return replace(
            constraint,
            frames=(frame, frame),
            turn_limits=_from(
                constraint.turn_limits, _turn(math.atan2(seen[1, 0], seen[0, 0]), constraint.turn_limits)
            ),
            slide_limits=_from(constraint.slide_limits, seen[2, 3]),
        )
    if kind in ("plane-plane-distance", "parallel-axes"):
        b = Pose(b.position, a.quaternion)
    elif kind in ("line-line-perpendicular", "line-plane-distance"):
        a = Pose.along(a.position, reject(first[:3, 2], second[:3, 2]))
    if kind == "plane-plane-distance":
        a = b @ Pose((0, 0, -constraint.value))
    elif kind in ("point-plane-distance", "line-plane-distance"):
        b = Pose(first[:3, 3] - constraint.value * second[:3, 2], b.quaternion)
    elif kind != "line-line-perpendicular":
        frames = matrices([a, b])[None]
        error = Equations([rows_of(kind, constraint.value)], frames).evaluate(frames)[0][-1]
        return replace(constraint, frames=(a, b), value=constraint.value + float(error))
    return replace(constraint, frames=(a, b))


def _turn(angle: float, limits: Limits) -> float:
    """In the revolution nearest to the limits."""
    bounds = [limit for limit in limits if limit is not None]
    if (limits[0] is None or limits[0] <= angle) and (limits[1] is None or angle <= limits[1]):
        return angle
    return angle + math.tau * round((sum(bounds) / len(bounds) - angle) / math.tau)


def _from(limits: Limits, now: float) -> Limits:
    lower, upper = (None if limit is None else float(limit - now) for limit in limits)
    return lower, upper
