"""Solids for any mechanism: a fitting at each joint, and struts between the fittings of one body."""

from __future__ import annotations

from collections import defaultdict

import numpy as np
import Part
from FreeCAD import Vector

from kinjoint.model.assembly import Assembly
from kinjoint_wb.placed import Shape, placement_of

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
    """Global shapes by body id."""
    pieces: dict[str, list[Shape]] = defaultdict(list)
    anchors: dict[str, list[Vector]] = defaultdict(list)
    mates: dict[str, list[Shape]] = defaultdict(list)
    for constraint in model.constraints:
        for side, (shape, start) in enumerate(_fittings(constraint.kind)):
            body = constraint.bodies[side]
            place = placement_of(model.body(body).pose @ constraint.frames[side])
            pieces[body].append(shape.transformed(place.toMatrix()))
            anchors[body].append(place.multVec(Vector(0, 0, start)))
            mates[constraint.bodies[1 - side]] += [pieces[body][-1]] * (constraint.kind in FITTED)
    solids = {}
    for body, (first, *others) in pieces.items():
        hub = Vector(*np.mean(anchors[body], axis=0))
        arms = [hub - anchor for anchor in anchors[body]]
        struts = [Part.makeCylinder(_STRUT, arm.Length, hub - arm, arm) for arm in arms if arm.Length > 1]
        if len(arms) == 2 and struts:
            struts = [Part.makeCylinder(_STRUT, 2 * arms[0].Length, anchors[body][0], arms[0])]
        elif struts:
            struts.append(Part.makeSphere(3 * _STRUT, hub))
        shape = first.fuse(others + struts) if others or struts else first
        solids[body] = shape.cut(mates[body]) if mates[body] else shape
    return solids
