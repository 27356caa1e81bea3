"""Tell springs and cables: long thin sweeps, which give way and so neither join two parts nor stop them."""

from __future__ import annotations

import numpy as np
from scipy.spatial import KDTree

from kinjoint.geometry.triangles import spread_points
from kinjoint.solids.features import Features

# As a share of its surface. A bent rod, which is stiff, is mostly cylinders.
_SWEPT = 0.75
# In radii: the least length of a wire. In squared radii: the surface within three radii of a point on it.
# A wire has 33 of those, and a sheet that is one radius thick has 53.
_SHORTEST, _MOST_NEARBY = 60.0, 44.0
_POINTS, _ASKED = 4000, 150
# As a share of its size, a foil is thinner than this, and than half a millimetre.
_FOIL, _THICKEST_FOIL = 0.004, 0.5


def is_wire(features: Features) -> bool:
    swept = np.array([face.surface == "freeform" for face in features.shape.faces])
    areas, radius = features.face_areas[0], features.thickness
    if areas[swept].sum() < _SWEPT * areas.sum() or areas.sum() < _SHORTEST * 2 * np.pi * radius**2 or not radius:
        return False
    points = spread_points(features.triangles.corners, _POINTS)[0]
    counts = KDTree(points).query_ball_point(points[:: len(points) // _ASKED + 1], 3 * radius, return_length=True)
    return bool(0 < (counts.mean() - 1) * areas.sum() / len(points) < _MOST_NEARBY * radius**2)


def is_foil(features: Features) -> bool:
    """So thin that it bends past what is in its way, as the leaf of an iris does."""
    return features.thickness < min(_FOIL * features.size, _THICKEST_FOIL)
