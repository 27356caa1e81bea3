"""Which joints can be driven, and how far each goes before a limit or a dead point."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from kinjoint.geometry.transforms import norm, twist_basis, unit
from kinjoint.model.constraint import NO_LIMITS
from kinjoint.motion.driven_links import DrivenLinks
from kinjoint.motion.gearing import Drive
from kinjoint.motion.kinematic_pairs import COORDINATES, DRIVABLE, ONE_FREEDOM, Mechanism
from kinjoint.motion.planning.numeric import Block, saved_shapes
from kinjoint.motion.planning.state import State
from kinjoint.motion.tracker import Tracker
from kinjoint.rigidity.joint import Joint

MOST_TURNS = 200
# A linkage that was saved folded reaches further than it is large.
SIZES = 4


@dataclass(frozen=True)
class Reach:
    """A joint's range, and what ends it on each side. An end is None if nothing was met.

    The search goes one revolution, or four sizes of the assembly, beyond the saved pose and any limit
    of its own, and up to 200 times as far if that winds another joint towards a limit.
    """

    slide: bool
    saved: float
    low: float | None
    high: float | None
    reasons: tuple[str, str]


def reach_of(mechanism: Mechanism, joint: str, coordinate: str = "auto") -> Reach:
    tie = mechanism.tie_named(joint)
    slide = mechanism.slides(tie, coordinate)
    tracker, saved = Tracker(DrivenLinks(mechanism, [(tie, slide)])), tie.saved(slide)
    ends, reasons = [], []
    for sign, limit in zip((-1, 1), tie.slide_limits if slide else tie.turn_limits, strict=True):
        far = sign * ((SIZES * mechanism.size if slide else math.tau) + (0 if limit is None else abs(limit - saved)))
        state = tracker.follow(partial(np.outer, b=far), np.array([0.0, 1.0])).state
        if not state.failure and 1 < (further := _times_to_a_limit(state)) < MOST_TURNS:
            state = tracker.follow(partial(np.outer, b=far * math.ceil(further + 0.01)), np.array([0.0, 1.0])).state
        ends.append(saved + float(state.changes[max(state.reached - 1, 0), 0]) if state.failure else None)
        reasons.append(state.failure.reason if state.failure else "")
    return Reach(slide, saved, ends[0], ends[1], (reasons[0], reasons[1]))


def _times_to_a_limit(state: State) -> float:
    """How often this path must be repeated until a joint that it winds on, as a screw does, meets a limit."""
    counts = [math.inf]
    for tie in state.linkage.ties:
        for slide, (low, high) in ((False, tie.turn_limits), (True, tie.slide_limits)):
            if (low, high) != NO_LIMITS:
                start, end = state.joint_values(tie, slide)[[0, -1]].tolist()
                if (limit := high if end > start else low) is not None and end != start:
                    counts.append((limit - start) / (end - start))
    return min(counts)


def ranked_joints(mechanism: Mechanism) -> list[str]:
    """Those that can be driven: a cam first, then those on the ground, and hinges before slides. Slots come last."""
    analysis = mechanism.analysis
    joints = [joint for joint in analysis.joints if joint.type in DRIVABLE and not (joint.idle and analysis.mobility)]

    leading, following = (
        {frozenset(getattr(law, end).groups) for law in mechanism.laws} for end in ("leader", "follower")
    )

    def rank(joint: Joint) -> tuple[bool, ...]:
        pair = frozenset(mechanism.group[body] for body in joint.bodies)
        return pair in following, joint.implied, 0 not in pair, pair not in leading, joint.type == "prismatic"

    return [joint.name for joint in sorted(joints, key=rank)] or mechanism.slots()


def independent_joints(mechanism: Mechanism) -> list[tuple[str, bool]]:
    """Joints that can each be set without regard to the others, one for each freedom that has one."""
    linkage = DrivenLinks(mechanism, [])
    links, ties = list(range(1, len(linkage.members))), linkage.binding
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
    return chosen[: mechanism.analysis.mobility or mechanism.analysis.idle]
