"""Some constraints among some rigid nodes, centred and scaled."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import scipy.sparse

from kinjoint.geometry.linear_algebra import DENSE_COLUMNS, Matrix
from kinjoint.geometry.transforms import Array, apply, exp, extent, identities, invert, log, norm, twist_basis
from kinjoint.model.kinds import Rows
from kinjoint.rigidity.equations import Equations


class System:
    """Node 0 is held. A pose is given as `moves`: each node's displacement from where `frames` stand.

    Errors, steps and the Jacobian are unit-free. Each node turns about the centre of its own frames,
    and lengths are divided by `length`, the mean radius of a node: a long machine of short links is
    then as well conditioned as one link. A step has six entries for each node but the first.
    """

    def __init__(self, rows: Sequence[Rows], frames: Array, ends: Array, least_length: float) -> None:
        self.rows, self.frames, self.ends, self.least_length = rows, frames, ends, least_length
        self.node_count = int(ends.max()) + 1
        self.columns = 6 * (self.node_count - 1)
        self.equations = Equations(rows, frames)
        origins, nodes = frames[..., :3, 3], ends.ravel()
        self._centres, radii = np.zeros((self.node_count, 3)), np.zeros(self.node_count)
        np.add.at(self._centres, nodes, origins.reshape(-1, 3) / np.bincount(nodes)[nodes, None])
        # A distance constraint reaches from a node to the frame at its far end.
        np.maximum.at(radii, ends, norm(origins[:, None] - self._centres[ends][:, :, None]).max(axis=2))
        self.length = max(float(radii.mean()), least_length / np.sqrt(self.node_count))
        self.radius = max(extent(origins.reshape(-1, 3))[1], self.length)
        self._row_scale = np.where(self.equations.in_lengths, 1 / self.length, 1.0)
        self._row_ends = ends[self.equations.owners]

    def rest(self) -> Array:
        return identities(self.node_count)

    def part(self, constraints: Sequence[int]) -> tuple[System, Array]:
        """The system of these constraints alone, and the nodes that it keeps."""
        chosen = list(constraints)
        nodes, ends = np.unique(self.ends[chosen], return_inverse=True)
        rows = [self.rows[index] for index in chosen]
        return System(rows, self.frames[chosen], ends.reshape(-1, 2), self.least_length), nodes

    def with_frames(self, frames: Array) -> System:
        return System(self.rows, frames, self.ends, self.least_length)

    def frames_at(self, moves: Array) -> Array:
        return moves[self.ends] @ self.frames

    def bases(self, moves: Array) -> Array:
        """For each node, the matrix that turns its six entries of a step into a twist."""
        return twist_basis(apply(moves, self._centres), self.length)

    def evaluate(self, moves: Array) -> tuple[Array, Array]:
        """Each row's error, and its wrench."""
        errors, wrenches = self.equations.evaluate(self.frames_at(moves))
        return errors * self._row_scale, wrenches * self._row_scale[:, None]

    def gap(self, moves: Array) -> float:
        return float(np.abs(self.evaluate(moves)[0]).max())

    def errors_by_constraint(self, moves: Array) -> Array:
        return np.sqrt(np.bincount(self.equations.owners, self.evaluate(moves)[0] ** 2))

    def jacobian(self, moves: Array, wrenches: Array | None = None, held: Array | None = None) -> Matrix:
        """Of the rows' wrenches at this pose, with zeros in the `held` columns."""
        if wrenches is None:
            wrenches = self.evaluate(moves)[1]
        count = len(wrenches)
        values = (wrenches[:, None, None] @ self.bases(moves)[self._row_ends])[:, :, 0] * [[-1], [1]]
        columns = (6 * (self._row_ends - 1))[:, :, None] + np.arange(6)
        kept = (columns >= 0) & (columns[:, :1] != columns[:, 1:])
        if held is not None:
            is_free = np.ones(self.columns + 6, dtype=bool)
            is_free[held] = False
            kept &= is_free[columns]
        if self.columns > DENSE_COLUMNS:
            starts = np.r_[0, kept.sum(axis=(1, 2)).cumsum()]
            return scipy.sparse.csr_matrix((values[kept], columns[kept], starts), shape=(count, self.columns))
        matrix = np.zeros((count, self.columns))
        matrix[kept.nonzero()[0], columns[kept]] = values[kept]
        return matrix

    def displace(self, moves: Array, step: Array) -> Array:
        moved = moves.copy()
        moved[1:] = exp((self.bases(moves)[1:] @ step.reshape(-1, 6, 1))[..., 0]) @ moves[1:]
        return moved

    def step_between(self, start: Array, end: Array) -> Array:
        return np.linalg.solve(self.bases(start)[1:], log(end[1:] @ invert(start[1:]))[..., None]).ravel()


def longest(step: Array) -> float:
    """How far a step moves the node that it moves most."""
    return float(norm(step.reshape(-1, 6)).max())
