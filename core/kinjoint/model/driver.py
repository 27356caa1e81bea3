"""What moves a joint, as a function of time."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from kinjoint.errors import KinJointError, UnknownNameError
from kinjoint.geometry.transforms import Array
from kinjoint.model.formula import parse_formula

COORDINATES = ("auto", "turn", "slide")
MOST_STEPS = 100_000


@dataclass(frozen=True)
class Driver:
    """Give a `formula` of time, or a `table` of (time, value) whose rows are joined by straight lines.

    The value is the second frame's turn about, or slide along, the first one's z axis. A turn is in
    radians unless `degrees` is set. `coordinate` matters only on a joint that can both turn and slide.
    """

    joint: str
    formula: str = ""
    table: tuple[tuple[float, float], ...] = ()
    coordinate: str = "auto"
    degrees: bool = False

    def __post_init__(self) -> None:
        where = f"The driver of '{self.joint}'"
        try:
            object.__setattr__(self, "table", tuple((float(time), float(value)) for time, value in self.table))
        except (TypeError, ValueError) as error:
            raise KinJointError(f"{where}: each row of its table must be a time and a value.") from error
        if bool(self.formula) == bool(self.table):
            raise KinJointError(f"{where} needs a formula or a table, and not both.")
        if self.coordinate not in COORDINATES:
            raise UnknownNameError("coordinate", self.coordinate, COORDINATES, where)
        if self.formula:
            parse_formula(self.formula)
        elif len(self.table) < 2 or not np.isfinite(self.table).all() or (np.diff(self.table, axis=0)[:, 0] <= 0).any():
            raise KinJointError(f"{where}: its table needs two or more rows of finite numbers, in rising time.")

    @classmethod
    def between(cls, joint: str, start: float, end: float, coordinate: str = "auto", degrees: bool = False) -> Driver:
        """From one value to another in one second."""
        return cls(joint, table=((0.0, start), (1.0, end)), coordinate=coordinate, degrees=degrees)

    @classmethod
    def at_speed(
        cls, joint: str, speed: float, start: float = 0.0, coordinate: str = "auto", degrees: bool = False
    ) -> Driver:
        return cls(joint, f"{float(start)!r} + {float(speed)!r}*time", coordinate=coordinate, degrees=degrees)

    def values(self, times: Array) -> Array:
        """Outside its table, a driver stands still."""
        return parse_formula(self.formula)(times) if self.formula else np.interp(times, *np.transpose(self.table))


def split_coordinate(name: str) -> tuple[str, str]:
    """A joint and its coordinate, from a name such as Ram.slide."""
    joint, dot, coordinate = name.rpartition(".")
    return (joint, coordinate) if dot and coordinate in ("turn", "slide") else (name, "auto")


@dataclass(frozen=True)
class Timing:
    """Seconds. There is one frame more than there are `steps`."""

    start: float = 0.0
    end: float = 1.0
    steps: int = 120

    def __post_init__(self) -> None:
        if not (math.isfinite(self.start) and self.start < self.end < math.inf):
            raise KinJointError(f"A motion cannot run from {self.start} s to {self.end} s. End it after it starts.")
        if not (isinstance(self.steps, int | np.integer) and 1 <= self.steps <= MOST_STEPS):
            raise KinJointError(f"A motion cannot have {self.steps} steps. Give a whole number from 1 to {MOST_STEPS}.")


def timing_by_interval(start: float, end: float, interval: float) -> Timing | None:
    """None for a file that was only ever assembled, and has no time to run in."""
    if not (start < end and interval > 0):
        return None
    steps = max(math.floor(min((end - start) / interval + 1e-6, MOST_STEPS)), 1)
    return Timing(start, min(start + steps * interval, end) if steps < MOST_STEPS else end, steps)
