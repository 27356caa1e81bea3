"""Find the plane, cylinder, cone or sphere that hides in a spline, an extrusion or a revolution."""

from __future__ import annotations

from typing import Literal, NamedTuple

import numpy as np

from kinjoint.geometry.transforms import Array, cross, dot, extent, norm, reject, unit

# Exporters approximate a circle to about this share of its size.
_FIT = 2e-3


class Analytic(NamedTuple):
    surface: Literal["plane", "cylinder", "cone", "sphere"]
    origin: Array
    axis: Array


def recognise_surface(points: Array, normals: Array) -> Analytic | None:
    """From points spread over a face and the unit normals there. The simplest surface that fits wins."""
    centre, size = extent(points)
    if len(points) < 9 or not size > 0:
        return None
    local = (points - centre) / size
    mean = normals.mean(axis=0)
    if norm(normals - mean).max() < _FIT and np.abs(local @ mean).max() < _FIT / 10:
        return Analytic("plane", centre, unit(mean))
    # The normals of a cylinder or a cone all make one angle with its axis.
    axis = np.linalg.svd(normals - mean, full_matrices=False)[2][2]
    if np.ptp(normals @ axis) < 5 * _FIT:
        if abs(mean @ axis) < 5 * _FIT:
            axis = np.linalg.svd(normals, full_matrices=False)[2][2]
            if (middle := _round_centre(reject(local, axis), normals)) is not None:
                return Analytic("cylinder", centre + size * middle, axis)
        elif (apex := _apex(local, normals, axis)) is not None:
            return Analytic("cone", centre + size * apex, axis)
    if (middle := _round_centre(local, normals)) is not None:
        return Analytic("sphere", centre + size * middle, axis)
    return None


def _round_centre(points: Array, normals: Array) -> Array | None:
    """The point from which all are equally far, along their normals."""
    spread = points - points.mean(axis=0)
    squares = dot(points, points)
    centre = np.linalg.lstsq(2 * spread, squares - squares.mean(), rcond=1e-9)[0]
    radii = norm(points - centre)
    if np.ptp(radii) > _FIT * min(radii.mean(), 1.0) or norm(cross(unit(points - centre), normals)).max() > 10 * _FIT:
        return None
    return centre


def _apex(points: Array, normals: Array, axis: Array) -> Array | None:
    """Every tangent plane of a cone passes through its apex."""
    apex = np.linalg.lstsq(normals, dot(normals, points), rcond=1e-9)[0]
    heights, radii = (points - apex) @ axis, norm(reject(points - apex, axis))
    slope = radii @ heights / (heights @ heights)
    return apex if np.abs(radii - slope * heights).max() < _FIT else None


def reach_about(origin: Array, axis: Array, points: Array, middle: Array) -> tuple[float, tuple[float, float]]:
    """The angle that the points sweep either side of `middle`, and their range along the axis."""
    radial, towards = reject(points - origin, axis), reject(middle - origin, axis)
    angles = np.arctan2(cross(towards, radial) @ axis, radial @ towards)
    heights = (points - origin) @ axis
    return 2 * float(np.abs(angles).max()), (float(heights.min()), float(heights.max()))
