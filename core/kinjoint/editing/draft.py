"""The state of editing: the linkage so far, what stands, and what is being asked."""

from __future__ import annotations

from dataclasses import replace

from kinjoint.editing.cycle import Cycle
from kinjoint.editing.goals import Goal, frames_and_terms, positions
from kinjoint.editing.shape import Hold, Holds, Regulariser
from kinjoint.editing.solver import Problem, descend
from kinjoint.editing.terms import Barrier, Box
from kinjoint.errors import KinJointError
from kinjoint.geometry.transforms import Array
from kinjoint.motion.planar.program import Program

_ATTEMPTS = 300


class Draft:
    """`places` are those of the last edit, and `trial` those on the way to the next.

    `locks` are the user's, and `bonds` come with the source, as a sketch's constraints do.
    """

    def __init__(self, program: Program, cycle: Cycle) -> None:
        self.program, self.cycle, self.barrier = program, cycle, Barrier(program, cycle)
        self.places = self.trial = program.planar.places
        self.kept: dict[int, Goal] = {}
        self.asked: dict[tuple[int, float | None], Goal] = {}
        self.locks: dict[frozenset[int], list[Hold]] = {}
        self.bonds: list[Hold] = []
        self._damping = 1e-3
        self.box: Box | None = None
        self.applied = [self.places]
        self.history: list[tuple[Array, dict[int, Goal]]] = []

    def paths(self, trial: bool = False) -> Array:
        return positions(self.program, self.trial if trial else self.places, self.cycle.frames)[
            : self.program.planar.count
        ]

    def ask(self, goal: Goal) -> None:
        self.asked[goal.node, goal.at] = goal

    def wanted_path(self, node: int) -> Array:
        return self.asked[node, None].targets if (node, None) in self.asked else self.paths()[node]

    def goals(self) -> list[Goal]:
        return [*self.asked.values(), *(goal for node, goal in self.kept.items() if (node, None) not in self.asked)]

    def problem(self) -> Problem:
        """The regulariser draws towards the last edit, not the first."""
        planar, (frames, terms) = self.program.planar, frames_and_terms(self.goals(), self.box, self.cycle)
        holds = Holds(planar, sum(self.locks.values(), self.bonds), self.places)
        return Problem(self.program, frames, terms, self.barrier, Regulariser(planar, self.places), holds)

    def advance(self) -> None:
        """One step, which fits between two pictures."""
        self.trial, self._damping = descend(self.problem(), self.trial, 1, self._damping)

    def accept(self) -> None:
        # With nothing asked, only the barrier would pull, and the user expects no change.
        found = descend(self.problem(), self.trial, _ATTEMPTS)[0] if self.asked or self.box else self.places
        self.history.append((self.places, dict(self.kept)))
        self.places = self.trial = found
        self.applied.append(found)
        paths = self.paths()
        self.kept |= {n: replace(goal, targets=paths[n]) for n, goal in self.kept.items() if (n, None) in self.asked}
        self.asked = {}

    def drop(self) -> None:
        """Forget what is being asked."""
        self.trial, self.asked = self.places, {}

    def undo(self) -> None:
        if not self.history:
            raise KinJointError("There is no edit to undo.")
        self.places, kept = self.history.pop()
        paths = self.paths()
        self.kept = {node: kept.get(node) or replace(goal, targets=paths[node]) for node, goal in self.kept.items()}
        self.drop()
