"""A bar that fills a guide open at both ends looks like a static tongue in a groove. Only the mechanism can tell."""

from __future__ import annotations

from collections.abc import Callable

import networkx as nx

from kinjoint.model.assembly import Assembly
from kinjoint.rigidity.analysis import Analysis
from kinjoint.rigidity.analyze import analyze

# The ids of the two parts that meet there.
Seat = frozenset[str]


def with_needed_slides(seated: Assembly, seats: set[Seat], read: Callable[[set[Seat]], Assembly]) -> Assembly:
    """Let those seats slide that move in a loop, if more hinges then turn. `read` frees the seats that it is given."""
    trial = read(seats)
    if _hinges(analysis := analyze(trial)) <= (before := _hinges(analyze(seated))):
        return seated
    bridges = set(map(frozenset, nx.bridges(nx.Graph([constraint.bodies for constraint in trial.constraints]))))
    slides = {frozenset(c.bodies) for c in trial.constraints if c.kind == "prismatic"} & seats
    needed = {seat for seat in slides - bridges if analysis.joint(*seat).type == "prismatic"}
    if needed == slides:
        return trial
    trial = read(needed)
    return trial if _hinges(analyze(trial)) > before else seated


def _hinges(analysis: Analysis) -> int:
    return sum(joint.type == "revolute" and not (joint.idle or joint.implied) for joint in analysis.joints)
