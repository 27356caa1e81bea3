"""Numbers, directions and motions in an engineer's words."""

from __future__ import annotations

from collections.abc import Iterable

from kinjoint.geometry.transforms import Vector
from kinjoint.rigidity.joint import Joint

_KIND_NAMES = {
    "spherical": "a ball joint",
    "prismatic": "a slider",
    "line-line-parallel": "a parallel constraint",
    "line-line-perpendicular": "a perpendicular constraint",
    "line-plane-distance": "a distance from a line to a plane",
    "point-line-coincident": "a point on a line",
    "point-plane-distance": "a distance from a point to a plane",
}


def number(value: float, digits: int = 3) -> str:
    return f"{float(f'{value:.{digits}g}') + 0.0:g}"


def plural(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def listing(names: Iterable[str], most: int = 8) -> str:
    items = list(names)
    if len(items) > most:
        items[most - 1 :] = [f"{len(items) - most + 1} more"]
    return " and ".join([", ".join(items[:-1]), items[-1]]) if len(items) > 1 else "".join(items)


def point(vector: Vector, decimals: int = 3) -> str:
    return "(" + ", ".join(number(round(value, decimals), 7) for value in vector) + ")"


def direction(axis: Vector | None) -> str:
    if axis is None:
        return ""
    return next((name for name, value in zip("XYZ", axis, strict=True) if abs(value) > 1 - 1e-7), point(axis))


def kind_name(kind: str) -> str:
    return _KIND_NAMES.get(kind, f"a {kind} joint")


def motion(joint: Joint, unit: str) -> str:
    """What the second body does, as in "Pin slides along and turns about Z"."""
    axis, second = direction(joint.axis), direction(joint.second_axis)
    pitch = f"{number(abs(joint.pitch or 0))} {unit}".strip()
    hand = "right" if (joint.pitch or 0) > 0 else "left"
    freedoms = plural(joint.freedoms, "freedom")
    return {
        "fixed": "is fixed",
        "revolute": f"turns about {axis}",
        "prismatic": f"slides along {axis}",
        "helical": f"screws along {axis} by {pitch} a turn, {hand}-handed",
        "cylindrical": f"slides along and turns about {axis}",
        "spherical": f"swivels about {point(joint.origin)}",
        "planar": f"slides and turns in a plane across {axis}",
        "universal": f"swings about {axis} and {second}",
        "pin-slot": f"turns about {axis} and slides along {second}",
        "general": f"moves with {freedoms}" + ("" if joint.turns else " without turning"),
    }[joint.type]
