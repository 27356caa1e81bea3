"""A shape's faces, with the pieces of one cylinder, cone or sphere merged."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from kinjoint.geometry.transforms import Array, cross, dot, norm, reject, unit
from kinjoint.geometry.triangles import Triangles, spread_points, volume_and_centroid
from kinjoint.model.solid import Shape

PLANE, CYLINDER, CONE, SPHERE, FREEFORM = range(5)
_KINDS = {"plane": PLANE, "cylinder": CYLINDER, "cone": CONE, "sphere": SPHERE, "freeform": FREEFORM}
_BEARINGS = (np.arange(72) + 0.5) * np.pi / 36
_SAMPLES = 400


@dataclass(frozen=True, eq=False)
class Surfaces:
    """One row for each feature.

    A plane's axis is its outward normal. A cone's points from its apex into it, and its `radius` is the
    tangent of its half angle. `sense` is 1 for a shaft or a ball, and -1 for a hole or a socket. `arc`
    is the angle that a feature covers, and `ends` its range along the axis from the origin.
    """

    kind: Array
    origin: Array
    axis: Array
    radius: Array
    sense: Array
    ends: Array
    arc: Array
    low: Array
    high: Array


class Features:
    """The features of one shape, in its own coordinates, with what is fetched for them kept."""

    def __init__(self, shape: Shape) -> None:
        self.shape = shape
        _, boxes, points, normals, origins, axes, sweeps, ends = map(np.array, zip(*shape.faces, strict=True))
        kind = np.array([_KINDS[face.surface] for face in shape.faces])
        axes = np.where((kind == PLANE)[:, None], normals, axes)
        arms = points - origins
        behind = (kind == CONE) & (dot(arms, axes) < 0)
        axes[behind], ends[behind] = -axes[behind], -ends[behind, ::-1]
        radial = np.where((kind == SPHERE)[:, None], arms, reject(arms, axes))
        radius = norm(radial) / np.where(kind == CONE, np.maximum(dot(arms, axes), 1e-300), 1.0)
        sense = np.where(dot(radial, normals) < 0, -1, 1)
        self._middles, self._sweeps = radial / np.maximum(norm(radial), 1e-300)[:, None], sweeps
        label = _merged(kind, origins, axes, radius, sense, ends)
        order = np.argsort(label, kind="stable")
        starts = np.flatnonzero(np.r_[True, np.diff(label[order]) > 0])
        self.faces, first = np.split(order, starts[1:]), order[starts]
        leader = first[label]
        reach = dot(origins - origins[leader], axes[leader])[:, None] + ends * dot(axes, axes[leader])[:, None]
        self._axes = axes[first]
        self.surfaces = Surfaces(
            kind=kind[first],
            origin=origins[first],
            axis=axes[first],
            radius=radius[first],
            sense=sense[first],
            ends=np.column_stack(
                [
                    np.minimum.reduceat(reach.min(axis=1)[order], starts),
                    np.maximum.reduceat(reach.max(axis=1)[order], starts),
                ]
            ),
            arc=np.array([self._arc(index) for index in range(len(first))]),
            low=np.minimum.reduceat(boxes[order, 0], starts),
            high=np.maximum.reduceat(boxes[order, 1], starts),
        )
        self.box = np.array([self.surfaces.low.min(axis=0), self.surfaces.high.max(axis=0)])
        self.size = float(norm(self.box[1] - self.box[0]))
        self._outlines: dict[int, Array] = {}
        self._bands: dict[int, bool] = {}

    def _arc(self, feature: int) -> float:
        faces = self.faces[feature]
        if len(faces) == 1 or not self._sweeps[faces[0]]:
            return float(self._sweeps[faces[0]])
        x_axis = self._middles[faces[0]]
        around = np.outer(np.cos(_BEARINGS), x_axis) + np.outer(np.sin(_BEARINGS), cross(self._axes[feature], x_axis))
        return float(self.faces_towards(feature, around).mean() * 2 * np.pi)

    def faces_towards(self, feature: int, directions: Array) -> Array:
        """Which radial directions a cylinder or a cone covers."""
        faces = self.faces[feature]
        return (directions @ self._middles[faces].T >= np.cos(np.minimum(self._sweeps[faces] / 2, np.pi)) - 1e-9).any(
            axis=-1
        )

    def outline(self, feature: int) -> Array:
        if feature not in self._outlines:
            self._outlines[feature] = np.concatenate(
                [self.shape.outline(face) for face in self.faces[feature].tolist()]
            )
        return self._outlines[feature]

    def is_band(self, feature: int) -> bool:
        """Is this a whole cylinder between two square ends, with no hole or notch in it?"""
        if feature not in self._bands:
            surfaces, outline = self.surfaces, self.outline(feature)
            heights = (outline - surfaces.origin[feature]) @ surfaces.axis[feature]
            on_ends = np.abs(heights[..., None] - surfaces.ends[feature]).min(axis=-1) <= 1e-6 * self.size
            around = norm(reject(outline[:, 1] - outline[:, 0], surfaces.axis[feature]))
            square = np.minimum(around, np.ptp(heights, axis=1)) <= 1e-6 * self.size
            whole = surfaces.kind[feature] == CYLINDER and surfaces.arc[feature] > 2 * np.pi - 1e-6
            self._bands[feature] = bool(whole and on_ends.all() and square.all())
        return self._bands[feature]

    def whole_outline(self, feature: int) -> Array:
        """The outline of a feature, with those of the faces that a boolean operation split off the same flat."""
        surfaces, slack, points = self.surfaces, 1e-6 * self.size, self.outline(feature).reshape(-1, 3)
        if surfaces.kind[feature] != PLANE:
            return points
        normal = surfaces.axis[feature]
        level = (surfaces.kind == PLANE) & (surfaces.axis @ normal > 1 - 1e-9)
        level &= np.abs((surfaces.origin - surfaces.origin[feature]) @ normal) <= slack
        others = set(np.flatnonzero(level).tolist()) - {feature}
        while others:
            tree = KDTree(points)
            joined = [other for other in others if tree.query(self.outline(other))[0].min() <= slack]
            if not joined:
                break
            points = np.concatenate([points, *(self.outline(other).reshape(-1, 3) for other in joined)])
            others -= set(joined)
        return points

    @cached_property
    def _mesh(self) -> tuple[Triangles, Array]:
        corners, faces = self.shape.mesh()
        triangles = Triangles(corners)
        return triangles, faces[triangles.kept]

    @property
    def triangles(self) -> Triangles:
        return self._mesh[0]

    @property
    def triangle_faces(self) -> Array:
        return self._mesh[1]

    def corners_of(self, feature: int) -> Array:
        return self.triangles.corners[np.isin(self.triangle_faces, self.faces[feature])]

    @cached_property
    def vertices(self) -> Array:
        points = self.triangles.corners.reshape(-1, 3)
        return points[np.unique(points @ unit((1.0, np.e, np.pi)), return_index=True)[1]]

    @cached_property
    def samples(self) -> tuple[Array, Array]:
        """Points spread over the whole surface, and the outward normal at each."""
        points, chosen = spread_points(self.triangles.corners, _SAMPLES)
        return points, self.triangles.normals[chosen]

    @cached_property
    def mass(self) -> tuple[float, Array]:
        """Volume and centroid."""
        return volume_and_centroid(self.triangles.corners)

    @cached_property
    def face_areas(self) -> tuple[Array, Array]:
        """The area and the centre of each face."""
        triangles, count = self.triangles, len(self.shape.faces)
        areas, moments = np.bincount(self.triangle_faces, triangles.areas, count), np.zeros((count, 3))
        np.add.at(moments, self.triangle_faces, triangles.corners.mean(axis=1) * triangles.areas[:, None])
        return areas, moments / np.maximum(areas, 1e-300)[:, None]

    @cached_property
    def thickness(self) -> float:
        """That of a plate with the same volume and surface."""
        return 2 * abs(self.mass[0]) / float(self.triangles.areas.sum())


def _merged(kind: Array, origins: Array, axes: Array, radius: Array, sense: Array, ends: Array) -> Array:
    """A label for each face, shared by the adjoining pieces of one curved surface."""
    (curved,) = np.nonzero((kind != PLANE) & (kind != FREEFORM))
    curved = curved[np.argsort(radius[curved], kind="stable")]
    later = np.searchsorted(radius[curved], radius[curved] * 1.002, side="right") - np.arange(len(curved)) - 1
    first = np.repeat(np.arange(len(curved)), later)
    a, b = curved[first], curved[first + 1 + np.arange(len(first)) - np.repeat(np.cumsum(later) - later, later)]
    apart, slack = origins[b] - origins[a], 2e-3 * np.where(kind[a] == CONE, ends[a, 1], radius[a])
    aligned = norm(cross(axes[a], axes[b])) < 1e-3
    reach = dot(apart, axes[a])[:, None] + ends[b] * dot(axes[a], axes[b])[:, None]
    adjoining = (reach.min(axis=1) <= ends[a, 1] + slack) & (reach.max(axis=1) >= ends[a, 0] - slack)
    middle = apart + ends[b].mean(axis=1)[:, None] * axes[b]
    same = np.where(kind[a] == CYLINDER, norm(reject(middle, axes[a])), norm(apart)) <= slack
    same &= (kind[a] == kind[b]) & (sense[a] == sense[b]) & ((kind[a] == SPHERE) | (aligned & adjoining))
    links = coo_matrix((np.ones(same.sum()), (a[same], b[same])), shape=(len(kind), len(kind)))
    return connected_components(links, directed=False)[1]
