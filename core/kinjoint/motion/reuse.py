"""Assemble by a plan: with other dimensions, or on other branches."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from kinjoint.errors import KinJointError, UnknownNameError
from kinjoint.geometry.pose import Pose
from kinjoint.model.assembly import Assembly, grounded_at
from kinjoint.motion.driven_links import DrivenLinks
from kinjoint.motion.planning.guards import check_constraints
from kinjoint.motion.planning.marks import ORIGIN, Mark, Marks
from kinjoint.motion.planning.planner import Plan, Start
from kinjoint.motion.planning.state import State
from kinjoint.motion.planning.steps import Intersect
from kinjoint.motion.tracker import Track, Tracker
from kinjoint.words import listing


def assembled_like(assembly: Assembly, track: Track) -> Assembly:
    """With its parts where the plan puts them, on its branches, at the drivers' saved values.

    Parts that the plan does not place in closed form are left for the analysis to assemble.
    """
    linkage = track.state.linkage
    earlier = linkage.mechanism.analysis.assembly
    if _joining(assembly) != _joining(earlier):
        raise KinJointError(
            f"'{assembly.name}' is not joined like '{earlier.name}': its parts or constraints differ. Leave out `like`."
        )
    assembly = grounded_at(assembly, [body.id for body in earlier.bodies if body.grounded])
    if (plan := _in_space(track)).iterated:
        return assembly
    state = plan.run(linkage.resized(assembly), np.zeros((1, len(linkage.drivers))), Start(track.state.flipped))
    if state.failure and state.failure.certain:
        raise KinJointError(f"'{assembly.name}' cannot be put together: {state.failure.reason}. Change its lengths.")
    check_constraints(state)
    return assembly if state.failure else _posed(assembly, state)


def with_flipped(linkage: DrivenLinks, joints: Iterable[str]) -> Assembly:
    """With the dyads that meet at these joints on their other branch, and the drivers as saved."""
    mechanism, plan, marks = linkage.mechanism, Tracker(linkage).plan, Marks(linkage)
    assembly, flipped = mechanism.analysis.assembly, set()
    steps = (step for step in plan.steps if isinstance(step, Intersect) and step.sphere)
    dyads = {
        step.unknown: linkage.ties[marks.first[step.unknown].tie].label
        if step.unknown < len(marks.first)
        else step.name
        for step in steps
    }
    for name in joints:
        ties = (number for number, tie in enumerate(linkage.ties) if name in (tie.name, tie.label))
        own = {marks.unknown_of(Mark(tie, 0, ORIGIN)) for tie in ties}
        if not (found := [unknown for unknown, joint in dyads.items() if unknown in own or joint == name]):
            driving = f"With {listing(drive.tie.label for drive in linkage.drivers)} driving"
            raise UnknownNameError("dyad", name, dyads.values(), driving)
        flipped.add(found[0])
    state = plan.run(linkage, np.zeros((1, len(linkage.drivers))), Start(frozenset(flipped)))
    check_constraints(state)
    if state.failure:
        raise KinJointError(f"'{assembly.name}' cannot be put together so: {state.failure.reason}. Flip other dyads.")
    return _posed(assembly, state)


def _in_space(track: Track) -> Plan:
    """A planar step holds the dimensions that it was made for."""
    return Tracker(track.state.linkage).plan if track.state.flat else track.plan


def _posed(assembly: Assembly, state: State) -> Assembly:
    moved = (replace(b, pose=Pose.from_matrix(state.body_moves(b.id)[0]) @ b.pose) for b in assembly.bodies)
    return replace(assembly, bodies=tuple(moved))


def plan_for(linkage: DrivenLinks, track: Track) -> Plan | None:
    """The track's plan, if this linkage has the same links and ties."""

    def layout(each: DrivenLinks) -> object:
        return each.members, [(tie.name, tie.groups, tie.acts_as, len(tie.rows)) for tie in each.ties]

    return _in_space(track) if layout(linkage) == layout(track.state.linkage) else None


def _joining(assembly: Assembly) -> object:
    return (
        {body.id for body in assembly.bodies},
        [(c.name, c.kind, c.bodies) for c in assembly.constraints],
        assembly.laws,
    )
