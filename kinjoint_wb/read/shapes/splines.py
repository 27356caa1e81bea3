"""Edges and faces as exact splines."""

from __future__ import annotations

from typing import Any

import FreeCAD
import numpy as np
import Part

from kinjoint import KinJointError, Spline
from kinjoint.geometry.transforms import Array, norm
from kinjoint_wb.placed import Shape

_JOINED = 1e-5


def spline_of(name: str, shapes: list[Shape], on: str = "") -> Spline:
    """One face, or edges that make one chain."""
    kinds = {shape.ShapeType for shape in shapes}
    if kinds != {"Edge"} and (kinds != {"Face"} or len(shapes) > 1):
        raise KinJointError(f"'{name}' is no curve or surface. Pick one face, or edges that follow each other.")
    if not max(shape.BoundBox.DiagonalLength for shape in shapes) < 1e9:
        raise KinJointError(f"'{name}' has no end. Pick an edge or a face of a part or a sketch.")
    try:
        return _curve(name, shapes, on) if kinds == {"Edge"} else _surface(name, shapes[0], on)
    except (Part.OCCError, FreeCAD.Base.FreeCADError, TypeError) as error:
        raise KinJointError(f"FreeCAD cannot turn '{name}' into a spline ({error}). Pick something else.") from error


def is_trimmed(face: Shape) -> bool:
    """Whether its outline leaves out some of the patch that `spline_of` gives."""
    us, vs = (
        np.interp(np.linspace(0.005, 0.995, 12), (0, 1), ends) for ends in np.reshape(face.ParameterRange, (2, 2))
    )
    return len(face.Wires) > 1 or not all(face.isPartOfDomain(u, v) for u in us for v in vs)


def _patch(face: Shape) -> Any:
    converted = face.copy().toNurbs().Faces[0]
    surface = converted.Surface
    surface.segment(*converted.ParameterRange)
    surface.setUNotPeriodic()
    surface.setVNotPeriodic()
    return surface


def _surface(name: str, face: Shape, on: str) -> Spline:
    surface = _patch(face)
    knots = (
        tuple(np.repeat(surface.getUKnots(), surface.getUMultiplicities())),
        tuple(np.repeat(surface.getVKnots(), surface.getVMultiplicities())),
    )
    poles = [list(map(tuple, row)) for row in surface.getPoles()]
    return Spline(name, poles, (surface.UDegree, surface.VDegree), knots, surface.getWeights(), on)


def _curve(name: str, edges: list[Shape], on: str) -> Spline:
    curves = [_clamped(edge) for edge in edges]
    degree, pieces = max(curve.Degree for curve in curves), []
    for curve, edge in zip(curves, edges, strict=True):
        curve.increaseDegree(degree)
        knots = np.repeat(curve.getKnots(), curve.getMultiplicities())
        poles = np.column_stack([list(map(tuple, curve.getPoles())), curve.getWeights()])
        pieces.append((poles, (knots - knots[0]) / np.ptp(knots) * edge.Length))
    poles, knots = pieces.pop(0)
    while pieces:
        if not (following := _next(poles, pieces)):
            poles, knots = _reversed(poles, knots)
            following = _next(poles, pieces)
        if not following:
            raise KinJointError(f"The edges of '{name}' do not make one chain. Pick edges that follow each other.")
        more, further = following
        poles = np.vstack([poles, more[1:] * [1, 1, 1, poles[-1, 3] / more[0, 3]]])
        knots = np.r_[knots[:-1], further[degree + 1 :] + knots[-1]]
    if norm(poles[-1, :3] - poles[0, :3]) < _JOINED:
        poles[-1, :3] = poles[0, :3]
    return Spline(name, poles[:, :3], (degree,), (tuple(knots),), poles[:, 3], on)


def _clamped(edge: Shape) -> Any:
    # FreeCAD 1.0 loses the curve of an edge that it has drawn. A copy has no such drawing.
    converted = edge.copy().toNurbs().Edges[0]
    curve = converted.Curve
    curve.segment(*converted.ParameterRange)
    curve.setNotPeriodic()
    return curve


def _reversed(poles: Array, knots: Array) -> tuple[Array, Array]:
    return poles[::-1], knots[-1] - knots[::-1]


def _next(poles: Array, pieces: list[tuple[Array, Array]]) -> tuple[Array, Array] | None:
    """Take out the piece that goes on from the last pole."""
    for index, piece in enumerate(pieces):
        for turned in (piece, _reversed(*piece)):
            if norm(turned[0][0, :3] - poles[-1, :3]) < _JOINED:
                del pieces[index]
                return turned
    return None
