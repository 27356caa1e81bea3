"""A driver that shows the mechanism when none is given. It stays within the joint's travel."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from kinjoint.errors import KinJointError
from kinjoint.model.driver import Driver, split_coordinate
from kinjoint.motion.gearing import rate_of
from kinjoint.motion.kinematic_pairs import Mechanism
from kinjoint.motion.reach import Reach, independent_joints, ranked_joints, reach_of
from kinjoint.motion.travel.travel import travels

_MOST_CANDIDATES = 6


def clear_reach(
    mechanism: Mechanism, joint: str, coordinate: str = "auto", held: Sequence[tuple[str, bool]] = ()
) -> Reach:
    """Its reach, as far as the solids allow."""
    found, tie = reach_of(mechanism, joint, coordinate, held), mechanism.tie_named(joint)
    ends, reasons = [found.low, found.high], list(found.reasons)
    for travel in travels(mechanism.analysis).values() if mechanism.analysis.assembly._drawn.parts else ():
        rate = rate_of(tie, found.slide, travel.drive)
        for sense, end in ((-1, travel.low), (1, travel.high)) if abs(rate) > 1e-9 else ():
            side, value = sense * rate > 0, found.saved + rate * end.value
            if end.where and ((known := ends[side]) is None or abs(value - found.saved) < abs(known - found.saved)):
                ends[side], reasons[side] = value, end.where
    return replace(found, low=ends[0], high=ends[1], reasons=(reasons[0], reasons[1]))


def sweep_range(mechanism: Mechanism, found: Reach) -> tuple[float, float]:
    """The range to show. An end that nothing stops is put at a sensible distance."""
    open_end = mechanism.size / 4 if found.slide else math.pi
    low = found.saved - open_end if found.low is None else found.low
    high = found.saved + open_end if found.high is None else found.high
    # At a dead point itself the branches meet, and speeds have no bound.
    # Where play runs out depends on the way there.
    margin = (0.05 if mechanism.analysis.play and None not in (found.low, found.high) else 1e-4) * (high - low)
    return min(low + margin, found.saved), max(high - margin, found.saved)


def sweep(mechanism: Mechanism, joint: str, found: Reach | None = None) -> Driver:
    """One second that starts and ends at the saved pose: a whole turn, or a swing to both ends."""
    joint, coordinate = (joint, "auto") if joint in mechanism.drivable() else split_coordinate(joint)
    for bound in mechanism.laws if found is None else ():
        if not bound.law.ratio and {*bound.follower.groups} == {*mechanism.tie_named(joint).groups}:
            raise KinJointError(
                f"'{joint}' follows {bound.law.name}, and cannot lead it. Sweep '{bound.law.leader.joint}'."
            )
    found = found or clear_reach(mechanism, joint, coordinate)
    if not found.slide and found.low is None and found.high is None:
        return Driver.between(joint, found.saved, found.saved + math.tau, coordinate)
    low, high = sweep_range(mechanism, found)
    middle, half = (low + high) / 2, (high - low) / 2
    phase = math.asin(min(max((found.saved - middle) / (half or 1.0), -1.0), 1.0))
    return Driver(joint, f"{middle!r} + {half!r}*sin(2*pi*time + {phase!r})", coordinate=coordinate)


def require_motion(mechanism: Mechanism) -> None:
    if not mechanism.analysis.mobility:
        spins = " Its idle parts can spin, if you name their joints." * bool(mechanism.analysis.idle)
        raise KinJointError(
            f"Nothing here can move, so there is nothing to drive.{spins} Analyse it to see its joints."
        )


def default_sweep(mechanism: Mechanism) -> Driver:
    """Of the joints nearest to the ground: the first that turns fully, or else the one that goes furthest."""
    require_motion(mechanism)
    ties = {name: mechanism.tie_named(name) for name in ranked_joints(mechanism)[:_MOST_CANDIDATES]}
    if not (ties := {name: tie for name, tie in ties.items() if mechanism.idle_groups.isdisjoint(tie.groups)}):
        for name, slide in independent_joints(mechanism)[:1]:
            return sweep(mechanism, f"{name}.{'slide' if slide else 'turn'}")
        raise KinJointError("No joint here has one axis to move on. Name a point, and drive that.")
    spans = {}
    for name in ties:
        found = clear_reach(mechanism, name)
        if not found.slide and found.low is None and found.high is None:
            return sweep(mechanism, name, found)
        low, high = sweep_range(mechanism, found)
        if not found.slide and high - low > math.tau and 0 in ties[name].groups:
            return sweep(mechanism, name, found)
        spans[name] = (high - low) / (mechanism.size / 2 if found.slide else 1.0), found
    best = max(spans, key=lambda name: spans[name][0] * (2 if 0 in ties[name].groups else 1))
    return sweep(mechanism, best, spans[best][1])
