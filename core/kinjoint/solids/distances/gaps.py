"""How far two parts are apart."""

from __future__ import annotations

import numpy as np

from kinjoint.geometry.transforms import Array, apply, dot, invert, norm
from kinjoint.geometry.triangles import is_over
from kinjoint.model.body import box_corners
from kinjoint.solids.distances.skins import Skin, skin_of
from kinjoint.solids.parts import Part

_NEAREST = 48
# As a share of the smaller part's size, and of the least gap so far.
_STRIDE, _CLEARLY = 0.04, 0.98


def distance(a: Part, b: Part) -> float:
    """About how far apart two parts' surfaces are; never less than they are."""
    small, large = sorted((a, b), key=lambda part: part.features.size)
    skin, points = skin_of(large), large.own(small.placed(skin_of(small).spread.points[::4]))
    return float(_from_triangles(points, skin, skin.spread.triangles[skin.nearest.query(points)[1]]).min())


def gap(guest: Skin, host: Skin, seen: Array, within: float = np.inf) -> float:
    """Between their meshes, with the guest's pose as the host sees it. It is `within` if they are no closer."""
    for one, other, matrix in ((guest, host, seen), (host, guest, invert(seen))):
        points = apply(matrix, one.outermost)
        outside = norm(np.maximum(np.maximum(other.box[0] - points, points - other.box[1]), 0))
        if not len(points := points[outside < within]):
            continue
        rough = _from_triangles(points, other, other.spread.triangles[other.nearest.query(points)[1]])
        within = min(within, float(rough.min()))
        # The triangle of the nearest point need not be the nearest triangle.
        points = points[np.argsort(rough)[:_NEAREST]]
        row, triangle = other.tree.meeting(points - within, points + within)
        within = min(within, float(_from_triangles(points[row], other, triangle).min(initial=np.inf)))
    return within


def narrowest(guest: Skin, host: Skin, seen: Array, least: Array, within: float) -> tuple[float, int] | None:
    """The least gap over these poses and its place among them, if that is clearly less than `within`.

    `least` is what each gap cannot be below. No gap closes faster than the guest moves, which spares most poses.
    """
    if host.size < guest.size:
        guest, host, seen = host, guest, invert(seen)
    corners = apply(seen[:, None], box_corners(guest.box))
    gone = np.r_[0.0, norm(np.diff(corners, axis=0)).max(axis=1).cumsum()]
    found, bounds, stride = None, least.copy(), _STRIDE * guest.size
    while bounds[pose := int(bounds.argmin())] < _CLEARLY * within:
        measured, apart = gap(guest, host, seen[pose], within + 5 * stride), np.abs(gone - gone[pose])
        if measured < _CLEARLY * within:
            within, found = measured, (measured, pose)
        # Where two parts run side by side, no bound spares a pose. They are looked at in strides.
        bounds = np.where(apart <= stride, np.inf, np.maximum(bounds, measured - apart))
    for step in (8, 4, 2, 1) if found else ():
        while found and (closer := _beside(guest, host, seen, found, step)):
            found = closer
    return found


def _beside(guest: Skin, host: Skin, seen: Array, best: tuple[float, int], step: int) -> tuple[float, int] | None:
    poses = (pose for pose in (best[1] - step, best[1] + step) if 0 <= pose < len(seen))
    found = min(((gap(guest, host, seen[pose], best[0]), pose) for pose in poses), default=best)
    return found if found[0] < best[0] - 1e-6 * guest.size else None


def least_gaps(guest: Skin, host: Skin, seen: Array) -> Array:
    """For each pose, what their boxes leave between them. The parts are never closer than this."""

    def beside(one: Skin, other: Skin, matrices: Array) -> Array:
        middles, halves = (
            apply(matrices, one.box.mean(axis=0)),
            np.abs(matrices[:, :3, :3]) @ np.ptp(one.box, axis=0) / 2,
        )
        return norm(np.maximum(np.abs(middles - other.box.mean(axis=0)) - halves - np.ptp(other.box, axis=0) / 2, 0))

    return np.maximum(beside(guest, host, seen), beside(host, guest, invert(seen)))


def _from_triangles(points: Array, skin: Skin, triangles: Array) -> Array:
    corners, normals = skin.triangles.corners[triangles], skin.triangles.normals[triangles]
    arms = corners - points[:, None]
    sides = np.roll(arms, -1, axis=1) - arms
    edges = norm(arms + sides * np.clip(-dot(arms, sides) / dot(sides, sides), 0, 1)[..., None]).min(axis=1)
    return np.where(is_over(points, corners, normals), np.abs(dot(arms[:, 0], normals)), edges)
