"""Rolling bearings drawn ball by ball."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from kinjoint.geometry.transforms import Array, norm, reject
from kinjoint.recognition.chain.axes import Fit
from kinjoint.solids.parts import Part
from kinjoint.solids.survey import Survey

_FEWEST_BALLS = 5
_MOST_FACES_OF_A_ROLLER = 8


@dataclass(frozen=True)
class Bearing:
    """`fit` joins the two rings. `filling` is the balls or rollers, and their cage."""

    fit: Fit
    filling: list[Part]


def find_bearings(found: Survey) -> Iterator[Bearing]:
    """Equal small parts in a circle, which all touch the same rings and fit in no hole of them."""
    met: dict[Part, set[Part]] = defaultdict(set)
    pinned = {part for c in found.contacts if c.kind == "cylinder" and c.arc > 4.5 for part in c.parts}
    for first, second in [contact.parts for contact in found.contacts] + [overlap.parts for overlap in found.overlaps]:
        met[first].add(second)
        met[second].add(first)
    small = {part for part in met if len(part.features.shape.faces) <= _MOST_FACES_OF_A_ROLLER and part not in pinned}
    circles: dict[frozenset[Part], list[Part]] = defaultdict(list)
    for part in sorted(small, key=lambda part: part.index):
        circles[frozenset(other for other in met[part] if other.volume > 1.1 * part.volume)].append(part)
    for around, balls in circles.items():
        if len(balls) < _FEWEST_BALLS or len(around) < 2 or np.ptp([b.volume for b in balls]) > 0.1 * balls[0].volume:
            continue
        centres = np.array([ball.placed(ball.features.mass[1]) for ball in balls])
        middle = centres.mean(axis=0)
        axis = np.linalg.svd(centres - middle)[2][2]
        first, second, *cage = sorted(around, key=lambda part: (-part.volume, part.index))
        here, there = (_bore_about(ring, centres, axis) for ring in (first, second))
        if here is not None and there is not None:
            centre = middle - reject(middle - first.surfaces.origin[here], axis)
            yield Bearing(
                Fit((first, second), (here, there), centre, float(norm(centres[0] - centre)), 0.0, "bearing"),
                balls + cage,
            )


def _bore_about(ring: Part, centres: Array, axis: Array) -> int | None:
    """A cylinder of the ring from whose axis all the balls are equally far."""
    for feature in (*ring.bores().tolist(), *ring.bores(sense=1).tolist()):
        radii = norm(reject(centres - ring.surfaces.origin[feature], axis))
        if abs(ring.surfaces.axis[feature] @ axis) > 0.999 and np.ptp(radii) < 0.03 * radii.mean():
            return int(feature)
    return None
