"""What the meshes show and the exact surfaces cannot: parts that overlap, and touches on edges or free forms."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kinjoint.geometry.transforms import Array, dot
from kinjoint.solids.parts import Part
from kinjoint.solids.touching.contact import Contact

# Of a part's size: how far its mesh may stray from its faces, and how deep an overlap must be to count.
MESH_DEFLECTION = 0.002
_DEEP = 0.02
_FEWEST = 4


@dataclass(frozen=True, eq=False)
class Overlap:
    """`share` of the first part's surface, around `points`, lies deep inside the second."""

    parts: tuple[Part, Part]
    share: float
    points: Array


def _seen_by(host: Part, guest: Part, points: Array, reach: float) -> tuple[Array, Array]:
    """Those of the guest's own points that are near the host's box, in the host's coordinates; and which."""
    matrix = host.inverse @ guest.matrix
    seen, (low, high) = matrix[:3, :3] @ points.T + matrix[:3, 3:], host.features.box[..., None]
    (near,) = ((seen >= low - reach) & (seen <= high + reach)).all(axis=0).nonzero()
    return seen.T[near], near


def overlap_of(a: Part, b: Part) -> Overlap | None:
    sizes = a.features.size, b.features.size
    found = []
    for guest, host in ((a, b), (b, a)):
        points, normals = guest.features.samples
        # Points just under the guest's surface, so that faces which only touch are not counted.
        depth = min(max(_DEEP * min(sizes), 2 * MESH_DEFLECTION * max(sizes)), guest.features.thickness / 2)
        sunk = points - depth * normals
        seen, which = _seen_by(host, guest, sunk, 0.0)
        if len(seen) >= _FEWEST and (inside := host.features.triangles.enclose(seen)).sum() >= _FEWEST:
            # Under a thin wall a point comes out on the other side.
            inside[inside] = guest.features.triangles.enclose(sunk[which[inside]])
            if inside.sum() >= _FEWEST:
                found.append(Overlap((guest, host), float(inside.sum()) / len(points), host.placed(seen[inside])))
    return max(found, key=lambda overlap: overlap.share, default=None)


class _Hits(NamedTuple):
    """Points of one part on another's mesh, that mesh's normals, and whether its faces there are flat."""

    points: Array
    normals: Array
    flat: Array
    area: float


def sampled_contact(a: Part, b: Part, fixed_clearance: float | None) -> Contact | None:
    """Vertices and surface points of either part that lie on the other's mesh."""
    reach = (fixed_clearance or 0.0) + MESH_DEFLECTION * min(a.features.size, b.features.size)
    on_a, on_b = _hits(a, b, reach), _hits(b, a, reach)
    flat = np.concatenate([on_a.flat, on_b.flat])
    if not len(flat):
        return None
    # A flat face's normal is exact, and that of a curved one's facet is not.
    kept = flat | (not flat.any())
    points, normals = np.vstack([on_a.points, on_b.points]), np.vstack([on_a.normals, -on_b.normals])
    return Contact((a, b), "sampled", (), points[kept], normals[kept], area=max(on_a.area, on_b.area))


def _hits(host: Part, guest: Part, reach: float) -> _Hits:
    spread, facing = guest.features.samples
    seen, which = _seen_by(host, guest, np.vstack([spread, guest.features.vertices]), reach)
    point, triangle = host.features.triangles.within(seen, reach)
    points, outwards = host.placed(seen[point]), host.features.triangles.normals[triangle] @ host.matrix[:3, :3].T
    is_vertex = which[point] >= len(spread)
    kept = dot(facing[np.where(is_vertex, 0, which[point])] @ guest.matrix[:3, :3].T, outwards) < -0.9
    if is_vertex.any():
        # A vertex has no normal of its own. It counts if its part stands off on the outer side.
        kept[is_vertex] = _stands_off(guest, points[is_vertex], outwards[is_vertex], reach)
    faces = host.features.shape.faces
    flat = np.array(
        [faces[face].surface == "plane" for face in host.features.triangle_faces[triangle[kept]]], dtype=bool
    )
    count = len(np.unique(point[kept & ~is_vertex]))
    area = float(guest.features.triangles.areas.sum()) * count / len(spread) if count >= 2 * _FEWEST else 0.0
    return _Hits(points[kept], outwards[kept], flat, area)


def _stands_off(guest: Part, points: Array, outwards: Array, reach: float) -> Array:
    """Is none of the guest's material just behind each point? Flush faces side by side fail this."""
    ring = np.random.default_rng(0).standard_normal((6, 3))
    ring = 3 * reach * ring / np.linalg.norm(ring, axis=1)[:, None]
    sideways = ring - (ring @ outwards.T).T[..., None] * outwards[:, None]
    behind = (points - 4 * reach * outwards)[:, None] + sideways
    inside = guest.features.triangles.enclose(guest.own(behind.reshape(-1, 3)))
    return inside.reshape(len(points), -1).sum(axis=1) == 0
