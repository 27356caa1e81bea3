"""Use the plan of one motion for an assembly of other dimensions."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from kinjoint.errors import KinJointError
from kinjoint.geometry.pose import Pose
from kinjoint.model.assembly import Assembly, grounded_at
from kinjoint.motion.driven_links import DrivenLinks
from kinjoint.motion.planning.guards import check_constraints
from kinjoint.motion.planning.planner import Plan
from kinjoint.motion.tracker import Track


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
    if track.plan.iterated:
        return assembly
    state = track.plan.run(linkage.resized(assembly), np.zeros((1, len(linkage.drivers))), track.state.flipped)
    if state.failure and state.failure.certain:
        raise KinJointError(f"'{assembly.name}' cannot be put together: {state.failure.reason}. Change its lengths.")
    check_constraints(state)
    if state.failure:
        return assembly
    moved = (replace(b, pose=Pose.from_matrix(state.body_moves(b.id)[0]) @ b.pose) for b in assembly.bodies)
    return replace(assembly, bodies=tuple(moved))


def plan_for(linkage: DrivenLinks, track: Track) -> Plan | None:
    """The track's plan, if this linkage has the same links and ties."""

    def layout(each: DrivenLinks) -> object:
        return each.members, [(tie.name, tie.groups, tie.acts_as, len(tie.rows)) for tie in each.ties]

    return track.plan if layout(linkage) == layout(track.state.linkage) else None


def _joining(assembly: Assembly) -> object:
    return (
        {body.id for body in assembly.bodies},
        [(c.name, c.kind, c.bodies) for c in assembly.constraints],
        assembly.laws,
    )
