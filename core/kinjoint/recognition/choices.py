"""The rules of design intent, and what a user may decide against them."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

from kinjoint.errors import KinJointError, UnknownNameError
from kinjoint.geometry.quantities import optional_quantity
from kinjoint.model.assembly import Point, as_names
from kinjoint.model.coupling import Coupling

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
    "flexible",
    "lead-screw",
    "cams",
)
# These tie the joints of two parts together, and are no joint between them.
NO_JOINTS = ("cam", "belt")
PAIR_TYPES = ("fixed", "free", "revolute", "prismatic", "cylindrical", "spherical", "planar", "pin-slot", *NO_JOINTS)


def pair_type(text: str) -> tuple[str, float]:
    """A type of joint and its lead. That is written after a colon, in millimetres a turn, as in helical:2."""
    kind, _, lead = text.partition(":")
    if kind != "helical":
        if text not in PAIR_TYPES:
            raise UnknownNameError("type of joint", text, (*PAIR_TYPES, "helical:2"))
        return text, 0.0
    if not re.fullmatch(r"-?\d+(\.\d+)?", lead) or not float(lead):
        raise KinJointError(
            f"'{text}' has no lead. Give millimetres a turn, as in helical:2, or helical:-2 for a left hand."
        )
    return kind, float(lead)


@dataclass(frozen=True)
class Choices:
    """How to read contacts.

    `clearance` is in millimetres; by default it follows the size of each feature. `without` names rules
    to switch off. Each of `pairs` is two parts and the type of joint between them, or "free" for none.
    `ground` names the parts to hold, in place of those that the document holds. The `couplings`, and pairs of the
    type "cam", which stay in contact, also hold for an assembly that is read from its joints. So do the
    named `points`.
    """

    clearance: float | None = None
    without: tuple[str, ...] = ()
    pairs: tuple[tuple[str, str, str], ...] = ()
    ground: tuple[str, ...] = ()
    couplings: tuple[Coupling, ...] = ()
    points: tuple[Point, ...] = ()

    def __post_init__(self) -> None:
        for names in ("without", "ground"):
            object.__setattr__(self, names, tuple(as_names(getattr(self, names))))
        object.__setattr__(self, "pairs", tuple(map(tuple, self.pairs)))
        object.__setattr__(self, "couplings", tuple(self.couplings))
        object.__setattr__(self, "points", tuple(self.points))
        if not all(isinstance(point, Point) for point in self.points):
            raise KinJointError("Each of the points must be a kinjoint.Point.")
        if not all(isinstance(coupling, Coupling) for coupling in self.couplings):
            raise KinJointError("Each of the couplings must be a kinjoint.Coupling.")
        object.__setattr__(self, "clearance", optional_quantity(self.clearance, "length", "The clearance"))
        if self.clearance is not None and not 0 <= self.clearance < math.inf:
            raise KinJointError(f"A clearance cannot be {self.clearance}. Give millimetres, zero or more.")
        for rule in set(self.without) - set(RULES):
            raise UnknownNameError("rule", rule, RULES)
        for pair in self.pairs:
            if len(pair) != 3 or pair[0] == pair[1]:
                raise KinJointError("A choice for a pair takes two different parts and a type of joint.")
            pair_type(pair[2])

    def uses(self, rule: str) -> bool:
        return rule not in self.without
