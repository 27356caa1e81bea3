"""Rigid motions as arrays, on any number of leading axes.

A transform is a 4x4 matrix. A twist is (w, v): the point at r moves at v + w x r.
A wrench is (moment about the origin, force), so that wrench . twist is a rate.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial.transform import Rotation

Array = NDArray[Any]
Vector = tuple[float, float, float]
_NEXT, _LAST = np.array([1, 2, 0]), np.array([2, 0, 1])


def as_vector(values: ArrayLike) -> Vector:
    x, y, z = (float(value) + 0.0 for value in np.asarray(values))
    return x, y, z


def cross(a: Array, b: Array) -> Array:
    """Like numpy.cross, whose overhead dominates on the short arrays used here."""
    return a.take(_NEXT, -1) * b.take(_LAST, -1) - a.take(_LAST, -1) * b.take(_NEXT, -1)


def dot(a: Array, b: Array) -> Array:
    return a @ b if b.ndim == 1 else np.einsum("...i,...i->...", a, b)


def norm(a: Array) -> Array:
    return np.sqrt(dot(a, a))


def unit(a: ArrayLike) -> Array:
    vectors = np.asarray(a, dtype=float)
    return vectors / norm(vectors)[..., None]


def reject(vectors: Array, direction: Array) -> Array:
    """The part of `vectors` at right angles to a unit direction."""
    return vectors - dot(vectors, direction)[..., None] * direction


def skew(a: Array) -> Array:
    matrix = np.zeros((*a.shape, 3))
    matrix[..., [2, 0, 1], [1, 2, 0]] = a
    matrix[..., [1, 2, 0], [2, 0, 1]] = -a
    return matrix


def identities(count: int) -> Array:
    return np.tile(np.eye(4), (count, 1, 1))


def invert(transforms: Array) -> Array:
    inverse = np.array(transforms)
    inverse[..., :3, :3] = np.swapaxes(transforms[..., :3, :3], -1, -2)
    inverse[..., :3, 3:] = -inverse[..., :3, :3] @ transforms[..., :3, 3:]
    return inverse


def apply(transforms: Array, points: Array) -> Array:
    return np.einsum("...ij,...j->...i", transforms[..., :3, :3], points) + transforms[..., :3, 3]


def adjoint(transforms: Array) -> Array:
    """The 6x6 matrix that carries a twist along with the transform."""
    rotation = transforms[..., :3, :3]
    matrix = np.zeros((*transforms.shape[:-2], 6, 6))
    matrix[..., :3, :3] = matrix[..., 3:, 3:] = rotation
    matrix[..., 3:, :3] = skew(transforms[..., :3, 3]) @ rotation
    return matrix


def twist_basis(centre: Array, length: Array | float) -> Array:
    """Columns: unit turns about `centre`, then slides of `length`. It makes twists unit-free."""
    basis = np.zeros((*centre.shape[:-1], 6, 6))
    basis[..., :3, :3] = np.eye(3)
    basis[..., 3:, :3] = skew(centre)
    basis[..., 3:, 3:] = np.asarray(length)[..., None, None] * np.eye(3)
    return basis


def _series(turns: Array) -> tuple[Array, Array]:
    """The rotation of each rotation vector, and the matrix that bends a slide along with it."""
    angle = norm(turns)[..., None, None]
    once = skew(turns)
    twice = once @ once
    first = np.sinc(angle / np.pi)
    second = np.sinc(angle / (2 * np.pi)) ** 2 / 2
    third = np.where(angle < 1e-3, 1 / 6 - angle**2 / 120, (1 - first) / np.maximum(angle, 1e-3) ** 2)
    return np.eye(3) + first * once + second * twice, np.eye(3) + second * once + third * twice


def exp(twists: Array) -> Array:
    """The transform reached by following each twist for unit time."""
    rotation, bend = _series(twists[..., :3])
    transforms = np.zeros((*twists.shape[:-1], 4, 4))
    transforms[..., :3, :3] = rotation
    transforms[..., :3, 3:] = bend @ twists[..., 3:, None]
    transforms[..., 3, 3] = 1.0
    return transforms


def log(transforms: Array) -> Array:
    """The inverse of `exp`, for turns of less than half a revolution."""
    rotations = Rotation.from_matrix(transforms[..., :3, :3].reshape(-1, 3, 3))
    turns = rotations.as_rotvec().reshape(*transforms.shape[:-2], 3)
    slides = np.linalg.solve(_series(turns)[1], transforms[..., :3, 3:])[..., 0]
    return np.concatenate([turns, slides], axis=-1)


def frame_along(origin: ArrayLike, z: ArrayLike, x: ArrayLike | None = None) -> Array:
    """The transform with this origin and z axis, and its x axis as near to `x` as may be."""
    z_axis = unit(z)
    hint = np.eye(3)[int(abs(z_axis[0]) > 0.9)] if x is None else np.asarray(x, dtype=float)
    x_axis = unit(reject(hint, z_axis))
    frame = np.eye(4)
    frame[:3] = np.column_stack([x_axis, cross(z_axis, x_axis), z_axis, np.asarray(origin)])
    return frame


def extent(points: Array) -> tuple[Array, float]:
    """The mean of the points and their greatest distance from it. Both follow a rigid move."""
    centre = points.mean(axis=0)
    return centre, float(norm(points - centre).max())
