"""A driver that shows the mechanism when none is given. It stays within the joint's travel."""

from __future__ import annotations

import math
from dataclasses import replace

from kinjoint.errors import KinJointError
from kinjoint.model.driver import Driver
from kinjoint.motion.gearing import rate_of
from kinjoint.motion.kinematic_pairs import Mechanism
from kinjoint.motion.reach import Reach, ranked_joints, reach_of
from kinjoint.motion.travel.travel import travels

_MOST_CANDIDATES = 6


def clear_reach(mechanism: Mechanism, joint: str, coordinate: str = "auto") -> Reach:
    """Its reach, as far as the solids allow."""
    found, tie = reach_of(mechanism, joint, coordinate), mechanism.tie_named(joint)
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
    margin = 1e-4 * (high - low)
    return min(low + margin, found.saved), max(high - margin, found.saved)


def sweep(mechanism: Mechanism, joint: str, found: Reach | None = None) -> Driver:
    """One second that starts and ends at the saved pose: a whole turn, or a swing to both ends."""
    found = found or clear_reach(mechanism, joint)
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
        found = clear_reach(mechanism, name)
        if not found.slide and found.low is None and found.high is None:
            return sweep(mechanism, name, found)
        low, high = sweep_range(mechanism, found)
        spans[name] = (high - low) / (mechanism.size / 2 if found.slide else 1.0), found
    best = max(spans, key=lambda name: spans[name][0] * (2 if 0 in ties[name].groups else 1))
    return sweep(mechanism, best, spans[best][1])
