"""Where two parts first meet, as one follows any path past the other.

Each point goes along its whole way from one pose to the next, so no speed lets it jump a wall. As with rays, only
faces that lead the motion take part: a fit, or an overlap that stays as it was drawn, meets nothing.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from kinjoint.geometry.transforms import Array, cross, dot, invert, norm
from kinjoint.geometry.triangles import is_over
from kinjoint.model.body import box_corners
from kinjoint.solids.distances.rays import SUNK
from kinjoint.solids.distances.skins import Probes, Skin

# Steps that are first looked at as one stretch, and about the most points that are sent along stretches at once.
_STRETCH, _AT_ONCE = 8, 12_000
# As a share of the smaller part's size: how deep parts go that only come to touch, and those that keep to a cam's law.
TOUCH, DEEP = 5e-4, 0.012


def first_meeting(guest: Skin, host: Skin, seen: Array, depth: float = TOUCH) -> float:
    """The frame, with a fraction, at which they meet and then go `depth` into each other; infinite if none.

    `seen` holds the guest's poses as the host sees them. The first is the saved one.
    """
    seen = seen[np.minimum(np.arange(-(-(len(seen) - 1) // _STRETCH) * _STRETCH + 1), len(seen) - 1)]
    size = min(guest.size, host.size)
    there = _Way(guest, host, seen, depth * size, SUNK * size)
    if not there.near.any():
        return np.inf
    back = _Way(host, guest, invert(seen), depth * size, SUNK * size)
    stretches, first = np.flatnonzero(there.near & back.near), np.inf
    if len(stretches) and len(there.leading.points) and len(back.leading.points):
        for search in (there.by_points, back.by_points, there.by_whiskers):
            first = min(first, next(search(stretches[stretches * _STRETCH < first]), np.inf))
    return first


class _Way:
    """The guest's way through the host's coordinates, in stretches. `near` are those on which their boxes meet."""

    def __init__(self, guest: Skin, host: Skin, seen: Array, depth: float, sunk: float) -> None:
        self._guest, self._host, self._seen, self._depth, self._sunk = guest, host, seen, depth, sunk
        self._frames = np.arange(len(seen) // _STRETCH)[:, None] * _STRETCH + np.arange(_STRETCH + 1)
        ways = _placed(seen, box_corners(guest.box))[self._frames]
        chords = ways[:, :1] + (ways[:, -1:] - ways[:, :1]) * np.linspace(0, 1, _STRETCH + 1)[:, None, None]
        self._strays = np.abs(ways - chords).max(axis=(1, 2))
        low, high = ways.min(axis=(1, 2)), ways.max(axis=(1, 2))
        moves = np.abs(ways - ways[:, :1]).max(axis=(1, 2, 3)) > 1e-3 * depth
        self.near = ((low < host.box[1] - depth) & (high > host.box[0] + depth)).all(axis=1) & moves

    @cached_property
    def _velocities(self) -> Array:
        """For each step, the matrix that gives a point's mean velocity in the guest's own axes."""
        steps = invert(self._seen[:-1]) @ self._seen[1:]
        return (steps - invert(steps)) / 2

    @cached_property
    def _is_steady(self) -> bool:
        """It is one turn, slide or screw, which the same faces lead all the way."""
        rows = self._velocities[:, :3].reshape(-1, 12) / np.tile([1, 1, 1, self._guest.size], 3)
        rows = rows[norm(rows) > 1e-9]
        return len(rows) > 0 and bool((rows @ rows[0] > (1 - 1e-8) * norm(rows) * norm(rows[0])).all())

    @cached_property
    def leading(self) -> Probes:
        return self._of_steady_lead(self._guest.probes)

    def _of_steady_lead(self, probes: Probes) -> Probes:
        if not self._is_steady:
            return probes
        step, points = np.abs(self._velocities).sum(axis=(1, 2)).argmax(), _middles(probes.points)
        leads = self._lead(self._velocities[step], points, probes.triangles)
        return Probes(probes.points[leads], probes.triangles[leads])

    def _lead(self, velocities: Array, points: Array, triangles: Array) -> Array:
        moving = _each(velocities, points)
        return dot(moving, self._guest.triangles.normals[triangles]) > self._guest.leads[triangles] * norm(moving)

    def _in_reach(self, probes: Probes, stretches: Array) -> Iterator[tuple[Array, Array, Array, Array]]:
        """In order of time: stretches, the probes that may meet the host on them, and the boxes of their ways."""
        count, (floor, ceiling) = max(_AT_ONCE // max(len(probes.points), 1), 1), self._host.box
        for some in (stretches[start : start + count] for start in range(0, len(stretches), count)):
            starts, ends = (
                _placed(self._seen[self._frames[some, end]], probes.points.reshape(-1, 3)) for end in (0, -1)
            )
            margins = self._strays[some, None] + self._depth
            low, high = np.minimum(starts, ends) - margins, np.maximum(starts, ends) + margins
            if probes.points.ndim == 3:
                low, high = np.minimum(low[:, ::2], low[:, 1::2]), np.maximum(high[:, ::2], high[:, 1::2])
            within = (low <= ceiling) & (high >= floor)
            row, probe = np.nonzero(within[..., 0] & within[..., 1] & within[..., 2])
            if not self._is_steady and len(row):
                points, triangles = _middles(probes.points)[probe], probes.triangles[probe]
                steps = self._frames[some[row]].T[[0, _STRETCH // 2, -2]]
                leads = self._lead(self._velocities[steps], points, triangles).any(axis=0)
                row, probe = row[leads], probe[leads]
            if len(row):
                yield some[row], probe, low[row, probe], high[row, probe]

    def by_points(self, stretches: Array) -> Iterator[float]:
        host, probes = self._host, self.leading
        for stretch, probe, low, high in self._in_reach(probes, stretches):
            row, triangle = host.tree.meeting(low, high)
            points = probes.points[probe]
            ways = _each(self._seen[self._frames[stretch]], points[:, None])
            normals = host.triangles.normals[triangle]
            levels = dot(host.triangles.corners[triangle, 0], normals)
            drawn = dot(_placed(self._seen[0], points)[row], normals) - levels
            heights = np.einsum("nki,ni->nk", ways[row], normals) - levels[:, None]
            heights -= np.where((drawn < 0) & (drawn > -self._sunk), drawn, 0.0)[:, None]
            pair, step = np.nonzero((heights[:, :-1] >= -self._depth) & (heights[:, 1:] < -self._depth))
            row, triangle, height = row[pair], triangle[pair], heights[pair, step]
            start, move, fall = ways[row, step], ways[row, step + 1] - ways[row, step], height - heights[pair, step + 1]
            met = start + move * ((height + self._depth) / fall)[:, None]
            frames = self._frames[stretch[row], step]
            hits = (fall > host.leads[triangle] * norm(move)) & is_over(
                met, host.triangles.corners[triangle], normals[pair]
            )
            hits &= self._lead(self._velocities[frames], points[row], probes.triangles[probe[row]])
            if hits.any():
                yield max(float((frames + height / fall)[hits].min()), 0.0)

    def by_whiskers(self, stretches: Array) -> Iterator[float]:
        host, own = self._host, self._of_steady_lead(self._guest.whiskers)
        own = Probes(own.points - self._depth * self._guest.triangles.normals[own.triangles, None], own.triangles)
        for stretch, whisker, low, high in self._in_reach(
            own, stretches if len(host.whiskers.points) else stretches[:0]
        ):
            row, other = host.whisker_tree.meeting(low, high)
            ways = _each(self._seen[self._frames[stretch]][:, :, None], own.points[whisker][:, None])
            facing, moved = host.whiskers.triangles[other], (ways[:, -1] - ways[:, 0]).mean(axis=1)[row]
            faces = -dot(moved, host.triangles.normals[facing]) > host.leads[facing] * norm(moved)
            row, (start, end) = row[faces], host.whiskers.points[other[faces]].transpose(1, 0, 2)
            arms, along, across = ways[row, :, 0] - start[:, None], ways[row, :, 1] - ways[row, :, 0], end - start
            volumes = dot(arms, cross(along, across[:, None]))
            pair, step = np.nonzero(volumes[:, :-1] * volumes[:, 1:] < 0)
            share = (volumes[pair, step] / (volumes[pair, step] - volumes[pair, step + 1]))[:, None]
            arm, way = (each[pair, step] * (1 - share) + each[pair, step + 1] * share for each in (arms, along))
            normal = cross(way, across[pair])
            squares = np.maximum(dot(normal, normal), 1e-300)
            places = np.array([dot(cross(line, arm), normal) / squares for line in (across[pair], way)])
            hits = ((places > 0) & (places < 1)).all(axis=0) & (
                squares > 1e-4 * dot(way, way) * dot(across, across)[pair]
            )
            if hits.any():
                yield float((self._frames[stretch[row[pair]], step] + share[:, 0])[hits].min())


def _middles(points: Array) -> Array:
    return points if points.ndim == 2 else points.mean(axis=1)


def _placed(matrices: Array, points: Array) -> Array:
    """All the points by each of the matrices."""
    return points @ matrices[..., :3, :3].swapaxes(-1, -2) + matrices[..., None, :3, 3]


def _each(matrices: Array, points: Array) -> Array:
    """Each point by its own matrix."""
    return np.einsum("...ij,...j->...i", matrices[..., :3, :3], points) + matrices[..., :3, 3]
