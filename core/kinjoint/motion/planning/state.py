"""What a plan has found so far, for all frames at once."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from kinjoint.geometry.transforms import Array, identities, norm
from kinjoint.motion.driven_links import DrivenLinks
from kinjoint.motion.kinematic_pairs import KinematicPair, coordinate
from kinjoint.motion.planning.marks import FOUND, Mark, Target


@dataclass(frozen=True)
class Failure:
    """The first frame that has no pose. It is `certain` if no other method could find one."""

    frame: int
    reason: str
    kind: str = "dead-point"
    certain: bool = True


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
    moves: dict[int, Array] = field(default_factory=lambda: {0: identities(1)})
    unsure: list[int] = field(default_factory=list)
    failure: Failure | None = None

    def __post_init__(self) -> None:
        self.shapes = self.linkage.shapes(self.changes)
        self.path = self.changes / self.linkage.units
        self.travel = np.r_[0.0, np.cumsum(norm(np.diff(self.path, axis=0)))]
        self._marks: dict[Mark, Array] = {}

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
        return times(self.moves[int(self.linkage.ends[tie, side])], self.shapes.frame(tie, side))

    def frames(self, ties: list[int]) -> Array:
        """The global frames of these ties, as (frames of the motion, ties, 2, 4, 4)."""
        frames = np.empty((len(self.changes), len(ties), 2, 4, 4))
        for place, tie in enumerate(ties):
            frames[:, place, 0], frames[:, place, 1] = self.frame(tie, 0), self.frame(tie, 1)
        return frames

    def group_moves(self, group: int) -> Array:
        move, inner = self.moves[self.linkage.link[group]], self.shapes.inner.get(group)
        return np.broadcast_to(move if inner is None else times(move, inner), (len(self.changes), 4, 4))

    def joint_values(self, tie: KinematicPair, slide: bool) -> Array:
        """A tie's slide, or its turn with the whole revolutions counted."""
        first, second = (self.group_moves(tie.groups[side]) @ tie.frames[side] for side in (0, 1))
        with np.errstate(invalid="ignore"):
            values = coordinate(first, second, slide)
            return values if slide else np.unwrap(values) - values[0] + tie.saved(slide)

    def body_moves(self, body: str) -> Array:
        """In the document's own coordinates. A loose body stays where it is."""
        mechanism = self.linkage.mechanism
        moves = self.group_moves(mechanism.group.get(body, 0)).copy()
        moves[:, :3, 3] += mechanism.origin - moves[:, :3, :3] @ mechanism.origin
        return moves


def times(first: Array, second: Array) -> Array:
    """The product of two stacks of matrices. One long product is much faster than many small ones."""
    if len(second) == 1:
        return (first.reshape(-1, first.shape[-1]) @ second[0]).reshape(*first.shape[:-1], -1)
    return first @ second
