"""Find a pose at which a system's constraints hold."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice, repeat

import networkx as nx
import numpy as np

from kinjoint.geometry.linear_algebra import independent_rows, weak_modes
from kinjoint.geometry.transforms import Array, exp, invert, norm
from kinjoint.model.kinds import rows_of
from kinjoint.rigidity.solving.settle import Settled, settle
from kinjoint.rigidity.system import System

# Radians. Near starts come first, so that the assembly keeps the look in which it was saved.
_SHAKES = (0.05, 0.4, 0.8, 1.5, 2.0, 3.0, 3.0, 3.0, 3.0, 3.0)
# A loop that closes this nearly is in its intended shape, and another would be a different machine.
_NEAR_MISS = 0.005
_SCATTERED = 0.1
# The most starts, and the most starts times nodes. So many must end at one least miss for that to be a conflict.
_MOST_STARTS, _EFFORT, _WITNESSES = 80, 1000, 2
_PARALLEL = set(rows_of("line-line-parallel"))


def assemble(system: System) -> Settled:
    """A pose that closes if one is found from the saved pose or a fresh start, else the best pose."""
    best = descend(system, system.rest())
    if best.closed or not system.columns or (best.converged and best.gap < _NEAR_MISS and not is_scattered(system)):
        return best
    costs = [best.cost]
    for count, attempt in enumerate(attempts(system), 1):
        if attempt.cost < 0.999 * best.cost or (attempt.converged and attempt.cost <= best.cost):
            best = attempt
        costs += [attempt.cost] * attempt.converged
        is_least = sum(cost < 1.001 * best.cost for cost in costs) >= _WITNESSES
        if best.closed or (count >= len(_SHAKES) * (1 + 3 * is_scattered(system)) and is_least):
            return best
    # A pose that was found only once may be a local minimum, which proves no conflict.
    return replace(best, converged=best.converged and is_least)


def is_scattered(system: System) -> bool:
    """Whether the saved pose says nothing of the shape that is meant."""
    return bool(np.median(system.errors_by_constraint(system.rest())) > _SCATTERED)


def attempts(system: System) -> Iterator[Settled]:
    """From fresh starts, the nearest to the saved pose first. A large system gets fewer."""
    random, count = np.random.default_rng(0), max(len(_SHAKES), min(_MOST_STARTS, _EFFORT // system.node_count))
    for shake in islice(chain(_SHAKES, repeat(_SHAKES[-1])), count):
        yield descend(system, _fresh_start(system, shake, random))


def descend(system: System, moves: Array) -> Settled:
    """Settle, but do not run off along a slide so that its slight tilt makes up for a miss."""
    found = _settled_freely(system, moves)
    if not strays(system, moves, found.moves):
        return found
    near = settle(system, moves, least_damping=1e-4, iterations=30).moves
    held = settle(system, near, weak_entries(system, near, _NEAR_MISS))
    return held if held.converged and (held.gap < _NEAR_MISS or not found.closed) else found


def strays(system: System, start: Array, end: Array) -> bool:
    """Whether a part has gone twice as far as the system is wide."""
    origins = system.frames_at(start)[..., :3, 3]
    return bool(norm(system.frames_at(end)[..., :3, 3] - origins).max() > 4 * system.radius)


def _settled_freely(system: System, moves: Array) -> Settled:
    """If it only creeps along motions that are almost free, hold those and finish."""
    found = settle(system, moves, iterations=30)
    for _ in range(10):
        if found.closed or found.converged:
            break
        before, found = found, settle(system, found.moves, iterations=15)
        if not found.converged and 0.9 * before.cost < found.cost < before.cost:
            return settle(system, found.moves, weak_entries(system, found.moves, np.sqrt(found.cost)))
    return found


def weak_entries(system: System, moves: Array, miss: float) -> Array:
    """Step entries to hold so that the system cannot wander along motions that a miss barely resists."""
    if not system.columns:
        return np.zeros(0, dtype=int)
    cutoff = 3 * min(miss, 0.05)
    modes = weak_modes(system.jacobian(moves), cutoff)
    return independent_rows(modes.vectors[:, : modes.count_below(cutoff)])


def _fresh_start(system: System, shake: float, random: np.random.Generator) -> Array:
    """Place each node on a neighbour, by the tightest constraint between them, and turn it at random.

    Axes that were saved opposed stay opposed: turning a part over is no way to close a loop.
    """
    graph = nx.Graph()
    for index in sorted(range(len(system.rows)), key=lambda index: len(system.rows[index])):
        graph.add_edge(*system.ends[index].tolist(), constraint=index, weight=-len(system.rows[index]))
    forest = nx.minimum_spanning_tree(graph)
    moves = system.rest()
    for members in nx.connected_components(forest):
        for parent, child in nx.bfs_edges(forest, min(members)):
            index = forest[parent][child]["constraint"]
            on_parent, on_child = system.frames[index, :: 1 if system.ends[index, 0] == parent else -1]
            relative = invert(on_parent) @ on_child
            twist = shake * random.uniform(-1, 1, 6) * np.repeat([1.0, 0.1 * system.length], 3)
            if set(system.rows[index]) >= _PARALLEL:
                twist[:2] *= 0.01
                if abs(relative[2, 2]) < 0.999:
                    relative = np.eye(4)
            moves[child] = moves[parent] @ on_parent @ relative @ exp(twist) @ invert(on_child)
    return moves
