"""The motions of a whole framework, composed from those of its blocks.

Two bodies have at most six relative freedoms, so eight random motions of the whole show all of them.
That one small set serves every pair: a relative twist is the difference of two of its entries.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from kinjoint.geometry.pose import matrices
from kinjoint.geometry.transforms import Array, adjoint, identities, invert, norm, twist_basis, unit
from kinjoint.model.law import Coordinate, gauge_rows
from kinjoint.rigidity.blocks import Block
from kinjoint.rigidity.equations import Equations
from kinjoint.rigidity.explore import BlockMotion, explore
from kinjoint.rigidity.framework import Framework
from kinjoint.rigidity.laws import blocks_and_systems
from kinjoint.rigidity.merge import merge_rigid
from kinjoint.rigidity.solving.conflicts import Miss
from kinjoint.rigidity.system import System
from kinjoint.rigidity.tolerances import Tolerance

_WIDTH = 8
_LEAST_NOISE = 1e-10


class MotionSpace:
    """`moves` (samples, nodes, 4, 4) are a few poses, and `twists` (samples, nodes, 6, 8) motions there.

    `group` gives each node the lowest node of its rigid group.
    """

    def __init__(self, framework: Framework, misses: Sequence[Miss] = (), give: float = Tolerance()._give) -> None:
        self.framework = framework
        self._random = np.random.default_rng(0)
        merged = merge_rigid(framework)
        found = blocks_and_systems(framework, merged)
        self.blocks, systems = [block for block, _ in found], [system for _, system in found]
        slack = np.zeros(len(framework.constraints))
        for miss in misses:
            slack[list(miss.constraints)] = np.maximum(slack[list(miss.constraints)], miss.slack)
        self.motions = [
            explore(system, float(slack[block.constraints].max()), self._random, give)
            for block, system in zip(self.blocks, systems, strict=True)
        ]
        count, samples = framework.node_count, max([2, *(len(motion.samples) for motion in self.motions)])
        self.moves = identities(samples * count).reshape(samples, count, 4, 4)
        self.twists = np.zeros((samples, count, 6, _WIDTH))
        self.group = np.arange(count)
        # For each node: the block that carries it, that block's root, and the error of its twists.
        self._block, self._root = np.full(count, -1), np.zeros(count, dtype=int)
        self._own_noise, self._total_noise, self._length = np.zeros((3, count))
        for index, (block, system, motion) in enumerate(zip(self.blocks, systems, self.motions, strict=True)):
            self._block[block.nodes[1:]], self._root[block.nodes[1:]] = index, block.nodes[0]
            self._length[block.nodes[1:]] = system.length
            self._add(block, motion, system)
        self.group = self.group[merged]
        lowest = np.full(count, count)
        np.minimum.at(lowest, self.group, np.arange(count))
        self.group, self._merged = lowest[self.group], merged
        self.moves, self.twists = self.moves[:, merged], self.twists[:, merged]

    @property
    def instantaneous(self) -> int:
        return sum(motion.instantaneous for motion in self.motions)

    @property
    def finite(self) -> int:
        return sum(motion.finite for motion in self.motions)

    @property
    def play(self) -> float:
        return max((motion.play for motion in self.motions), default=0.0)

    def _add(self, block: Block, motion: BlockMotion, system: System) -> None:
        root, nodes = block.nodes[0], block.nodes[1:]
        moves = identities(len(self.moves) * len(nodes)).reshape(len(self.moves), -1, 4, 4)
        twists, noise = np.zeros((len(self.moves), len(nodes), 6, _WIDTH)), _LEAST_NOISE
        for index in range(len(self.moves) if motion.finite else 0):
            sample = motion.samples[index % len(motion.samples)]
            moves[index] = sample.moves[1:]
            if freedoms := sample.tangent.shape[1]:
                mix = np.linalg.qr(self._random.standard_normal((max(freedoms, _WIDTH), min(freedoms, _WIDTH))))[0]
                twists[index] = (sample.tangent @ (mix.T if freedoms < _WIDTH else mix)).reshape(-1, 6, _WIDTH)
                twists[index] /= norm(twists[index].reshape(len(nodes), -1)).max()
                noise = max(noise, sample.noise)
        bases = np.array([system.bases(np.concatenate([identities(1), moved]))[1:] for moved in moves])
        twists = bases @ twists
        carrier = self.moves[:, [root]]
        self.moves[:, nodes] = carrier @ moves
        self.twists[:, nodes] = self.twists[:, [root]] + adjoint(carrier) @ twists
        # An error in a turn grows with the distance from the node's centre.
        self._own_noise[nodes] = noise * max(1.0, system.radius / system.length / 2)
        self._total_noise[nodes] = np.maximum(self._own_noise[nodes], self._total_noise[root])
        twists = np.linalg.solve(twist_basis(system.frames[0, 0, :3, 3], system.radius), twists)
        alike = np.concatenate([np.zeros_like(twists[:, :1]), twists], axis=1).swapaxes(0, 1)
        leaders = _first_equal(alike.reshape(len(block.nodes), -1), noise * np.sqrt(len(self.moves)))
        self.group[nodes] = self.group[block.nodes[leaders[1:]]]

    def accuracy(self, first: Array, second: Array) -> tuple[Array, Array]:
        """For pairs of nodes: the length that suits their motion, and the error of their twists."""
        first, second = self._merged[first], self._merged[second]
        inner = np.where(self._root[first] == second, first, second)
        one_block = (self._block[first] == self._block[second]) | (self._root[first] == second)
        one_block |= self._root[second] == first
        length = np.where(one_block, self._length[inner], self.framework.size / 2)
        noise = np.where(one_block, self._own_noise[inner], self._total_noise[[first, second]].max(axis=0))
        return length, np.maximum(noise, _LEAST_NOISE)

    def rates(self, of: Coordinate) -> Array:
        """How fast it changes in each of the motions at rest. It need not be one of the framework's."""
        framework = self.framework
        bodies = [next(index for index, each in enumerate(framework.bodies) if each.id == body) for body in of.bodies]
        nodes, frames = framework.nodes[bodies], (framework.poses[bodies] @ matrices(of.frames))[None]
        wrench = Equations([gauge_rows(of.slide)], frames).evaluate(self.moves[0, nodes] @ frames)[1][0]
        moves = self.group[nodes[0]] != self.group[nodes[1]]
        return wrench @ (self.twists[0, nodes[1]] - self.twists[0, nodes[0]]) * moves

    def relative(self, first: Array, second: Array, centres: Array, lengths: Array) -> Array:
        """Unit-free twists of each second node, as its first node sees them when brought back to rest."""
        seen = adjoint(invert(self.moves[:, first])) @ (self.twists[:, second] - self.twists[:, first])
        return np.linalg.inv(twist_basis(centres, lengths)) @ seen


def are_independent(first: Array, second: Array) -> bool:
    """Of two coordinates' `rates`: whether each can move while the other stands still."""
    rates = np.array([first, second])
    return bool(norm(rates).min() > 1e-9 and np.linalg.svd(unit(rates), compute_uv=False)[1] > 1e-3)


def _first_equal(vectors: Array, tolerance: float) -> Array:
    """For each vector, the index of the first one that equals it. Sorting avoids comparing all pairs."""
    probe = np.random.default_rng(0).standard_normal(vectors.shape[1])
    keys = vectors @ probe / np.linalg.norm(probe)
    order = np.argsort(keys)
    first = np.arange(len(vectors))
    for run in np.split(order, np.flatnonzero(np.diff(keys[order]) > tolerance) + 1):
        run = np.sort(run)
        while len(run) > 1:
            equal = norm(vectors[run] - vectors[run[0]]) <= tolerance
            first[run[equal]] = run[0]
            run = run[~equal]
    return first
