"""The cone of motions that drive no part into another: all x with rows @ x >= 0."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np
import scipy.sparse
from scipy.optimize import linprog

from kinjoint.errors import KinJointError
from kinjoint.geometry.linear_algebra import Matrix
from kinjoint.geometry.transforms import Array, cross, norm, unit

# Rows are unit-free and exact to about this, which is what STEP files keep.
NOISE = 1e-5
_REACH = 200.0


@dataclass(frozen=True, eq=False)
class Cone:
    """`closed` rows are zero throughout the cone; each of the `open` ones can be made positive."""

    closed: Array
    open: Array


def null_space(rows: Array, columns: int = 6) -> Array:
    if not len(rows):
        return np.eye(columns)
    _, values, directions = np.linalg.svd(rows, full_matrices=len(rows) < columns)
    return directions[(values > NOISE * np.sqrt(len(rows))).sum() :].T


def can_open(rows: Matrix, equalities: Matrix | None = None) -> Array:
    """Which rows some motion of the cone makes positive.

    The sum of two motions of a cone is one too, so a single linear program finds every such row.
    """
    count, columns = rows.shape
    if not count or not columns:
        return np.zeros(count, dtype=bool)
    limits = scipy.sparse.hstack([-scipy.sparse.csr_matrix(rows), scipy.sparse.identity(count)])
    if equalities is not None and equalities.shape[0]:
        both_ways = scipy.sparse.vstack([scipy.sparse.csr_matrix(equalities), -scipy.sparse.csr_matrix(equalities)])
        limits = scipy.sparse.vstack(
            [limits, scipy.sparse.hstack([both_ways, scipy.sparse.csr_matrix((both_ways.shape[0], count))])]
        )
    bounds = [(-_REACH, _REACH)] * columns + [(0, 1)] * count
    result = linprog(np.r_[np.zeros(columns), -np.ones(count)], limits, np.full(limits.shape[0], 1e-4), bounds=bounds)
    if result.status:
        raise KinJointError(
            f"The contact cone could not be solved ({result.message}). Try a smaller part of the assembly."
        )
    return result.x[columns:] > 0.1


def split(rows: Array) -> Cone:
    """An equal cone with few rows: a shaft's hundreds become four closed ones."""
    rows = unit(rows)
    rows = rows[np.unique(rows.round(6) + 0.0, axis=0, return_index=True)[1]]
    opens = can_open(rows)
    span = null_space(rows[~opens], rows.shape[1])
    closed = null_space(span.T, rows.shape[1]).T
    return Cone(closed, rows[opens] @ span @ span.T)


def translations(normals: Array) -> tuple[Array, Array]:
    """The cone in three dimensions: a basis of the directions free both ways, and its edges, free one way."""
    both = null_space(normals, 3).T
    if len(both) == 3:
        return both, np.zeros((0, 3))
    cone = split(normals)
    walls = np.vstack([cone.closed, both, cone.open])
    edges: list[Array] = []
    for first, second in itertools.combinations(walls, 2) if len(cone.open) else ():
        line = cross(first, second)
        for ray in unit(np.array([line, -line])) if norm(line) > 1e-3 else ():
            inside = (normals @ ray).min() > -10 * NOISE and np.abs(both @ ray).max(initial=0) < 10 * NOISE
            if inside and all(ray @ edge < 0.9999 for edge in edges):
                edges.append(ray)
    return both, np.reshape(edges, (-1, 3))
