"""A relation between two frames on two bodies."""

from __future__ import annotations

import math
from dataclasses import dataclass

from kinjoint.errors import KinJointError, UnknownNameError
from kinjoint.geometry.pose import Pose
from kinjoint.model.kinds import COUPLINGS, KINDS, VALUES

Limits = tuple[float | None, float | None]
NO_LIMITS: Limits = (None, None)
# Marks an entry of the evidence as the name of a rule, and not of a face.
RULE = "rule: "
WEIGHT = "weight: "


@dataclass(frozen=True)
class Constraint:
    """Each frame is given in its own body's coordinates; `kind` says how the two relate.

    `value` is a length, an angle in radians or a ratio, as the kind requires. The limits bound the
    second frame's turn (radians) about, and slide along, the first one's z axis. A constraint found from
    contacts has its rules and faces as `evidence`, and is a `guess` if the geometry allows other readings.
    """

    name: str
    kind: str
    bodies: tuple[str, str]
    frames: tuple[Pose, Pose] = (Pose(), Pose())
    value: float = 0.0
    label: str = ""
    turn_limits: Limits = NO_LIMITS
    slide_limits: Limits = NO_LIMITS
    evidence: tuple[str, ...] = ()
    guess: bool = False

    @property
    def _is_recognised_joint(self) -> bool:
        """Found from contacts, and no weld, coupling or idle spin of a pin."""
        return self.kind not in ("fixed", *COUPLINGS) and self.evidence[:1] not in ((), (RULE + "pin",))

    def __post_init__(self) -> None:
        object.__setattr__(self, "label", self.label or self.name)
        object.__setattr__(self, "evidence", tuple(self.evidence))
        where = f"Constraint '{self.label}'"
        for pair in ("bodies", "frames", "turn_limits", "slide_limits"):
            object.__setattr__(self, pair, tuple(getattr(self, pair)))
            if len(getattr(self, pair)) != 2:
                raise KinJointError(f"{where}: '{pair}' must hold exactly two entries.")
        if self.kind not in KINDS:
            raise UnknownNameError("kind", self.kind, KINDS, where)
        limits = [limit for limit in self.turn_limits + self.slide_limits if limit is not None]
        if not all(map(math.isfinite, [self.value, *limits])):
            raise KinJointError(f"{where}: its value and limits must be finite numbers.")
        for lower, upper in (self.turn_limits, self.slide_limits):
            if lower is not None and upper is not None and lower > upper:
                raise KinJointError(f"{where}: its lower limit is above its upper one. Swap them.")
        meaning = VALUES.get(self.kind)
        if meaning is None and self.value:
            raise KinJointError(f"{where}: a {self.kind} constraint takes no value. Move one of its frames instead.")
        if meaning and not meaning.signed and self.value < 0:
            raise KinJointError(f"{where}: a {self.kind} cannot be negative. Use its magnitude.")
        if meaning and meaning.unit == "ratio" and self.value == 0:
            raise KinJointError(f"{where}: a {self.kind} needs a ratio: the first radius over the second.")
