"""The pins that an author left out: holes in a row with nothing in them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from kinjoint.geometry.transforms import Array, reject
from kinjoint.recognition.chain.axes import Fit
from kinjoint.solids.area_contacts import coaxial
from kinjoint.solids.clearance import FLAT_ANGLE
from kinjoint.solids.parts import Part, neighbours
from kinjoint.solids.survey import Survey

# Holes in a row may be this many radii apart, but no more than this many millimetres unless they are large.
_ROW_GAP, _ROW_GAP_MM = 2.5, 10.0
# With no bush in it, a hole may be this many times as wide as the others in its row.
_BUSHED = 2.0


def _row_gap(radius: Array | float) -> Array:
    return np.minimum(_ROW_GAP * np.asarray(radius), np.maximum(_ROW_GAP_MM, radius))


def implied_pins(found: Survey, fits: Sequence[Fit]) -> list[Fit]:
    shafts_in: dict[tuple[Part, int], set[Part]] = defaultdict(set)
    for fit in fits:
        shafts_in[fit.parts[1], fit.features[1]].add(fit.parts[0])
    fitted = {frozenset(fit.parts) for fit in fits}
    face_to_face = {contact.parts for contact in found.contacts if contact.kind == "plane"}
    boxes = np.array([part.box for part in found.parts])

    def is_empty(pin: Fit) -> bool:
        """Nothing in the holes joins the two parts already, and nothing else lies between them."""
        first, second = (shafts_in[key] for key in zip(pin.parts, pin.features, strict=True))
        if first & second or (first | second) & set(pin.parts):
            return False
        around = np.flatnonzero(((boxes[:, 0] <= pin.centre) & (pin.centre <= boxes[:, 1])).all(axis=1))
        others = {found.parts[index] for index in around} - first - second - set(pin.parts)
        return not any(other.features.triangles.enclose(other.own(pin.centre[None]))[0] for other in others)

    implied: list[Fit] = []
    reaches = np.array([_row_gap(part.surfaces.radius[part.bores()].max(initial=0.0)) for part in found.parts])
    for a, b in neighbours(found.parts, reaches):
        pins = list(_rows(a, b))
        if not pins and frozenset((a, b)) not in fitted:
            pins = [
                pin
                for pin in (*_short_shafts(a, b), *_short_shafts(b, a))
                if not shafts_in[pin.parts[1], pin.features[1]]
            ]
            pins = pins or [*_forks(a, b), *_forks(b, a)]
            if not pins and (a, b) in face_to_face and len(strays := list(_rows(a, b, stray=True))) == 1:
                pins = strays
        implied += filter(is_empty, pins)
    return implied


def _all_pairs(first: Array, second: Array) -> tuple[Array, Array]:
    return np.repeat(first, len(second)), np.tile(second, len(first))


def _rows(a: Part, b: Part, stray: bool = False) -> Iterator[Fit]:
    """Coaxial holes of about one radius. A `stray` pair only overlaps, across faces that touch."""
    i, j = _all_pairs(a.bores(), b.bores())
    small, large = np.sort([a.surfaces.radius[i], b.surfaces.radius[j]], axis=0)
    # One may be the clearance hole, and the other the tapping hole, of the same screw.
    if (alike := large - small <= np.minimum(0.45 * small, 1.0)).any():
        sines, offsets, shared = coaxial(a, b, i, j)
        most_offset, most_gap = (small, 0.2 * small) if stray else (np.minimum(0.1 * small, 0.3), _row_gap(small))
        yield from _pins(
            a, b, i, j, alike & (sines <= 2.5 * FLAT_ANGLE) & (offsets <= most_offset) & (-shared <= most_gap)
        )


def _forks(eye: Part, fork: Part) -> Iterator[Fit]:
    """An eye between two equal ears. Their holes may differ by the bushes that were left out with the pin."""
    i, j = _all_pairs(eye.bores(), fork.bores())
    small, large = np.sort([eye.surfaces.radius[i], fork.surfaces.radius[j]], axis=0)
    if not (alike := large <= _BUSHED * small).any():
        return
    sines, offsets, shared = coaxial(eye, fork, i, j)
    near = alike & (sines <= FLAT_ANGLE) & (offsets <= 0.01 * small) & (shared <= 0) & (-shared <= _row_gap(small))
    for hole in np.unique(i[near]).tolist():
        direction, ears = eye.surfaces.axis[hole], near & (i == hole)
        middle = sum(eye.span(hole, direction))
        sides = {sum(fork.span(ear, direction)) > middle for ear in j[ears].tolist()}
        if len(sides) == 2 and np.ptp(fork.surfaces.radius[j[ears]]) <= 0.01 * small[ears].min():
            yield from _pins(eye, fork, i, j, ears)


def _short_shafts(a: Part, b: Part) -> Iterator[Fit]:
    """A shaft that stops just short of a hole of its own size."""
    i, j = _all_pairs(a.bores(sense=1), b.bores())
    radius = a.surfaces.radius[i]
    if (alike := np.abs(b.surfaces.radius[j] - radius) <= 0.1 * radius).any():
        sines, offsets, shared = coaxial(a, b, i, j)
        short = (shared <= 0.05 * radius) & (-shared <= np.minimum(radius, _ROW_GAP_MM))
        yield from _pins(
            a, b, i, j, alike & short & (sines <= 2.5 * FLAT_ANGLE) & (offsets <= np.minimum(0.1 * radius, 0.3))
        )


def _pins(a: Part, b: Part, i: Array, j: Array, chosen: Array) -> Iterator[Fit]:
    for here, there in zip(i[chosen].tolist(), j[chosen].tolist(), strict=True):
        direction = a.surfaces.axis[here]
        heights = sorted([*a.span(here, direction), *b.span(there, direction)])
        centre = reject(a.surfaces.origin[here], direction) + (heights[1] + heights[2]) / 2 * direction
        yield Fit(
            (a, b), (here, there), centre, min(a.surfaces.radius[here], b.surfaces.radius[there]), 0.0, "implied-pin"
        )
