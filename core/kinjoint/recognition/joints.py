"""The moving joints and the couplings of an outcome, and how they move it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from kinjoint.errors import KinJointError
from kinjoint.geometry.transforms import Array, frame_along
from kinjoint.model.undrawn import IMPLIED_FRAME
from kinjoint.recognition.bond import Bond
from kinjoint.recognition.freedoms import Freedoms
from kinjoint.recognition.links import Link
from kinjoint.recognition.machine import Machine
from kinjoint.recognition.readings import Ball, Slide, Slot, Turn
from kinjoint.recognition.rows import is_shaft
from kinjoint.recognition.scales import Weighed
from kinjoint.recognition.search import Decision, Outcome
from kinjoint.recognition.transmissions.gearing import couplings, implied_joints
from kinjoint.recognition.transmissions.leads import lead_of
from kinjoint.recognition.weights import ROLE
from kinjoint.solids.axes import Line
from kinjoint.solids.directions import Directions
from kinjoint.solids.parts import Part

# In the scores' units: what a slide gains once its turn is certain; the most that one joint earns for the whole;
# how many times a joint's score counts if it is negative; and what each freedom costs.
_SLEEVE, _MOST_EARNED, _DOUBT, _PER_FREEDOM = 0.5, 4.0, 1.6, 0.7
_ON_A_PIN, _END_FLOAT = 2.0, 1.2


def type_of(decision: Decision) -> str:
    """Of a decision that moves."""
    assert decision.taken
    if decision.ruling:
        return decision.ruling.kind
    reading = decision.taken.reading
    if lead_of(decision):
        return "helical"
    if isinstance(reading, Turn):
        if not reading.machine.choices.uses("retained") and not reading.is_held_along:
            return "cylindrical"
        sleeves = (j for j in decision.options.joints if is_sleeve(j.reading, reading.line))
        return "cylindrical" if not reading.boss and any(sleeve_score(sleeve) > 0 for sleeve in sleeves) else "revolute"
    return natural_type(reading)


def sleeve_score(slide: Weighed) -> float:
    """For a slide on top of a turn. That the link has a role is already counted for the turn."""
    assert isinstance(slide.reading, Slide)
    rod, hardware = slide.reading.rods[0], slide.reading.machine.hardware.owner
    # What turns on a loose pin is kept in place by clips that nobody drew.
    on_a_pin = any(pin in hardware and is_shaft(rod.row, pin) for pin in rod.pins) and "pushed" not in slide.values
    # A shaft that drives something has end float, and no stroke, unless something pushes it.
    floats = "leads-on" in slide.values and not {"pushed", "sprung"} & slide.values.keys()
    return (
        slide.score
        - _END_FLOAT * floats
        - sum(slide.shares.get(name, 0.0) for name in ROLE)
        + _SLEEVE
        - _ON_A_PIN * on_a_pin
    )


def is_sleeve(slide: object, line: Line) -> bool:
    return isinstance(slide, Slide) and len(slide.rods) == 1 and line.holds(slide.line, slide.width / 4)


def natural_type(reading: object) -> str:
    if isinstance(reading, Slide):
        return "cylindrical" if reading.can_turn else "prismatic"
    return {Turn: "revolute", Ball: "spherical", Slot: "pin-slot"}[type(reading)]


class Mechanism:
    def __init__(self, machine: Machine, outcome: Outcome) -> None:
        self.machine, self.outcome = machine, outcome

    @cached_property
    def _directions(self) -> Directions:
        readings = [decision.taken.reading for decision in self.outcome.joints if decision.taken]
        rows = dict.fromkeys(reading.row for reading in readings if isinstance(reading, Turn) and reading.row)
        pairs = [[row.line.direction, Line.of(part, axis).direction] for row in rows for part, axis in row.axes.items()]
        return Directions(pairs + [[r.line.direction] * 2 for r in readings if hasattr(r, "line")])

    def _frame(self, line: Line, x: Array | None = None) -> Array:
        return frame_along(line.point, self._directions.line(line.direction), x)

    @cached_property
    def joints(self) -> list[Bond]:
        return [self._freedoms.tightened(bond) for bond in self._as_read]

    @cached_property
    def _as_read(self) -> list[Bond]:
        found = [self._joint(decision) for decision in self.outcome.joints]
        return [
            *found,
            *implied_joints(self.machine, self.outcome, self._frame, found),
            *_rails_on_one_floor(found, self.outcome),
        ]

    def _joint(self, decision: Decision) -> Bond:
        assert decision.taken
        reading, kind, ruling = decision.taken.reading, type_of(decision), decision.ruling
        parts = ruling.parts if ruling and ruling.is_users else reading.parts
        if isinstance(reading, Slot):
            frame = self._frame(reading.line, reading.along)
            on_pin = self.outcome.link_of[reading.pin]
            ends = (parts[1], parts[0]) if parts[0] in on_pin.parts else parts
            return Bond(kind, ends, (frame, frame), decision, rank=reading.pin.index)
        line = (ruling and ruling.line) or (
            reading.line if isinstance(reading, Turn | Slide | Ball) else _placed(decision)
        )
        rods = reading.rods if isinstance(reading, Slide) else ()
        row = reading.row if isinstance(reading, Turn) else rods[0].row if rods else None
        rank = row.number if row else len(self.machine.rows) + min(part.index for part in parts)
        ends = (parts[0], parts[1]) if parts[0].index < parts[1].index else (parts[1], parts[0])
        return Bond(
            kind,
            ends,
            (frame := self._frame(line), frame),
            decision,
            ruling.lead if ruling and ruling.lead else lead_of(decision) * (kind == "helical"),
            rank=rank,
        )

    @cached_property
    def couplings(self) -> list[Bond]:
        return list(couplings(self.machine, self.outcome, self._frame, self._as_read))

    @cached_property
    def _freedoms(self) -> Freedoms:
        boxes = {link.main.body.id: link.box for link in self.outcome.links}
        boxes[IMPLIED_FRAME] = self.machine.box
        return Freedoms([*self._as_read, *self.couplings], self._name, boxes)

    def _name(self, part: Part | None) -> str:
        return self.outcome.link_of[self.machine.host_of(part)].main.body.id if part else IMPLIED_FRAME

    def is_like(self, bond: Bond, other: Bond) -> bool:
        """Of one kind, in one place. A slide has only a direction, so its parts must be the same."""
        if bond.kind != other.kind or not bond.line.is_parallel(other.line.direction):
            return False
        if bond.kind == "prismatic":
            return {self._name(part) for part in bond.parts} == {self._name(part) for part in other.parts}
        return bond.line.holds(other.line, 1e-3 * self.machine.size)

    def only_here(self, other: Mechanism) -> list[Bond]:
        same = {
            bond.decision.taken.reading: bond.kind for bond in other.moving if bond.decision and bond.decision.taken
        }
        doubtful = (
            b
            for b in self.moving
            if not (b.decision and b.decision.taken and same.get(b.decision.taken.reading) == b.kind)
        )
        return [bond for bond in doubtful if not any(self.is_like(bond, known) for known in other.moving)]

    def moves_as(self, other: Mechanism) -> bool:
        return self.mobility == other.mobility and not self.only_here(other) and not other.only_here(self)

    @property
    def mobility(self) -> int:
        return self._freedoms.mobility

    @cached_property
    def locked(self) -> list[Bond]:
        return [bond for bond in self.joints if bond.kind != "fixed" and self._freedoms.locks(bond)]

    @cached_property
    def moving(self) -> list[Bond]:
        return [bond for bond in self.joints if bond.kind != "fixed" and bond not in self.locked]

    @cached_property
    def total(self) -> float:
        """The score of the whole. A joint that the others lock has earned nothing."""
        earned = sum(min(max(bond.decision.score, 0.0), _MOST_EARNED) for bond in self.moving if bond.decision)
        doubt = sum(min(decision.score, 0.0) for decision in self.outcome.open)
        return earned + _DOUBT * doubt - _PER_FREEDOM * self.mobility


def _placed(decision: Decision) -> Line:
    """For a joint that the user wants where none was proposed: the likeliest line that the two have in common."""
    assert decision.ruling
    interface, kind = decision.options.interface, decision.ruling.kind
    flats = sorted((c for c in interface.contacts if c.kind == "plane"), key=lambda contact: -contact.area)
    on_flats = [Line(flat.points.mean(axis=0), flat.normals[0]) for flat in flats[:1]]
    proposed = [joint.reading.line for joint in decision.options.joints if hasattr(joint.reading, "line")]
    if lines := on_flats + proposed if kind == "planar" else proposed + on_flats * (kind != "prismatic"):
        return lines[0]
    labels = " and ".join(f"'{part.body.label}'" for part in decision.ruling.parts)
    raise KinJointError(
        f"{labels} share no faces that could place a {kind} joint. Raise the clearance, or pick another type."
    )


def _rails_on_one_floor(joints: list[Bond], outcome: Outcome) -> Iterator[Bond]:
    """Parallel rails that only their carriage connects lie on something that is not drawn."""
    counts = Counter(outcome.link_of[part] for joint in joints for part in joint.parts if part)
    first: dict[Link, Bond] = {}
    for joint in joints:
        slide = joint.decision and joint.decision.taken and joint.decision.taken.reading
        if isinstance(slide, Slide) and slide.guides and slide.machine.choices.uses("mounted"):
            lengths = np.ptp(slide.guides, axis=2).max(axis=0)
            carriage, rail = (slide.parts[side] for side in np.argsort(lengths).tolist())
            if lengths.max() > 2 * lengths.min() and counts[outcome.link_of[rail]] == 1:
                known = first.setdefault(outcome.link_of[carriage], replace(joint, parts=(carriage, rail)))
                if known.parts[1] is not rail and known.line.is_parallel(slide.line.direction):
                    yield Bond("fixed", (known.parts[1], rail), joint.frames, evidence=("mounted",))
