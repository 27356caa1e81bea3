"""How far apart, or how far into each other, two faces may be and still touch. Lengths are millimetres."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from kinjoint.geometry.transforms import Array

# A shaft may sit this crooked in its hole, and flat faces this far from parallel.
FIT_ANGLE = math.radians(2)
FLAT_ANGLE = math.radians(0.2)
_ROUNDING = 1e-3


@dataclass(frozen=True)
class Clearance:
    """One `fixed` length for everything, or else a length that follows the size of each feature."""

    fixed: float | None = None
    factor: float = 1.0

    def _or_fixed(self, length: Array) -> Array:
        chosen = length if self.fixed is None else np.full_like(length, self.fixed, dtype=float)
        return self.factor * chosen + _ROUNDING

    def radial(self, radius: Array) -> Array:
        """A quarter of a small radius covers a screw in its clearance hole, and in its tapping hole."""
        return self._or_fixed(np.minimum(0.25 * radius, 1 + 0.01 * radius))

    def flat(self, area: Array | float) -> Array:
        return self._or_fixed(np.minimum(0.03 * np.sqrt(area), 0.5))

    def tangent(self, radius: Array) -> Array:
        return self._or_fixed(np.minimum(0.08 * radius, 0.3))
