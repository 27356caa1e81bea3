"""The branches of a jointed mechanism."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from kinjoint.editing.planar_extraction import find_planar
from kinjoint.errors import KinJointError
from kinjoint.freeform.links import Links
from kinjoint.freeform.loops import SAVED, SLIDE_REACH
from kinjoint.freeform.result import Branches, distinct, doubts
from kinjoint.freeform.solver.arcs import Arc
from kinjoint.freeform.solver.newton import freest_axes, settle, tangents
from kinjoint.freeform.solver.solve import solve
from kinjoint.freeform.solver.subdivide import TooFreeError
from kinjoint.freeform.solver.system import System
from kinjoint.freeform.traced_modes import MOST_LINKS, traced_branches
from kinjoint.geometry.transforms import Array
from kinjoint.model.assembly import coupled_by
from kinjoint.model.constraint import NO_LIMITS
from kinjoint.motion.kinematic_pairs import Mechanism
from kinjoint.progress import CancelledError, Progress
from kinjoint.rigidity.analysis import Analysis
from kinjoint.rigidity.explain import Explanation
from kinjoint.words import listing, number, plural

_MOST_PLAY = 1e-5


def linkage_branches(analysis: Analysis, share: float, progress: Progress | None) -> Branches:
    _require_linkage(analysis)
    mechanism = Mechanism.of(analysis)
    try:
        return _by_intervals(mechanism, share, progress)
    except CancelledError:
        raise
    except KinJointError:
        if len(mechanism.names) > MOST_LINKS:
            raise
        return traced_branches(mechanism, share, list(_remarks(mechanism)), progress)


def _by_intervals(mechanism: Mechanism, share: float, progress: Progress | None) -> Branches:
    """It refuses what is no small planar linkage of pins and sliders, and one whose links can fold and turn freely."""
    if (analysis := mechanism.analysis).play > _MOST_PLAY * mechanism.size / 30:
        raise KinJointError(
            f"'{analysis.assembly.name}' needs too much play for its branches to be found. Simulate it."
        )
    found = find_planar(mechanism)
    linkage = Links(mechanism, found)
    system, space, unit = linkage.loops.system, linkage.space, analysis.assembly.unit
    if system.freedoms > 1:
        raise TooFreeError
    if rough := system.freedoms < 1 and (miss := _rounding(system)) > system.play / 30:
        system.play = min(30 * miss, _MOST_PLAY)
    solution = solve(system, share, progress)
    branches = [linkage.branch(*_through_saved_input(system, path)) for path in solution.paths]
    placements = [linkage.branch(places[None], False, 0) for places in distinct(solution.isolated)]
    branches, placements, notes = linkage.allowed(branches, placements)
    if rough:
        amount = f"{number(system.play * space.size, 1)} {unit}".strip()
        notes.append(f"Its spare joints agree only roughly, so they may miss by {amount}.")
    unsure = doubts(solution, system, linkage.positions)
    if not linkage.loops.slides_are_bounded():
        slides = listing(slider.name for slider in linkage.loops.travel)
        unsure.append(f"{slides} was followed only for about {SLIDE_REACH} times the linkage's size.")
    if not any(branch.current for branch in branches):
        unsure.append("The motion of the drawn pose was not found: its joints may close only roughly. Mend them.")
    singular = tuple(map(linkage.positions, solution.singular))
    return Branches(
        analysis.assembly,
        tuple(sorted(branches, key=linkage.remoteness)),
        tuple(sorted(placements, key=linkage.remoteness)),
        singular,
        not unsure,
        share * space.size,
        (*unsure, *notes, *_remarks(mechanism)),
        analysis.rigid_groups,
        analysis,
        solution.examined,
    )


def _rounding(system: System) -> float:
    """A linkage that moves by its special lengths, as three parallel cranks do, has them only as well as they were
    typed. This is the most by which its equations miss along a stretch of the saved pose's motion."""
    point, cells, worst = np.full((1, system.size), SAVED), np.zeros((1, system.size), int), 0.0
    heading = np.ones(point.shape)
    for _ in range(40):
        slopes = system.linearised(point, cells)[1]
        way = tangents(slopes, axis := freest_axes(slopes))
        heading = way if np.vdot(way, heading) >= 0 else -way
        point, miss = settle(system, point + 0.0123 * heading, cells, axis, point - 0.05, point + 0.05)
        # A larger miss is a step that went astray near a singular point.
        worst = max(worst, miss[0] * (miss[0] < _MOST_PLAY))
    return worst


def _require_linkage(analysis: Analysis) -> None:
    name = analysis.assembly.name
    if coupled := coupled_by(analysis.assembly):
        raise KinJointError(f"Branches are found for pins and sliders, not for {listing(coupled)}. Leave those out.")
    for conflict in (conflict for conflict in analysis.conflicts if not conflict.absorbed):
        raise KinJointError(f"{listing(conflict.constraints)} are in conflict. Mend that first.")
    if analysis.mobility != 1:
        remedy = "Hold more of it." if analysis.mobility else "Build it of points and bars to list its placements."
        raise KinJointError(
            f"'{name}' has {plural(analysis.mobility, 'freedom')}, and branches need a linkage with one. {remedy}"
        )


def _remarks(mechanism: Mechanism) -> Iterator[str]:
    assembly, group = mechanism.analysis.assembly, mechanism.group
    yield from map(Explanation(mechanism.analysis).conflict, mechanism.analysis.conflicts)
    yield from mechanism.analysis.warnings
    yield from (ignored.message for ignored in mechanism.analysis.ignored if ignored.reason != "suppressed")
    if limited := [c.label for c in assembly.constraints if {c.turn_limits, c.slide_limits} != {NO_LIMITS}]:
        yield f"The limits of {listing(limited)} are not applied."
    braced = (c for c in assembly.constraints if c.kind == "revolute" and len({*map(group.get, c.bodies)}) == 1)
    if pins := [c.label for c in braced]:
        yield f"The parts pinned at {listing(pins)} are rigid together, and are kept as they are, not turned over."


def _through_saved_input(system: System, path: Arc) -> tuple[Array, bool, int]:
    """The path's places, with a placement added at which the driven link stands as saved, if it ever does."""
    points, places = path.points, path.places
    offsets = points[:, 0] - SAVED
    rows = np.flatnonzero((offsets[:-1] * offsets[1:] <= 0) & (np.abs(np.diff(offsets)) < 0.5))
    guesses = points[rows]
    guesses[:, 0], cells = SAVED, np.zeros(guesses.shape, int)
    solved, misses = settle(system, guesses, cells, cells[:, 0], guesses - 0.05, guesses + 0.05)
    nearest = int(system.apart(points[:-1], np.array(SAVED)).argmin())
    # The saved pose is known exactly, even where the driven link is at a dead point.
    steps = system.apart(points[:-1], points[1:])
    detours = system.apart(points[:-1], np.array(SAVED)) + system.apart(points[1:], np.array(SAVED)) - 1.001 * steps
    if detours.min() < 0.05 * steps[detours.argmin()]:
        row, point = int(detours.argmin()), np.full(system.size, SAVED)
    elif (good := misses < system.play).any():
        best = system.apart(solved[good], np.array(SAVED)).argmin()
        row, point = int(rows[good][best]), solved[good][best]
    else:
        return places, path.closed, nearest
    added = system.observed(point[None], np.zeros((1, system.size), int))[0]
    return np.insert(places, row + 1, added, axis=0), path.closed, row + 1
