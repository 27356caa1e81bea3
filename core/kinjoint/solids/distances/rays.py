"""How far one part can turn or slide before it runs into another.

Points on the faces that lead the motion are sent along their exact paths, circles or lines, against the triangles
that face them. Faces that lie along the motion take no part, so a fit or an overlap that only stays as it was drawn
stops nothing, and no step is taken that a thin part could slip through.
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from kinjoint.geometry.transforms import Array, dot, frame_along, invert, norm
from kinjoint.geometry.triangles import is_over
from kinjoint.solids.axes import Line
from kinjoint.solids.distances.skins import LEADS, Cloud, skin_of
from kinjoint.solids.parts import Part

_MOST_RAYS = 160
# As a share of the smaller part's size: faces that are drawn this far into each other are touching.
SUNK = 0.015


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


class Facing:
    """What leads a turn about z, or a slide along it. `keys` are what that keeps: radius and height, or x and y."""

    def __init__(self, cloud: Cloud, turns: bool) -> None:
        corners, normals = cloud.corners, cloud.normals
        if turns:
            rates = turning_rates(corners, normals[:, None])
            self.of_triangles = np.abs(rates).max(axis=1) > cloud.leads
            # The middle of a long face may be square to the radius, and its two ends lead.
            self.of_triangles &= (cloud.leads == LEADS) | (np.abs(rates.mean(axis=1)) > cloud.leads)
            point_rates = turning_rates(cloud.points, cloud.point_normals)
        else:
            self.of_triangles, point_rates = np.abs(normals[:, 2]) > cloud.leads, cloud.point_normals[:, 2]
        self.turns, self.of_points = turns, np.abs(point_rates) > cloud.point_leads
        self.points, self.senses = cloud.points[self.of_points], np.sign(point_rates[self.of_points])
        self.corners, self.normals = corners[self.of_triangles], normals[self.of_triangles]
        self.keys = np.c_[norm(self.points[:, :2]), self.points[:, 2]] if turns else self.points[:, :2]
        self.low, self.high = _rings(self.corners) if turns else _boxes(self.corners[..., :2])

    @cached_property
    def box(self) -> Array:
        """Of the keys of its triangles."""
        return np.array([self.low.min(axis=0, initial=np.inf), self.high.max(axis=0, initial=-np.inf)])

    def in_reach_of(self, other: Facing, margin: float) -> tuple[Array, Array]:
        """Which of its cloud's triangles and points could meet the other."""
        (low, high), triangles, points = (
            other.box + np.array([[-margin], [margin]]),
            self.of_triangles.copy(),
            self.of_points.copy(),
        )
        triangles[triangles] = ((self.low <= high) & (self.high >= low)).all(axis=1)
        points[points] = ((self.keys <= high) & (self.keys >= low)).all(axis=1)
        return triangles, points


def turning_rates(points: Array, normals: Array) -> Array:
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
    skins = [(skin_of(part), into @ part.matrix) for part in (still, moving)]
    first, second = (Facing(Cloud.of(skin, skin.spread).moved(matrix), turns) for skin, matrix in skins)
    steps, radii, senses = meetings(first, second, SUNK * min(skin.size for skin, _ in skins), spared, _MOST_RAYS)
    steps = np.maximum(steps, 0)
    # One point alone has only grazed an edge.
    ways = [np.flatnonzero(senses == sense) for sense in (1, -1)]
    stops = [way[np.argsort(steps[way])[1]] if len(way) > 1 else None for way in ways]
    ahead, behind = (np.inf if stop is None else float(steps[stop]) for stop in stops)
    return Room(ahead, behind, max(np.inf if stop is None else float(radii[stop]) for stop in stops))


def meetings(still: Facing, moving: Facing, sunk: float, spared: float, most: int) -> tuple[Array, Array, Array]:
    """For each point of either that meets the other: how far the move goes first, its radius, and the move's sense.

    The move is negative for a point that is already in the other part, by no more than `sunk`.
    """
    there, back = (_hits(guest, host, sunk, spared, most) for guest, host in ((moving, still), (still, moving)))
    return np.r_[there[0], back[0]], np.r_[there[1], back[1]], np.r_[there[2], -back[2]]


def _hits(guest: Facing, host: Facing, sunk: float, spared: float, most: int) -> tuple[Array, Array, Array]:
    inside, turns = ((guest.keys >= host.box[0]) & (guest.keys <= host.box[1])).all(axis=1), guest.turns
    (rays,) = np.nonzero(inside & ((guest.keys[:, 0] > spared) | (not turns)))
    if not len(rays):
        return np.zeros(0), np.zeros(0), np.zeros(0)
    rays = rays[np.linspace(0, len(rays) - 1, min(len(rays), most)).astype(int)]
    keys = guest.keys[rays]
    order = np.argsort(keys[:, 0])
    starts, ends = (
        np.searchsorted(keys[order, 0], host.low[:, 0]),
        np.searchsorted(keys[order, 0], host.high[:, 0], "right"),
    )
    counts = ends - starts
    triangle = np.repeat(np.arange(len(counts)), counts)
    ray = order[np.arange(len(triangle)) - np.repeat(counts.cumsum() - ends, counts)]
    within = (keys[ray, 1] >= host.low[triangle, 1]) & (keys[ray, 1] <= host.high[triangle, 1])
    ray, triangle = ray[within], triangle[within]
    points, senses = guest.points[rays[ray]], guest.senses[rays[ray]]
    corners, normals = host.corners[triangle], host.normals[triangle]
    steps, met = (_along_circles if turns else _along_lines)(points, senses, corners[:, 0], normals, sunk)
    (hit,) = np.nonzero(np.isfinite(steps))
    hit = hit[is_over(met[hit], corners[hit], normals[hit])]
    nearest = np.full(len(rays), np.inf)
    np.minimum.at(nearest, ray[hit], steps[hit])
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
