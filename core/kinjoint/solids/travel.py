"""How far one part can turn or slide before it runs into another.

Points on the faces that lead the motion are sent along their exact paths, circles or lines, against the triangles
that face them. Faces that lie along the motion take no part, so a fit or an overlap that only stays as it was drawn
stops nothing, and no step is taken that a thin part could slip through.
"""

from __future__ import annotations

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy.spatial import KDTree

from kinjoint.geometry.transforms import Array, cross, dot, frame_along, invert, norm
from kinjoint.geometry.triangles import spread_points
from kinjoint.solids.axes import Line
from kinjoint.solids.features import Features
from kinjoint.solids.parts import Part

_PROBES, _MOST_RAYS = 1500, 160
# The sine at which a face leads a motion. A facet of a curved face is off its surface by as much as the second.
_LEADS, _LEADS_IF_CURVED = 0.06, 0.38
# As a share of the smaller part's size: faces that are drawn this far into each other are touching.
_SUNK = 0.015


class Room(NamedTuple):
    """Radians or lengths, forwards and backwards; infinite if the way is clear. `radius` is of what stops a turn."""

    ahead: float = np.inf
    behind: float = np.inf
    radius: float = np.inf

    def within(self, other: Room) -> Room:
        nearer = min(self, other, key=lambda room: min(room.ahead, np.pi) + min(room.behind, np.pi))
        return Room(min(self.ahead, other.ahead), min(self.behind, other.behind), nearer.radius)

    def reversed(self) -> Room:
        return Room(self.behind, self.ahead, self.radius)


class _Probes:
    """Points spread over a shape, with one more on each face, however small. `leads` is for each triangle."""

    def __init__(self, features: Features) -> None:
        triangles, faces = features.triangles, features.triangle_faces
        points, chosen = spread_points(triangles.corners, _PROBES)
        order = np.lexsort((triangles.areas, faces))
        largest = order[np.r_[np.diff(faces[order]) > 0, True]]
        self.points = np.vstack([points, triangles.corners[largest].mean(axis=1)])
        self.triangles = np.r_[chosen, largest]
        flat = np.array([face.surface == "plane" for face in features.shape.faces])
        self.leads = np.where(flat[faces], _LEADS, _LEADS_IF_CURVED)
        self.tree: KDTree | None = None


_probes: WeakKeyDictionary[Features, _Probes] = WeakKeyDictionary()


def _probes_of(part: Part) -> _Probes:
    if part.features not in _probes:
        _probes[part.features] = _Probes(part.features)
    return _probes[part.features]


def distance(a: Part, b: Part) -> float:
    """About how far apart two parts' surfaces are; never less than they are."""
    small, large = sorted((a, b), key=lambda part: part.features.size)
    probes, points = _probes_of(large), large.own(small.placed(_probes_of(small).points[::4]))
    probes.tree = probes.tree or KDTree(probes.points)
    nearest = probes.triangles[probes.tree.query(points)[1]]
    triangles = large.features.triangles
    corners, normals = triangles.corners[nearest], triangles.normals[nearest]
    arms = corners - points[:, None]
    over = (dot(cross(arms, np.roll(arms, -1, axis=1)), normals[:, None]) >= 0).all(axis=1)
    sides = np.roll(arms, -1, axis=1) - arms
    edges = norm(arms + sides * np.clip(-dot(arms, sides) / dot(sides, sides), 0, 1)[..., None]).min(axis=1)
    return float(np.where(over, np.abs(dot(arms[:, 0], normals)), edges).min())


class _Seen:
    """A part in the frame of a motion. `keys` are what the motion keeps of a point: radius and height, or x and y."""

    def __init__(self, part: Part, into: Array, turns: bool) -> None:
        matrix, probes, triangles = into @ part.matrix, _probes_of(part), part.features.triangles
        rotation, shift = matrix[:3, :3].T, matrix[:3, 3]
        corners, normals = triangles.corners.reshape(-1, 3) @ rotation + shift, triangles.normals @ rotation
        corners, points = corners.reshape(-1, 3, 3), probes.points @ rotation + shift
        if turns:
            rates = _turning_rates(corners, normals[:, None])
            leading = np.abs(rates).max(axis=1) > probes.leads
            # The middle of a long face may be square to the radius, and its two ends lead.
            leading &= (probes.leads == _LEADS) | (np.abs(rates.mean(axis=1)) > probes.leads)
            point_rates = _turning_rates(points, normals[probes.triangles])
        else:
            leading, point_rates = np.abs(normals[:, 2]) > probes.leads, normals[probes.triangles, 2]
        chosen = np.abs(point_rates) > probes.leads[probes.triangles]
        self.points, self.senses = points[chosen], np.sign(point_rates[chosen])
        self.corners, self.normals = corners[leading], normals[leading]
        self.keys = np.c_[norm(self.points[:, :2]), self.points[:, 2]] if turns else self.points[:, :2]
        self.low, self.high = _rings(self.corners) if turns else _boxes(self.corners[..., :2])


