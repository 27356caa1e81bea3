"""Every constraint and every named joint as a series of hinges, sliders and balls: all that robot formats know."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial.transform import Rotation

from kinjoint.geometry.transforms import Array, cross, exp, frame_along, norm, reject, unit
from kinjoint.model.kinds import rows_of
from kinjoint.motion.kinematic_pairs import KinematicPair
from kinjoint.rigidity.equations import Equations
from kinjoint.rigidity.joint import Joint
from kinjoint.words import listing

# A unit-free error below this is noise in the file or in a recognised axis.
NOISE = 1e-4
# Any constraint with the equations of one of these is treated as that one.
_BASIC = (
    *("revolute", "prismatic", "cylindrical", "spherical", "planar", "universal"),
    *("point-line-coincident", "line-line-parallel"),
)


@dataclass(eq=False)
class Axis:
    """A "turn", a "slide" or a "ball", global at the analysed pose, where its value is zero.

    One that `follows` an earlier axis of its chain moves by that ratio of it.
    """

    kind: str
    point: Array
    direction: Array
    follows: tuple[Axis, float] | None = None
    limits: tuple[float, float] = (-math.inf, math.inf)

    @property
    def twist(self) -> Array:
        if self.kind == "slide":
            return np.r_[0, 0, 0, self.direction]
        return np.r_[self.direction, cross(self.point, self.direction)]

    @property
    def limited(self) -> bool:
        return bool(np.isfinite(self.limits).any())

    def as_hinges(self) -> list[Axis]:
        """A ball as a gimbal."""
        frame = frame_along(self.point, self.direction)
        return [Axis("turn", self.point, frame[:3, column]) for column in (2, 1, 0)]


@dataclass(eq=False)
class Chain:
    """The motion of the second link against the first: each axis rides on those before it.

    It stands for its `ties`. One with none follows from the other chains, and is written only if it is of use.
    """

    name: str
    kind: str
    links: tuple[int, int]
    axes: list[Axis]
    ties: list[KinematicPair] = field(default_factory=list)

    @property
    def freedoms(self) -> int:
        return sum(3 if axis.kind == "ball" else axis.follows is None for axis in self.axes)

    @property
    def can_lock(self) -> bool:
        """Whether some of its axes line up at some pose, and so lose a freedom that the assembly keeps."""
        if self.kind == "gauge":
            return self.axes[-1].kind != "ball"
        return self.kind in ("point-point-distance", "line-line-distance")

    def seen_from(self, link: int) -> list[tuple[Axis, int]]:
        """The axes in order from one of its links, each with the sense in which it moves the other."""
        return [(axis, 1) for axis in self.axes] if link == self.links[0] else [(a, -1) for a in self.axes[::-1]]

    def other(self, link: int) -> int:
        return self.links[link == self.links[0]]


def locking(chains: Sequence[Chain]) -> Iterator[str]:
    if chains:
        names = listing(dict.fromkeys(chain.name for chain in chains))
        yield f"Hinges in series stand for {names}. Where they line up, they lock as a gimbal does."


class Shaker:
    """Gives each axis a few random values, to see what a motion along it keeps true."""

    COUNT = 4

    def __init__(self, size: float) -> None:
        self.size = size
        self._random = np.random.default_rng(0)
        self._values: dict[Axis, Array] = {}

    def values(self, axis: Axis) -> Array:
        if axis.follows:
            return axis.follows[1] * self.values(axis.follows[0])
        if axis not in self._values:
            reach = 0.4 * self.size if axis.kind == "slide" else 0.6
            self._values[axis] = reach * self._random.uniform(0.3, 1, self.COUNT) * self._random.choice([-1, 1])
        return self._values[axis]

    def moves(self, series: Iterable[tuple[Axis, int]]) -> Array:
        moves = np.tile(np.eye(4), (self.COUNT, 1, 1))
        for axis, sense in series:
            for part in axis.as_hinges() if axis.kind == "ball" else [axis]:
                moves = moves @ exp(sense * self.values(part)[:, None] * part.twist)
        return moves

    def keeps(self, tie: KinematicPair, moves: Array) -> bool:
        """Whether the tie holds when its second group makes these moves against its first."""
        equations = Equations([tie.rows], tie.frames[None])
        errors = equations.evaluate(displaced(tie, moves))[0]
        return bool((np.abs(errors) <= NOISE * np.where(equations.in_lengths, self.size, 1)).all())


def displaced(tie: KinematicPair, moves: Array) -> Array:
    """The tie's frames, as `Equations` takes them, after each move of its second group."""
    return np.stack([np.broadcast_to(tie.frames[0], moves.shape), moves @ tie.frames[1]], axis=1)[:, None]


def slides(frame: Array, columns: Sequence[int], point: Array) -> list[Axis]:
    return [Axis("slide", point, frame[:3, column]) for column in columns]


def turn(frame: Array, column: int = 2) -> Axis:
    return Axis("turn", frame[:3, 3], frame[:3, column])


def ball(frame: Array) -> Axis:
    return Axis("ball", frame[:3, 3], frame[:3, 2])


