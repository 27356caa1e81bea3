"""Overlap of flat regions, each given as loose boundary segments (count, 2 ends, xy).

A point is inside if a ray from it crosses the boundary an odd number of times, so holes and concave
outlines need no special care. Regions are cut into slabs along y, within which every edge is straight.
"""

from __future__ import annotations

import numpy as np

from kinjoint.geometry.transforms import Array

_MOST_SLABS = 200


def _x_at(segments: Array, y: Array) -> Array:
    x0, y0, x1, y1 = segments[..., 0, 0], segments[..., 0, 1], segments[..., 1, 0], segments[..., 1, 1]
    return x0 + (x1 - x0) * np.minimum(np.maximum((y - y0) / (y1 - y0), 0), 1)


def _shared_range(first: Array, second: Array) -> tuple[float, float]:
    return float(max(first.min(), second.min())), float(min(first.max(), second.max()))


def _crossing_levels(first: Array, second: Array) -> Array:
    """The y of each point where the two boundaries cross."""
    if not len(first) or not len(second):
        return np.zeros(0)
    along, other = first[:, 1] - first[:, 0], second[:, 1] - second[:, 0]
    dx, dy = second[:, 0, 0] - first[:, :1, 0], second[:, 0, 1] - first[:, :1, 1]
    with np.errstate(all="ignore"):
        scale = 1 / (along[:, :1] * other[:, 1] - along[:, 1:] * other[:, 0])
        here, there = (dx * other[:, 1] - dy * other[:, 0]) * scale, (dx * along[:, 1:] - dy * along[:, :1]) * scale
    rows, columns = np.nonzero((here > 0) & (here < 1) & (there > 0) & (there < 1))
    return first[rows, 0, 1] + here[rows, columns] * along[rows, 1]


def overlap(first: Array, second: Array, thinnest: float) -> tuple[float, Array]:
    """The common area, and the trapezoids that make it up as (count, 4 corners, xy).

    A strip narrower than `thinnest` is left out: it is two outlines that only meet.
    """
    nothing = 0.0, np.zeros((0, 4, 2))
    if not len(first) or not len(second):
        return nothing
    (leftmost, rightmost), (low, high) = (_shared_range(first[..., k], second[..., k]) for k in (0, 1))
    if high <= low or rightmost - leftmost <= thinnest:
        return nothing
    segments, of_first = np.concatenate([first, second]), np.arange(len(first) + len(second)) < len(first)
    bottoms, tops = np.minimum(*segments[..., 1].T), np.maximum(*segments[..., 1].T)
    # Rays run to the right, so nothing to the left of the common box matters.
    kept = (tops > low) & (bottoms < high) & (tops > bottoms) & (np.maximum(*segments[..., 0].T) >= leftmost)
    segments, of_first, bottoms, tops = segments[kept], of_first[kept], bottoms[kept], tops[kept]
    # Where long edges cross, the overlap has a corner. Short ones have vertices near enough.
    near = np.minimum(*segments[..., 0].T) <= rightmost
    long = near & (tops - bottoms > (high - low) / 20)
    corners_at = _crossing_levels(segments[long & of_first], segments[long & ~of_first])
    levels = [bottoms[near], tops[near], [low, high], corners_at]
    cuts = np.unique(np.clip(np.concatenate(levels), low, high))
    cuts = cuts[np.r_[True, np.diff(cuts) > 1e-7 * (high - low)]]
    if len(cuts) > _MOST_SLABS:
        cuts = cuts[np.linspace(0, len(cuts) - 1, _MOST_SLABS).astype(int)]
    middles = (cuts[1:] + cuts[:-1]) / 2
    starts = middles.searchsorted(bottoms)
    counts = middles.searchsorted(tops) - starts
    edge = np.arange(len(segments)).repeat(counts)
    slab = np.arange(len(edge)) + (starts + counts - counts.cumsum()).repeat(counts)
    x = _x_at(segments.take(edge, 0), middles[slab])
    order = np.lexsort((x, slab))
    slab, edge, x = slab[order], edge[order], x[order]
    last = np.searchsorted(slab, slab, side="right") - 1
    passed = np.cumsum([of_first[edge], ~of_first[edge]], axis=1)
    inside = ((passed[:, last] - passed) % 2).all(axis=0)
    (left,) = np.nonzero(inside[:-1] & (np.diff(x) > thinnest))
    corners = np.empty((len(left), 4, 2))
    corners[..., 1] = y = cuts[slab[left, None] + (0, 0, 1, 1)]
    corners[..., 0] = _x_at(segments.take(edge[left[:, None] + (0, 1, 1, 0)], 0), y)
    return float((x[left + 1] - x[left]) @ np.diff(cuts)[slab[left]]), corners


def crossings(region: Array, y: float) -> Array:
    """Where the line at this y enters and leaves the region, in rising x."""
    cut = region[(region[:, 0, 1] <= y) != (region[:, 1, 1] <= y)]
    return np.sort(_x_at(cut, np.asarray(y)))


def contains(region: Array, x: float, y: float) -> bool:
    return bool((crossings(region, y) > x).sum() % 2)


def unrolled(heights: Array, angles: Array) -> Array:
    """Segments on a cylinder as (height, angle), with those that pass the seam cut in two there."""
    segments = np.stack([heights, angles], axis=-1)
    wraps = np.abs(angles[:, 1] - angles[:, 0]) > np.pi
    if not wraps.any():
        return segments
    low_end = np.take_along_axis(segments[wraps], np.argsort(angles[wraps], axis=1)[..., None], axis=1)
    upper = low_end + np.array([[0, 2 * np.pi], [0, 0]])
    lower = upper - [0, 2 * np.pi]
    upper[:, 0, 1] += 1e-12
    upper[:, 0, 0] = lower[:, 1, 0] = _x_at(upper, np.asarray(np.pi))
    upper[:, 0, 1], lower[:, 1, 1] = np.pi, -np.pi
    return np.concatenate([segments[~wraps], upper, lower])
