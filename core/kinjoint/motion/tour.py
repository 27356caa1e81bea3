"""Drivers that show each freedom in turn, by the joint that a person would drive."""

from __future__ import annotations

import math

import networkx as nx
import numpy as np

from kinjoint.model.driver import Driver
from kinjoint.motion.kinematic_pairs import KinematicPair, Mechanism
from kinjoint.motion.reach import independent_joints, ranked_joints, reach_of
from kinjoint.motion.sweep import clear_reach, require_motion, sweep_range

# For each freedom.
TOUR_STEPS, _SECONDS = 60, 2.0
_MOST_FREEDOMS, _MOST_CRANKS = 24, 6


def handles_of(mechanism: Mechanism) -> list[tuple[str, bool]]:
    """One for each freedom, from the base outward. A ram goes before its hinges, unless a crank works it."""
    ties = {name: mechanism.tie_named(name) for name in ranked_joints(mechanism)}
    own = {frozenset(mechanism.tie_named(driver.joint).groups) for driver in mechanism.analysis.assembly.drivers}
    first = [name for name, tie in ties.items() if frozenset(tie.groups) in own]
    if rams := [name for name, tie in ties.items() if _is_a_ram(mechanism, tie)]:
        hinges = [name for name, tie in ties.items() if 0 in tie.groups and tie.acts_as == "revolute"]
        reaches = ((name, reach_of(mechanism, name)) for name in hinges[:_MOST_CRANKS])
        first += [name for name, found in reaches if found.low is None and found.high is None] + rams
    depths = nx.shortest_path_length(mechanism.graph, 0) if 0 in mechanism.graph else {}
    handles = independent_joints(mechanism, first)[:_MOST_FREEDOMS]
    return sorted(handles, key=lambda each: max(depths.get(g, 0) for g in mechanism.tie_named(each[0]).groups))


def _is_a_ram(mechanism: Mechanism, tie: KinematicPair) -> bool:
    graph = mechanism.graph
    is_strut = graph.has_edge(*tie.groups) and all(group and graph.degree(group) == 2 for group in tie.groups)
    return is_strut and tie.acts_as in ("prismatic", "cylindrical")


def tour_of(mechanism: Mechanism) -> tuple[Driver, ...]:
    """Each goes from the saved pose to both its ends, or once round, while the others stand still."""
    require_motion(mechanism)
    handles, drivers = handles_of(mechanism), []
    shares = np.linspace(0, 1, TOUR_STEPS + 1)
    eased = shares - np.sin(math.tau * shares) / math.tau
    for number, (name, slide) in enumerate(handles):
        coordinate = "slide" if slide else "turn"
        found = clear_reach(mechanism, name, coordinate, [each for each in handles if each != (name, slide)])
        if not slide and found.low is None and found.high is None and not mechanism.counts_turns:
            values = found.saved + math.tau * eased
        else:
            low, high = sweep_range(mechanism, found)
            middle, half = (low + high) / 2, (high - low) / 2
            phase = math.asin(min(max((found.saved - middle) / (half or 1.0), -1.0), 1.0))
            values = middle + half * np.sin(math.tau * eased + phase)
        drivers.append(
            Driver(name, table=tuple(zip(_SECONDS * (number + shares), values, strict=True)), coordinate=coordinate)
        )
    return tuple(drivers)
