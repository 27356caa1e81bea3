"""Bring a framework to a pose at which every constraint holds, mending those that cannot."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from kinjoint.geometry.linear_algebra import DENSE_COLUMNS, weak_modes
from kinjoint.geometry.transforms import Array, identities
from kinjoint.model.kinds import COUPLINGS
from kinjoint.rigidity.blocks import split_blocks
from kinjoint.rigidity.equations import Equations
from kinjoint.rigidity.framework import Framework
from kinjoint.rigidity.solving.assemble import assemble, descend, weak_entries
from kinjoint.rigidity.solving.conflicts import (
    MOST_SUSPECTS,
    Miss,
    irreducible,
    largest_miss,
    measure_miss,
    mend,
    release,
)
from kinjoint.rigidity.solving.regular import most_regular
from kinjoint.rigidity.solving.settle import Settled, settle
from kinjoint.rigidity.system import System, longest
from kinjoint.rigidity.tolerances import EXACT, RANK, Tolerance


@dataclass(eq=False)
class Closure:
    """`unsolved` constraints did not hold as saved but do now. For `stuck` ones no pose was found."""

    framework: Framework
    misses: list[Miss] = field(default_factory=list)
    unsolved: list[int] = field(default_factory=list)
    stuck: list[int] = field(default_factory=list)


def close(framework: Framework, tolerance: Tolerance) -> Closure:
    closure = Closure(framework)
    if not framework.constraints:
        return closure
    equations = Equations(framework.rows, framework.frames)
    errors = np.abs(equations.evaluate(framework.frames)[0]) / np.where(equations.in_lengths, framework.size, 1.0)
    limits = np.where(equations.in_lengths, tolerance.fraction, tolerance.angle)
    count = len(framework.constraints)
    inexact = np.bincount(equations.owners, errors > 1e-13, count) > 0
    far = np.bincount(equations.owners, errors > limits, count) > 0
    positional = np.flatnonzero([constraint.kind not in COUPLINGS for constraint in framework.constraints])
    moves, frames, ends = identities(framework.node_count), framework.frames.copy(), framework.ends
    for block in split_blocks(ends, positional):
        carrier = moves[block.nodes[0]].copy()
        if not inexact[block.constraints].any():
            moves[block.nodes] = carrier
            continue
        system = framework.system(block)
        small = max(tolerance.angle, tolerance.fraction * framework.size / system.length)
        outcome = _BlockClosure(system, near=not far[block.constraints].any(), small=min(small, 0.2))
        moves[block.nodes] = carrier @ outcome.moves
        frames[block.constraints] = np.linalg.solve(outcome.moves[block.ends], outcome.frames)
        names = block.constraints.tolist()
        closure.unsolved += [names[index] for index in outcome.unsolved]
        closure.stuck += [names[index] for index in outcome.stuck]
        closure.misses += [_renumbered(miss, names) for miss in outcome.misses]
    closure.framework = replace(framework, frames=frames).moved(moves)
    return closure


def _renumbered(miss: Miss, names: list[int]) -> Miss:
    return replace(miss, constraints=tuple(names[i] for i in miss.constraints), culprit=names[miss.culprit])


class _BlockClosure:
    """Closes one block. `near` says that it was saved within the tolerance of closing."""

    def __init__(self, system: System, near: bool, small: float) -> None:
        self.system, self.small = system, small
        self.saved_errors = system.errors_by_constraint(system.rest())
        self.nearby = float(self.saved_errors.max()) if near else 0.0
        self.stay_near = False
        self.misses: list[Miss] = []
        self.unsolved: list[int] = []
        self.stuck: list[int] = []
        self.moves = self._close()
        self.frames = system.frames_at(self.moves)
        for miss in self.misses:
            self.frames = mend(system, self.frames, miss.culprit, miss.side)
        for constraint in self.stuck:
            self.frames = mend(system, self.frames, constraint, 1)

    def _close(self) -> Array:
        system, rest = self.system, self.system.rest()
        if (gap := system.gap(rest)) <= EXACT:
            return settle(system, rest, least_damping=gap, iterations=5).moves
        found = self._attempt(system)
        if found.closed and not self.nearby:
            found = most_regular(system, found)
        if found.closed and self._locks_far_away(found.moves):
            self.stay_near = True
            found = self._attempt(system)
        if found.closed:
            self.unsolved = np.flatnonzero(self.saved_errors > EXACT).tolist()
            return found.moves
        return self._resolve(found)

    def _attempt(self, system: System) -> Settled:
        if not self.nearby:
            return assemble(system)
        rest = system.rest()
        return (
            settle(system, rest, weak_entries(system, rest, self.nearby)) if self.stay_near else descend(system, rest)
        )

    def _locks_far_away(self, moves: Array) -> bool:
        """A skewed loop may close exactly at one distant pose, where only the skew holds it."""
        if not self.nearby or not self.system.columns:
            return False
        travel = longest(self.system.step_between(self.system.rest(), moves))
        modes = weak_modes(self.system.jacobian(moves), 3 * self.nearby)
        return travel > 10 * self.nearby and modes.count_within(RANK, self.nearby) > modes.count_below(RANK)

    def _impossible(self, constraints: list[int]) -> bool:
        found = self._attempt(self.system.part(sorted(constraints))[0])
        return found.converged and not found.closed

    def _resolve(self, found: Settled) -> Array:
        """Set aside one constraint of each conflict until the others close."""
        active = list(range(len(self.system.rows)))
        part, nodes = self.system, np.arange(self.system.node_count)
        while not found.closed:
            errors = part.errors_by_constraint(found.moves)
            if not found.converged:
                self.stuck = [active[index] for index in np.flatnonzero(errors > 1e-12)]
                break
            self._set_aside([active[index] for index in np.argsort(-errors.round(9), kind="stable")])
            active.remove(self.misses[-1].culprit)
            if not active:
                return self.system.rest()
            part, nodes = self.system.part(active)
            found = self._attempt(part)
        moves = self.system.rest()
        moves[nodes] = found.moves
        if self.stuck:
            return moves
        held = weak_entries(self.system, self.system.rest(), self.nearby) if self.nearby else None
        released = release(self.system, moves, [miss.culprit for miss in self.misses], held)
        return released if part.gap(released[nodes]) <= max(found.gap, 1e-9) else moves

    def _set_aside(self, worst_first: list[int]) -> None:
        pairs = np.sort(self.system.ends)
        bundle = [index for index in worst_first if (pairs[index] == pairs[worst_first[0]]).all()]
        # A conflict between two parts is the smallest there is, and the quickest to check.
        members = sorted(irreducible(bundle if self._impossible(bundle) else worst_first, self._impossible))
        loop = self.system.part(members)[0]
        start = loop.rest() if self.nearby else assemble(loop).moves
        # The solver that saved the file left the miss in the constraint that it gave up on.
        suspects = np.lexsort((-np.arange(len(members)), -self.saved_errors[members].round(9))).tolist()
        miss = measure_miss(loop, start, self._to_blame(members, suspects, worst_first), self.nearby, self.small)
        if self.nearby:
            miss = replace(miss, as_saved=largest_miss(loop, loop.frames, suspects))
        self.misses.append(_renumbered(miss, members))

    def _to_blame(self, members: list[int], suspects: list[int], active: list[int]) -> list[int]:
        """One fault can break several loops. The suspects without which all of them close come first."""
        if len(active) == len(members) or self.system.columns > DENSE_COLUMNS:
            return suspects
        alone = (s for s in suspects[:MOST_SUSPECTS] if not self._impossible([c for c in active if c != members[s]]))
        return list(alone) or suspects
