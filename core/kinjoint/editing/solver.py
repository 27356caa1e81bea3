"""Lower an edit's energy by steps, each of which leaves a linkage that runs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kinjoint.editing.shape import Holds, Regulariser
from kinjoint.editing.terms import Barrier, Piece, Term
from kinjoint.geometry.transforms import Array
from kinjoint.motion.planar.program import Program
from kinjoint.motion.planar.rules import Values

# As shares of the size: the longest step of a node, and the shortest that is worth taking.
_LONGEST, _SHORTEST = 0.15, 1e-7
_DAMPING = 1e-5


class Trial(NamedTuple):
    """The energy is endless if the linkage does not run in these frames, or has changed its branch."""

    places: Array
    values: Values
    pieces: list[Piece]
    residuals: Array
    rates: Array
    energy: float


@dataclass(frozen=True, eq=False)
class Problem:
    program: Program
    frames: Array
    terms: Sequence[Term]
    barrier: Barrier
    regulariser: Regulariser
    holds: Holds

    def trial(self, places: Array, watched: Array) -> Trial:
        """`watched` frames are added for the barrier's sake."""
        values = self.program.run(places, np.r_[self.frames, watched, 0.0])
        with np.errstate(all="ignore"):
            pieces = [piece for term in (*self.terms, self.barrier) for piece in term.pieces(self.program, values)]
            residuals, rates = self.regulariser.linearised(places)
        energy = sum(piece.energy for piece in pieces) + residuals @ residuals / 2
        rest = self.program.table(values, self.program.nodes)[:, -1]
        same_branch = np.abs(rest - places).max() < 1e-6 * self.program.planar.size
        return Trial(places, values, pieces, residuals, rates, energy if same_branch and energy < np.inf else np.inf)

    def gradient(self, trial: Trial) -> Array:
        """Against the x and y of each place."""
        slopes: dict[int, Array] = {}
        for piece in trial.pieces:
            slopes[piece.value] = slopes.get(piece.value, 0) + piece.slope
        return self.program.gradient(trial.values, slopes).view(float) + trial.residuals @ trial.rates

    def curvature(self, trial: Trial) -> Array:
        """Gauss and Newton's estimate of the second derivatives."""
        tangents = self.program.tangents(trial.values, (piece.value for piece in trial.pieces))
        curvature = trial.rates.T @ trial.rates
        for piece in trial.pieces:
            rates = np.hstack([(row.conjugate() * tangents[piece.value]).real for row in piece.rows])
            curvature[np.ix_(*[self.program.reach[piece.value]] * 2)] += rates @ rates.T
        return curvature


def descend(problem: Problem, places: Array, attempts: int, damping: float = _DAMPING) -> tuple[Array, float]:
    """Levenberg and Marquardt's method, from places that run. Also returns the damping to go on with."""
    size, watched = problem.program.planar.size, problem.barrier.inspect(places)[1]
    here = problem.trial(places, watched)
    curvature = gradient = None
    for _ in range(attempts):
        gradient = problem.gradient(here) if gradient is None else gradient
        curvature = problem.curvature(here) if curvature is None else curvature
        step = _step(gradient, curvature + damping / size**2 * np.eye(len(gradient)), problem.holds.freedoms(places))
        if (length := np.abs(step).max(initial=0) / size) < _SHORTEST:
            break
        step *= min(1, _LONGEST / length)
        promised = -step @ (gradient + curvature @ step / 2)
        moved = problem.holds.restored(places + step.view(complex))
        there = None if moved is None else problem.trial(moved, watched)
        if there is None or not there.energy < here.energy:
            damping = max(8 * damping, _DAMPING)
            continue
        runs, tight = problem.barrier.inspect(there.places)
        gained = here.energy - there.energy
        if runs:
            places, here, damping = there.places, there, damping * (0.25 if gained > promised / 2 else 1.5)
            if gained < 1e-5 * here.energy and damping < _DAMPING:
                break
        else:
            damping, tight = max(8 * damping, _DAMPING), np.union1d(watched, tight)
        if not np.array_equal(tight, watched):
            here = problem.trial(places, watched := tight)
        # A curvature that foretold the step well serves again, and only the far cheaper gradient is renewed.
        gradient, curvature = None, curvature if runs and abs(gained / promised - 1) < 0.05 else None
    return places, min(max(damping, 1e-9), 1.0)


def _step(gradient: Array, curvature: Array, freedoms: Array | None) -> Array:
    if freedoms is None:
        return -np.linalg.solve(curvature, gradient)
    return -freedoms @ np.linalg.solve(freedoms.T @ curvature @ freedoms, gradient @ freedoms)
