"""Which joints can be driven, and how far each goes before a limit or a dead point."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import networkx as nx
import numpy as np
from scipy.linalg import null_space

from kinjoint.geometry.transforms import norm, reject, unit
from kinjoint.model.constraint import NO_LIMITS
from kinjoint.motion.driven_links import driven_links
from kinjoint.motion.gearing import is_coupling
from kinjoint.motion.joint_space import JointSpace
from kinjoint.motion.kinematic_pairs import COORDINATES, DRIVABLE, ONE_FREEDOM, KinematicPair, Mechanism
from kinjoint.motion.planning.state import State
from kinjoint.motion.tracker import Tracker
from kinjoint.rigidity.joint import Joint

MOST_TURNS = 200
# A linkage that was saved folded reaches further than it is large.
SIZES = 4
_MOST_POINTS = 4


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


def reach_of(
    mechanism: Mechanism, joint: str, coordinate: str = "auto", held: Sequence[tuple[str, bool]] = ()
) -> Reach:
    """With the `held` joints standing still."""
    tie = mechanism.tie_named(joint)
    slide = mechanism.slides(tie, coordinate)
    driven = [(tie, slide), *((mechanism.tie_named(name), own) for name, own in held)]
    tracker, saved = Tracker(driven_links(mechanism, driven), is_straight=True), tie.saved(slide)
    ends, reasons = [], []
    for sign, limit in zip((-1, 1), tie.slide_limits if slide else tie.turn_limits, strict=True):
        span = sign * ((SIZES * mechanism.size if slide else math.tau) + (0 if limit is None else abs(limit - saved)))
        far = span * np.eye(len(driven))[0]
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
    """Those that can be driven: a cam first, then those on the ground, and hinges before slides.
    In a loop the shortest crank goes first, for only that may turn fully.

    The joints of idle parts come last, and slots count only if there is nothing else.
    """
    analysis = mechanism.analysis
    joints = [joint for joint in analysis.joints if joint.type in DRIVABLE and not (joint.idle and analysis.mobility)]
    leading, following = (
        {frozenset(getattr(law, end).groups) for law in mechanism.laws} for end in ("leader", "follower")
    )

    bridges = set(map(frozenset, nx.bridges(mechanism.graph)))

    def rank(joint: Joint) -> tuple[float, ...]:
        pair = frozenset(mechanism.group[body] for body in joint.bodies)
        is_idle = not pair.isdisjoint(mechanism.idle_groups)
        kind = is_idle, pair in following, joint.implied, 0 not in pair, pair not in leading, joint.type == "prismatic"
        return *kind, _throw(mechanism, joint, pair) if 0 in pair and pair not in bridges else 0.0

    return [joint.name for joint in sorted(joints, key=rank)] or mechanism.slots()


def _throw(mechanism: Mechanism, joint: Joint, pair: frozenset[int]) -> float:
    """How far its link's other joints lie from its axis, as a share of the size. That of a geared wheel is none."""
    ties = [
        tie
        for other in mechanism.graph[max(pair)]
        if other
        for tie in mechanism.ties_between[frozenset((other, max(pair)))]
    ]
    if (
        joint.type != "revolute"
        or not ties
        or any(is_coupling(tie) and max(pair) in tie.groups for tie in mechanism.ties)
    ):
        return 0.0
    arms = np.array([tie.frames[0, :3, 3] for tie in ties]) + mechanism.origin - joint.origin
    return round(float(norm(reject(arms, np.array(joint.axis))).max()) / mechanism.size, 4)


def independent_joints(mechanism: Mechanism, first: Sequence[str] = ()) -> list[tuple[str, bool]]:
    """Joints that can each be set without regard to the others, one for each freedom. These come `first` if they can.

    A freedom that no joint has gets a point's coordinate. None is set by an idle spin.
    """
    analysis, names = mechanism.analysis, list(dict.fromkeys([*first, *ranked_joints(mechanism)]))
    joints = [(name, kind == "slide") for name in names for kind in _coordinates(mechanism.tie_named(name))]
    points = [(f"{point}.{axis}", True) for point in _handy_points(mechanism) for axis in "xyz"]
    space = JointSpace(mechanism, [(mechanism.tie_named(name), slide) for name, slide in (*joints, *points)])
    closing, gauged = space.rest.jacobians
    squares, vectors = np.linalg.eigh(closing.T @ closing)
    free = vectors[:, squares < space.weak**2]
    rates, chosen = gauged[: len(joints) + len(points)] @ free, list[tuple[str, bool]]()
    shown = [group for group in range(len(mechanism.names)) if group not in mechanism.idle_groups]
    spins = (
        null_space((space.carries[shown, None] * space.twists.T).reshape(-1, len(free)) @ free, 1e-7)
        if analysis.idle and analysis.mobility
        else free[:0].T
    )
    is_sound = norm(rates @ spins) < 1e-3
    scales = np.maximum(norm(rates), 1e-3 * norm(rates).max(initial=0.0) + 1e-300)
    while len(chosen) < (analysis.mobility or analysis.idle):
        sizes = norm(rates) * is_sound
        usable = np.flatnonzero(sizes > 1e-3 * scales)
        if not len(usable):
            break
        best = int(usable[0] if usable[0] < len(joints) else usable[sizes[usable].argmax()])
        chosen.append((*joints, *points)[best])
        rates = reject(rates, unit(rates[best]))
    return chosen


def _coordinates(tie: KinematicPair) -> tuple[str, ...]:
    return COORDINATES.get(tie.acts_as, ("turn",))[: 1 if tie.acts_as in ONE_FREEDOM else 2][::-1]


def _handy_points(mechanism: Mechanism) -> list[str]:
    """The named ones that move, or else the middles of the parts that have the most joints."""
    still = {0, *mechanism.idle_groups}
    named = [name for name, (body, _) in mechanism.points.items() if mechanism.group.get(body, 0) not in still]
    hubs = sorted(set(mechanism.graph) - still, key=lambda group: -mechanism.graph.degree(group))
    return (named or [mechanism.names[group] for group in hubs])[:_MOST_POINTS]
