"""How closely constraints must agree. Lengths are fractions of a size, so no unit matters."""

from __future__ import annotations

import math
from dataclasses import dataclass

from kinjoint.errors import KinJointError

# A smaller error is rounding in the file, not a miss.
EXACT = 1e-5
# A smaller singular value of the centred and scaled Jacobian is zero.
RANK = 1e-6


@dataclass(frozen=True)
class Tolerance:
    """The largest miss that is absorbed: an angle in radians, and a fraction of the assembly's size.

    A loop counts as mobile if it goes a long way with a play of a fifth of that fraction.
    """

    angle: float = math.radians(2)
    fraction: float = 0.005

    @property
    def _give(self) -> float:
        """The most play that a motion may need, as a share of its loop's size."""
        return self.fraction / 5

    def __post_init__(self) -> None:
        if not (0 <= self.angle <= math.radians(10) and 0 <= self.fraction <= 0.05):
            raise KinJointError("A tolerance takes an angle from 0 to 10 degrees and a fraction from 0 to 0.05.")
