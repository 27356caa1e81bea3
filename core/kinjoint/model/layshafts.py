"""Gears and belts between two wheels on one axis.

Their ratio holds against the part that carries both, so it ties three bodies. A constraint ties two. The pair is
therefore given what a real one has: a layshaft on the carrier, which each wheel drives.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from kinjoint.geometry.pose import Pose
from kinjoint.model.assembly import Assembly
from kinjoint.model.body import Body
from kinjoint.model.constraint import Constraint
from kinjoint.model.undrawn import LAYSHAFT

_HINGES = ("revolute", "cylindrical")
# In radians, and as a share of the largest length about.
_COAXIAL = 1e-6


def with_layshafts(assembly: Assembly) -> Assembly:
    """A pair with no one carrier stays as it is, and the analysis lists it as ignored."""
    bodies, constraints, warnings = list(assembly.bodies), [], list(assembly.warnings)
    for mesh in assembly.constraints:
        if mesh.kind not in ("gear", "belt") or len(carriers := _carriers(assembly, mesh)) != 1:
            constraints.append(mesh)
            continue
        ((carrier, axis),) = carriers.items()
        reach = max((math.dist(*box) for body in mesh.bodies if (box := assembly.body(body).box)), default=1.0)
        seat = axis @ Pose((reach / 2, 0.0, 0.0))
        shaft = Body(mesh.name + LAYSHAFT, assembly.body(carrier).pose @ seat, label=f"{mesh.label} layshaft")
        bodies.append(shaft)
        (first, second), frames = mesh.bodies, mesh.frames
        # Both turns are taken about one direction, whichever way each wheel's own frame points.
        ups = [(assembly.body(body).pose @ at).matrix[:3, 2] for body, at in zip(mesh.bodies, frames, strict=True)]
        onward = "belt" if ups[0] @ ups[1] > 0 else "gear"
        constraints += [
            replace(mesh, bodies=(first, shaft.id), frames=(frames[0], Pose())),
            Constraint(f"{mesh.name}.2", onward, (shaft.id, second), (Pose(), frames[1]), 1.0, f"{mesh.label}.2"),
            Constraint(shaft.id, "revolute", (carrier, shaft.id), (seat, Pose()), label=shaft.label),
        ]
        warnings.append(
            f"{mesh.label} couples two wheels on one axis of {assembly.body(carrier).label}. "
            "It is counted with a layshaft, which is not drawn."
        )
    return replace(assembly, bodies=tuple(bodies), constraints=tuple(constraints), warnings=tuple(warnings))


def _carriers(assembly: Assembly, mesh: Constraint) -> dict[str, Pose]:
    """The parts on which both wheels turn about one line, each with that line. The saved pose plays no part."""
    first, second = (dict(_bearings(assembly, *end)) for end in zip(mesh.bodies, mesh.frames, strict=True))
    return {body: axis for body, axis in first.items() if body in second and _coaxial(axis, second[body])}


def _bearings(assembly: Assembly, wheel: str, axis: Pose) -> Iterator[tuple[str, Pose]]:
    for hinge in assembly.constraints:
        for side in (0, 1):
            if hinge.kind in _HINGES and hinge.bodies[side] == wheel and _coaxial(hinge.frames[side], axis):
                yield hinge.bodies[1 - side], hinge.frames[1 - side]


def _coaxial(first: Pose, second: Pose) -> bool:
    seen, size = (first.inverse() @ second).matrix, max(1.0, *map(abs, (*first.position, *second.position)))
    return bool(np.abs(seen[:2, 2]).max() < _COAXIAL and np.abs(seen[:2, 3]).max() < _COAXIAL * size)
