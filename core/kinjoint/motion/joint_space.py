"""A mechanism in the coordinates of a tree of its joints, for going from one pose to the next in small steps."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import networkx as nx
import numpy as np

from kinjoint.geometry.transforms import Array, adjoint, exp, identities, invert, twist_basis
from kinjoint.model.law import gauge_rows
from kinjoint.motion.kinematic_pairs import KinematicPair, Mechanism
from kinjoint.rigidity.equations import Equations
from kinjoint.rigidity.explore import LOWER_PAIRS


@dataclass(frozen=True, eq=False)
class Place:
    """`local` moves each group on its parent, and `moves` from the saved pose. `values` are those of the gauges."""

    space: JointSpace
    local: Array
    moves: Array
    phases: Array
    errors: Array
    values: Array
    _wrenches: Array

    @property
    def gap(self) -> float:
        return float(np.abs(self.errors).max(initial=0.0))

    @cached_property
    def twists(self) -> Array:
        """One row for each coordinate."""
        return (adjoint(self.moves)[self.space.owners] @ self.space.twists[..., None])[..., 0]

    @cached_property
    def jacobians(self) -> tuple[Array, Array]:
        """Of the errors, and of the gauges' values."""
        space = self.space
        rates = (self._wrenches @ self.twists.T) * space.signs
        closing, gauged = rates[: space.closing], rates[space.closing :]
        laws = [
            gauged[row + 1]
            - gauged[row] * bound.slopes(self.values[row] * space.units[row]) * space.units[row] / space.units[row + 1]
            for row, bound in space.laws
        ]
        return np.vstack([closing, *laws]), gauged

    def rates_of(self, group: int, point: Array) -> Array:
        """Of a point of this group, given where it is now, in the space's lengths."""
        return (
            (self.twists[:, 3:] + np.cross(self.twists[:, :3], point)).T * self.space.carries[group] / self.space.length
        )


class JointSpace:
    """Everything is free of units, with lengths in `length`. A group that hangs on no lower pair has six coordinates.

    The `gauges` are coordinates to be measured from the saved pose. Those of the laws follow them.
    """

    def __init__(self, mechanism: Mechanism, gauges: Sequence[tuple[KinematicPair, bool]] = ()) -> None:
        self.length, count = mechanism.size / 4, len(mechanism.names)
        ties, graph = [tie for tie in mechanism.ties if tie.declared], nx.empty_graph(count)
        for tie in sorted(ties, key=lambda tie: (tie.rows in LOWER_PAIRS, len(tie.rows))):
            graph.add_edge(*tie.groups, tie=tie, weight=7 - len(tie.rows) if tie.rows in LOWER_PAIRS else 100)
        self.parents, self.carries = np.zeros(count, dtype=int), np.zeros((count, count), dtype=bool)
        owners, twists, paths = [], [], nx.single_source_dijkstra_path(graph, 0)
        for group in range(1, count):
            self.parents[group], self.carries[group, paths[group][1:]] = paths[group][-2], True
            tie = graph[group][paths[group][-2]]["tie"]
            twists.append(_free_twists(tie, self.length))
            owners += [group] * len(twists[-1])
            ties = [other for other in ties if other is not tie or tie.rows not in LOWER_PAIRS]
        self.owners, self.twists = np.array(owners, dtype=int), np.vstack([np.zeros((0, 6)), *twists])
        self.carries = self.carries[:, self.owners].astype(float)
        self.laws = [(len(gauges) + 2 * number, bound) for number, bound in enumerate(mechanism.laws)]
        gauges = [
            *gauges,
            *(
                end
                for b in mechanism.laws
                for end in ((b.leader, b.law.leader.slide), (b.follower, b.law.follower.slide))
            ),
        ]
        measured = [*ties, *(tie for tie, _ in gauges)]
        self._frames = np.array([tie.frames for tie in measured]).reshape(-1, 2, 4, 4)
        self._ends = np.array([tie.groups for tie in measured], dtype=int).reshape(-1, 2)
        self._equations = Equations([tie.rows for tie in ties] + [gauge_rows(s) for _, s in gauges], self._frames)
        self._scales = np.where(self._equations.in_lengths, 1 / self.length, 1.0)
        ends, self.closing = self._ends[self._equations.owners], len(self._scales) - len(gauges)
        self.signs = (self.carries[ends[:, 1]] - self.carries[ends[:, 0]]) * self._scales[:, None]
        self.units = 1 / self._scales[self.closing :]
        self.allowed, self.weak = 4 * mechanism.allowed_error, mechanism.weakness
        self.rest = self._at(identities(count), None)

    def moved(self, place: Place, step: Array) -> Place:
        twists = np.zeros((len(place.local), 6))
        np.add.at(twists, self.owners, self.twists * step[:, None])
        return self._at(place.local @ exp(twists), place.phases)

    def placed(self, moves: Array) -> Place:
        return self._at(invert(moves[self.parents]) @ moves, None)

    def _at(self, local: Array, phases: Array | None) -> Place:
        moves, above = local, self.parents
        # Each round doubles the number of joints that a move takes in.
        while above.any():
            moves, above = moves[above] @ moves, above[above]
        frames = moves[self._ends] @ self._frames
        phases = self._equations.phases(frames, phases)
        errors, wrenches = self._equations.evaluate(frames, phases)
        gauged, scaled = errors[self.closing :], errors * self._scales
        laws = [(gauged[row + 1] - bound.change(gauged[row])) / self.units[row + 1] for row, bound in self.laws]
        closing = np.concatenate([scaled[: self.closing], laws])
        return Place(self, local, moves, phases, closing, scaled[self.closing :], wrenches)

    def free_steps(self, place: Place) -> Array:
        """In columns: the motions that the loops leave, and at least the freest."""
        squares, vectors = np.linalg.eigh(place.jacobians[0].T @ place.jacobians[0])
        return vectors[:, : max(int((squares < self.weak**2).sum()), 1)]

    def closed(self, place: Place, rounds: int = 12) -> Place | None:
        """The nearest pose at which the loops close, if Newton's method finds one."""
        for _ in range(rounds):
            if place.gap < 1e-11:
                break
            jacobian, before = place.jacobians[0], place.gap
            # A loop that needs play must not creep along its motion to where it needs less.
            squares, vectors = np.linalg.eigh(jacobian.T @ jacobian)
            shares = (squares > self.weak**2) / (np.abs(squares) + 0.1 * before**2)
            place = self.moved(place, -vectors @ (shares * (place.errors @ jacobian @ vectors)))
            if self.allowed > place.gap > 0.9 * before:
                break
        return place if place.gap < self.allowed else None


def _free_twists(tie: KinematicPair, length: float) -> Array:
    basis = twist_basis(tie.frames[0, :3, 3], length)
    if tie.rows not in LOWER_PAIRS:
        return basis.T
    wrenches = Equations([tie.rows], tie.frames[None]).evaluate(tie.frames[None])[1]
    return np.linalg.svd(wrenches @ basis)[2][len(wrenches) :] @ basis.T
