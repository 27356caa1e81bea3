"""Fit planes, cylinders and spheres to a mesh, so that a faceted part has faces like any other."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from kinjoint.geometry.surfaces import reach_about
from kinjoint.geometry.transforms import Array, cross, dot, frame_along, norm, reject, unit
from kinjoint.geometry.triangles import area_vectors
from kinjoint.model.solid import Face, Mesh, Shape

# Facets lie in one plane within the rounding of a file, and on one curved surface if a circle has twelve or more.
_FLAT, _SMOOTH = np.cos(np.radians(0.1)), np.cos(np.radians(31))
# A flat that runs into an arc is wider than the arc's facets by more than this.
_WIDER = 2.5
# As a share of the radius: how far a vertex may lie from the fitted surface.
_OFF = 0.02
_FEWEST_FACETS = 3


def labelled(count: int, pairs: Array) -> Array:
    """A number for each of `count` things, shared by those that the pairs connect."""
    links = coo_matrix((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), shape=(count, count))
    return connected_components(links, directed=False)[1]


def members_of(labels: Array) -> list[Array]:
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)


def _adjacency(corners: Array) -> tuple[Array, Array]:
    """The pairs of triangles that share an edge, and the ends of that edge."""
    points = corners.reshape(-1, 3)
    vertices = np.unique((points / (1e-6 * np.ptp(points, axis=0).max())).round(), axis=0, return_inverse=True)[1]
    starts = vertices.reshape(-1, 3)
    ends = np.roll(starts, -1, axis=1)
    keys = (np.minimum(starts, ends) * len(points) + np.maximum(starts, ends)).ravel()
    order = np.argsort(keys, kind="stable")
    (same,) = np.nonzero(np.diff(keys[order]) == 0)
    edges = np.stack([corners, np.roll(corners, -1, axis=1)], axis=2).reshape(-1, 2, 3)
    return np.column_stack([order[same], order[same + 1]]) // 3, edges[order[same]]


def pieces(corners: Array) -> list[Array]:
    """The meshes that share no edge."""
    return [corners[members] for members in members_of(labelled(len(corners), _adjacency(corners)[0]))]


def shape_of_facets(corners: Array) -> Shape:
    corners = corners[norm(area_vectors(corners)) > 0]
    normals, (pairs, edges) = unit(area_vectors(corners)), _adjacency(corners)
    bends = dot(normals[pairs[:, 0]], normals[pairs[:, 1]])
    flats = labelled(len(corners), pairs[bends > _FLAT])
    smooth = (bends > _SMOOTH) & (flats[pairs[:, 0]] != flats[pairs[:, 1]])
    areas = np.bincount(flats, norm(area_vectors(corners)))
    labels, faces = np.full(len(corners), -1), list[Face]()
    for triangles, face in _curved(corners, normals, flats, flats[pairs[smooth]], edges[smooth], areas):
        labels[triangles] = len(faces)
        faces.append(face)
    (rest,) = np.nonzero(labels < 0)
    for triangles in (rest[members] for members in members_of(flats[rest]) if len(members)):
        labels[triangles] = len(faces)
        point, normal = corners[triangles].mean(axis=(0, 1)), unit(area_vectors(corners[triangles]).sum(axis=0))
        faces.append(Face("plane", _box(corners[triangles]), point, normal, point, normal))
    sides = labels[pairs]
    border = sides[:, 0] != sides[:, 1]
    sides, edges, mesh = sides[border], edges[border], Mesh(corners, labels)
    deflection = 1e-4 * float(norm(np.ptp(_box(corners), axis=0)))
    return Shape(tuple(faces), lambda face: edges[(sides == face).any(axis=1)], deflection, lambda: mesh, faceted=True)


def _box(corners: Array) -> Array:
    return np.array([corners.min(axis=(0, 1)), corners.max(axis=(0, 1))])


def _curved(
    corners: Array, normals: Array, flats: Array, bent: Array, edges: Array, areas: Array
) -> Iterator[tuple[Array, Face]]:
    """First the strips whose bends are all parallel, and then whatever else is smooth. `bent` are pairs of flats."""
    lengths = norm(edges[:, 1] - edges[:, 0])
    along = (edges[:, 1] - edges[:, 0]) / lengths[:, None]
    longest = np.zeros((len(areas), 3))
    order = np.argsort(np.repeat(lengths, 2))
    longest[bent.ravel()[order]] = np.repeat(along, 2, axis=0)[order]
    alike = areas[bent].max(axis=1) <= _WIDER * areas[bent].min(axis=1)
    ruled = alike & (np.abs(dot(longest[bent], along[:, None])) > _FLAT).all(axis=1)
    taken = np.zeros(len(areas), dtype=bool)
    for chosen, fit in ((ruled, _cylinder), (areas[bent].max(axis=1) <= 4 * _WIDER * areas[bent].min(axis=1), _other)):
        groups = labelled(len(areas), bent[chosen & ~taken[bent].any(axis=1)])
        large = np.bincount(groups) >= _FEWEST_FACETS
        (among,) = np.nonzero(large[groups[flats]])
        for triangles in (among[members] for members in members_of(groups[flats[among]]) if len(members)):
            if face := fit(corners[triangles], normals[triangles]):
                taken[flats[triangles]] = True
                yield triangles, face


def _round(points: Array) -> tuple[Array, float] | None:
    """The centre and the radius of the circle or the sphere through them, if there is one."""
    middle = points.mean(axis=0)
    solution = np.linalg.lstsq(np.c_[2 * (points - middle), np.ones(len(points))], norm(points - middle) ** 2, None)[0]
    radii = norm(points - middle - solution[:-1])
    # A boolean operation leaves some vertices on the chords.
    radius = float(np.quantile(radii, 0.75))
    return (middle + solution[:-1], radius) if np.quantile(np.abs(radii - radius), 0.9) < _OFF * radius else None


def _cylinder(corners: Array, normals: Array) -> Face | None:
    axis, points = np.linalg.eigh(normals.T @ normals)[1][:, 0], corners.reshape(-1, 3)
    across = frame_along((0, 0, 0), axis)[:3, :2]
    if np.abs(normals @ axis).max() > 0.01 or not (circle := _round(points @ across)):
        return None
    origin, radius = across @ circle[0], circle[1]
    arms = unit(reject(corners.mean(axis=1) - origin, axis))
    sense, weights = np.sign(dot(arms, normals).sum()), norm(area_vectors(corners))
    whole = norm(weights @ arms) < 0.02 * weights.sum()
    middle = arms[0] if whole else unit(weights @ arms)
    point = origin + radius * middle + (points @ axis).mean() * axis
    sweep, ends = reach_about(origin, axis, points, point)
    return Face("cylinder", _box(corners), point, sense * middle, origin, axis, 2 * np.pi if whole else sweep, ends)


def _other(corners: Array, normals: Array) -> Face:
    box, point = _box(corners), corners[0].mean(axis=0)
    # Two circles on one axis always lie on a sphere, so a chamfer would pass for one.
    if np.linalg.eigvalsh(np.cov(normals.T))[0] > 1e-3 and (ball := _round(corners.reshape(-1, 3))):
        outwards = unit(point - ball[0])
        normal = outwards * np.sign(outwards @ normals[0])
        return Face("sphere", box, ball[0] + ball[1] * outwards, normal, ball[0], normal)
    return Face("freeform", box, point, normals[0], point, unit(cross(normals[0], corners[0, 1] - corners[0, 0])))
