"""What flat faces, lines and short arcs between two rigid groups leave free.

Every contact here has its normals pointing into the second group.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from kinjoint.geometry.transforms import Array, cross, dot, norm
from kinjoint.solids.touching.contact import Contact

# Below this, a face lies along a motion and does not stand in its way.
ALONG = 0.04


def distinct(vectors: Array, within: float = 0.02) -> Array:
    """Unit vectors, less those within this angle of an earlier one."""
    kept = []
    while len(vectors):
        kept.append(vectors[0])
        vectors = vectors[vectors @ vectors[0] < np.cos(within)]
    return np.reshape(kept, (-1, 3))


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
