"""What the meshes show and the exact surfaces cannot: parts that overlap, and touches on edges or free forms."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from kinjoint.contact.contact import Contact
from kinjoint.contact.parts import Part
from kinjoint.geometry.transforms import Array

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
    seen, (low, high) = points @ matrix[:3, :3].T + matrix[:3, 3], host.features.box
    (near,) = np.nonzero(((seen >= low - reach) & (seen <= high + reach)).all(axis=1))
    return seen[near], near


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


def sampled_contact(a: Part, b: Part, fixed_clearance: float | None) -> Contact | None:
    """Vertices and surface points of either part that lie on the other's mesh, with that mesh's normal."""
    reach = (fixed_clearance or 0.0) + MESH_DEFLECTION * min(a.features.size, b.features.size)
    points, normals, area = [], [], 0.0
    for guest, host, sign in ((b, a, 1), (a, b, -1)):
        spread, facing = guest.features.samples
        seen, which = _seen_by(host, guest, np.vstack([spread, guest.features.vertices]), reach)
        point, triangle = host.features.triangles.within(seen, reach)
        if len(point):
            outwards = host.features.triangles.normals[triangle] @ host.matrix[:3, :3].T
            own = facing[np.minimum(which[point], len(spread) - 1)] @ guest.matrix[:3, :3].T
            # A vertex has no normal of its own. It counts if its part stands off on the outer side.
            is_vertex = which[point] >= len(spread)
            kept = np.where(
                is_vertex,
                _stands_off(guest, host.placed(seen[point]), outwards, reach),
                (own * outwards).sum(axis=1) < -0.9,
            )
            if (count := len(np.unique(point[kept & ~is_vertex]))) >= 2 * _FEWEST:
                area = max(area, float(guest.features.triangles.areas.sum()) * count / len(spread))
            points.append(host.placed(seen[point[kept]]))
            normals.append(sign * outwards[kept])
    if not sum(map(len, points)):
        return None
    return Contact((a, b), "sampled", (), np.vstack(points), np.vstack(normals), area=area)


def _stands_off(guest: Part, points: Array, outwards: Array, reach: float) -> Array:
    """Is none of the guest's material just behind each point? Flush faces side by side fail this."""
    ring = np.random.default_rng(0).standard_normal((6, 3))
    ring = 3 * reach * ring / np.linalg.norm(ring, axis=1)[:, None]
    sideways = ring - (ring @ outwards.T).T[..., None] * outwards[:, None]
    behind = (points - 4 * reach * outwards)[:, None] + sideways
    inside = guest.features.triangles.enclose(guest.own(behind.reshape(-1, 3)))
    return inside.reshape(len(points), -1).sum(axis=1) == 0
