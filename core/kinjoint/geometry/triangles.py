"""Questions about a closed mesh, given as (triangles, 3 corners, xyz)."""

from __future__ import annotations

import numpy as np

from kinjoint.geometry.transforms import Array, cross, dot, norm


def area_vectors(corners: Array) -> Array:
    return cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2


def volume_and_centroid(corners: Array) -> tuple[float, Array]:
    apex = corners[0, 0]
    volumes = dot(area_vectors(corners), corners[:, 0] - apex) / 3
    total = float(volumes.sum())
    return total, volumes @ (corners.sum(axis=1) + apex) / (4 * total) if total else apex


def spread_points(corners: Array, count: int) -> tuple[Array, Array]:
    """Points spread evenly by area, the same ones at every call, and the triangle of each."""
    areas = np.cumsum(norm(area_vectors(corners)))
    chosen = np.searchsorted(areas, (np.arange(count) + 0.5) / count * areas[-1])
    weights = np.random.default_rng(0).dirichlet(np.ones(3), count)
    return np.einsum("ij,ijk->ik", weights, corners[chosen]), chosen


def is_over(points: Array, corners: Array, normals: Array) -> Array:
    """Whether each point lies squarely over its triangle, or under it."""
    arms = corners - points[:, None]
    return np.all(dot(cross(arms, np.roll(arms, -1, axis=1)), normals[:, None]) >= 0, axis=1)


def _near(points: Array, lows: Array, highs: Array) -> tuple[Array, Array]:
    """The pairs of a point and a box that holds it."""
    reached = np.ones(len(lows), dtype=bool)
    for axis, along in enumerate(points.T):
        reached &= (lows[:, axis] <= along.max()) & (highs[:, axis] >= along.min())
    (boxes,) = reached.nonzero()
    within = np.ones((len(points), len(boxes)), dtype=bool)
    for axis in range(points.shape[1]):
        within &= (lows[boxes, axis] <= points[:, axis, None]) & (points[:, axis, None] <= highs[boxes, axis])
    rows, columns = np.nonzero(within)
    return rows, boxes[columns]


class Triangles:
    def __init__(self, corners: Array) -> None:
        areas = area_vectors(corners)
        self.kept = norm(areas) > 0
        self.corners, self.areas = corners[self.kept], norm(areas[self.kept])
        self.normals = areas[self.kept] / self.areas[:, None]
        self._lows, self._highs = self.corners.min(axis=1), self.corners.max(axis=1)
        self._nudge = 1e-6 * np.sqrt(self.areas.sum()) * np.array([0.37, 0.59, 0.71])

    def enclose(self, points: Array) -> Array:
        """Which points are inside: more triangles above them face up than down."""
        if not len(points):
            return np.zeros(0, dtype=bool)
        # Off the round numbers of a design, where a ray would graze an edge.
        points = points + self._nudge
        point, triangle = _near(points[:, :2], self._lows[:, :2], self._highs[:, :2])
        arms = self.corners[triangle] - points[point, None]
        turns = arms[..., 0] * np.roll(arms[..., 1], -1, axis=1) - arms[..., 1] * np.roll(arms[..., 0], -1, axis=1)
        facing = np.sign(self.normals[triangle, 2])
        above = (turns * facing[:, None] > 0).all(axis=1) & (dot(arms[:, 0], self.normals[triangle]) * facing > 0)
        return np.bincount(point, facing * above, len(points)) > 0

    def within(self, points: Array, reach: float) -> tuple[Array, Array]:
        """The points that lie squarely over a triangle within this reach, each with that triangle."""
        if not len(points):
            return np.zeros(0, dtype=int), np.zeros(0, dtype=int)
        point, triangle = _near(points, self._lows - reach, self._highs + reach)
        heights = dot(points[point] - self.corners[triangle, 0], self.normals[triangle])
        point, triangle = point[np.abs(heights) <= reach], triangle[np.abs(heights) <= reach]
        arms = self.corners[triangle] - points[point, None]
        turns = dot(cross(arms, np.roll(arms, -1, axis=1)), self.normals[triangle, None])
        over = (turns >= -1e-9 * self.areas[triangle, None]).all(axis=1)
        return point[over], triangle[over]


def cover(corners: Array, directions: Array) -> Array:
    """Which rays from the origin pass through one of these triangles."""
    sides = cross(corners, np.roll(corners, -1, axis=1))
    sides *= np.sign(dot(sides[:, 0], corners[:, 2]))[:, None, None]
    solid = norm(sides).min(axis=1) > 0
    return ((sides[solid] @ directions.T) >= -1e-6 * norm(sides[solid])[..., None]).all(axis=1).any(axis=0)
