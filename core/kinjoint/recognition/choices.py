"""The rules of design intent, and what a user may decide against them."""

from __future__ import annotations

import math
from dataclasses import dataclass

from kinjoint.errors import KinJointError, UnknownNameError
from kinjoint.geometry.quantities import optional_quantity
from kinjoint.model.assembly import as_names

# These can be switched off. docs/contacts.md describes each.
RULES = (
    "implied-pin",
    "loose-fit",
    "loose-guide",
    "pin",
    "retained",
    "fasteners",
    "threaded",
    "set-screw",
    "split-pin",
    "embedded",
    "product-tree",
    "seated",
    "drawer",
    "resting",
    "end-stop",
    "gears",
    "drive-shaft",
    "mounted",
    "servo-horn",
    "motor",
    "bearing",
)
PAIR_TYPES = ("fixed", "free", "revolute", "prismatic", "cylindrical", "spherical", "planar", "pin-slot")


@dataclass(frozen=True)
class Choices:
    """How to read contacts.

    `clearance` is in millimetres; by default it follows the size of each feature. `without` names rules
    to switch off. Each of `pairs` is two parts and the type of joint between them, or "free" for none.
    `ground` names the parts to hold, in place of those that the document holds.
    """

    clearance: float | None = None
    without: tuple[str, ...] = ()
    pairs: tuple[tuple[str, str, str], ...] = ()
    ground: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for names in ("without", "ground"):
            object.__setattr__(self, names, tuple(as_names(getattr(self, names))))
        object.__setattr__(self, "pairs", tuple(map(tuple, self.pairs)))
        object.__setattr__(self, "clearance", optional_quantity(self.clearance, "length", "The clearance"))
        if self.clearance is not None and not 0 <= self.clearance < math.inf:
            raise KinJointError(f"A clearance cannot be {self.clearance}. Give millimetres, zero or more.")
        for rule in set(self.without) - set(RULES):
            raise UnknownNameError("rule", rule, RULES)
        for pair in self.pairs:
            if len(pair) != 3 or pair[0] == pair[1]:
                raise KinJointError("A choice for a pair takes two different parts and a type of joint.")
            if pair[2] not in PAIR_TYPES:
                raise UnknownNameError("type of joint", pair[2], PAIR_TYPES)

    def uses(self, rule: str) -> bool:
        return rule not in self.without
