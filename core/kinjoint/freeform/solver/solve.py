"""Every solution of a system with one freedom or none."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from kinjoint.errors import KinJointError
from kinjoint.freeform.solver.arcs import LOOSE, Arc, thinned, traced
from kinjoint.freeform.solver.boxes import Boxes
from kinjoint.freeform.solver.joining import Spot, joined
from kinjoint.freeform.solver.newton import NO_AXIS, settle_freely
from kinjoint.freeform.solver.subdivide import TooFreeError, cover
from kinjoint.freeform.solver.system import System
from kinjoint.geometry.transforms import Array
from kinjoint.progress import Progress
from kinjoint.words import listing

MOST_UNKNOWNS = 12
_SPOT = 5e-4
_MOST_SPOTS = 200


class Solution(NamedTuple):
    """All but the `paths` are given by their places. Each of the `breaks` has its unknown, if it is at a wall."""

    paths: list[Arc]
    isolated: list[Array]
    singular: list[Array]
    breaks: list[tuple[Array, int | None]]
    examined: int


def solve(system: System, tolerance: float, progress: Progress | None = None) -> Solution:
    _require_one_freedom(system)
    tubes, doubtful, examined = cover(system, progress)
    lone, tubes = tubes[tubes.axis == NO_AXIS], tubes[tubes.axis != NO_AXIS]
    arcs, miss = traced(system, tubes, tolerance) if len(tubes) else ([], 0.0)
    if miss > 10 * system.play:
        raise KinJointError(
            "Constraints that repeat each other agree in some places and not in others, so the motion cannot be "
            "traced. Remove the spare ones."
        )
    spots = _spots(system, doubtful)
    paths, specks, breaks, forks = joined(system, arcs, spots)
    points, misses = lone.point_at(system, 0.5)
    isolated = _valid(system, points, lone.first, misses) + [speck.places[0] for speck in specks]
    # Where two placements merge, the equations hold all but exactly along a speck of an arc.
    singular = [speck.places[0] for speck in specks if LOOSE in speck.stops] + forks
    for spot in spots:
        cells = system.cells_of(spot.point[None])
        singular.append(system.observed(spot.point[None], cells)[0][0])
        # A wide spot is a part of a singular stretch, and no placement by itself.
        if spot.reach < 10 * _SPOT and not any(
            system.apart(path.points, spot.point).min() < spot.reach for path in paths
        ):
            point, misses = settle_freely(system, spot.point[None], cells)
            isolated += _valid(system, point, cells, misses)
    walled = [(places, None if stop == LOOSE else stop % system.size) for places, stop in breaks]
    return Solution([thinned(path, tolerance / 2) for path in paths], isolated, singular, walled, examined)


def _valid(system: System, points: Array, cells: Array, misses: Array) -> list[Array]:
    if not len(points):
        return []
    places, margins = system.observed(points, cells)
    return list(places[(misses < system.play) & (margins > -1e-10).all(1)])


def require_few(unknowns: int) -> None:
    if unknowns > MOST_UNKNOWNS:
        raise KinJointError(
            f"This mechanism has {unknowns} unknowns, and branches are found for up to {MOST_UNKNOWNS}. "
            "Take one part of it at a time, such as one leg."
        )


def _require_one_freedom(system: System) -> None:
    require_few(system.size)
    if system.freedoms > 1:
        raise KinJointError(
            f"This mechanism has at least {system.freedoms} freedoms: {system.size} unknowns and "
            f"{system.size - system.freedoms} equations. Branches need one or none. Add bars or constraints."
        )
    if system.size == 1:
        return
    # A surface of solutions would take the whole budget of boxes to give up on, and is easily hit by chance.
    starts = np.random.default_rng(0).random((48, system.size))
    points, misses = settle_freely(system, starts, cells := system.cells_of(starts))
    _, sizes, directions = np.linalg.svd(system.linearised(points, cells)[1])
    slack = (
        (misses < system.play) & (sizes[:, system.size - 2] < 1e-6) & (system.observed(points, cells)[1] >= 0).all(1)
    )
    if len(np.unique(points[slack].round(2), axis=0)) >= 12:
        moving = np.abs(directions[slack, -2:]).max((0, 1)) > 1e-3
        owners = dict.fromkeys(unknown.owner for unknown, moves in zip(system.unknowns, moving, strict=True) if moves)
        raise TooFreeError(
            f"The constraints leave {listing(owners)} more than one freedom, or hold only at a dead point: some of "
            "them repeat others. Replace those with constraints that add something."
        )


def _spots(system: System, doubtful: Boxes) -> list[Spot]:
    """Doubtful boxes that lie close together count as one singular point."""
    spots, points = list[Spot](), doubtful.mid
    while len(points):
        if len(spots) == _MOST_SPOTS:
            raise TooFreeError(
                "The mechanism is singular along a whole stretch of its motion, which cannot be traced. Look for "
                "constraints that repeat others, or that hold only at a dead point."
            )
        gaps, reach = system.apart(points, points[0]), _SPOT
        while reach < 0.02 and ((gaps >= reach) & (gaps < reach + _SPOT)).any():
            reach += _SPOT
        members = points[gaps < reach]
        offsets = np.where(system.closed, (members - points[0] + 0.5) % 1 - 0.5, members - points[0])
        centre = members[np.abs(offsets - offsets.mean(0)).max(1).argmin()]
        spots.append(Spot(centre, float(system.apart(members, centre).max()) + _SPOT))
        points = points[gaps >= reach]
    return spots
