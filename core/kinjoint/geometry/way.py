"""A motion of one freedom about a line."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from kinjoint.geometry.transforms import Array, apply, invert, norm


@dataclass(frozen=True, eq=False)
class Way:
    """For each unit of its value, it goes so many radians about the frame's z axis, and so far along it."""

    frame: Array
    turn: float
    slide: float

    def in_frame(self, values: ArrayLike) -> Array:
        amounts = np.asarray(values, dtype=float)
        moves = np.tile(np.eye(4), (*amounts.shape, 1, 1))
        moves[..., 0, 0] = moves[..., 1, 1] = np.cos(self.turn * amounts)
        moves[..., 1, 0] = np.sin(self.turn * amounts)
        moves[..., 0, 1], moves[..., 2, 3] = -moves[..., 1, 0], self.slide * amounts
        return moves

    def moves(self, values: ArrayLike) -> Array:
        return self.frame @ self.in_frame(values) @ invert(self.frame)

    def speeds(self, points: Array) -> Array:
        """How far each point goes for a unit."""
        return np.hypot(self.turn * norm(apply(invert(self.frame), points)[..., :2]), self.slide)
