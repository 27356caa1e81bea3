"""Linear algebra on a Jacobian: dense when it is small, sparse otherwise."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import scipy.linalg
import scipy.sparse
from scipy.sparse.linalg import splu

from kinjoint.geometry.transforms import Array

Matrix = Any  # a numpy array or a scipy sparse matrix
DENSE_COLUMNS = 120
# Well above the rounding errors of the normal equations, and below any singular value that matters, squared.
_SHIFT = 1e-10
# A node with more neighbours than this.
_HUB = 40


@dataclass(frozen=True, eq=False)
class Modes:
    """The smallest singular values in rising order, and their right singular vectors in columns."""

    values: Array
    vectors: Array

    def count_below(self, cutoff: float) -> int:
        return int((self.values < cutoff).sum())

    def count_within(self, exact: float, miss: float) -> int:
        """Those below `exact`, and also those as small as a miss if a clear step follows them."""
        least = self.count_below(exact)
        counts = range(self.count_below(3 * miss), least, -1)
        return next((count for count in counts if self.value(count) > 4 * self.value(count - 1)), least)

    def value(self, index: int) -> float:
        """The singular value at this place: 0 before the first, and 1 after the last."""
        return 0.0 if index < 0 else float(self.values[index]) if index < len(self.values) else 1.0


def damped_solver(jacobian: Matrix, damping: float) -> Callable[[Array], Array]:
    """A function that solves (J'J + damping) x = b."""
    if isinstance(jacobian, np.ndarray):
        normal = jacobian.T @ jacobian
        normal[np.diag_indices_from(normal)] += np.maximum(damping, 1e-14 * normal.diagonal())
        return lambda right: np.linalg.solve(normal, right)
    places = (6 * _elimination_places(_joined_nodes(jacobian), jacobian.shape[1] // 6)[:, None] + np.arange(6)).ravel()
    ordered = scipy.sparse.csr_matrix((jacobian.data, places[jacobian.indices], jacobian.indptr), jacobian.shape)
    normal = ordered.T @ ordered
    normal = (normal + scipy.sparse.diags(np.maximum(damping, 1e-14 * normal.diagonal()))).tocsc()
    factors, order = _factorised(normal, "NATURAL"), places.argsort()
    return lambda right: factors.solve(right[order])[places]


def _factorised(symmetric: Matrix, ordering: str) -> Any:
    return splu(symmetric, ordering, diag_pivot_thresh=0.0, panel_size=6, options={"SymmetricMode": True})


def _joined_nodes(jacobian: Matrix) -> bytes:
    """The first and the last node of each row."""
    rows = np.flatnonzero(np.diff(jacobian.indptr))
    return bytes(
        (jacobian.indices[np.r_[jacobian.indptr[rows], jacobian.indptr[rows + 1] - 1]] // 6).astype(np.int32).tobytes()
    )


@lru_cache(maxsize=4)
def _elimination_places(joined: bytes, count: int) -> Array:
    """For each node. Hubs come last, and are kept out of the minimum-degree ordering, which they make quadratic."""
    ends = np.frombuffer(joined, np.int32).reshape(2, -1)
    graph = scipy.sparse.csr_matrix((np.ones(ends.size), (ends.ravel(), ends[::-1].ravel())), (count, count))
    is_hub = np.diff(graph.indptr) > _HUB
    others = scipy.sparse.diags(1.0 * ~is_hub)
    dominant = others @ graph @ others + scipy.sparse.identity(count) * (ends.size + 1)
    return np.lexsort((_factorised(dominant.tocsc(), "MMD_AT_PLUS_A").perm_c, is_hub)).argsort()


def _all_modes(matrix: Array) -> Modes:
    rows, columns = matrix.shape
    _, values, vectors = np.linalg.svd(matrix, full_matrices=rows < columns)
    return Modes(np.pad(values, (0, columns - len(values)))[::-1], vectors[::-1].T)


def weak_modes(jacobian: Matrix, cutoff: float, expected: int = 0) -> Modes:
    """Every singular value below `cutoff`, at least `expected` in all, and a few more.

    A sparse Jacobian is searched by inverse subspace iteration. The values come from the Jacobian
    itself, not from its square, so they keep their accuracy.
    """
    if isinstance(jacobian, np.ndarray):
        return _all_modes(jacobian)
    rows, columns = jacobian.shape
    solve = damped_solver(jacobian, _SHIFT)
    random = np.random.default_rng(0)
    width = max(expected, columns - rows) + 8
    while width < columns / 2:
        subspace = random.standard_normal((columns, width))
        for _ in range(3):
            subspace = np.linalg.qr(solve(subspace))[0]
        ritz = _all_modes(jacobian @ subspace)
        if ritz.count_below(cutoff) <= width - 4:
            vectors = subspace @ ritz.vectors
            null = vectors[:, : ritz.count_below(1e-8)]
            null -= solve(jacobian.T @ (jacobian @ null))
            return Modes(ritz.values, vectors)
        width *= 2
    return _all_modes(jacobian.toarray())


def self_stresses(jacobian: Matrix, count: int, most: int, slack: float = 0.0) -> Array:
    """Orthonormal dependencies among the rows: all `count` of them, or a random `most`.

    `slack` is the largest singular value that was taken for zero.
    """
    if isinstance(jacobian, np.ndarray):
        return np.linalg.svd(jacobian)[0][:, jacobian.shape[0] - count :]
    solve = damped_solver(jacobian, max(_SHIFT, 10 * slack**2))
    stresses = np.random.default_rng(0).standard_normal((jacobian.shape[0], min(count, most)))
    for _ in range(3):
        stresses -= jacobian @ solve(jacobian.T @ stresses)
    return np.linalg.qr(stresses)[0]


def independent_rows(vectors: Array) -> Array:
    """As many rows as there are columns, chosen so that holding them stops every column's motion."""
    if not vectors.shape[1]:
        return np.zeros(0, dtype=int)
    return scipy.linalg.qr(vectors.T, mode="r", pivoting=True)[1][: vectors.shape[1]]
