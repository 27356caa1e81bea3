"""The scalar measures that constraints are made of, each with its gradient.

A measure takes stacks of frames `a` and `b`, and the axes of them that it uses. It returns its value
and a wrench: the rate of the value is that wrench times the twist of `b` against `a`.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from kinjoint.geometry.transforms import Array, cross, dot, norm, reject

Measured = tuple[Array, Array]
_TINY = 1e-30


def _axis(frames: Array, which: Array) -> Array:
    return frames[..., np.arange(len(which)), :, which].transpose(*range(1, frames.ndim - 2), 0, -1)[..., :3]


def _torque(moment: Array) -> Array:
    return np.concatenate([moment, np.zeros_like(moment)], axis=-1)


def _force(direction: Array, through: Array) -> Array:
    return np.concatenate([cross(through, direction), direction], axis=-1)


def _split(vectors: Array, fallback: Array) -> tuple[Array, Array]:
    """Length and direction. A zero vector has no direction of its own, and any will open it."""
    length = norm(vectors)
    return length, np.where(length[..., None] > _TINY, vectors / np.maximum(length, _TINY)[..., None], fallback)


def _bearing(a: Array, vectors: Array) -> tuple[Array, Array]:
    """The angle of each vector about a's z axis, and its gradient with respect to the vector."""
    x, y = dot(a[..., :3, 0], vectors), dot(a[..., :3, 1], vectors)
    gradient = x[..., None] * a[..., :3, 1] - y[..., None] * a[..., :3, 0]
    return np.arctan2(y, x), gradient / np.maximum(x * x + y * y, _TINY)[..., None]


def cosine(a: Array, b: Array, axes: Array) -> Measured:
    """Between one axis of each frame."""
    of_a, of_b = _axis(a, axes[:, 0]), _axis(b, axes[:, 1])
    return dot(of_a, of_b), _torque(cross(of_b, of_a))


def angle(a: Array, b: Array, axes: Array) -> Measured:
    """Between the z axes."""
    sine, normal = _split(cross(a[..., :3, 2], b[..., :3, 2]), a[..., :3, 0])
    return np.arctan2(sine, dot(a[..., :3, 2], b[..., :3, 2])), _torque(normal)


def offset(a: Array, b: Array, axes: Array) -> Measured:
    """Of b's origin along one of a's axes."""
    direction = _axis(a, axes[:, 0])
    return dot(direction, b[..., :3, 3] - a[..., :3, 3]), _force(direction, b[..., :3, 3])


def distance(a: Array, b: Array, axes: Array) -> Measured:
    """Between the origins."""
    length, direction = _split(b[..., :3, 3] - a[..., :3, 3], a[..., :3, 0])
    return length, _force(direction, b[..., :3, 3])


def radius(a: Array, b: Array, axes: Array) -> Measured:
    """Of b's origin from a's z axis."""
    length, direction = _split(reject(b[..., :3, 3] - a[..., :3, 3], a[..., :3, 2]), a[..., :3, 0])
    return length, _force(direction, b[..., :3, 3])


def line_gap(a: Array, b: Array, axes: Array) -> Measured:
    """Between the z axes, which must not be parallel, along their common normal."""
    apart = b[..., :3, 3] - a[..., :3, 3]
    sine, normal = _split(cross(a[..., :3, 2], b[..., :3, 2]), a[..., :3, 0])
    along_b = dot(cross(apart, a[..., :3, 2]), normal) / np.maximum(sine, 1e-9)
    gap = dot(apart, normal)
    outwards = np.where(gap[..., None] < 0, -normal, normal)
    return np.abs(gap), _force(outwards, b[..., :3, 3] + along_b[..., None] * b[..., :3, 2])


def turn(a: Array, b: Array, axes: Array) -> Measured:
    """Of b's x axis about a's z axis."""
    value, gradient = _bearing(a, b[..., :3, 0])
    return value, _torque(cross(b[..., :3, 0], gradient))


def orbit(a: Array, b: Array, axes: Array) -> Measured:
    """Of b's origin about a's z axis."""
    value, gradient = _bearing(a, b[..., :3, 3] - a[..., :3, 3])
    return value, _force(gradient, b[..., :3, 3])


MEASURES: dict[str, Callable[[Array, Array, Array], Measured]] = {
    measure.__name__: measure for measure in (cosine, angle, offset, distance, radius, line_gap, turn, orbit)
}
PERIODIC = frozenset({"turn", "orbit"})


def entry_of(measure: str, axes: tuple[int, int]) -> tuple[int, int] | None:
    """Where b's matrix, as a sees it, holds this measure's value. That is far cheaper if no wrench is needed."""
    return {"cosine": axes, "offset": (axes[0], 3)}.get(measure)
