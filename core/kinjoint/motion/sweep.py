"""How far a joint can go, and a driver that shows the mechanism when none is given."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from kinjoint.errors import KinJointError
from kinjoint.model.constraint import NO_LIMITS
from kinjoint.model.driver import Driver
from kinjoint.motion.driven_links import DrivenLinks
from kinjoint.motion.kinematic_pairs import DRIVABLE, Mechanism
from kinjoint.motion.planning.state import State
from kinjoint.motion.tracker import Tracker
from kinjoint.rigidity.joint import Joint

_MOST_CANDIDATES, _MOST_TURNS = 6, 200
# A linkage that was saved folded reaches further than it is large.
_SIZES = 4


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
        far = sign * ((_SIZES * mechanism.size if slide else math.tau) + (0 if limit is None else abs(limit - saved)))
        state = tracker.follow(partial(np.outer, b=far), np.array([0.0, 1.0])).state
        if not state.failure and 1 < (further := _times_to_a_limit(state)) < _MOST_TURNS:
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


def sweep_range(mechanism: Mechanism, found: Reach) -> tuple[float, float]:
    """The range to show. An end that nothing stops is put at a sensible distance."""
    open_end = mechanism.size / 4 if found.slide else math.pi
    low = found.saved - open_end if found.low is None else found.low
    high = found.saved + open_end if found.high is None else found.high
    # At a dead point itself the branches meet, and speeds have no bound.
    margin = 1e-4 * (high - low)
    return min(low + margin, found.saved), max(high - margin, found.saved)


def sweep(mechanism: Mechanism, joint: str, found: Reach | None = None) -> Driver:
    """One second that starts and ends at the saved pose: a whole turn, or a swing to both ends."""
    found = found or reach_of(mechanism, joint)
    if not found.slide and found.low is None and found.high is None:
        return Driver.between(joint, found.saved, found.saved + math.tau)
    low, high = sweep_range(mechanism, found)
    middle, half = (low + high) / 2, (high - low) / 2
    phase = math.asin(min(max((found.saved - middle) / (half or 1.0), -1.0), 1.0))
    return Driver(joint, f"{middle!r} + {half!r}*sin(2*pi*time + {phase!r})")


def default_sweep(mechanism: Mechanism) -> Driver:
    """Of the joints nearest to the ground: the first that turns fully, or else the one that goes furthest."""
    ties = {name: mechanism.tie_named(name) for name in ranked_joints(mechanism)[:_MOST_CANDIDATES]}
    if not ties:
        what = "No joint here has one axis to move on" if mechanism.analysis.mobility else "Nothing here can move"
        raise KinJointError(f"{what}, so there is nothing to drive. Analyse it to see its joints.")
    spans = {}
    for name in ties:
        found = reach_of(mechanism, name)
        if not found.slide and found.low is None and found.high is None:
            return sweep(mechanism, name, found)
        low, high = sweep_range(mechanism, found)
        spans[name] = (high - low) / (mechanism.size / 2 if found.slide else 1.0), found
    best = max(spans, key=lambda name: spans[name][0] * (2 if 0 in ties[name].groups else 1))
    return sweep(mechanism, best, spans[best][1])


def ranked_joints(mechanism: Mechanism) -> list[str]:
    """Those that can be driven: on the ground first, and hinges before slides. Slots only for want of others."""
    analysis = mechanism.analysis
    joints = [joint for joint in analysis.joints if joint.type in DRIVABLE and not (joint.idle and analysis.mobility)]

    def rank(joint: Joint) -> tuple[bool, bool, bool]:
        return joint.implied, all(mechanism.group[body] for body in joint.bodies), joint.type == "prismatic"

    return [joint.name for joint in sorted(joints, key=rank)] or mechanism.slots()
