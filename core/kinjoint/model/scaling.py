"""The same mechanism at another size."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from kinjoint.geometry.pose import Pose
from kinjoint.geometry.transforms import Vector, as_vector
from kinjoint.model.assembly import Assembly
from kinjoint.model.body import Body
from kinjoint.model.constraint import Constraint
from kinjoint.model.kinds import VALUES
from kinjoint.model.law import Coordinate, Law, table_times
from kinjoint.model.solid import Drawn


def scaled(assembly: Assembly, factor: float) -> Assembly:
    """Without its drivers, its solids and its free-form part, whose lengths would no longer fit."""

    def vector(old: Vector) -> Vector:
        return as_vector(np.multiply(old, factor))

    def pose(old: Pose) -> Pose:
        return replace(old, position=vector(old.position))

    def body(old: Body) -> Body:
        box = old.box and (vector(old.box[0]), vector(old.box[1]))
        return replace(
            old, pose=pose(old.pose), box=box, round_about=pose(old.round_about) if old.round_about else None
        )

    def constraint(old: Constraint) -> Constraint:
        value = old.value * (factor if old.kind in VALUES and VALUES[old.kind].unit == "length" else 1)
        low, high = (limit and limit * factor for limit in old.slide_limits)
        return replace(old, frames=(pose(old.frames[0]), pose(old.frames[1])), value=value, slide_limits=(low, high))

    def coordinate(old: Coordinate) -> Coordinate:
        return replace(old, frames=(pose(old.frames[0]), pose(old.frames[1])))

    def law(old: Law) -> Law:
        table = table_times(old.table, *(factor if each.slide else 1.0 for each in (old.leader, old.follower)))
        return replace(old, leader=coordinate(old.leader), follower=coordinate(old.follower), table=table)

    return replace(
        assembly,
        laws=tuple(map(law, assembly.laws)),
        bodies=tuple(map(body, assembly.bodies)),
        constraints=tuple(map(constraint, assembly.constraints)),
        points=tuple(replace(point, position=vector(point.position)) for point in assembly.points),
        drivers=(),
        freeform=None,
        _drawn=Drawn(),
    )
