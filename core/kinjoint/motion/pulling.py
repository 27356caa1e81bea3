"""Move a point as near to a target as the mechanism allows."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import scipy.linalg
from numpy.typing import ArrayLike

from kinjoint.errors import UnknownNameError
from kinjoint.geometry.transforms import Array, Vector, apply, as_vector, identities, norm, unit
from kinjoint.model.assembly import Assembly
from kinjoint.model.constraint import NO_LIMITS
from kinjoint.model.naming_points import checked_vector
from kinjoint.motion.joint_space import JointSpace, Place
from kinjoint.motion.kinematic_pairs import KinematicPair, Mechanism
from kinjoint.motion.simulate import mechanism_of
from kinjoint.motion.travel.travel import travels
from kinjoint.rigidity.analysis import Analysis

# Free of units: the longest step, which is too short to jump to another branch, and the least that is worth taking.
_LONGEST, _SHORTEST = 0.2, 1e-5
_MOST_STEPS, _LEAST_DAMPING, _FARTHEST_TURN = 3000, 1e-8, 1.5
# No link has turned more than this from the saved pose; the point is this near to its target.
_AS_SAVED, _NEAR, _NUDGES = 0.03, 1e-3, 2


@dataclass(frozen=True, eq=False)
class Posture:
    """The point is at `position`, this `distance` from its target. `stopped` names the joints at their ends."""

    position: Vector
    distance: float
    stopped: tuple[str, ...]
    _place: Place = field(repr=False)
    _mechanism: Mechanism = field(repr=False)

    def move(self, body: str) -> Array:
        """The 4x4 matrix that takes a body, given by id, from its analysed pose to this one."""
        move, origin = self._place.moves[self._mechanism.group.get(body, 0)].copy(), self._mechanism.origin
        move[:3, 3] += origin - move[:3, :3] @ origin
        return move


def pull(
    subject: Analysis | Assembly | Posture,
    point: str | tuple[str, ArrayLike],
    target: ArrayLike,
    *,
    free_along: ArrayLike | None = None,
) -> Posture:
    """Move a point towards a target, within all limits and travel, by as little motion as it takes.

    The point is a named one, or a part and a global position on it at the analysed pose. Give the last posture as the
    subject to go on from there. With `free_along`, the target is the line in that direction, as a mouse's is.

    >>> from kinjoint import example
    >>> [round(x, 1) for x in pull(example("crank-rocker"), "a", (0, 50, 0)).position]
    [0.0, 30.0, 0.0]
    """
    mechanism = subject._mechanism if isinstance(subject, Posture) else mechanism_of(subject)
    bounded, (body, saved) = _bounded(mechanism), _grip(mechanism, point)
    across = np.eye(3)
    if free_along is not None and norm(line := checked_vector(free_along, "direction")):
        across -= np.outer(unit(line), unit(line))
    goal = _Goal(
        mechanism.group.get(body, 0),
        saved - mechanism.origin,
        checked_vector(target, "target") - mechanism.origin,
        across,
    )
    place = bounded.approach(subject._place if isinstance(subject, Posture) else bounded.space.rest, goal)
    position = as_vector(goal.position(place) + mechanism.origin)
    return Posture(position, float(norm(goal.miss(place))), bounded.stopped(place), place, mechanism)


def posture_at(analysis: Analysis, moves: Mapping[str, Array], last: Posture | None = None) -> Posture:
    """To pull on from these moves of the bodies. Where they hide a screw's whole turns, it is the saved pose."""
    mechanism = Mechanism.of(analysis)
    space, own = _bounded(mechanism).space, identities(len(mechanism.names))
    for group, (body, *_) in enumerate(analysis.rigid_groups[1:], 1):
        own[group] = moves.get(body, own[group])
    own[:, :3, 3] += own[:, :3, :3] @ mechanism.origin - mechanism.origin
    if last and np.allclose(last._place.moves, own):
        return last
    place = space.placed(own)
    return Posture((0.0, 0.0, 0.0), 0.0, (), place if place.gap < space.allowed else space.rest, mechanism)


