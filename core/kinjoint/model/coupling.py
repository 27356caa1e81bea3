"""The user's word that one joint follows another."""

from __future__ import annotations

import math
from dataclasses import dataclass
from numbers import Real

from kinjoint.errors import KinJointError
from kinjoint.model.law import Table, checked_table


@dataclass(frozen=True)
class Coupling:
    """Give a `ratio`, the follower's move for one unit of the leader's, or a `table` of the values of both.

    The joints are named as drivers name them; add .turn or .slide to one that can do both. Turns are in radians
    unless `degrees` is set. A table that covers whole turns of the leader repeats.
    """

    leader: str
    follower: str
    ratio: float = 0.0
    table: Table = ()
    degrees: bool = False

    def __post_init__(self) -> None:
        where = f"The coupling of '{self.follower}' to '{self.leader}'"
        if not (isinstance(self.ratio, Real) and math.isfinite(self.ratio)) or bool(self.ratio) == bool(
            len(self.table)
        ):
            raise KinJointError(f"{where} needs a ratio other than zero or a table, and not both.")
        object.__setattr__(self, "ratio", float(self.ratio))
        object.__setattr__(self, "table", checked_table(self.table, where) if len(self.table) else ())
        if any(len(row) != 2 for row in self.table):
            raise KinJointError(f"{where}: each row of its table must be a value of each joint.")
