"""The pairs of features that might touch, sifted for the whole assembly in one pass."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import fields

import numpy as np

from kinjoint.geometry.transforms import Array, cross, dot, norm, reject
from kinjoint.solids.features import CONE, CYLINDER, FREEFORM, PLANE, SPHERE, Surfaces
from kinjoint.solids.parts import Part, neighbours
from kinjoint.solids.touching.clearance import FLAT_ANGLE, Clearance


def candidates(parts: Sequence[Part], clearance: Clearance) -> Iterator[tuple[Part, Part, Array, Array]]:
    """Two parts, and the features of each that are worth an exact test."""
    margin = widest_gap(clearance)
    pairs = [(a, b, *close_features(a, b, margin)) for a, b in neighbours(parts, margin / 2)]
    if not pairs:
        return
    columns = (np.concatenate([getattr(part.surfaces, key.name) for part in parts]) for key in fields(Surfaces))
    starts = np.cumsum([0, *(len(part.surfaces.kind) for part in parts)])
    first = np.concatenate([starts[a.index] + i for a, _, i, _ in pairs])
    second = np.concatenate([starts[b.index] + j for _, b, _, j in pairs])
    possible = _might_touch(Surfaces(*columns), first, second, clearance)
    for (a, b, i, j), kept in zip(pairs, np.split(possible, np.cumsum([len(p[2]) for p in pairs])[:-1]), strict=True):
        if kept.any():
            yield a, b, i[kept], j[kept]


def widest_gap(clearance: Clearance) -> float:
    """Boxes of features that touch are at most this far apart. A shaft's box is within its hole's."""
    return float(clearance.flat(np.inf))


def close_features(a: Part, b: Part, margin: float) -> tuple[Array, Array]:
    """The pairs of features whose boxes come within the margin."""
    first, second = a.surfaces, b.surfaces
    (i,) = ((first.low <= b.box[1] + margin) & (first.high >= b.box[0] - margin)).all(axis=1).nonzero()
    (j,) = ((second.low <= a.box[1] + margin) & (second.high >= a.box[0] - margin)).all(axis=1).nonzero()
    meet = (first.low[i, None] <= second.high[j] + margin) & (first.high[i, None] >= second.low[j] - margin)
    rows, columns = meet.all(axis=2).nonzero()
    return i[rows], j[columns]


def _might_touch(table: Surfaces, i: Array, j: Array, clearance: Clearance) -> Array:
    """Never false for a pair that an exact test would accept. Only planes and cylinders are sifted."""
    swapped = table.kind[i] > table.kind[j]
    i, j = np.where(swapped, j, i), np.where(swapped, i, j)
    here, there, margin = table.kind[i], table.kind[j], widest_gap(clearance)
    along, apart = dot(table.axis[i], table.axis[j]), table.origin[j] - table.origin[i]
    middle = apart + table.ends[j].mean(axis=1)[:, None] * table.axis[j]
    flat = (along < -np.cos(FLAT_ANGLE)) & (np.abs(dot(apart, table.axis[i])) <= margin + FLAT_ANGLE * norm(apart))
    lying = (np.abs(along) < FLAT_ANGLE) & (np.abs(dot(middle, table.axis[i]) - table.radius[j]) <= margin)
    parallel = norm(cross(table.axis[i], table.axis[j])) < FLAT_ANGLE
    reach = np.abs(table.sense[i] * table.radius[i] + table.sense[j] * table.radius[j])
    slack = np.maximum(2 * clearance.radial(table.radius[i]), margin) + FLAT_ANGLE * np.ptp(table.ends[j], axis=1)
    beside = ~parallel | (np.abs(norm(reject(middle, table.axis[i])) - reach) <= slack)
    return np.select(
        [there == FREEFORM, there == SPHERE, there == CONE, there == PLANE, here == PLANE, here == CYLINDER],
        [
            False,
            True,
            here == CONE,
            flat,
            lying & (table.sense[j] > 0),
            beside & (table.sense[i] + table.sense[j] >= 0),
        ],
    ).astype(bool)
