"""Where a part's origin must lie for FreeCAD 1.0 to drag it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace

import networkx as nx

from kinjoint.export.native.kinds import TURNING
from kinjoint.geometry.pose import Pose
from kinjoint.geometry.transforms import norm
from kinjoint.model.assembly import Assembly
from kinjoint.model.constraint import Constraint
from kinjoint.rigidity.framework import build_framework

# Shares of the assembly's size: too near an axis, and well away from it.
_NEAR, _AWAY = 0.03, 0.25


def better_origins(model: Assembly, joints: Iterable[Constraint]) -> dict[str, Pose]:
    """For the bodies that need one, a new origin in their own coordinates.

    A grounded part must not be turned: FreeCAD throws away each step of a drag that changes the last digit of
    its rotation, and the dragged part comes off its joints. And it pulls a part only by its origin, so a crank
    whose origin is on its own axis cannot move the rest of its loop.
    """
    grounded = {body.id for body in model.bodies if body.grounded}
    origins = {b.id: b.pose.inverse() for b in model.bodies if b.grounded and any(b.pose.quaternion[:3])}
    ends = [(joint, [0 if body in grounded else body for body in joint.bodies]) for joint in joints]
    graph = nx.MultiGraph([(first, second) for _, (first, second) in ends if first != second])
    lone = {frozenset(pair) for pair in nx.bridges(nx.Graph(graph)) if graph.number_of_edges(*pair) == 1}
    size, seen = build_framework(model).size, set(grounded)
    for joint, pair in ends:
        for body, frame in zip(joint.bodies, joint.frames, strict=True):
            # FreeCAD drags a part by its first joint.
            turns = body not in seen and joint.kind in TURNING and frozenset(pair) not in lone
            if turns and norm(frame.inverse().matrix[:2, 3]) < _NEAR * size:
                origins[body] = Pose((frame @ Pose((_AWAY * size, 0, 0))).position)
            seen.add(body)
    return origins


def from_origins(joints: Iterable[Constraint], origins: Mapping[str, Pose]) -> tuple[Constraint, ...]:
    """With their frames given from the new origins."""
    inverses = {body: origin.inverse() for body, origin in origins.items()}

    def frame(joint: Constraint, side: int) -> Pose:
        inverse = inverses.get(joint.bodies[side])
        return inverse @ joint.frames[side] if inverse else joint.frames[side]

    return tuple(replace(joint, frames=(frame(joint, 0), frame(joint, 1))) for joint in joints)
