"""The triangles of a mesh object, or of a link to one."""

from __future__ import annotations

import numpy as np

from kinjoint.geometry.transforms import Array, apply, norm
from kinjoint.geometry.triangles import area_vectors
from kinjoint_wb.placed import Placed, array_of

# The area vectors of a closed surface sum to nothing. This share of its area may be missing.
_MOST_OPEN = 0.02


def is_mesh(placed: Placed) -> bool:
    return bool(placed.object.getLinkedObject().isDerivedFrom("Mesh::Feature"))


def closed_triangles(placed: Placed) -> Array | None:
    """In the part's own coordinates. None if it is no mesh, or encloses nothing."""
    if not is_mesh(placed):
        return None
    mesh = placed.object.getLinkedObject().Mesh
    points, facets = mesh.Topology
    if len(facets) < 4:
        return None
    corners = apply(array_of(mesh.Placement.inverse().toMatrix()), np.array(points))[np.array(facets)]
    corners *= np.array(getattr(placed.object, "ScaleVector", (1, 1, 1)))
    areas = area_vectors(corners)
    return corners if norm(areas.sum(axis=0)) <= _MOST_OPEN * norm(areas).sum() else None
