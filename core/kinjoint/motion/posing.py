"""Put a mechanism in a pose by hand, with one joint for each freedom."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kinjoint.geometry.transforms import Array, norm, twist_basis, unit
from kinjoint.motion.driven_links import DrivenLinks
from kinjoint.motion.gearing import Drive
from kinjoint.motion.kinematic_pairs import COORDINATES, ONE_FREEDOM, Mechanism
from kinjoint.motion.planning.numeric import Block, saved_shapes
from kinjoint.motion.sweep import ranked_joints, reach_of, sweep_range
from kinjoint.motion.tracker import Tracker
from kinjoint.rigidity.analysis import Analysis

_MOST_HANDLES = 24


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
        self.mechanism = mechanism = Mechanism(analysis)
        self.handles = []
        for name, slide in _independent(mechanism):
            found = reach_of(mechanism, name, "slide" if slide else "turn")
            self.handles.append(Handle(name, slide, found.saved, *sweep_range(mechanism, found)))
        driven = [(mechanism.tie_named(handle.joint), handle.slide) for handle in self.handles]
        self._tracker = Tracker(DrivenLinks(mechanism, driven)) if driven else None

    def pose(self, values: Sequence[float]) -> tuple[dict[str, Array], str]:
        """Each body's move, as near to these values as the mechanism goes; and what stopped it, if anything."""
        assert self._tracker
        changes = np.subtract(values, [handle.saved for handle in self.handles])
        state = self._tracker.follow(lambda times: times[:, None] * changes, np.array([0.0, 1.0])).state
        moves = {body: state.body_moves(body)[max(state.reached - 1, 0)] for body in self.mechanism.group}
        return moves, state.failure.reason if state.failure else ""


def _independent(mechanism: Mechanism) -> list[tuple[str, bool]]:
    """Joints that can each be set without regard to the others, one for each freedom that has one."""
    linkage = DrivenLinks(mechanism, [])
    links, ties = list(range(1, len(linkage.members))), [i for i, tie in enumerate(linkage.ties) if tie.declared]
    if not links:
        return []
    block = Block(saved_shapes(linkage), links, ties)
    twists = twist_basis(block.centres, block.length) @ block.free_motions()
    twists = np.concatenate([0 * twists[:1], twists])
    chosen: list[tuple[str, bool]] = []
    basis = np.zeros((0, twists.shape[-1]))
    for name in ranked_joints(mechanism):
        tie = mechanism.tie_named(name)
        relative = twists[tie.groups[1]] - twists[tie.groups[0]]
        coordinates = COORDINATES.get(tie.acts_as, ("turn",))[: 1 if tie.acts_as in ONE_FREEDOM else 2]
        for slide in (coordinate == "slide" for coordinate in reversed(coordinates)):
            axis, moment = np.split(Drive(tie, False, np.ones(1)).twist, 2)
            rates = (axis @ relative[3:] + moment @ relative[:3]) / block.length if slide else axis @ relative[:3]
            if norm(rates := rates - basis.T @ (basis @ rates)) > 1e-3:
                chosen.append((name, slide))
                basis = np.vstack([basis, unit(rates)])
    return chosen[: min(mechanism.analysis.mobility or mechanism.analysis.idle, _MOST_HANDLES)]
