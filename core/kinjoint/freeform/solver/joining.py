"""Join arcs across knots and seams, and through singular points."""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np

from kinjoint.freeform.solver.arcs import LOOSE, Arc
from kinjoint.freeform.solver.system import System
from kinjoint.geometry.transforms import Array

# An arc that grazes a wall is cut in slightly different places on its two sides, and leaves a sliver between.
_SLIVER, _SAME = 2e-5, 1e-4
End = tuple[int, int]


class Spot(NamedTuple):
    """All that could not be resolved lies within `reach` of `point`."""

    point: Array
    reach: float


class Joined(NamedTuple):
    """`specks` are too short to be motions. `breaks` are the ends, with their stops, that should go on and do not.

    At `forks`, more than two arcs meet on a wall, as they can at a corner.
    """

    paths: list[Arc]
    specks: list[Arc]
    breaks: list[tuple[Array, int]]
    forks: list[Array]


def joined(system: System, arcs: list[Arc], spots: list[Spot]) -> Joined:
    arcs = [arc for arc in arcs if not any(system.apart(arc.points, s.point).max() < s.reach for s in spots)]
    short = [not arc.closed and np.ptp(arc.points, axis=0).max() < _SLIVER for arc in arcs]
    slivers = list(itertools.compress(arcs, short))
    arcs = [arc for arc, is_short in zip(arcs, short, strict=True) if not is_short]
    ends = {(index, side): arc.points[-side] for index, arc in enumerate(arcs) if not arc.closed for side in (0, 1)}
    every = np.reshape(list(ends.values()), (-1, system.size))
    specks = []
    for sliver in slivers:
        if not (system.apart(every, sliver.points[0]) < _SAME).any():
            specks.append(sliver)
            every = np.vstack([every, sliver.points[0]])
    ends = {end: point for end, point in ends.items() if _goes_on(system, point, arcs[end[0]].stops[end[1]])}
    partner: dict[End, End] = {}
    for spot in spots:
        near = [end for end, point in ends.items() if system.apart(point, spot.point) < spot.reach]
        ways = {end: _way_out(system, arcs[end[0]].reversed() if end[1] else arcs[end[0]], spot) for end in near}
        _pair([(float(ways[a] @ ways[b]), a, b) for a, b in itertools.combinations(near, 2)], partner)
        ends = {end: point for end, point in ends.items() if end not in near}
    names, points = list(ends), np.reshape(list(ends.values()), (-1, system.size))
    for_each = ((a, system.apart(points[:a], points[a])) for a in range(len(names)))
    _pair([(gaps[b], names[a], names[b]) for a, gaps in for_each for b in np.flatnonzero(gaps < _SAME)], partner)
    breaks = [(arcs[i].places[-side], arcs[i].stops[side]) for i, side in ends if (i, side) not in partner]
    forks = [
        arcs[end[0]].places[-end[1]]
        for end, point in ends.items()
        if end < partner.get(end, end) and _is_fork(system, arcs, point, {end[0], partner[end][0]})
    ]
    return Joined(_followed(arcs, partner), specks, breaks, forks)


def _is_fork(system: System, arcs: list[Arc], point: Array, joined_here: set[int]) -> bool:
    """A short arc that grazes the wall is a piece of the same motion, and so is one beside it."""
    near = {index for index, arc in enumerate(arcs) if system.apart(arc.points, point).min() < _SLIVER}
    return bool(near - joined_here) and all(np.ptp(arcs[index].points, axis=0).max() > 10 * _SAME for index in near)


def _goes_on(system: System, point: Array, stop: int) -> bool:
    """False at a guard, and at the true end of a curve or surface."""
    if stop == LOOSE or stop >= 2 * system.size:
        return stop == LOOSE
    unknown = system.unknowns[stop % system.size]
    return unknown.closed or unknown.fenced or 1e-8 < point[stop % system.size] < 1 - 1e-8


def _way_out(system: System, arc: Arc, spot: Spot) -> Array:
    clear = np.flatnonzero(system.apart(arc.points, spot.point) > spot.reach)[0]
    way = (arc.places[clear] - arc.places[0]).ravel()
    return way / (np.linalg.norm(way) + 1e-300)


def _pair(candidates: list[tuple[float, End, End]], partner: dict[End, End]) -> None:
    for _, first, second in sorted(candidates):
        if first not in partner and second not in partner:
            partner[first], partner[second] = second, first


def _followed(arcs: list[Arc], partner: dict[End, End]) -> list[Arc]:
    paths, used = [], set[int]()
    # Open paths are taken from their free ends. What is left is closed.
    for start in sorted(itertools.product(range(len(arcs)), (0, 1)), key=partner.__contains__):
        pieces: list[Arc] = []
        at: End | None = start
        while at and at[0] not in used:
            used.add(at[0])
            pieces.append(arcs[at[0]].reversed() if at[1] else arcs[at[0]])
            at = partner.get((at[0], 1 - at[1]))
        if pieces:
            rounded = start in partner
            points = np.vstack([piece.points for piece in pieces] + [pieces[0].points[:1]] * rounded)
            places = np.vstack([piece.places for piece in pieces] + [pieces[0].places[:1]] * rounded)
            paths.append(Arc(points, places, rounded or pieces[0].closed, (pieces[0].stops[0], pieces[-1].stops[1])))
    return paths
