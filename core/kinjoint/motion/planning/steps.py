"""The closed-form steps of a plan. Each `needs` and `gives` unknowns, ("turn", link) or ("move", link)."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple, Protocol

import numpy as np

from kinjoint.geometry.transforms import Array, cross, dot, identities, invert, norm, reject, skew, unit
from kinjoint.motion.gearing import Drive
from kinjoint.motion.planning.loci import Between, Cylinder, Plane, Sphere
from kinjoint.motion.planning.marks import ORIGIN, Mark
from kinjoint.motion.planning.root_choice import TOUCHING, branch_signs, bridged
from kinjoint.motion.planning.state import Failure, State, times

Keys = tuple[Hashable, ...]
# A direction, or the line from one point to another: each unknown with its mark on the link.
Span = tuple[tuple[int, Mark], ...]
# The sine below which two planes, or two spans, are too nearly parallel to build on.
DISTINCT = 1e-3


class Step(Protocol):
    @property
    def text(self) -> str: ...

    @property
    def needs(self) -> Keys: ...

    @property
    def gives(self) -> Keys: ...

    def run(self, state: State) -> None: ...


class Chord(NamedTuple):
    """`half` is its squared half length, and `room` that as a share of the least squared radius.

    `firmness` is the squared cross product of the two planes' normals, and vanishes where they coincide.
    """

    middle: Array
    line: Array
    half: Array
    room: Array
    firmness: Array


@dataclass(frozen=True)
class Intersect:
    """Three planes, or two and a sphere or cylinder. `branch` is 1 or -1, or 0 if the saved pose lies on both."""

    text: str
    name: str
    unknown: int
    planes: tuple[Plane, ...]
    sphere: Sphere | Cylinder | None = None
    branch: int = 1

    @property
    def needs(self) -> Keys:
        return (*(key for plane in self.planes for key in plane.needs), *(self.sphere.needs if self.sphere else ()))

    @property
    def gives(self) -> Keys:
        return (self.unknown,)

    def chord(self, state: State) -> Chord:
        assert self.sphere
        (centre, squared), (first, near), (second, far) = (locus.at(state) for locus in (self.sphere, *self.planes))
        line = cross(first, second)
        length = dot(line, line)
        near, far = (near - dot(first, centre)) / length, (far - dot(second, centre)) / length
        foot = cross(near[:, None] * second - far[:, None] * first, line)
        line = line / np.sqrt(length)[:, None]
        if isinstance(self.sphere, Cylinder):
            across, slope = (reject(vector, state.found[self.sphere.axis]) for vector in (foot, line))
            shift = (-dot(across, slope) / dot(slope, slope))[:, None]
            half = squared - norm(across + shift * slope) ** 2
            return Chord(centre + foot + shift * line, line, half / dot(slope, slope), half / squared, length)
        half = squared - dot(foot, foot)
        radii = [plane.second.at(state)[1] for plane in self.planes if isinstance(plane, Between)]
        return Chord(centre + foot, line, half, half / reduce(np.minimum, radii, squared), length)

    def run(self, state: State) -> None:
        if self.sphere is None:
            (a, first), (b, second), (c, third) = (plane.at(state) for plane in self.planes)
            parts = (np.reshape(d, (-1, 1)) * cross(u, v) for d, u, v in ((first, b, c), (second, c, a), (third, a, b)))
            state.found[self.unknown] = sum(parts) / dot(a, cross(b, c))[:, None]
            return
        middle, line, half, room, firmness = self.chord(state)
        # Where the planes are one, there is no chord at all. That of the frame before stands in until it is bridged.
        for frame in np.flatnonzero(firmness < 1e-14 * firmness[0]).tolist():
            line[frame], room[frame] = line[frame - 1], room[frame - 1]
        for frame in np.flatnonzero(room < -TOUCHING)[:1].tolist():
            # Where the planes all but coincide, as when a kite folds, the chord is only rounding.
            normals = [np.broadcast_to(plane.at(state)[0], (len(room), 3))[frame] for plane in self.planes]
            certain = bool(norm(cross(*normals)) > 1e-4)
            state.fail(Failure(frame, f"the links that meet at {self.name} can reach no further", certain=certain))
        branch = (self.branch or 1) * (-1 if self.unknown in state.flipped else 1)
        reach = branch * branch_signs(state, room, line) * np.sqrt(np.maximum(half, 0))
        state.found[self.unknown] = bridged(state, middle + reach[:, None] * line, firmness)


def independent(rows: Array) -> list[int]:
    """As many as span the rest, each as square to the earlier ones as may be."""
    chosen = []
    while len(rows) and norm(rows).max() > DISTINCT:
        chosen.append(int(norm(rows).round(6).argmax()))
        rows = reject(rows, unit(rows[chosen[-1]]))
    return chosen


def span_vectors(state: State, span: Span) -> tuple[Array, Array]:
    """In the link, and in the world."""
    own, found = [state.own(mark) for _, mark in span], [state.found[unknown] for unknown, _ in span]
    return (own[0], found[0]) if len(span) == 1 else (own[1] - own[0], found[1] - found[0])


def axes_of(first: Array, second: Array) -> Array:
    along = unit(first)
    across = unit(cross(along, second))
    return np.stack(np.broadcast_arrays(along, across, cross(along, across)), axis=-1)


@dataclass(frozen=True)
class Orient:
    """Turn a link to match two spans. With one, it takes the shortest turn and does not spin."""

    text: str
    link: int
    spans: tuple[Span, ...]

    @property
    def needs(self) -> Keys:
        return tuple(unknown for span in self.spans for unknown, _ in span)

    @property
    def gives(self) -> Keys:
        return (("turn", self.link),)

    def run(self, state: State) -> None:
        own, found = zip(*(span_vectors(state, span) for span in self.spans), strict=True)
        if len(own) == 2:
            state.turns[self.link] = times(axes_of(*found), axes_of(*own).swapaxes(1, 2))
        else:
            start, end = unit(own[0]), unit(found[0])
            swing = skew(cross(start, end))
            state.turns[self.link] = np.eye(3) + swing + swing @ swing / (1 + dot(start, end))[:, None, None]


def _turned(turns: Array, vectors: Array) -> Array:
    return times(turns, vectors[..., None])[..., 0]


@dataclass(frozen=True)
class Place:
    """Shift a turned link so that one of its points is in place."""

    text: str
    link: int
    point: int
    mark: Mark

    @property
    def needs(self) -> Keys:
        return ("turn", self.link), self.point

    @property
    def gives(self) -> Keys:
        return (("move", self.link),)

    def run(self, state: State) -> None:
        shift = state.found[self.point] - _turned(state.turns[self.link], state.own(self.mark))
        state.moves[self.link] = move = identities(len(shift))
        move[:, :3, :3], move[:, :3, 3] = state.turns[self.link], shift


@dataclass(frozen=True)
class Carry:
    """Read an unknown off a link that is placed or, for a direction, only turned."""

    link: int
    unknown: int
    mark: Mark
    placed: bool
    text: str = ""

    @property
    def needs(self) -> Keys:
        return (("move" if self.placed else "turn", self.link),)

    @property
    def gives(self) -> Keys:
        return (self.unknown,)

    def run(self, state: State) -> None:
        turns = state.move(self.link)[:, :3, :3] if self.placed else state.turns[self.link]
        found = _turned(turns, state.own(self.mark))
        state.found[self.unknown] = found + state.move(self.link)[:, :3, 3] if self.mark.column == ORIGIN else found


@dataclass(frozen=True)
class Ride:
    """Links that hang on one group alone, with nothing to drive them, stay as they are on it."""

    text: str
    links: tuple[int, ...]
    group: int
    carrier: int

    @property
    def needs(self) -> Keys:
        return (("move", self.carrier),)

    @property
    def gives(self) -> Keys:
        return tuple(("move", link) for link in self.links)

    def run(self, state: State) -> None:
        state.moves |= dict.fromkeys(self.links, state.group_moves(self.group))


@dataclass(frozen=True)
class Follow:
    """Move the joint of a group in step with a joint between placed links."""

    text: str
    leader: Drive
    follower: Drive
    group: int
    needs: Keys
    gives: Keys

    def run(self, state: State) -> None:
        (first, second), frame = self.follower.tie.groups, self.follower.tie.frames[0]
        values = state.joint_values(self.leader.tie, self.leader.slide)
        move = frame @ self.follower.screw((values - values[0])[:, None]) @ invert(frame)
        move = state.group_moves(first) @ move if self.group == second else state.group_moves(second) @ invert(move)
        inner = state.shapes.inner.get(self.group)
        state.moves[state.linkage.link[self.group]] = move if inner is None else move @ invert(inner)
