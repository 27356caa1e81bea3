"""The energies of an edit that depend on the motion. Lengths are taken as shares of the linkage's size."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from kinjoint.editing.cycle import STEPS, Cycle, least_margins
from kinjoint.geometry.transforms import Array
from kinjoint.motion.planar.program import Program
from kinjoint.motion.planar.rules import Values

# The energies look at every fourth frame of the cycle, and those come first among the frames.
EVERY = 4
SAMPLES = STEPS // EVERY + 1
# Beyond this distance a goal pulls no harder, so that no request can overpower the barrier.
_FAR = 0.01
_BARRIER = 1e-3
# Sines of transmission angles: where the barrier begins, and what is never passed.
TIGHT, _FLOOR = math.sin(math.radians(15)), math.sin(math.radians(4))


class Piece(NamedTuple):
    """An energy, with its `slope` against one value in each frame. The squares of `rows` are its curvature."""

    value: int
    energy: float
    slope: Array
    rows: tuple[Array, ...]


class Term(Protocol):
    def pieces(self, program: Program, values: Values) -> Iterator[Piece]: ...


def _drawn(
    value: int, misses: Array, weights: Array, size: float, ways: tuple[Array | complex, ...] = (1, 1j)
) -> Piece:
    """A spring on each miss, which gives way to a steady pull."""
    stretch = np.sqrt(1 + np.abs(misses / (_FAR * size)) ** 2)
    stiffness = weights / (stretch * size**2)
    root = np.sqrt(stiffness)
    return Piece(value, float(weights @ (stretch - 1)) * _FAR**2, stiffness * misses, tuple(root * way for way in ways))


@dataclass(frozen=True, eq=False)
class Aim:
    """Draw a node to `targets` in the frames that start at `column`."""

    node: int
    column: int
    targets: Array
    weight: float

    def pieces(self, program: Program, values: Values) -> Iterator[Piece]:
        (places,) = program.table(values, [program.nodes[self.node]])
        misses, weights = np.zeros_like(places), np.zeros(len(places))
        columns = slice(self.column, self.column + len(self.targets))
        misses[columns], weights[columns] = places[columns] - self.targets, self.weight / len(self.targets)
        yield _drawn(program.nodes[self.node], misses, weights, program.planar.size)


@dataclass(frozen=True)
class Box:
    """Keep every node between two corners, in every frame."""

    low: complex
    high: complex

    def beyond(self, places: Array) -> Array:
        x, y = places.real, places.imag
        return x - np.clip(x, self.low.real, self.high.real) + 1j * (y - np.clip(y, self.low.imag, self.high.imag))

    def pieces(self, program: Program, values: Values) -> Iterator[Piece]:
        beyond = self.beyond(program.table(values, program.nodes[: program.planar.count]))
        for node in np.flatnonzero(beyond.any(axis=1)).tolist():
            ways = (beyond[node].real != 0) + 0j, (beyond[node].imag != 0) * 1j
            yield _drawn(program.nodes[node], beyond[node], np.full(beyond.shape[1], 10.0), program.planar.size, ways)


def barrier(amounts: Array, starts: Array, floors: Array) -> tuple[Array, Array]:
    """Residuals that grow without bound as the amounts fall from `starts` to `floors`, and their rates."""
    room = np.minimum(amounts, starts) - floors
    with np.errstate(all="ignore"):
        residuals = np.where(room > 0, np.log((starts - floors) / room), np.inf)
        return math.sqrt(_BARRIER) * residuals, -math.sqrt(_BARRIER) * (amounts < starts) / room


class Barrier:
    """Keeps each dyad from its singularity. A dyad that was built tighter than usual may stay so."""

    def __init__(self, program: Program, cycle: Cycle) -> None:
        self._program, self._cycle = program, cycle
        least = least_margins(program, program.planar.places, cycle)[0]
        self.starts, self.floors = np.minimum(TIGHT, 0.9 * least), np.minimum(_FLOOR, least / 2)

    def inspect(self, places: Array) -> tuple[bool, Array]:
        """Whether the whole cycle runs, and the frames at which the barrier is felt most."""
        least, frames = least_margins(self._program, places, self._cycle, self.floors)
        return bool((least > self.floors).all()), np.unique(frames[least < self.starts])

    def pieces(self, program: Program, values: Values) -> Iterator[Piece]:
        margins = program.margins(values)
        for row in np.flatnonzero((margins < self.starts[:, None]).any(axis=1)).tolist():
            residuals, rates = barrier(margins[row], self.starts[row], self.floors[row])
            with np.errstate(all="ignore"):
                slopes = rates * program.gauges[row].slope(values)
                yield Piece(program.gauges[row].value, float(residuals @ residuals) / 2, residuals * slopes, (slopes,))