def _bounded(mechanism: Mechanism) -> _Bounded:
    if _Bounded not in mechanism.kept:
        mechanism.kept[_Bounded] = _Bounded(mechanism)
    bounded: _Bounded = mechanism.kept[_Bounded]
    return bounded


def _grip(mechanism: Mechanism, point: str | tuple[str, ArrayLike]) -> tuple[str, Array]:
    if not isinstance(point, str):
        return mechanism.analysis.assembly.body(point[0]).id, checked_vector(point[1], "point")
    if not (found := mechanism.point_at(point)):
        raise UnknownNameError("point", point, mechanism.points)
    return found


@dataclass(frozen=True, eq=False)
class _Goal:
    group: int
    point: Array
    target: Array
    across: Array

    def position(self, place: Place) -> Array:
        return apply(place.moves[self.group], self.point)

    def miss(self, place: Place) -> Array:
        return self.across @ (self.target - self.position(place))


class _Bounded:
    """A joint that was saved beyond its limit may move back, but no further out."""

    def __init__(self, mechanism: Mechanism) -> None:
        ties: list[KinematicPair] = [*mechanism.ties, *(bound.leader for bound in mechanism.laws)]
        solids = travels(mechanism.analysis).values() if mechanism.analysis.assembly._drawn.parts else ()
        ties += filter(None, (travel.as_limits for travel in solids))
        limits = [
            (t, s, own) for t in ties for s, own in ((False, t.turn_limits), (True, t.slide_limits)) if own != NO_LIMITS
        ]
        self.space, self._names = (
            JointSpace(mechanism, [each[:2] for each in limits]),
            [tie.label for tie, *_ in limits],
        )
        ends = np.array([own for *_, own in limits], dtype=float).reshape(-1, 2)
        ends = (ends - np.array([tie.saved(slide) for tie, slide, _ in limits])[:, None]) / self.space.units[
            : len(ends), None
        ]
        self._low, self._high = (
            np.minimum(np.nan_to_num(ends[:, 0], nan=-np.inf), 0),
            np.maximum(np.nan_to_num(ends[:, 1], nan=np.inf), 0),
        )
        self._firm = min(0.01 / self.space.weak**2, 1e7)

    def stopped(self, place: Place) -> tuple[str, ...]:
        values = place.values[: len(self._names)]
        at_end = np.minimum(values - self._low, self._high - values) < _SHORTEST
        return tuple(dict.fromkeys(name for name, is_at_end in zip(self._names, at_end, strict=True) if is_at_end))

    def approach(self, place: Place, goal: _Goal) -> Place:
        """A straight arm, a dead centre and a flat parallelogram give no hint of the way, and poses are often saved so.

        If it gets no further than that, it is nudged off each way and tried again.
        """
        if not goal.group:
            return place
        space, best = self.space, self._descend(place, goal)
        if np.abs(best.local[:, :3, :3] - np.eye(3)).max() > _AS_SAVED:
            return best
        free, random = space.free_steps(space.rest), np.random.default_rng(0)
        for step in (sense * free @ mix for mix in random.normal(size=(_NUDGES, free.shape[1])) for sense in (1, -1)):
            if (left := norm(goal.miss(best))) < _NEAR * space.length:
                break
            nudged = space.closed(space.moved(place, step * _LONGEST / np.abs(step).max()), 30)
            if nudged and self._is_within(nudged):
                other = self._descend(nudged, goal)
                best = other if norm(goal.miss(other)) < left - _NEAR * space.length else best
        return best

    def _descend(self, place: Place, goal: _Goal) -> Place:
        """By damped least squares. A step is kept if the loops close again and the point has come nearer."""
        length, damping, reach = self.space.length, 1e-3, _LONGEST
        for _ in range(_MOST_STEPS):
            miss, rates = goal.miss(place) / length, goal.across @ place.rates_of(goal.group, goal.position(place))
            step, mend = self._step(place, rates, miss, damping, reach)
            promised = norm(miss) - norm(miss - rates @ step)
            if np.abs(step).max() < _SHORTEST or promised < _SHORTEST * (_SHORTEST + 0.01 * min(float(norm(miss)), 1)):
                break
            step *= (share := self._share(step, reach))
            moved = self.space.moved(place, step)
            trial = self._closed(moved, mend, float(np.abs(step).max()))
            gained = norm(miss) - norm(goal.miss(trial)) / length if trial else -1.0
            place = trial if trial and gained > 0 else place
            # Screws, gears and slides need no correction, and have no other branch to jump to.
            reach = 2 * reach if share < 1 and trial is moved and gained > 0.75 * share * promised else _LONGEST
            if gained < 0.25 * share * promised:
                damping = max(4 * damping, float(norm(rates @ step) / norm(step)) ** 2)
            elif gained > 0.75 * share * promised:
                damping = max(damping / 10, _LEAST_DAMPING)
        return place

    def _share(self, step: Array, reach: float) -> float:
        """Of a step, to keep it within reach. Whole turns are counted only if no step turns far."""
        turn = np.abs(step * norm(self.space.twists[:, :3])).max()
        return float(min(1.0, reach / max(np.abs(step).max(), 1e-300), _FARTHEST_TURN / max(turn, 1e-300)))

    def _step(self, place: Place, rates: Array, miss: Array, damping: float, reach: float) -> tuple[Array, _Mending]:
        """A joint that it would take past an end is held at that end, and the step is found again."""
        (closing, gauged), values = place.jacobians, place.values[: len(self._names)]
        normal = self._firm * (closing.T @ closing) + rates.T @ rates + damping * np.eye(rates.shape[1])
        held, ends = np.zeros(0, dtype=int), np.zeros(0)
        while True:
            factors = scipy.linalg.cho_factor(normal + 1e-14 * np.diag(normal.diagonal()), check_finite=False)
            mend = _Mending(factors, self._firm * np.vstack([closing, gauged[held]]), held, ends)
            step = mend.step(place) + scipy.linalg.cho_solve(factors, rates.T @ miss, check_finite=False)
            reached = values + gauged[: len(values)] @ step * self._share(step, reach)
            beyond = np.maximum(self._low - reached, reached - self._high)
            beyond[held] = 0
            if not (beyond > 1e-9).any():
                return step, mend
            worst = int((beyond / np.maximum(np.abs(reached - values), 1e-300)).argmax())
            held, ends = np.r_[held, worst], np.r_[ends, np.clip(reached[worst], self._low[worst], self._high[worst])]
            normal = normal + self._firm * np.outer(gauged[worst], gauged[worst])

    def _is_within(self, place: Place) -> bool:
        values = place.values[: len(self._names)]
        return bool((np.maximum(self._low - values, values - self._high) < 10 * _SHORTEST).all())

    def _closed(self, place: Place, mend: _Mending, longest: float) -> Place | None:
        """None if that takes a correction nearly as long as the step, which may lead to another branch."""
        for _ in range(6):
            if place.gap < 1e-7 or np.abs(step := mend.step(place)).max() < 1e-7:
                break
            if np.abs(step).max() > 0.3 * longest + _SHORTEST:
                return None
            place = self.space.moved(place, step)
        return place if self._is_within(place) and place.gap < self.space.allowed else None


@dataclass(frozen=True, eq=False)
class _Mending:
    """Closes the loops, and brings the `held` gauges to their `ends`, with factors that were made nearby."""

    factors: tuple[Array, bool]
    rows: Array
    held: Array
    ends: Array

    def step(self, place: Place) -> Array:
        errors = np.concatenate([place.errors, place.values[self.held] - self.ends])
        return -scipy.linalg.cho_solve(self.factors, errors @ self.rows, check_finite=False)
