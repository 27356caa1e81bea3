"""The lines about which a shape has round faces, and how round the whole shape is about each."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from weakref import WeakKeyDictionary

import numpy as np
from scipy.spatial import KDTree

from kinjoint.geometry.roundness import fills_circle
from kinjoint.geometry.transforms import Array, frame_along, norm, reject
from kinjoint.solids.facets import labelled, members_of
from kinjoint.solids.features import CONE, CYLINDER, FREEFORM, Features
from kinjoint.solids.helices import thread_about
from kinjoint.solids.parts import Part

# A fillet is a quarter of a circle, and marks no axis.
_LEAST_ARC = 1.7
# A cylinder that covers this much is a whole shaft or hole, though a flat or a keyway may be cut in it.
WHOLE = 3.6
# As a share of a shape's size: how far apart two of its faces' axes may be, and still be one.
_COAXIAL = 5e-4
# As a share of its outer radius: how far off an axis the centroid of a round part may lie.
_CENTRED = 0.05
_known: WeakKeyDictionary[Features, ShapeAxes] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Axis:
    """In its shape's coordinates. Each round face on it has a radius, a sense, an arc and a span from `point`."""

    point: Array
    direction: Array
    features: Array
    radius: Array
    sense: Array
    arc: Array
    spans: Array
    vertices: Array
    centroid: Array

    @cached_property
    def profile(self) -> tuple[Array, Array]:
        """The radius and the height of each vertex of the shape."""
        arms = self.vertices - self.point
        return norm(reject(arms, self.direction)), arms @ self.direction

    @cached_property
    def outer_radius(self) -> float:
        return float(self.profile[0].max())

    @cached_property
    def length(self) -> float:
        return float(np.ptp(self.profile[1]))

    @cached_property
    def is_round(self) -> bool:
        """Would the shape look much the same at any turn? A hexagon does, and a square does not."""
        offset = norm(reject(self.centroid - self.point, self.direction))
        if offset > 0.5 * self.radius.max() or offset > _CENTRED * self.outer_radius:
            return False
        return fills_circle((self.vertices - self.point) @ frame_along(self.point, self.direction)[:3, :2])


class ShapeAxes:
    """The arrays have a row for each axis: its middle, half its length, and its least and greatest radius."""

    def __init__(self, features: Features) -> None:
        surfaces = features.surfaces
        kinds, arcs = surfaces.kind, surfaces.arc
        (chosen,) = np.nonzero(((kinds == CYLINDER) & (arcs > _LEAST_ARC)) | ((kinds == CONE) & (arcs > WHOLE)))
        along = surfaces.axis[chosen]
        feet = reject(surfaces.origin[chosen] - features.box.mean(axis=0), along) / features.size
        lines = np.c_[feet, np.einsum("ij,ik->ijk", along, along).reshape(-1, 9) / 4]
        pairs = KDTree(lines).query_pairs(_COAXIAL, output_type="ndarray") if len(chosen) else np.zeros((0, 2), int)
        groups = members_of(labelled(len(chosen), pairs)) if len(chosen) else []
        self.axes = [_with_crest(features, _axis(features, chosen[group])) for group in groups]
        ends = np.array([(axis.spans.min(), axis.spans.max()) for axis in self.axes]).reshape(-1, 2)
        self.directions = np.array([axis.direction for axis in self.axes]).reshape(-1, 3)
        self.middles = np.array([axis.point for axis in self.axes]).reshape(-1, 3)
        self.middles += ends.mean(axis=1)[:, None] * self.directions
        self.halves = np.ptp(ends, axis=1) / 2
        self.radii = np.array([(axis.radius.min(), axis.radius.max()) for axis in self.axes]).reshape(-1, 2)