def _turning_rates(points: Array, normals: Array) -> Array:
    moments = points[..., 0] * normals[..., 1] - points[..., 1] * normals[..., 0]
    return moments / np.maximum(np.hypot(points[..., 0], points[..., 1]), 1e-12)


def _boxes(corners: Array) -> tuple[Array, Array]:
    first, second, third = corners.transpose(1, 0, 2)
    return np.minimum(np.minimum(first, second), third), np.maximum(np.maximum(first, second), third)


def _rings(corners: Array) -> tuple[Array, Array]:
    flat = corners[..., :2]
    sides = np.roll(flat, -1, axis=1) - flat
    feet = flat + sides * np.clip(-dot(flat, sides) / np.maximum(dot(sides, sides), 1e-300), 0, 1)[..., None]
    low, high = _boxes(np.stack([norm(flat), corners[..., 2]], axis=-1))
    low[:, 0] = norm(feet).min(axis=1)
    return low, high


def room(still: Part, moving: Part, line: Line, turns: bool, spared: float = 0.0) -> Room:
    """Of a turn about the line, or a slide along it. What lies within the radius `spared` does not stop a turn."""
    into = invert(frame_along(line.point, line.direction))
    first, second = _Seen(still, into, turns), _Seen(moving, into, turns)
    sunk = _SUNK * min(still.features.size, moving.features.size)
    found = [_hits(guest, host, turns, sunk, spared) for guest, host in ((second, first), (first, second))]
    steps, radii = (np.concatenate(column) for column in zip(*(hits[:2] for hits in found), strict=True))
    senses = np.r_[found[0][2], -found[1][2]]
    # One point alone has only grazed an edge.
    ways = [np.flatnonzero(senses == sense) for sense in (1, -1)]
    stops = [way[np.argsort(steps[way])[1]] if len(way) > 1 else None for way in ways]
    ahead, behind = (np.inf if stop is None else float(steps[stop]) for stop in stops)
    return Room(ahead, behind, max(np.inf if stop is None else float(radii[stop]) for stop in stops))


def _hits(guest: _Seen, host: _Seen, turns: bool, sunk: float, spared: float) -> tuple[Array, Array, Array]:
    """For each of the guest's points that meets the host: how far it goes first, its radius, and in which sense."""
    nothing = np.zeros(0), np.zeros(0), np.zeros(0)
    if not len(host.corners):
        return nothing
    inside = ((guest.keys >= host.low.min(axis=0)) & (guest.keys <= host.high.max(axis=0))).all(axis=1)
    (rays,) = np.nonzero(inside & ((guest.keys[:, 0] > spared) | (not turns)))
    if not len(rays):
        return nothing
    rays = rays[np.linspace(0, len(rays) - 1, min(len(rays), _MOST_RAYS)).astype(int)]
    keys = guest.keys[rays]
    (near,) = np.nonzero(((host.low <= keys.max(axis=0)) & (host.high >= keys.min(axis=0))).all(axis=1))
    within = np.ones((len(rays), len(near)), dtype=bool)
    for key in (0, 1):
        within &= (keys[:, key, None] >= host.low[near, key]) & (keys[:, key, None] <= host.high[near, key])
    ray, triangle = np.nonzero(within)
    points, senses = guest.points[rays[ray]], guest.senses[rays[ray]]
    corners, normals = host.corners[near[triangle]], host.normals[near[triangle]]
    steps, met = (_along_circles if turns else _along_lines)(points, senses, corners[:, 0], normals, sunk)
    arms = corners - met[:, None]
    hit = (dot(cross(arms, np.roll(arms, -1, axis=1)), normals[:, None]) >= 0).all(axis=1) & np.isfinite(steps)
    nearest = np.full(len(rays), np.inf)
    np.minimum.at(nearest, ray[hit], np.maximum(steps[hit], 0))
    stopped = np.isfinite(nearest)
    return nearest[stopped], keys[stopped, 0], guest.senses[rays[stopped]]


def _along_lines(points: Array, senses: Array, on: Array, normals: Array, sunk: float) -> tuple[Array, Array]:
    rises = dot(on - points, normals) / normals[:, 2]
    steps = np.where((normals[:, 2] * senses < 0) & (rises * senses >= -sunk), rises * senses, np.inf)
    return steps, points + rises[:, None] * (0, 0, 1)


def _along_circles(points: Array, senses: Array, on: Array, normals: Array, sunk: float) -> tuple[Array, Array]:
    """A circle passes through a plane twice, and enters the material at one of the two."""
    radii, tilts = norm(points[:, :2]), np.maximum(norm(normals[:, :2]), 1e-12)
    cosines = (dot(on, normals) - normals[:, 2] * points[:, 2]) / (tilts * radii)
    angles = np.arctan2(normals[:, 1], normals[:, 0]) + senses * np.arccos(np.clip(cosines, -1, 1))
    back = np.minimum(sunk / radii, 0.2)
    steps = (senses * (angles - np.arctan2(points[:, 1], points[:, 0])) + back) % (2 * np.pi) - back
    met = np.c_[radii * np.cos(angles), radii * np.sin(angles), points[:, 2]]
    return np.where(np.abs(cosines) < 1, steps, np.inf), met
