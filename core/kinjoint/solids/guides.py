"""What flat faces, lines and short arcs between two rigid groups leave free.

Every contact here has its normals pointing into the second group.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kinjoint.geometry.transforms import Array, cross, dot, norm, unit
from kinjoint.solids.contact import Contact

# Below this, a face lies along a motion and does not stand in its way.
ALONG = 0.04


@dataclass(frozen=True, eq=False)
class Guide:
    """A slide between walls. Over its `run`, the `length` that is engaged gets no shorter."""

    direction: Array
    length: float
    run: float
    walled: bool
    stopped: bool


def distinct(vectors: Array, within: float = 0.02) -> Array:
    """Unit vectors, less those within this angle of an earlier one."""
    kept = []
    while len(vectors):
        kept.append(vectors[0])
        vectors = vectors[vectors @ vectors[0] < np.cos(within)]
    return np.reshape(kept, (-1, 3))


def normals_of(contacts: Sequence[Contact]) -> Array:
    return distinct(np.vstack([contact.normals for contact in contacts]))


def directions_held(normals: Array) -> int:
    return int((np.linalg.svd(normals, compute_uv=False) > ALONG).sum())


def opposed(normals: Array) -> bool:
    """Do some of the faces look at each other, as the walls of a channel, a dovetail or a V do?"""
    return bool((normals @ normals.T).min() < -0.3)


def blocked_turns(contacts: Sequence[Contact], point: Array, direction: Array) -> int:
    """In how many senses, 0 to 2, the contacts stop a turn about this axis."""
    if not contacts:
        return 0
    velocities = cross(direction, np.vstack([contact.points for contact in contacts]) - point)
    rates = dot(velocities, np.vstack([contact.normals for contact in contacts]))
    rates = rates[np.abs(rates) > ALONG * norm(velocities)]
    if not len(rates):
        return 0
    # A closed lid overhangs its hinge a little, which is no second stop.
    return 2 if min(rates.max(), -rates.min()) > 0.15 * np.abs(rates).max() else 1


def blocked_slides(contacts: Sequence[Contact], direction: Array) -> int:
    """In how many senses, 0 to 2, the contacts stop a slide along this direction."""
    rates = np.concatenate([np.zeros(0), *(contact.normals @ direction for contact in contacts)])
    return int((rates > ALONG).any()) + int((rates < -ALONG).any())


def find_guide(contacts: Sequence[Contact]) -> Guide | None:
    """The slide with the longest run, of those that are stopped at one end at most. Sampled contacts guide nothing."""
    if not (contacts := [contact for contact in contacts if contact.kind != "sampled"]):
        return None
    normals = normals_of([contact for contact in contacts if contact.kind == "plane"] or contacts)[:12]
    crossed = [cross(a, b) for a, b in itertools.combinations(normals, 2)]
    crossed += [c.parts[0].surfaces.axis[c.features[0]] for c in contacts if c.kind == "cylinder"]
    guides = []
    for direction in distinct(np.reshape([unit(line) for line in crossed if norm(line) > 0.1], (-1, 3))):
        walls = [contact for contact in contacts if not blocked_slides([contact], direction)]
        if not walls or directions_held(normals_of(walls)) != 2 or (stops := blocked_slides(contacts, direction)) == 2:
            continue
        if (np.vstack([contact.normals for contact in contacts]) @ direction).min() < -ALONG:
            direction = -direction
        length, forwards, backwards = _runs(walls, direction)
        guides.append(
            Guide(
                direction,
                length,
                forwards if stops else max(forwards, backwards),
                opposed(normals_of(walls)),
                bool(stops),
            )
        )
    return max(guides, key=lambda guide: (guide.walled, guide.run), default=None)


def _runs(walls: Sequence[Contact], direction: Array) -> tuple[float, float, float]:
    """The engaged length, and how far the second group can go each way with no wall losing any of it."""
    heights = np.concatenate([contact.points @ direction for contact in walls])
    forwards, backwards = [], []
    for contact in walls:
        (low, high), (bottom, top) = (
            np.percentile(part.placed(part.features.whole_outline(feature)) @ direction, [0, 100])
            for part, feature in zip(contact.parts, contact.features, strict=True)
        )
        forwards.append(max(high - top, low - bottom, 0.0))
        backwards.append(max(bottom - low, top - high, 0.0))
    weights = [contact.area + 1e-9 for contact in walls]
    return float(np.ptp(heights)), _mostly(forwards, weights), _mostly(backwards, weights)


def _mostly(values: list[float], weights: list[float]) -> float:
    """The value that three quarters of the weight reaches."""
    order = np.argsort(values)
    passed = np.cumsum(np.take(weights, order))
    return float(values[order[np.searchsorted(passed, passed[-1] / 4)]])
