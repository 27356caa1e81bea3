"""Isolate the constraints that cannot all hold, measure their miss, and mend them.

Mending moves one frame of one constraint by the miss, which makes the rest of the analysis exact.
Of all frames that could be moved, it takes the one that leaves the most freedom: where a single frame
is misplaced, that restores the mechanism as it was designed.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from kinjoint.geometry.linear_algebra import weak_modes
from kinjoint.geometry.transforms import Array, apply, invert, log, norm
from kinjoint.rigidity.explore import explore
from kinjoint.rigidity.solving.assemble import assemble, strays, weak_entries
from kinjoint.rigidity.solving.settle import settle
from kinjoint.rigidity.system import System
from kinjoint.rigidity.tolerances import EXACT, RANK

MOST_SUSPECTS = 16
# A pose must miss by this many times less to be worth leaving the saved one for.
_WORTH_MOVING = 1.25


@dataclass(frozen=True)
class Miss:
    """`constraints` cannot all hold; they would if the frame on `side` of `culprit` were moved.

    `distance` and `angle` are the size of that move. `as_saved` is the distance and angle that the
    document shows, if it was saved nearly closed. `slack` is the singular value
    of a freedom that mending one frame could not make exact.
    """

    constraints: tuple[int, ...]
    culprit: int
    side: int
    distance: float
    angle: float
    slack: float = 0.0
    as_saved: tuple[float, float] | None = None


def irreducible(suspects: Sequence[int], impossible: Callable[[list[int]], bool]) -> list[int]:
    """Drop runs of suspects, the last first, for as long as the others stay impossible."""
    kept, run = list(suspects), max(1, len(suspects) // 2)
    while True:
        end = len(kept)
        while end > 0:
            start = max(0, end - run)
            others = kept[:start] + kept[end:]
            if others and impossible(others):
                kept = others
            end = start
        if run == 1:
            return kept
        run = max(1, min(run, len(kept)) // 2)


def release(system: System, moves: Array, culprits: Sequence[int], held: Array | None = None) -> Array:
    """The pose at which all but the culprits hold, and the culprits miss by little.

    It is the one beside the saved pose, unless a pose that is found from `moves` misses by much less.
    """
    found = _released(system, moves, culprits, held)
    if held is not None:
        return found
    if strays(system, moves, found):
        found = _released(system, moves, culprits, weak_entries(system, moves, 0.005))
    rest, others = system.rest(), np.ones(len(system.rows), dtype=bool)
    others[list(culprits)] = False
    near = _released(system, rest, culprits, weak_entries(system, rest, system.gap(rest)))
    errors, least = (system.errors_by_constraint(pose) for pose in (near, found))
    is_as_good = errors[others].max(initial=0) < 1e-9 and norm(errors) < _WORTH_MOVING * norm(least)
    return near if is_as_good else found


def _released(system: System, moves: Array, culprits: Sequence[int], held: Array | None) -> Array:
    weights = np.ones(len(system.rows))
    for weight, entries in ((0.1, held), (3e-3, held), (1e-12, None)):
        weights[list(culprits)] = weight
        moves = settle(system, moves, entries, weights, iterations=30).moves
    return moves


def mending_move(system: System, frames: Array, constraint: int) -> Array:
    """The least move of a constraint's second frame that makes it hold."""
    pair = System([system.rows[constraint]], frames[[constraint]], np.array([[0, 1]]), system.length)
    found = settle(pair, pair.rest())
    return (found if found.gap < 1e-9 else assemble(pair)).moves[1]


def mend(system: System, frames: Array, constraint: int, side: int) -> Array:
    move = mending_move(system, frames, constraint)
    mended = frames.copy()
    mended[constraint, side] = (move if side else invert(move)) @ frames[constraint, side]
    return mended


def largest_miss(system: System, frames: Array, constraints: Sequence[int]) -> tuple[float, float]:
    """The largest distance and the largest angle among these constraints. A mere trace of either is zero."""
    moves = np.array([mending_move(system, frames, constraint) for constraint in constraints])
    origins = frames[list(constraints), 1, :3, 3]
    distance, angle = float(norm(apply(moves, origins) - origins).max()), float(norm(log(moves)[:, :3]).max())
    trace = max(EXACT / 10, 1e-3 * angle, 1e-3 * distance / system.length)
    return distance * (distance > trace * system.length), angle * (angle > trace)


def measure_miss(loop: System, start: Array, suspects: Sequence[int], nearby: float, small: float) -> Miss:
    """The miss of a system that is one irreducible conflict. Ties go to the earliest suspect.

    With `nearby`, the size of the saved error, the miss is that of the saved pose. Only a miss up to
    `small` can be a slip in a design that is meant to move.
    """
    held = weak_entries(loop, loop.rest(), nearby) if nearby else None
    options = []
    for culprit in suspects[:MOST_SUSPECTS]:
        frames = loop.frames_at(release(loop, start, [culprit], held))
        sizes = largest_miss(loop, frames, [culprit])
        size = max(sizes[0] / loop.length, sizes[1])
        for side in (1, 0):
            mended = loop.with_frames(mend(loop, frames, culprit, side))
            freedom, slack = _freedom(mended, size if size <= small else 0.0)
            options.append((freedom, Miss(tuple(range(len(loop.rows))), culprit, side, *sizes, slack)))
            if not slack and freedom[0] >= _most_freedom(mended, size):
                return options[-1][1]
    return max(options, key=lambda option: option[0])[1]


def _most_freedom(mended: System, miss: float) -> int:
    """No other way of mending could free a motion that is held more firmly than the miss is large."""
    return weak_modes(mended.jacobian(mended.rest()), 3 * miss).count_below(3 * miss) if mended.columns else 0


def _freedom(mended: System, miss: float) -> tuple[tuple[int, bool], float]:
    """How many finite motions a mended loop has, whether they are exact, and their slack if not."""
    if not mended.columns:
        return (0, True), 0.0
    motion = explore(mended, miss, np.random.default_rng(0))
    exact = motion.slack < RANK and not motion.shaky
    return (motion.finite, exact), 0.0 if exact or not motion.finite else motion.slack