def _axis(features: Features, chosen: Array) -> Axis:
    surfaces = features.surfaces
    point, direction = surfaces.origin[chosen[0]], surfaces.axis[chosen[0]]
    ends = surfaces.ends[chosen]
    starts, along = (surfaces.origin[chosen] - point) @ direction, surfaces.axis[chosen] @ direction
    radius = surfaces.radius[chosen] * np.where(surfaces.kind[chosen] == CONE, ends.mean(axis=1), 1)
    spans = np.sort(starts[:, None] + ends * along[:, None], axis=1)
    return Axis(
        *(point, direction, chosen, radius, surfaces.sense[chosen], surfaces.arc[chosen], spans),
        *(features.vertices, features.mass[1]),
    )


def _with_crest(features: Features, axis: Axis) -> Axis:
    """A thread that is swept as a whole has no cylinder on it. Its crest still lies in its nut as a shaft does."""
    (flanks,) = np.nonzero(features.surfaces.kind == FREEFORM)
    is_central = norm(reject(axis.centroid - axis.point, axis.direction)) < axis.radius.max()
    if not (len(flanks) and is_central and (thread := thread_about(features, axis.point, axis.direction))):
        return axis
    (low, high), crest = thread.span, thread.radii[1]
    is_beside = np.minimum(axis.spans[:, 1], high) - np.maximum(axis.spans[:, 0], low) > abs(thread.lead) / 2
    around = axis.profile[0][(axis.profile[1] > low + (high - low) / 4) & (axis.profile[1] < high - (high - low) / 4)]
    if (is_beside & (axis.sense > 0)).any() or around.max(initial=0.0) > 1.05 * crest:
        return axis
    row = {"features": flanks[0], "radius": crest, "sense": 1, "arc": 2 * np.pi, "spans": thread.span}
    return replace(
        axis, **{name: np.concatenate([getattr(axis, name), np.array([value])]) for name, value in row.items()}
    )


def axes_of(part: Part) -> ShapeAxes:
    if part.features not in _known:
        _known[part.features] = ShapeAxes(part.features)
    return _known[part.features]


@dataclass(frozen=True, eq=False)
class Line:
    """Global."""

    point: Array
    direction: Array

    @classmethod
    def of(cls, part: Part, axis: Axis) -> Line:
        return cls(part.placed(axis.point), part.matrix[:3, :3] @ axis.direction)

    def radii(self, points: Array) -> Array:
        return norm(reject(points - self.point, self.direction))

    @cached_property
    def frame(self) -> Array:
        return frame_along(self.point, self.direction)

    def heights(self, points: Array) -> Array:
        return (points - self.point) @ self.direction

    def at(self, height: float) -> Array:
        return self.point + height * self.direction

    def spans(self, part: Part, axis: Axis) -> Array:
        """Of the faces on a part's axis that lies on this line."""
        own = Line.of(part, axis)
        return np.sort(self.heights(own.point) + axis.spans * (own.direction @ self.direction), axis=1)

    def is_parallel(self, direction: Array) -> bool:
        return bool(abs(self.direction @ direction) > 0.998)

    def holds(self, other: Line, slack: float) -> bool:
        return self.is_parallel(other.direction) and bool(self.radii(other.point) <= slack)


def is_round_about(part: Part, line: Line, slack: float) -> bool:
    if line.radii(part.centroid) > slack + _CENTRED * part.features.size:
        return False
    own = axes_of(part)
    near = line.radii(part.placed(own.middles)) <= slack
    near &= np.abs(own.directions @ part.matrix[:3, :3].T @ line.direction) > 0.998
    return any(own.axes[index].is_round for index in np.flatnonzero(near).tolist())


@lru_cache(maxsize=4096)
def holes_along(part: Part, line: Line) -> Array:
    """A row for each whole hole that is parallel to the line: x and y in the line's frame, and the radius."""
    bores, surfaces = part.bores(), part.surfaces
    bores = bores[np.abs(surfaces.axis[bores] @ line.direction) > 0.9999]
    return np.c_[(surfaces.origin[bores] - line.point) @ line.frame[:3, :2], surfaces.radius[bores]]
