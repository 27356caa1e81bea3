"""Equations in unknowns that each run from 0 to 1."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from kinjoint.freeform.solver.jets import Jet
from kinjoint.geometry.transforms import Array

# Walls stand this far off their knots, so that a motion along a knot belongs to one cell.
_SHIFT = 1e-11
SOLVED = 1e-11


class Unknown(NamedTuple):
    """`walls` run from 0 to 1 and cut it into cells, in each of which the equations are smooth.

    The ends of a `closed` one meet. Those of a `fenced` one only bound the search, and are no part of the mechanism.
    """

    owner: str
    walls: tuple[float, ...] = (0.0, 1.0)
    closed: bool = False
    fenced: bool = False


class Region(NamedTuple):
    """Boxes, or with no `radius` points, one a row.

    Each unknown is taken in its cells `first` to `last`, and beyond those their equations go on smoothly.
    """

    mid: Array
    radius: Array | None
    first: Array
    last: Array

    def unknowns(self, columns: list[int]) -> Jet:
        mid = np.zeros((1 + self.mid.shape[1], len(columns), len(self.mid)))
        mid[0], mid[np.add(columns, 1), range(len(columns))] = self.mid[:, columns].T, 1
        if self.radius is None:
            return Jet(mid)
        radius = np.zeros_like(mid)
        radius[0] = self.radius[:, columns].T
        return Jet(mid, radius)


@dataclass
class Terms:
    """At a placement `zero` vanish and no `guards` are negative. `freedoms_taken` counts the independent equations."""

    zero: list[Jet] = field(default_factory=list)
    guards: list[Jet] = field(default_factory=list)
    places: list[Jet] = field(default_factory=list)
    freedoms_taken: int = 0

    def require(self, jet: Jet, independent: int | None = None) -> None:
        self.zero.append(jet)
        self.freedoms_taken += jet.mid.shape[1] if independent is None else independent


class System:
    """Lengths are in units of the mechanism's size. A placement may miss its equations by `play`."""

    def __init__(self, unknowns: list[Unknown], terms: Callable[[Region], Terms]) -> None:
        self.unknowns, self.terms, self.size = unknowns, terms, len(unknowns)
        self.play = SOLVED
        self.closed = np.array([unknown.closed for unknown in unknowns], dtype=bool)
        self.cell_counts = np.array([len(unknown.walls) - 1 for unknown in unknowns], dtype=int)
        self.walls = np.ones((self.size, self.cell_counts.max(initial=0) + 1))
        for row, unknown in zip(self.walls, unknowns, strict=True):
            row[: len(unknown.walls)] = unknown.walls
        middle = np.full((1, self.size), 0.5)
        sample = self.at(middle, self.cells_of(middle))
        self.freedoms = self.size - sample.freedoms_taken
        self.rows = sum(jet.mid.shape[1] for jet in sample.zero)

    def cells_of(self, points: Array) -> Array:
        return np.clip((self.walls <= points[..., None]).sum(-1) - 1, 0, self.cell_counts - 1)

    def wall(self, cells: Array) -> Array:
        """The lower wall of each cell."""
        return self.walls[np.arange(self.size), cells]

    def at(self, points: Array, cells: Array) -> Terms:
        return self.terms(Region(points, None, cells, cells))

    def linearised(self, points: Array, cells: Array) -> tuple[Array, Array]:
        rows = self.stacked([jet.mid for jet in self.at(points, cells).zero], len(points))
        return rows[..., 0], rows[..., 1:]

    def stacked(self, parts: list[Array], count: int) -> Array:
        """Jets' arrays as (boxes, rows, 1 + unknowns)."""
        whole = [np.broadcast_to(part, (*part.shape[:2], count)) for part in parts]
        return np.ascontiguousarray(np.concatenate([np.zeros((1 + self.size, 0, count)), *whole], axis=1).T)

    def observed(self, points: Array, cells: Array) -> tuple[Array, Array]:
        """The places, as (points, places, components), and the margins to each lower wall, upper wall and guard."""
        terms, count = self.at(points, cells), len(points)
        places = np.stack([np.broadcast_to(jet.mid[0].T, (count, jet.mid.shape[1])) for jet in terms.places], axis=1)
        outermost = (cells + 1 == self.cell_counts) & ~self.closed
        upper = self.wall(cells + 1) + np.where(outermost, _SHIFT, -_SHIFT)
        guards = self.stacked([jet.mid for jet in terms.guards], count)[..., 0]
        return places, np.hstack([points - self.wall(cells) + _SHIFT, upper - points, guards])

    def apart(self, first: Array, second: Array) -> Array:
        """The greatest difference in any unknown, across seams."""
        gap = np.abs(first - second)
        return np.where(self.closed, np.minimum(gap, np.abs(1 - gap)), gap).max(-1)
