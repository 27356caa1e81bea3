"""What a plan has found so far, for all frames at once."""

from __future__ import annotations

import math
from collections.abc import Container
from dataclasses import dataclass, field
from functools import cached_property
from typing import Protocol

import numpy as np

from kinjoint.geometry.transforms import Array, apply, identities, norm
from kinjoint.motion.driven_links import DrivenLinks, Shapes
from kinjoint.motion.kinematic_pairs import KinematicPair, coordinate
from kinjoint.motion.planning.marks import FOUND, Mark, Target


@dataclass(frozen=True)
class Failure:
    """The first frame that has no pose. It is `certain` if no other method could find one."""

    frame: int
    reason: str
    kind: str = "dead-point"
    certain: bool = True


class Flat(Protocol):
    """The motion of some `groups` in a plane. The ties in `checked` hold in it."""

    @property
    def groups(self) -> Container[int]: ...

    @property
    def checked(self) -> Container[int]: ...

    def moves(self, group: int) -> Array: ...

    def points(self, group: int, point: Array, origin: Array) -> Array: ...


@dataclass(eq=False)
class State:
    """Arrays have one row for each frame, or one row if they never change.

    `path` holds the drivers' changes in radians or sizes, and `travel` the distance along it. Steps add
    to `unsure` the frames around which they need a finer path. `flipped` steps start on their other branch.
    """

    linkage: DrivenLinks
    changes: Array
    flipped: frozenset[int] = frozenset()
    found: dict[int, Array] = field(default_factory=dict)
    turns: dict[int, Array] = field(default_factory=dict)
    unsure: list[int] = field(default_factory=list)
    failure: Failure | None = None
    flat: Flat | None = None
    flat_error: float = 0.0
    # For links that leave a branch point: each one's twist for a unit of travel.
    heading: dict[int, Array] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.moves: dict[int, Array] = {0: identities(1)}
        self._marks: dict[Mark, Array] = {}

    @cached_property
    def shapes(self) -> Shapes:
        return self.linkage.shapes(self.changes)

    @cached_property
    def path(self) -> Array:
        return self.changes / self.linkage.units

    @cached_property
    def travel(self) -> Array:
        return np.r_[0.0, np.cumsum(norm(np.diff(self.path, axis=0)))]

    def move(self, link: int) -> Array:
        if link not in self.moves and self.flat:
            self.moves[link] = self.flat.moves(self.linkage.members[link][0])
        return self.moves[link]

    @property
    def reached(self) -> int:
        """The number of frames before the first failure."""
        return self.failure.frame if self.failure else len(self.changes)

    def fail(self, failure: Failure) -> None:
        if failure.frame < self.reached:
            self.failure = failure

    def own(self, mark: Mark) -> Array:
        """A mark in its link's coordinates."""
        if mark.tie == FOUND:
            return self.found[mark.side]
        if mark not in self._marks:
            self._marks[mark] = mark.sign * self.shapes.frame(mark.tie, mark.side)[:, :3, mark.column]
        return self._marks[mark]

    def target(self, target: Target) -> float:
        """An angle is given by its cosine."""
        term = self.linkage.ties[target.tie].rows[target.row].terms[0]
        return target.sign * (math.cos(term.target or 0.0) if term.measure == "angle" else term.target or 0.0)

    def frame(self, tie: int, side: int) -> Array:
        return times(self.move(int(self.linkage.ends[tie, side])), self.shapes.frame(tie, side))

    def frames(self, ties: list[int]) -> Array:
        """The global frames of these ties, as (frames of the motion, ties, 2, 4, 4)."""
        frames = np.empty((len(self.changes), len(ties), 2, 4, 4))
        for place, tie in enumerate(ties):
            frames[:, place, 0], frames[:, place, 1] = self.frame(tie, 0), self.frame(tie, 1)
        return frames

    def group_moves(self, group: int) -> Array:
        link = self.linkage.link[group]
        if self.flat and not link and group in self.flat.groups:
            return self.flat.moves(group)
        move = self.move(link)
        inner = None if self.linkage.members[link][0] == group else self.shapes.inner.get(group)
        return np.broadcast_to(move if inner is None else times(move, inner), (len(self.changes), 4, 4))

    def joint_values(self, tie: KinematicPair, slide: bool) -> Array:
        """A tie's slide, or its turn with the whole revolutions counted."""
        first, second = (self.group_moves(tie.groups[side]) @ tie.frames[side] for side in (0, 1))
        with np.errstate(invalid="ignore"):
            values = coordinate(first, second, slide)
            return values if slide else np.unwrap(values) - values[0] + tie.saved(slide)

    def body_path(self, body: str, point: Array) -> Array:
        """Of a point that is global at the saved pose."""
        mechanism = self.linkage.mechanism
        group = mechanism.group.get(body, 0)
        if self.flat and (not group or group in self.flat.groups):
            return self.flat.points(group, point - mechanism.origin, mechanism.origin)
        return apply(self.group_moves(group), point - mechanism.origin) + mechanism.origin

    def body_moves(self, body: str) -> Array:
        """In the document's own coordinates. A loose body stays where it is."""
        mechanism = self.linkage.mechanism
        moves = self.group_moves(mechanism.group.get(body, 0)).copy()
        moves[:, :3, 3] = (moves.reshape(-1, 4) @ np.r_[-mechanism.origin, 1]).reshape(-1, 4)[:, :3] + mechanism.origin
        return moves


def times(first: Array, second: Array) -> Array:
    """The product of two stacks of matrices. One long product is much faster than many small ones."""
    if len(second) == 1:
        return (first.reshape(-1, first.shape[-1]) @ second[0]).reshape(*first.shape[:-1], -1)
    return first @ second
