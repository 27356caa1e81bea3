"""Name a relative motion from its twists at a few different poses.

Twists here are unit-free (see `twist_basis`) and stand in the columns of an array.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from kinjoint.geometry.transforms import Array, cross, dot, norm, skew, unit

# Axes that agree this well are the same axis: CAD kernels keep about seven digits.
_SAME = 2e-6
# A turn about an axis that lies five thousand lengths away is a slide.
_FAR_AXIS = 2e-4


@dataclass(frozen=True, eq=False)
class Screws:
    """A named motion. `point` is on the axis; `pitch` is the advance for one radian."""

    type: str
    freedoms: int
    turns: int = 0
    point: Array | None = None
    axis: Array | None = None
    second_axis: Array | None = None
    pitch: float | None = None


def ranks(twists: Array, noise: Array | float) -> Array:
    """The dimension of each set of twists, given their absolute error."""
    values = np.linalg.svd(twists, compute_uv=False)
    return (values > np.maximum(np.asarray(noise)[..., None], _SAME * values[..., :1])).sum(axis=-1)


def side_by_side(samples: Array) -> Array:
    """Join the twists of all samples (first axis) into one set, keeping their magnitude."""
    return np.concatenate(list(samples), axis=-1) / np.sqrt(len(samples))


def name_motion(in_first: Array, in_second: Array, noise: float, largest_error: float = 0.3) -> Screws:
    """Name the motion whose twists at each pose are given as seen from each of its two bodies.

    A lower pair has the same twists at every pose. A universal or pin-slot joint has two, one fixed
    in each body. An instant centre, which wanders, is neither. Twists whose relative error is above
    `largest_error` get no name.
    """
    dimensions = ranks(in_first, noise)
    freedoms = int(dimensions.max())
    if freedoms == 0:
        return Screws("fixed", 0)
    joined = side_by_side(in_first)
    constant = ranks(joined, noise) <= freedoms
    basis, values, _ = np.linalg.svd(joined if constant else in_first[dimensions.argmax()])
    error = min(0.3, max(_SAME, noise / values[freedoms - 1]))
    if constant and error <= largest_error:
        return _lower_pair(basis[:, :freedoms], error)
    if freedoms == 2 and error <= largest_error and (dimensions == 2).all():
        first, second = _shared_screw(in_first, error), _shared_screw(in_second, error)
        if first and second and (compound := _compound(first, second, error)):
            return compound
    turns = int((np.linalg.svd(basis[:3, :freedoms], compute_uv=False) > error).sum())
    return Screws("general", freedoms, turns)


def _lower_pair(basis: Array, error: float) -> Screws:
    freedoms = basis.shape[1]
    _, values, mix = np.linalg.svd(basis[:3])
    turns = int((values > max(error, _FAR_AXIS)).sum())
    turning, sliding = (basis @ mix[:turns].T).T, (basis @ mix[turns:].T).T[:, 3:]
    if (freedoms, turns) == (1, 0):
        return Screws("prismatic", 1, axis=unit(sliding[0]))
    if turns == 1:
        axis, velocity = np.split(turning[0] / norm(turning[0, :3]), 2)
        point, pitch = cross(axis, velocity), float(dot(axis, velocity))
        pure = abs(pitch) <= error / values[0]
        if freedoms == 1:
            return Screws("revolute" if pure else "helical", 1, 1, point, axis, pitch=None if pure else pitch)
        if freedoms == 2 and norm(cross(sliding[0], axis)) <= error:
            return Screws("cylindrical", 2, 1, point, axis)
        if freedoms == 3 and pure and np.abs(sliding @ axis).max() <= error:
            return Screws("planar", 3, 1, axis=axis)
    if (freedoms, turns) == (3, 3):
        spin, velocity = -skew(turning[:, :3]).reshape(9, 3), turning[:, 3:].ravel()
        centre = np.linalg.lstsq(spin, velocity, rcond=None)[0]
        if np.abs(spin @ centre - velocity).max() <= error * (1 + norm(centre)):
            return Screws("spherical", 3, 3, centre)
    return Screws("general", freedoms, turns)


def _shared_screw(samples: Array, error: float) -> Screws | None:
    """The one screw that lies in the two-dimensional twist space of every sample."""
    outside = np.swapaxes(np.linalg.svd(samples)[0][:, :, 2:], 1, 2).reshape(-1, 6)
    _, values, directions = np.linalg.svd(outside)
    if values[-1] > error or values[-2] <= error:
        return None
    return _lower_pair(directions[-1][:, None], 20 * error)


def _compound(first: Screws, second: Screws, error: float) -> Screws | None:
    assert first.axis is not None and second.axis is not None
    if abs(dot(first.axis, second.axis)) > 20 * error:
        return None
    if {first.type, second.type} == {"revolute", "prismatic"}:
        pin, slot = (first, second) if first.type == "revolute" else (second, first)
        return Screws("pin-slot", 2, 1, pin.point, pin.axis, slot.axis)
    if first.type == second.type == "revolute":
        assert first.point is not None and second.point is not None
        apart = second.point - first.point
        if abs(dot(apart, cross(first.axis, second.axis))) <= 20 * error:
            centre = first.point + dot(apart, first.axis) * first.axis
            return Screws("universal", 2, 2, centre, first.axis, second.axis)
    return None
