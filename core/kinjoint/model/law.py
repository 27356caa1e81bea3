"""One joint's value as a function of another's: a cam, a Geneva drive, or any ratio."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from kinjoint.errors import KinJointError
from kinjoint.geometry.pose import Pose
from kinjoint.geometry.quantities import LARGEST
from kinjoint.geometry.transforms import Array
from kinjoint.model.kinds import Row, Rows, Term

Table = tuple[tuple[float, ...], ...]
# The rule of a follower that is touched from one side only.
SPRUNG = "sprung"
# And that of one which its leader does not touch at the saved pose, and would strike in the course of a turn.
STRUCK = "struck"


@dataclass(frozen=True)
class Coordinate:
    """The second frame's turn about the first one's z axis, or its `slide` along it. Each frame is in its own body."""

    joint: str
    bodies: tuple[str, str]
    frames: tuple[Pose, Pose]
    slide: bool = False


@dataclass(frozen=True)
class Law:
    """The `follower` changes from the saved pose as its `table` does from the `leader`'s saved value.

    A row holds the leader's value, the follower's, and perhaps the slope there. Angles are in radians. One that
    `repeats` goes on for ever, gaining in each period what its table gains. `touching` are the parts that it was
    measured on, if any.
    """

    name: str
    leader: Coordinate
    follower: Coordinate
    table: Table
    repeats: bool = False
    touching: tuple[str, ...] = ()
    evidence: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "table", checked_table(self.table, f"The law '{self.name}'"))
        for sequence in ("touching", "evidence"):
            object.__setattr__(self, sequence, tuple(getattr(self, sequence)))

    @property
    def bodies(self) -> tuple[str, str]:
        """The two that it is mostly about."""
        return self.leader.bodies[1], self.follower.bodies[1]

    @property
    def span(self) -> tuple[float, float]:
        return self.table[0][0], self.table[-1][0]

    @property
    def gain(self) -> float:
        gain = self.table[-1][1] - self.table[0][1]
        return gain if abs(gain) > 1e-12 * np.ptp(self.table, axis=0)[1] else 0.0

    @property
    def ratio(self) -> float | None:
        """None unless it is the same everywhere."""
        is_straight = len(self.table) == 2 and len(self.table[0]) == 2
        return self.gain / (self.span[1] - self.span[0]) if is_straight else None

    @property
    def stroke(self) -> float:
        return float(np.ptp(self.values(np.linspace(*self.span, 721))))

    def values(self, leading: Array) -> Array:
        periods, within = self._reduced(leading)
        return self._spline(within) + periods * self.gain + (leading - within) * self._slope_beyond(within)

    def slopes(self, leading: Array) -> Array:
        return self._spline(self._reduced(leading)[1], 1)

    def _slope_beyond(self, within: Array) -> Array | float:
        """A motion stops at the end of a table. It must see past the end to find it."""
        return 0.0 if self.repeats else self._spline(within, 1)

    def _reduced(self, leading: Array) -> tuple[Array | float, Array]:
        low, high = self.span
        if not self.repeats:
            return 0.0, np.clip(leading, low, high)
        periods = np.floor((leading - low) / (high - low))
        return periods, leading - periods * (high - low)

    @cached_property
    def _spline(self) -> Any:
        """Where no slopes are given, they are chosen so that it never overshoots and a dwell stays flat."""
        from scipy.interpolate import CubicHermiteSpline, PchipInterpolator

        leading, following, *slopes = np.transpose(self.table)
        if slopes:
            return CubicHermiteSpline(leading, following, slopes[0])
        if self.repeats:
            period = leading[-1] - leading[0]
            leading = np.r_[leading[-2] - period, leading, leading[1] + period]
            following = np.r_[following[-2] - self.gain, following, following[1] + self.gain]
        return PchipInterpolator(leading, following)


def checked_table(rows: Iterable[Iterable[float]], where: str) -> Table:
    try:
        table = tuple(tuple(map(float, row)) for row in rows)
    except (TypeError, ValueError) as error:
        raise KinJointError(f"{where}: each row of its table must hold numbers.") from error
    if len(table) < 2 or {len(row) for row in table} not in ({2}, {3}) or not (np.abs(table) < LARGEST).all():
        raise KinJointError(f"{where}: its table needs two or more like rows, with a finite value for each joint.")
    if (np.diff(table, axis=0)[:, 0] <= 0).any():
        raise KinJointError(f"{where}: the values of the first joint must rise from row to row. Sort its table.")
    if not np.ptp(table, axis=0)[1]:
        raise KinJointError(f"{where}: the second joint never moves in its table. Correct it, or fix that joint.")
    return table


def table_times(table: Table, leading: float, following: float) -> Table:
    """The same table in other units."""
    factors = leading, following, following / leading
    return tuple(tuple(value * factor for value, factor in zip(row, factors, strict=False)) for row in table)


def gauge_rows(slide: bool) -> Rows:
    """The one row whose error is a coordinate's change from the saved pose."""
    return (Row((Term("offset" if slide else "turn", target=None),), in_lengths=slide),)


def per_unit(slide: bool) -> float:
    """What a degree is in radians, or a length in lengths."""
    return 1.0 if slide else math.pi / 180
