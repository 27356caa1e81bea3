"""Evidence for and against a pin in a slot."""

from __future__ import annotations

import math

import numpy as np

from kinjoint.recognition.evidence.base import evidence, ramp
from kinjoint.recognition.readings import Slot


@evidence("slot")
def long_slot(slot: Slot) -> float:
    return ramp(slot.length / (2 * slot.radius), 1, 4)


@evidence("slot", rule="fasteners")
def screw_in_slot(slot: Slot) -> float:
    """The pin is a screw whose head clamps the slotted part."""
    flats = (c for c in slot.interface.contacts if c.kind == "plane" and slot.pin in c.parts)
    return float(slot.pin in slot.machine.hardware.row_of and any(flats))


@evidence("slot")
def cannot_turn(slot: Slot) -> float:
    room = slot.tried(slot.line, True)
    return ramp(math.degrees(room.ahead + room.behind), 22, 6)


@evidence("slot")
def stout_pin(slot: Slot) -> float:
    """What lies between the walls is most of its link's width, as the round end of a servo in its pocket is."""
    return ramp(slot.radius / slot.machine.host_of(slot.pin).features.size, 0.1, 0.16) * (not slot.pin_is_round)


@evidence("slot", rule="fasteners")
def with_a_nut(slot: Slot) -> float:
    """The pin passes through the slot into a part of the same link that lies against its far side."""
    flats = [c.normals[0] @ slot.line.direction for c in slot.interface.contacts if c.kind == "plane"]
    return float(slot.pin in slot.machine.hardware.row_of and max(flats, default=0) > 0.99 and min(flats) < -0.99)


@evidence("slot", rule="fasteners")
def in_an_extrusion(slot: Slot) -> float:
    """The pin is a screw, and the slot runs the whole length of its part."""
    part = slot.walls[0].parts[1 - slot.side]
    return float(slot.pin in slot.machine.hardware.row_of and slot.length > 0.95 * np.ptp(part.vertices @ slot.along))
