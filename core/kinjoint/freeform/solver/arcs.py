"""Trace chains of tubes to a tolerance, and cut them where they leave their cells."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from kinjoint.freeform.solver.boxes import Boxes
from kinjoint.freeform.solver.chains import chains
from kinjoint.freeform.solver.system import System
from kinjoint.geometry.transforms import Array, dot, norm

# No point moves further from one placement to the next, as a share of the mechanism's size.
LONGEST_STEP = 0.005
LOOSE = -1
# A small component keeps its shape: it is traced to this share of its own extent, if that is finer.
_DETAIL = 0.002


class Arc(NamedTuple):
    """Placements in order. A closed arc ends with its first one.

    `stops` says which margin of `System.observed` ends it at each end, if any does.
    """

    points: Array
    places: Array
    closed: bool = False
    stops: tuple[int, int] = (LOOSE, LOOSE)

    def reversed(self) -> Arc:
        return Arc(self.points[::-1], self.places[::-1], self.closed, self.stops[::-1])


def traced(system: System, tubes: Boxes, tolerance: float) -> tuple[list[Arc], float]:
    """The arcs, and the most by which a placement on them misses its equations."""
    found = list(chains(system, tubes))
    points = np.vstack([chain.points for chain in found])
    tube = np.concatenate([[*chain.tubes, chain.tubes[-1]] for chain in found])
    owner = np.repeat(np.arange(len(found)), [len(chain.points) for chain in found])
    places, margins = system.observed(points, tubes.first[tube])
    rows = np.flatnonzero(np.diff(owner) == 0)
    limits = np.array([_limit(places[owner == index], tolerance) for index in range(len(found))])
    while len(rows):
        within = tubes[tube[rows]]
        middle = within.solved(system, (points[rows] + points[rows + 1]) / 2)[0]
        place, margin = system.observed(middle, within.first)
        before, after = margins[rows], margins[rows + 1]
        coarse = _off_chord(place, places[rows], places[rows + 1]) > limits[owner[rows]]
        coarse |= norm(places[rows + 1] - places[rows]).max(1) > LONGEST_STEP
        # An arc may graze a wall between two placements that are both on one side of it.
        bulge = np.abs(2 * margin - before - after)
        grazing = ((np.abs([before, margin, after]).min(0) < bulge) & (bulge > 1e-13)).any(1)
        long = np.abs(points[rows + 1] - points[rows]).max(1) > 1e-11
        halves = [long & (coarse | grazing | ((end < 0) != (margin < 0)).any(1)) for end in (before, after)]
        points, places, margins, tube, owner = (
            np.insert(old, rows + 1, new, axis=0)
            for old, new in (
                (points, middle),
                (places, place),
                (margins, margin),
                (tube, tube[rows]),
                (owner, owner[rows]),
            )
        )
        moved = rows + np.arange(len(rows))
        rows = np.sort(np.r_[moved[halves[0]], moved[halves[1]] + 1])
    inside, arcs = margins.min(1) >= 0, []
    for index, chain in enumerate(found):
        own = np.flatnonzero(owner == index)
        if chain.closed and not inside[own].all():
            own = np.roll(own[:-1], -inside[own].argmin())
            own = np.r_[own, own[0]]
        edges = np.flatnonzero(np.diff(np.r_[False, inside[own], False])).reshape(-1, 2)
        for start, end in edges:
            first, last = (int(margins[own[k]].argmin()) if 0 <= k < len(own) else LOOSE for k in (start - 1, end))
            run = own[start:end]
            arcs.append(Arc(points[run], places[run], chain.closed and len(run) == len(own), (first, last)))
    batches = np.array_split(np.flatnonzero(inside), 1 + len(inside) // 4096) if inside.any() else []
    misses = [np.abs(system.linearised(points[rows], tubes.first[tube[rows]])[0]).max(initial=0) for rows in batches]
    return arcs, float(max(misses, default=0))


def _limit(places: Array, tolerance: float) -> float:
    return float(np.clip(_DETAIL * np.ptp(places, axis=0).max(), 1e-10, tolerance))


def _off_chord(places: Array, start: Array, end: Array) -> Array:
    """How far the worst place is from where it would be if all moved straight and in step."""
    chord, offset = end - start, places - start
    share = dot(offset, chord).sum(-1) / (dot(chord, chord).sum(-1) + 1e-300)
    return norm(offset - np.clip(share, 0, 1)[:, None, None] * chord).max(1)


def thinned(arc: Arc, tolerance: float) -> Arc:
    """Without the placements that tracing needed and the tolerance does not."""
    places, count, tolerance = arc.places, len(arc.places), _limit(arc.places, tolerance)
    keep = np.zeros(count, bool)
    keep[[0, -1]] = True
    travel = np.r_[0, norm(np.diff(places, axis=0)).max(1).cumsum()]
    while True:
        kept = np.flatnonzero(keep)
        gap = np.minimum(np.cumsum(keep) - 1, len(kept) - 2)
        start, end = kept[gap], kept[gap + 1]
        bad = (_off_chord(places, places[start], places[end]) > tolerance) | (
            travel[end] - travel[start] > LONGEST_STEP
        )
        if not len(wrong := np.unique(gap[bad & ~keep])):
            return arc._replace(points=arc.points[keep], places=places[keep])
        start, end = kept[wrong], kept[wrong + 1]
        keep[np.clip(np.searchsorted(travel, (travel[start] + travel[end]) / 2), start + 1, end - 1)] = True
