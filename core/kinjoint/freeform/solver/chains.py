"""Walk from tube to tube. A tube holds only one arc, so a solution that lies in it is on that arc."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from kinjoint.freeform.solver.boxes import Boxes
from kinjoint.freeform.solver.newton import tangents
from kinjoint.freeform.solver.system import System
from kinjoint.geometry.transforms import Array


class Chain(NamedTuple):
    """From each of the `points` to the next, the motion stays in one of the `tubes`."""

    points: list[Array]
    tubes: list[int]
    closed: bool


def chains(system: System, tubes: Boxes) -> Iterator[Chain]:
    """Every arc of the tubes, once."""
    (starts, _), (middles, _), (ends, _) = (tubes.point_at(system, share) for share in (0.0, 0.5, 1.0))
    headings = [
        sense * tangents(system.linearised(at, tubes.first)[1], tubes.axis) for sense, at in ((-1, starts), (1, ends))
    ]
    cells = np.unique(tubes.first, axis=0, return_inverse=True)[1].ravel()
    for cell in range(cells.max() + 1):
        rows = np.flatnonzero(cells == cell)
        exits = np.stack([starts[rows], ends[rows]])
        walker = _Walker(tubes[rows], middles[rows], exits, np.stack([heading[rows] for heading in headings]))
        for seed in (seed for seed in range(len(rows)) if not walker.seen[seed]):
            chain = walker.walk(seed, 1)
            if not chain.closed:
                back = walker.walk(seed, 0)
                chain = Chain(back.points[:0:-1] + chain.points, back.tubes[::-1] + chain.tubes, False)
            yield chain._replace(tubes=rows[chain.tubes].tolist())


class _Walker:
    """The tubes of one cell. `exits` and `headings` are those at the lower and at the upper end of each."""

    def __init__(self, tubes: Boxes, middles: Array, exits: Array, headings: Array) -> None:
        self.axis, self.exits, self.headings = tubes.axis, exits, headings
        self.low, self.high, self.middles = (np.ascontiguousarray(a.T) for a in (tubes.low, tubes.high, middles))
        self.seen = np.zeros(len(tubes), bool)

    def walk(self, seed: int, side: int) -> Chain:
        start, tube = self.middles[:, seed], seed
        points, passed = [start], list[int]()
        while True:
            entry, leaving, axis = points[-1], self.exits[side, tube], self.axis[tube]
            inside = np.all((self.low[:, [tube]] <= self.middles) & (self.middles <= self.high[:, [tube]]), axis=0)
            self.seen |= inside
            ahead = (start[axis] - entry[axis]) * (2 * side - 1) >= 0
            if passed and inside[seed] and ahead:
                return Chain([*points, start], [*passed, tube], True)
            points.append(leaving)
            passed.append(tube)
            if len(passed) > 2 * len(self.seen) or (onward := self._onward(leaving, self.headings[side, tube])) is None:
                return Chain(points, passed, False)
            tube, side = onward

    def _onward(self, point: Array, heading: Array) -> tuple[int, int] | None:
        """The tube that carries the motion furthest from here, and the end by which it leaves that."""
        holders = np.flatnonzero(((self.low <= point[:, None]) & (point[:, None] <= self.high)).all(0))
        axes = self.axis[holders]
        sides = (heading[axes] > 0).astype(int)
        gains = np.abs(self.exits[sides, holders] - point).max(1)
        if not len(holders) or gains.max() < 1e-12:
            return None
        return int(holders[gains.argmax()]), int(sides[gains.argmax()])
