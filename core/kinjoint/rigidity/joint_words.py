"""Kinds of constraint and the motions of joints, in an engineer's words."""

from __future__ import annotations

from kinjoint.rigidity.joint import Joint
from kinjoint.words import direction, number, plural, point

_KIND_NAMES = {
    "spherical": "a ball joint",
    "prismatic": "a slider",
    "line-line-parallel": "a parallel constraint",
    "line-line-perpendicular": "a perpendicular constraint",
    "line-plane-distance": "a distance from a line to a plane",
    "point-line-coincident": "a point on a line",
    "point-plane-distance": "a distance from a point to a plane",
}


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