def chain_of_tie(tie: KinematicPair, kind: str) -> Chain:
    """`kind` is that of the constraint, which must be no coupling."""
    kind = next((basic for basic in _BASIC if rows_of(basic) == tie.rows), kind)
    if tie.acts_as in ("revolute", "prismatic", "helical"):
        kind = tie.acts_as
    return Chain(tie.label, kind, tie.groups, _axes(kind, tie.frames[0], tie.frames[1], tie.lead), [tie])


def chains_of_joint(joint: Joint, links: tuple[int, int]) -> list[Chain]:
    """What a recognised joint may mean. A pin-slot joint does not say which of its bodies has the slot."""
    first = frame_along(joint.origin, joint.axis or (0, 0, 1), joint.second_axis if joint.type == "pin-slot" else None)
    second = frame_along(joint.origin, joint.second_axis) if joint.type == "universal" and joint.second_axis else first
    axes = _axes(joint.type, first, second, lead=(joint.pitch or 0.0) / math.tau)
    orders = [axes, axes[::-1]] if joint.type == "pin-slot" else [axes]
    return [Chain(joint.name, joint.type, links, order) for order in orders]


def _axes(kind: str, a: Array, b: Array, lead: float) -> list[Axis]:
    at_a, at_b = a[:3, 3], b[:3, 3]
    match kind:
        case "revolute":
            return [turn(a)]
        case "prismatic":
            return slides(a, [2], at_b)
        case "helical":
            return [leader := turn(a), Axis("slide", at_a, a[:3, 2], (leader, lead))]
        case "cylindrical":
            return [turn(a), *slides(a, [2], at_a)]
        case "spherical":
            return [ball(a)]
        case "planar" | "plane-plane-distance":
            return [*slides(a, [0, 1], at_b), Axis("turn", at_b, a[:3, 2])]
        case "universal" | "parallel-hinges":
            return [turn(a), turn(b)]
        case "pin-slot":
            return [*slides(a, [0], at_b), Axis("turn", at_b, a[:3, 2])]
        case "constant-velocity":
            return _even_bend(a, b)
        case "no-rotation":
            return slides(a, [0, 1, 2], at_b)
        case "parallel-axes":
            return [turn(a), *slides(a, [2], at_a), turn(b)]
        case "line-line-parallel":
            return [*slides(a, [0, 1, 2], at_b), turn(b)]
        case "point-point-distance":
            rod = frame_along(at_a, at_b - at_a, None if _along(at_b - at_a, a[:3, 2]) else a[:3, 2])
            return [turn(rod, 0), turn(rod, 1), ball(b)]
        case "point-line-coincident":
            return [ball(a), *slides(b, [2], at_a)]
        case "point-line-distance":
            return [ball(a), *slides(b, [2], at_b), turn(b)]
        case "point-plane-coincident" | "point-plane-distance":
            return [ball(a), *slides(b, [0, 1], at_a)]
        case "line-plane-coincident" | "line-plane-distance":
            return [turn(a), Axis("turn", at_a, b[:3, 2]), *slides(b, [0, 1], at_a)]
        case "line-line-distance":
            return [turn(a), *slides(a, [2], at_a), *_beyond_gap(a, b)]
    # What is left keeps only the angle between the two z axes.
    return [*slides(a, [0, 1, 2], at_b), Axis("turn", at_b, a[:3, 2]), turn(b)]


def _along(vector: Array, direction: Array) -> bool:
    return bool(norm(reject(unit(vector), direction)) < 1e-3)


def _beyond_gap(a: Array, b: Array) -> list[Axis]:
    """Lines that were saved parallel keep their distance at the second origin, as their equation does."""
    if _along(a[:3, 2], b[:3, 2]):
        return [ball(b)]
    normal = cross(a[:3, 2], b[:3, 2])
    foot = b[:3, 3] + cross(b[:3, 3] - a[:3, 3], a[:3, 2]) @ normal / (normal @ normal) * b[:3, 2]
    return [Axis("turn", foot, unit(normal)), *slides(b, [2], b[:3, 3]), turn(b)]


def _even_bend(a: Array, b: Array) -> list[Axis]:
    """Equal turns about x, before and after one about y, bend a shaft any way and never twist it."""
    x, y, z, w = Rotation.from_matrix(a[:3, :3].T @ b[:3, :3]).as_quat()
    # The frames face each other, so half a turn about x or y leaves only the bend.
    cosine, about_x, about_y = (-x, w, z) if abs(y) < abs(x) else (-y, -z, w)
    half = np.sign(cosine or 1.0) * np.array([cosine, about_x, about_y])
    angles = [math.atan2(half[1], half[0]), 2 * math.asin(np.clip(half[2], -1, 1))]
    bent = a[:3, :3] @ Rotation.from_euler("XY", angles).as_matrix()
    first = turn(a, 0)
    return [first, Axis("turn", a[:3, 3], bent[:, 1]), Axis("turn", a[:3, 3], bent[:, 0], (first, 1.0))]
