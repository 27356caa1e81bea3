"""Tell pins, washers, bolts and nuts from parts whose spin would show."""

from __future__ import annotations

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from kinjoint.geometry.transforms import Array, apply, frame_along, invert, norm

# A hexagon fills 83 % of its circle and a square 64 %.
_FILL = 0.8


def round_axis(centroid: Array, inertia: Array, outline: Array) -> Array | None:
    """The direction through the centroid about which a solid is round, if there is one.

    `inertia` is about the centroid; `outline` holds points along the solid's edges.
    """
    moments, directions = np.linalg.eigh(inertia)
    for axis, across in ((0, [1, 2]), (2, [0, 1])):
        if np.ptp(moments[across]) > 0.03 * moments[across].max():
            continue
        if fills_circle(apply(invert(frame_along(centroid, directions[:, axis])), outline)[:, :2]):
            return directions[:, axis]
    return None


def fills_circle(points: Array) -> bool:
    """Is the outline of these points in the plane about as round as a hexagon, about the origin?"""
    try:
        return bool(ConvexHull(points).volume >= _FILL * np.pi * norm(points).max() ** 2)
    except (QhullError, ValueError):
        return False
