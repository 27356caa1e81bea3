"""Shapes and masses: of solids as a CAD kernel measured them, or of stand-ins."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import ConvexHull

from kinjoint.export.scenery import figures
from kinjoint.geometry.transforms import Array, apply, dot, invert
from kinjoint.geometry.triangles import area_vectors, volume_and_centroid
from kinjoint.model.body import Body, corners
from kinjoint.rigidity.analysis import Analysis


class Inertia(NamedTuple):
    """`tensor` is about the `centre` of mass. At a density of one, `mass` is a volume."""

    mass: float
    centre: Array
    tensor: Array

    def moved(self, transform: Array) -> Inertia:
        rotation = transform[:3, :3]
        return Inertia(self.mass, apply(transform, self.centre), rotation @ self.tensor @ rotation.T)

    def times(self, density: float, length: float = 1.0) -> Inertia:
        """Denser by one factor, and longer by the other."""
        return Inertia(self.mass * density * length**3, self.centre * length, self.tensor * density * length**5)


@dataclass(frozen=True, eq=False)
class Piece:
    """Some matter of one body, in that body's coordinates and the assembly's unit.

    `corners` are triangles, anticlockwise from outside, and `inertia` is at a density of one.
    `density` is its material's, in kg/m3, if it has one.
    """

    body: str
    corners: Array
    inertia: Inertia
    density: float | None = None


def combined(parts: Iterable[Inertia]) -> Inertia:
    listed = list(parts)
    mass = sum(part.mass for part in listed)
    if not mass > 0:
        return Inertia(0.0, np.zeros(3), np.zeros((3, 3)))
    centre = np.sum([part.mass * part.centre for part in listed], axis=0) / mass
    tensors = [p.tensor + p.mass * _about_axes(np.outer(p.centre - centre, p.centre - centre)) for p in listed]
    return Inertia(mass, centre, np.sum(tensors, axis=0))


def stand_ins(analysis: Analysis, bodies: Iterable[Body]) -> list[Piece]:
    """For bodies with no solids: their boxes, or else sticks between their joints. A body with neither gets none."""
    listed, pieces = list(bodies), []
    sticks = {figure.body: figure.corners for figure in figures(analysis)} if listed else {}
    for body in listed:
        if body.box and (sides := np.subtract(body.box[1], body.box[0])).min() > 1e-6 * sides.max():
            triangles = _hull(corners(body))
        elif body.id in sticks:
            triangles = apply(invert(body.pose.matrix), sticks[body.id])
        else:
            continue
        pieces.append(Piece(body.id, triangles, _enclosed(triangles)))
    return pieces


def _about_axes(moments: Array) -> Array:
    """The inertia tensor that goes with these second moments."""
    return np.trace(moments) * np.eye(3) - moments


def _hull(points: Array) -> Array:
    hull = ConvexHull(points)
    triangles = points[hull.simplices]
    outwards = dot(area_vectors(triangles), hull.equations[:, :3]) > 0
    return np.where(outwards[:, None, None], triangles, triangles[:, ::-1])


def _enclosed(triangles: Array) -> Inertia:
    """The sum over the tetrahedra that the triangles make with the centroid."""
    volume, centre = volume_and_centroid(triangles)
    arms = triangles - centre
    volumes, sums = np.linalg.det(arms) / 6, arms.sum(axis=1)
    moments = np.einsum("t,tci,tcj->ij", volumes, arms, arms) + np.einsum("t,ti,tj->ij", volumes, sums, sums)
    return Inertia(volume, centre, _about_axes(moments / 20))
