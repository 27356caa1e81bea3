"""Laws as equations. One ties the coordinates of two joints, and so up to four bodies."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import scipy.sparse

from kinjoint.geometry.linear_algebra import Matrix
from kinjoint.geometry.transforms import Array
from kinjoint.model.law import Law, gauge_rows
from kinjoint.rigidity.blocks import Block, split_blocks
from kinjoint.rigidity.framework import Framework
from kinjoint.rigidity.system import System

# The slope and the bend of a stand-in, unit-free.
_LEAST, _MOST = (0.5, 0.2), (1.0, 0.5)


class LawSystem(System):
    """Its last rows are pairs, a leader's and a follower's, of which the first is folded into the second.

    A cam that is saved in its dwell still moves its follower. So a curve of no special shape stands in for any
    law but a constant ratio, and the counts are those of the whole cycle.
    """

    def __init__(self, plain: System, laws: Sequence[Law], frames: Array, ends: Array) -> None:
        rows = [gauge_rows(each.slide) for law in laws for each in (law.leader, law.follower)]
        super().__init__(
            [*plain.rows, *rows],
            np.concatenate([plain.frames, frames]),
            np.vstack([plain.ends, ends]),
            plain.least_length,
        )
        count = len(self.equations.owners)
        self._leaders = np.arange(count - len(rows), count, 2)
        scales = self._row_scale[self._leaders + 1] / self._row_scale[self._leaders]
        # Two laws with one stand-in would make their followers one rigid part.
        slopes, bends = np.random.default_rng(0).uniform(_LEAST, _MOST, (len(laws), 2)).T
        ratios = np.array([law.ratio or 0.0 for law in laws])
        self._slopes, self._bends = np.where(ratios, ratios * scales, slopes), np.where(ratios, 0.0, bends)
        into = np.arange(count)
        into[self._leaders] += 1
        self._fold = scipy.sparse.csr_matrix((np.ones(count), (into, np.arange(count))), shape=(count, count))

    def evaluate(self, moves: Array) -> tuple[Array, Array]:
        errors, wrenches = super().evaluate(moves)
        leaders, followers, sizes = self._leaders, self._leaders + 1, np.hypot(1, self._slopes)
        leading = errors[leaders]
        wrenches[leaders] *= (-(self._slopes + 2 * self._bends * leading) / sizes)[:, None]
        wrenches[followers] /= sizes[:, None]
        errors[followers] = (errors[followers] - (self._slopes + self._bends * leading) * leading) / sizes
        errors[leaders] = 0
        return errors, wrenches

    def jacobian(self, moves: Array, wrenches: Array | None = None, held: Array | None = None) -> Matrix:
        return self._fold @ super().jacobian(moves, wrenches, held)


def blocks_and_systems(framework: Framework, merged: Array) -> list[tuple[Block, System]]:
    """Of the constraints between different nodes. A law draws both of its joints into one block."""
    ends, count = merged[framework.ends], len(framework.constraints)
    bodies, frames = framework.gauges()
    gauges = merged[framework.nodes[bodies]].reshape(-1, 4)
    across = gauges[:, [0, 1, 2, 3, 0, 2, 0, 3, 1, 2, 1, 3]].reshape(-1, 2)
    edges, found = np.vstack([ends, across]), []
    for block in split_blocks(edges, np.flatnonzero(edges[:, 0] != edges[:, 1])):
        real = block.constraints < count
        if not real.any():
            continue
        laws = np.unique((block.constraints[~real] - count) // 6)
        block = Block(block.nodes, block.constraints[real], block.ends[real])
        system = framework.system(block)
        if len(laws):
            places = (gauges[laws].reshape(-1, 2, 1) == block.nodes).argmax(axis=2)
            chosen = [framework.laws[index] for index in laws.tolist()]
            system = LawSystem(system, chosen, frames[laws].reshape(-1, 2, 4, 4), places)
        found.append((block, system))
    return found
