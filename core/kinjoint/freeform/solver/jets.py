"""Values with their gradients, at many points or bounded over many boxes at once.

An equation is written once, with these. At points it gives Newton its Jacobian; over boxes it gives bounds.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from kinjoint.geometry.transforms import Array

# Roots and reciprocals are taken only of what is positive wherever it matters: weights and squared lengths.
_LEAST = 1e-14


@dataclass(frozen=True, eq=False)
class Jet:
    """`mid` is (1 + unknowns, components, boxes): the value, then its derivatives.

    Each lies within `radius` of that. An exact jet has no radius.
    """

    mid: Array
    radius: Array | None = None

    @classmethod
    def constant(cls, value: ArrayLike, unknowns: int) -> Jet:
        mid = np.zeros((1 + unknowns, np.size(value), 1))
        mid[0, :, 0] = value
        return cls(mid)

    @property
    def spread(self) -> Array:
        return np.zeros_like(self.mid) if self.radius is None else np.broadcast_to(self.radius, self.mid.shape)

    def __getitem__(self, components: list[int]) -> Jet:
        return Jet(self.mid[:, components], None if self.radius is None else self.spread[:, components])

    def __add__(self, other: Jet | float) -> Jet:
        other = other if isinstance(other, Jet) else Jet.constant(other, len(self.mid) - 1)
        if self.radius is None or other.radius is None:
            return Jet(self.mid + other.mid, other.radius if self.radius is None else self.radius)
        return Jet(self.mid + other.mid, self.radius + other.radius)

    def __sub__(self, other: Jet | float) -> Jet:
        return self + (Jet(-other.mid, other.radius) if isinstance(other, Jet) else -other)

    def __mul__(self, other: Jet | float) -> Jet:
        if not isinstance(other, Jet):
            return Jet(self.mid * other, None if self.radius is None else self.radius * abs(other))
        mid = _product(self.mid, other.mid)
        if self.radius is None and other.radius is None:
            return Jet(mid)
        mine = self.spread
        return Jet(mid, _product(np.abs(self.mid) + mine, other.spread) + _product(mine, np.abs(other.mid)))

    def total(self) -> Jet:
        return Jet(self.mid.sum(1, keepdims=True), None if self.radius is None else self.spread.sum(1, keepdims=True))

    def dot(self, other: Jet) -> Jet:
        return (self * other).total()

    def cross(self, other: Jet) -> Jet:
        """In the plane it has one component."""
        ahead, behind = ([0], [1]) if self.mid.shape[1] == 2 else ([1, 2, 0], [2, 0, 1])
        return self[ahead] * other[behind] - self[behind] * other[ahead]

    def turned(self) -> Jet:
        """By a right angle, in the plane."""
        return self[[1, 0]] * Jet.constant((-1, 1), len(self.mid) - 1)

    def squared(self) -> Jet:
        """The square of its length."""
        low, high = self._ends()
        least, most = np.maximum(np.maximum(low, -high), 0), np.maximum(high, -low)
        return self._through((least**2, most**2), (2 * low, 2 * high)).total()

    def root(self) -> Jet:
        low, high = (np.sqrt(np.maximum(end, _LEAST)) for end in self._ends())
        return self._through((low, high), (0.5 / high, 0.5 / low))

    def reciprocal(self) -> Jet:
        low, high = (np.maximum(end, _LEAST) for end in self._ends())
        return self._through((1 / high, 1 / low), (-1 / low**2, -1 / high**2))

    def _ends(self) -> tuple[Array, Array]:
        radius = 0.0 if self.radius is None else self.radius[0]
        return self.mid[0] - radius, self.mid[0] + radius

    def _through(self, value: tuple[Array, Array], slope: tuple[Array, Array]) -> Jet:
        """The chain rule, for a function with these bounds on its value and its slope."""
        mid = self.mid * ((slope[0] + slope[1]) / 2)
        mid[0] = (value[0] + value[1]) / 2
        if self.radius is None:
            return Jet(mid)
        radius = np.abs(self.mid) * ((slope[1] - slope[0]) / 2) + self.radius * np.maximum(slope[1], -slope[0])
        radius[0] = (value[1] - value[0]) / 2
        return Jet(mid, radius)


def _product(first: Array, second: Array) -> Array:
    result = first[:1] * second
    result[1:] += first[1:] * second[:1]
    return result
