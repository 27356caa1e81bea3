"""Least squares on a system's equations."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from kinjoint.geometry.linear_algebra import damped_solver
from kinjoint.geometry.transforms import Array
from kinjoint.rigidity.system import System
from kinjoint.rigidity.tolerances import EXACT


@dataclass(frozen=True, eq=False)
class Settled:
    """`converged` means that no nearby pose is better. Without it a gap proves nothing."""

    moves: Array
    gap: float
    cost: float
    converged: bool

    @property
    def closed(self) -> bool:
        return self.gap <= EXACT


def settle(
    system: System,
    moves: Array,
    held: Array | None = None,
    weights: Array | None = None,
    least_damping: float = 1e-13,
    iterations: int = 60,
) -> Settled:
    """Levenberg-Marquardt from `moves`, leaving the `held` step entries at zero.

    The damping follows the squared error. Steps are then short far from a solution, of least length
    where freedoms remain, and quadratically convergent although the rows are redundant.
    """
    row_weights = np.ones(len(system.equations.owners)) if weights is None else weights[system.equations.owners]

    def weighted(pose: Array) -> tuple[Array, Array]:
        errors, wrenches = system.evaluate(pose)
        return errors * row_weights, wrenches * row_weights[:, None]

    errors, wrenches = weighted(moves)
    caution, converged = 0.1, False
    for _ in range(iterations):
        cost = float(errors @ errors)
        if np.abs(errors).max() < 1e-13 or not system.columns:
            converged = True
            break
        jacobian = system.jacobian(moves, wrenches, held)
        damping = max(caution * float(np.abs(errors).max()) ** 2, least_damping)
        solve = damped_solver(jacobian, damping)
        step = -solve(jacobian.T @ errors)
        expected = errors + jacobian @ step
        promised = cost - float(expected @ expected)
        if promised < 1e-9 * cost:
            converged = True
            break
        trial = system.displace(moves, step)
        trial_errors, trial_wrenches = weighted(trial)
        for _ in range(3):
            if cost - trial_errors @ trial_errors > promised / 2:
                break
            # A loop that almost moves lies in a long curved valley: bend the step back into it.
            trial = system.displace(trial, -solve(jacobian.T @ (trial_errors - expected)))
            trial_errors, trial_wrenches = weighted(trial)
        gained = cost - float(trial_errors @ trial_errors)
        if gained > 0:
            moves, errors, wrenches = trial, trial_errors, trial_wrenches
        if cost < 1e-20 and gained < cost / 2:
            converged = True
            break
        caution = caution / 3 if gained > promised / 4 else max(caution, 1e-4) * 6
    return Settled(moves, float(np.abs(errors / row_weights).max()), float(errors @ errors), converged)
