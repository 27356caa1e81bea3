"""What came of an edit."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from kinjoint.editing.cycle import Cycle
from kinjoint.geometry.pose import Pose
from kinjoint.geometry.transforms import Array
from kinjoint.model.assembly import Assembly
from kinjoint.motion.planar.program import Program
from kinjoint.words import listing, number


class Length(NamedTuple):
    """Between two points of a link: when the editor was made, and now."""

    link: str
    start: str
    end: str
    old: float
    new: float


@dataclass(frozen=True, repr=False, eq=False)
class Edit:
    """A linkage that runs through its whole cycle. Printing it gives the report.

    `misses` holds the greatest distance from each goal, and `short` the goals that are not met. `tight` gives
    the least transmission angle, in radians, at each joint that comes near a singularity.
    """

    assembly: Assembly
    points: dict[str, tuple[float, float]]
    lengths: tuple[Length, ...]
    misses: dict[str, float]
    short: tuple[str, ...]
    tight: dict[str, float]
    warnings: tuple[str, ...]
    _program: Program = field(repr=False)
    _cycle: Cycle = field(repr=False)
    _plane: Pose = field(repr=False)
    _earlier: tuple[Array, ...] = field(repr=False)
    _moved_guides: tuple[str, ...] = field(default=(), repr=False)
    # For each link and each pin: its bodies, and the places of its points before and after.
    _links: tuple[tuple[tuple[str, ...], Array, Array], ...] = field(default=(), repr=False)

    def _summary(self) -> list[str]:
        unit, motor, cycle = self.assembly.unit, self._program.motor, self._cycle

        def length(value: float) -> str:
            return f"{number(round(value / self._program.planar.size, 6) * self._program.planar.size)} {unit}".strip()

        low, high = (length(end) if motor.slide else f"{math.degrees(end):.0f} degrees" for end in cycle[:2])
        travel = "a whole turn" if cycle.closed else f"from {low} to {high} about its saved pose"
        lines = [f"The linkage runs, with {motor.name} going {travel}."]
        if self.short:
            lines.append(f"It is the nearest that was found, and falls short on {listing(self.short)}.")
        lines += [f"  {goal}: within {length(miss)}" for goal, miss in self.misses.items()]
        for name, angle in self.tight.items():
            lines.append(f"Near a singularity at {name}: {math.degrees(angle):.0f} degrees from it.")
        return lines

    def __repr__(self) -> str:
        lines, unit = self._summary(), self.assembly.unit
        changed = [bar for bar in self.lengths if abs(bar.new - bar.old) > 1e-6 * bar.old]
        lines.append("Lengths that changed" if changed else "No length changed.")
        lines += [f"  {b.link}, {b.start} to {b.end}: {b.old:.5g} -> {b.new:.5g} {unit}".rstrip() for b in changed]
        return "\n".join([*lines, *(f"Warning: {warning}" for warning in self.warnings)])
