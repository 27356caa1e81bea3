"""Solids for any mechanism: a fitting at each joint, and struts between the fittings of one body."""

from __future__ import annotations

from collections import defaultdict
from contextlib import suppress

import numpy as np
import Part
from FreeCAD import Vector

from kinjoint.geometry.pose import Pose
from kinjoint.geometry.transforms import as_vector
from kinjoint.model.assembly import Assembly
from kinjoint.rigidity.framework import build_framework
from kinjoint_wb.placed import Placement, Shape, placement_of

_STRUT = 1.5
# Kinds that get mating faces. The others exist only as constraints.
FITTED = frozenset({"revolute", "prismatic", "spherical"})


def _rod(radius: float, bottom: float, top: float) -> Shape:
    return Part.makeCylinder(radius, top - bottom, Vector(0, 0, bottom))


def _square(side: float, bottom: float, top: float) -> Shape:
    return Part.makeBox(side, side, top - bottom, Vector(-side / 2, -side / 2, bottom))


def _fittings(kind: str) -> tuple[tuple[Shape, float], tuple[Shape, float]]:
    """For each side, in the joint's frame: its solid, and where along z its strut starts."""
    if kind == "revolute":
        pin = _rod(2.5, -3, 3).fuse([_rod(5, -10, -3), _rod(4, 3, 4.5)])
        return (pin, -8), (_rod(6.5, -3, 3).cut(pin), 0)
    if kind == "prismatic":
        bar = _square(5, -12, 30)
        return (_square(10, -40, 8).cut(_square(5, -38, 9)), -39), (bar, 29)
    if kind == "spherical":
        ball = Part.makeSphere(5)
        return (_rod(7, -8, 2).cut(ball), -7), (ball.fuse(_rod(2, 0, 13)), 12)
    return (_square(5, -5, 0), -2.5), (_square(4, 0, 4), 2)


def strut_solids(model: Assembly) -> dict[str, Shape]:
    """Global shapes by body id. The fittings suit a model some centimetres wide, and are scaled for any other."""
    size = build_framework(model).size
    scale = 1.0 if 30 < size < 400 or size == 1.0 else size / 150
    poses = {body.id: body.pose for body in model.bodies}

    def place_of(pose: Pose) -> Placement:
        return placement_of(Pose(as_vector(np.divide(pose.position, scale)), pose.quaternion))

    pieces: dict[str, list[Shape]] = defaultdict(list)
    anchors: dict[str, list[Vector]] = defaultdict(list)
    mates: dict[str, list[Shape]] = defaultdict(list)
    for constraint in model.constraints:
        for side, (shape, start) in enumerate(_fittings(constraint.kind)):
            body = constraint.bodies[side]
            place = place_of(poses[body] @ constraint.frames[side])
            pieces[body].append(shape.transformed(place.toMatrix()))
            anchors[body].append(place.multVec(Vector(0, 0, start)))
            mates[constraint.bodies[1 - side]] += [pieces[body][-1]] * (constraint.kind in FITTED)
    solids = {
        body: _strutted(pieces[body], anchors[body], mates[body])
        if body in pieces
        else _square(10, -5, 5).transformed(place_of(pose).toMatrix())
        for body, pose in poses.items()
    }
    return solids if scale == 1 else {body: shape.scaled(scale) for body, shape in solids.items()}


def _strutted(fittings: list[Shape], anchors: list[Vector], mates: list[Shape]) -> Shape:
    hub = Vector(*np.mean(anchors, axis=0))
    arms = [hub - anchor for anchor in anchors]
    struts = [Part.makeCylinder(_STRUT, arm.Length, hub - arm, arm) for arm in arms if arm.Length > 1]
    if len(arms) == 2 and struts:
        struts = [Part.makeCylinder(_STRUT, 2 * arms[0].Length, anchors[0], arms[0])]
    elif struts:
        struts.append(Part.makeSphere(3 * _STRUT, hub))
    first, *others = fittings + struts
    # Fittings that lie in one another can leave nothing of a part, or defeat the booleans.
    with suppress(Part.OCCError, ValueError):
        shape = first.fuse(others) if others else first
        if (shape := shape.cut(mates) if mates else shape).Solids:
            return shape
    return Part.Compound([first, *others])
