"""Put a mechanism in a pose by hand, with one joint for each freedom."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kinjoint.geometry.transforms import Array
from kinjoint.motion.driven_links import driven_links
from kinjoint.motion.kinematic_pairs import Mechanism
from kinjoint.motion.sweep import clear_reach, sweep_range
from kinjoint.motion.tour import handles_of
from kinjoint.motion.tracker import Tracker
from kinjoint.rigidity.analysis import Analysis


@dataclass(frozen=True)
class Handle:
    """A joint's turn or slide, and the range to offer for it."""

    joint: str
    slide: bool
    saved: float
    low: float
    high: float


class Poser:
    def __init__(self, analysis: Analysis) -> None:
        self.mechanism = mechanism = Mechanism.of(analysis)
        self.handles = []
        for name, slide in handles_of(mechanism):
            found = clear_reach(mechanism, name, "slide" if slide else "turn")
            self.handles.append(Handle(name, slide, found.saved, *sweep_range(mechanism, found)))
        driven = [(mechanism.tie_named(handle.joint), handle.slide) for handle in self.handles]
        self._tracker = Tracker(driven_links(mechanism, driven)) if driven else None

    def pose(self, values: Sequence[float]) -> tuple[dict[str, Array], str]:
        """Each body's move, as near to these values as the mechanism goes; and what stopped it, if anything."""
        assert self._tracker
        changes = np.subtract(values, [handle.saved for handle in self.handles])
        state = self._tracker.follow(lambda times: times[:, None] * changes, np.array([0.0, 1.0])).state
        moves = {body: state.body_moves(body)[max(state.reached - 1, 0)] for body in self.mechanism.group}
        return moves, state.failure.reason if state.failure else ""
