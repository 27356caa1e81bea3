"""Loops that go a long way within a little play, as an overconstrained one does whose dimensions were rounded."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from kinjoint.geometry.linear_algebra import Modes, independent_rows, weak_modes
from kinjoint.geometry.transforms import Array
from kinjoint.rigidity.solving.settle import settle
from kinjoint.rigidity.system import System, longest
from kinjoint.rigidity.tolerances import RANK

# In radians or lengths of the system: one step, and the least that is a long way. So many steps are tried each way.
_STEP, _LONG_WAY, _STEPS = 0.125, 0.75, 24
# Rounding leaves a motion this many times weaker than the next. The bending of a long truss is no such motion.
_CLEAR_STEP = 10.0
_MOST_TRIED = 3
# A gap that starts at nothing and grows as the square of the way is that of a shaky frame, unless it is mere rounding.
_IF_SHAKY = 0.05
# And one that grows until it is too wide must stay far below that for a long way.
_IF_GROWING = 0.2


@dataclass(frozen=True, eq=False)
class Wandering:
    """`count` motions, which need a `gap`. `poses` lie to either side of the saved one."""

    count: int
    gap: float
    poses: tuple[Array, Array]


def wandering(system: System, modes: Modes, finite: int, allowed: float) -> Wandering | None:
    """If more than its `finite` motions go a long way with a gap of no more than is `allowed`."""
    counts = range(min(modes.count_below(allowed / _STEP), len(modes.values) - 1 or 1), finite, -1)
    clear = [count for count in counts if modes.value(count) > _CLEAR_STEP * max(modes.value(count - 1), 1e-9)]
    for count in clear[:_MOST_TRIED]:
        if finite and modes.value(count - 1) < RANK:
            continue
        heading = modes.vectors[:, finite:count] @ np.random.default_rng(0).standard_normal(count - finite)
        ways = [_walk(system, sense * heading, count, allowed) for sense in (1, -1)]
        if modes.value(count - 1) < RANK and any(len(way) > 1 and way[1][1] < 6 * way[0][1] for way in ways):
            ways = [list(takewhile(lambda pose: pose[1] <= _IF_SHAKY * allowed, way)) for way in ways]
        if any(len(way) < _STEPS for way in ways):
            ways = [list(takewhile(lambda pose: pose[1] <= _IF_GROWING * allowed, way)) for way in ways]
        if all(ways) and _STEP * sum(map(len, ways)) >= _LONG_WAY:
            ahead, behind = (way[min(1, len(way) - 1)][0] for way in ways)
            return Wandering(count, _needed([[gap for _, gap in way] for way in ways]), (ahead, behind))
    return None


def _walk(system: System, heading: Array, count: int, allowed: float) -> list[tuple[Array, float]]:
    """The poses on its way, each with the least gap that it has there."""
    moves, way = system.rest(), []
    for _ in range(_STEPS):
        weak = weak_modes(system.jacobian(moves), 0.0, count).vectors[:, :count]
        heading = weak @ (weak.T @ heading)
        heading /= longest(heading) or 1.0
        found = settle(system, system.displace(moves, _STEP * heading), independent_rows(weak), iterations=8)
        if not found.gap <= allowed:
            break
        way.append((moves := found.moves, found.gap))
    return way


def _needed(ways: list[list[float]]) -> float:
    """Over all that it goes. If the gap only grows until it is too wide, then over the least stretch that counts."""
    if all(len(way) == _STEPS for way in ways):
        return max(map(max, ways))
    widest = np.sort(np.concatenate([np.maximum.accumulate(way) for way in ways]))
    return float(widest[round(_LONG_WAY / _STEP) - 1])
