"""Find racks: like flanks that are evenly spaced along a line."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from kinjoint.geometry.transforms import Array, cross, norm, reject, unit
from kinjoint.solids.axes import Line
from kinjoint.solids.facets import labelled, members_of
from kinjoint.solids.features import Features
from kinjoint.solids.parts import Part

_FEWEST_TEETH = 5
# The sines of the least and the greatest pressure angle. Fins and slots have none, and a saw has more.
_SLANTS = (0.08, 0.72)


@dataclass(frozen=True, eq=False)
class Rack:
    """`axis` runs through the middle of the teeth, which point `up`, and reach `length` / 2 either way along it."""

    part: Part
    axis: Line
    up: Array
    pitch: float
    length: float
    width: float

    @property
    def centre(self) -> Array:
        return self.axis.point

    @property
    def radius(self) -> float:
        """How far off its axis a thing may be and still belong to the rack."""
        return self.pitch


def find_racks(parts: Sequence[Part]) -> list[Rack]:
    known = {features: _rows_of_teeth(features) for features in dict.fromkeys(part.features for part in parts)}
    return [
        Rack(part, Line(part.placed(middle), part.matrix[:3, :3] @ along), part.matrix[:3, :3] @ up, *sizes)
        for part in parts
        for middle, along, up, sizes in known[part.features]
    ]


def _rows_of_teeth(features: Features) -> list[tuple[Array, Array, Array, tuple[float, float, float]]]:
    faces = features.shape.faces
    areas, centres = features.face_areas
    flat = np.flatnonzero(np.array([face.surface == "plane" for face in faces]) & (areas > 0))
    if len(flat) < 3 * _FEWEST_TEETH:
        return []
    normals = np.array([face.normal for face in faces])
    alike = KDTree(np.c_[normals[flat], np.log(areas[flat]) / 10]).query_pairs(2e-3, output_type="ndarray")
    rows = []
    for family in (flat[members] for members in members_of(labelled(len(flat), alike))):
        if len(family) >= _FEWEST_TEETH and (spacing := _spacing(centres[family])):
            along, pitch = spacing
            if _SLANTS[0] < norm(cross(normals[family[0]], along)) < _SLANTS[1]:
                rows.append((family, along, pitch))
    found = []
    for number, (family, along, pitch) in enumerate(rows):
        normal, middle = normals[family[0]], centres[family].mean(axis=0)
        for other, _, _ in rows[number + 1 :]:
            is_opposed = (normal @ along) * (normals[other[0]] @ along) < 0
            if is_opposed and norm(reject(centres[other].mean(axis=0) - middle, along)) < pitch / 4:
                up = unit(reject(normal + normals[other[0]], along))
                width = float(np.ptp(features.outline(_feature_of(features, family[0])) @ cross(along, up)))
                found.append((middle, along, up, (pitch, pitch * len(family), width)))
    return found


def _feature_of(features: Features, face: int) -> int:
    return next(number for number, faces in enumerate(features.faces) if faces[0] == face)


def _spacing(centres: Array) -> tuple[Array, float] | None:
    """The direction and the step, if the points are evenly spaced on one line."""
    arms = centres - centres.mean(axis=0)
    along = np.linalg.svd(arms, full_matrices=False)[2][0]
    steps = np.diff(np.sort(arms @ along))
    pitch = float(np.median(steps))
    is_even = (np.abs(steps - pitch) < 0.02 * pitch).mean() > 0.75 and norm(reject(arms, along)).max() < 0.05 * pitch
    return (along, pitch) if is_even else None
