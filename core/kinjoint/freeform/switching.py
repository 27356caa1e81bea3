"""One placement of a branch, made the model's own."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from kinjoint.errors import KinJointError
from kinjoint.freeform.on_splines import carried_moves
from kinjoint.freeform.result import Branch, Branches
from kinjoint.freeform.space import drawn_at, space_of
from kinjoint.geometry.pose import Pose
from kinjoint.geometry.transforms import apply, as_vector
from kinjoint.model.assembly import Assembly


def placement_index(branch: Branch, placement: int | None) -> int:
    if placement is None:
        return branch.nearest
    if not isinstance(placement, int | np.integer) or not 0 <= placement < len(branch):
        raise KinJointError(f"The branch has no placement {placement}. Give a number from 0 to {len(branch) - 1}.")
    return int(placement)


def switched(found: Branches, number: int, placement: int | None = None) -> Assembly:
    """The model, assembled on this branch: by default at the placement most like the drawn pose."""
    assembly, branch = found.assembly, found.mode(number)
    index = placement_index(branch, placement)
    moves = {body: Pose.from_matrix(frames[index]) for body, frames in branch.moves.items()}
    bodies = tuple(replace(body, pose=moves.get(body.id, Pose()) @ body.pose) for body in assembly.bodies)
    if not (model := assembly.freeform):
        return replace(assembly, bodies=bodies)
    splines = {spline.name: spline for spline in model.splines}
    for carrier in model.carriers:
        for spline in (spline for spline in model.splines if spline.on == carrier.name):
            drawn = np.array([drawn_at(model, name, spline.name) for name in carrier.points])
            move = carried_moves(carrier, drawn, branch.traces, space_of(model), branch.nearest)[index]
            splines[spline.name] = replace(spline, poles=apply(move, np.array(spline.poles)))
    points = tuple(
        n if n.anchored else replace(n, position=as_vector(branch.traces[n.name][index])) for n in model.points
    )
    return replace(assembly, bodies=bodies, freeform=replace(model, points=points, splines=tuple(splines.values())))
