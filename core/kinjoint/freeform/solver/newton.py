"""Newton's method on many points at once."""

from __future__ import annotations

import numpy as np

from kinjoint.freeform.solver.system import System
from kinjoint.geometry.transforms import Array

NO_AXIS = -1


def _normal_inverse(jacobians: Array, held: Array | float = 0.0) -> tuple[Array, Array]:
    """The inverse of the normal matrix, and the factor that takes residuals to its right-hand side."""
    squares = np.einsum("bij,bij->bi", jacobians, jacobians)
    # A row that vanishes, as one of a cross product's can, must not have its rounding errors blown up.
    weights = 1 / (squares + 1e-6 * squares.max(1, keepdims=True, initial=0) + 1e-60)
    right = (jacobians * weights[..., None]).swapaxes(1, 2)
    normal, diagonal = right @ jacobians, np.arange(jacobians.shape[2])
    normal[:, diagonal, diagonal] += held + 1e-14
    return np.linalg.inv(normal), right


def freest_axes(jacobians: Array) -> Array:
    """The unknown that changes most along the motion."""
    return np.einsum("bii->bi", _normal_inverse(jacobians)[0]).argmax(1)


def solvers(jacobians: Array, axes: Array) -> Array:
    """Left inverses that leave the unknown `axes` alone."""
    held = np.arange(jacobians.shape[2]) == axes[:, None]
    inverse, right = _normal_inverse(jacobians * ~held[:, None], held)
    return inverse @ right


def tangents(jacobians: Array, axes: Array) -> Array:
    """The rate of each unknown against the one in `axes`."""
    rows = np.arange(len(axes))
    rates = -times(solvers(jacobians, axes), jacobians[rows, :, axes])
    rates[rows, axes] = 1
    return rates


def times(matrices: Array, vectors: Array) -> Array:
    return np.einsum("bij,bj->bi", matrices, vectors)


def settle(
    system: System, points: Array, cells: Array, axes: Array, low: Array, high: Array, rounds: int = 40
) -> tuple[Array, Array]:
    """The nearby solutions within these bounds, and by how much each still misses."""
    points, misses, active = points.copy(), np.zeros(len(points)), np.arange(len(points))
    for remaining in reversed(range(rounds)):
        if not len(active):
            break
        values, jacobians = system.linearised(points[active], cells[active])
        misses[active] = np.abs(values).max(1, initial=0)
        steps = times(solvers(jacobians, axes[active]), values)
        going = (np.abs(steps).max(1) > 1e-14) & (misses[active] > 1e-15) & (remaining > 0)
        active = active[going]
        points[active] = np.clip(points[active] - steps[going], low[active], high[active])
    return points, misses


def settle_freely(system: System, points: Array, cells: Array) -> tuple[Array, Array]:
    """Anywhere in the same cells."""
    return settle(system, points, cells, np.full(len(points), NO_AXIS), system.wall(cells), system.wall(cells + 1))
