"""The joints that the rules decide on, and their form as constraints."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from kinjoint.geometry.pose import Pose, poses_of
from kinjoint.geometry.transforms import Array, apply, as_vector, frame_along, invert
from kinjoint.model.assembly import Assembly
from kinjoint.model.body import Body
from kinjoint.model.constraint import RULE, Constraint
from kinjoint.solids.parts import Part

_NAMES = {
    "fixed": "Weld",
    "revolute": "Hinge",
    "prismatic": "Slider",
    "cylindrical": "Sleeve",
    "spherical": "Ball",
    "planar": "Flat",
    "pin-slot": "Slot",
    "line-plane-coincident": "Slot",
    "gear": "Gears",
    "belt": "Gears",
}


@dataclass(frozen=True, eq=False)
class Bond:
    """`frame` is global, and serves both parts unless there is a `second_frame`."""

    kind: str
    parts: tuple[Part, Part]
    frame: Array
    rules: tuple[str, ...]
    faces: Sequence[str] = ()
    guess: bool = False
    idle: bool = False
    second_frame: Array | None = None
    value: float = 0.0


def weld(parts: Sequence[Part], at: Array, rule: str, faces: Sequence[str] = (), guess: bool = False) -> Bond:
    return Bond("fixed", (parts[0], parts[1]), frame_along(at, (0, 0, 1)), (rule,), faces, guess)


def as_assembly(parts: Sequence[Part], bonds: Iterable[Bond], pin_axes: Mapping[Part, Array]) -> Assembly:
    """`pin_axes` gives a frame on the axis of each part that is only a pin, a nut or a washer."""
    inverses = {part: invert(part.body.pose.matrix) for part in parts}
    counts: Counter[str] = Counter()
    constraints = []
    for bond in bonds:
        stem = "Pin" if bond.idle else _NAMES[bond.kind]
        counts[stem] += 1
        first, second = bond.parts
        frames = [
            inverses[first] @ bond.frame,
            inverses[second] @ (bond.frame if bond.second_frame is None else bond.second_frame),
        ]
        on_first, on_second = poses_of(np.array(frames))
        evidence = (*(RULE + rule for rule in dict.fromkeys(bond.rules)), *dict.fromkeys(bond.faces))
        ids = first.body.id, second.body.id
        constraints.append(
            Constraint(
                f"{stem}{counts[stem]}",
                bond.kind,
                ids,
                (on_first, on_second),
                bond.value,
                evidence=evidence,
                guess=bond.guess,
            )
        )
    bodies = tuple(_body(part, inverses[part], pin_axes.get(part)) for part in parts)
    return Assembly(bodies, tuple(constraints), source="contacts")


def _body(part: Part, inverse: Array, pin_axis: Array | None) -> Body:
    points = apply(inverse, part.vertices)
    box = as_vector(points.min(axis=0)), as_vector(points.max(axis=0))
    return replace(part.body, box=box, round_about=None if pin_axis is None else Pose.from_matrix(inverse @ pin_axis))
