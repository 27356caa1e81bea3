"""What holds two links together, whatever motion is proposed for them."""

from __future__ import annotations

import itertools
import math

import numpy as np

from kinjoint.geometry.transforms import cross, norm, unit
from kinjoint.recognition.evidence.base import evidence, ramp
from kinjoint.recognition.readings import ADJACENT, Ball, Passing, Reading, Slide, Slot, Turn
from kinjoint.solids.guides import distinct

ALL = ("turn", "slide", "ball", "slot", "passing")
MOVING = ALL[:-1]
Any = Turn | Slide | Ball | Slot | Passing


@evidence(*ALL)
def prior(reading: Reading) -> float:
    """Most parts that meet are fixed to each other."""
    return 1.0


@evidence(*ALL, rule="fasteners")
def pinned(reading: Any) -> float:
    """Screws or pins through both would have to shear."""
    count = sum(
        (1.0 if all(seat.kind in ("fit", "thick") for seat in pivot.fits) else 0.5)
        * (1.0 if pivot.gap < ADJACENT * pivot.radius else 0.5)
        for pivot in reading.others
        if pivot.fits and not (pivot.seat and pivot.seat.kind == "saddle")
    )
    return math.log2(1 + count)


@evidence(*ALL, rule="fasteners")
def matching_holes(reading: Any) -> float:
    """Holes that meet are there for screws that nobody drew."""
    seats = [pivot.seat for pivot in reading.others if not pivot.fits and pivot.seat and pivot.seat.kind == "holes"]
    # A whole pattern is no chance, though spacers are missing too.
    farthest = 4 * max(len(seats) - 1, 1)
    count = sum(ramp(-s.length / s.radius, farthest, 1) * ramp(max(s.radii) / s.radius, 3, 1.6) for s in seats)
    return math.log2(1 + count)


@evidence(*ALL, rule="embedded")
def embedded(reading: Reading) -> float:
    """Much of one part lies inside the other."""
    overlaps = [pair.overlap for pair, _ in reading.interface.pairs if pair.overlap and not pair.meshing]
    hardware = reading.machine.hardware.owner
    return max(
        (ramp(o.share, 0.25, 0.7) + ramp(o.share, 0.8, 0.95) for o in overlaps if o.parts[0] not in hardware),
        default=0.0,
    )


@evidence(*ALL, rule="embedded")
def planted(reading: Reading) -> float:
    """A pin is butted on, or sunk in, a part that has no hole for it."""
    return float(any(frozenset(pair.parts) in reading.machine.hardware.planted for pair, _ in reading.interface.pairs))


@evidence(*ALL, rule="threaded")
def screwed_into(reading: Reading) -> float:
    """A screw of one runs into the other, where no hole was drawn for it."""
    hardware, count = reading.machine.hardware, 0
    for overlap in (pair.overlap for pair, _ in reading.interface.pairs if pair.overlap and not pair.seats):
        row = hardware.row_of.get(overlap.parts[0])
        if row and not (isinstance(reading, Turn) and reading.line.holds(row.line, reading.radius)):
            count += 1
    return math.log2(1 + count)


@evidence(*ALL, rule="product-tree")
def one_product(reading: Reading) -> float:
    """They are solids of one imported part."""
    hosts = (meeting.hosts for meeting, _ in reading.interface.meetings if not meeting.is_bare)
    return float(any(first.product and first.product == second.product for first, second in hosts))


@evidence("passing")
def untouched(reading: Passing) -> float:
    return float(not reading.interface.contacts and not any(pair.overlap for pair, _ in reading.interface.pairs))


@evidence("passing", rule="resting")
def lies_on(reading: Passing) -> float:
    """How much of the smaller part's surface touches the other. A face of a plate is nearly half."""
    shares = [
        sum(contact.area for contact in pair.contacts) / min(p.features.triangles.areas.sum() for p in pair.parts)
        for pair, _ in reading.interface.pairs
        if not set(pair.parts) & reading.machine.hardware.owner.keys()
    ]
    return ramp(math.sqrt(max(shares, default=0.0)), 0.03, 0.5)


@evidence("passing", rule="seated")
def seated(reading: Passing) -> float:
    """It touches on several sides, as in a pocket or a corner."""
    normals = [c.normals for c in reading.interface.contacts if c.area > 0 and c.kind != "sampled"]
    return ramp(len(distinct(np.vstack([np.zeros((0, 3)), *normals]), 0.7)), 1, 3)


@evidence("passing", rule="embedded")
def overlapping(reading: Passing) -> float:
    return max((ramp(p.overlap.share, 0, 0.1) for p, _ in reading.interface.pairs if p.overlap), default=0.0)


@evidence("passing")
def flush(reading: Passing) -> float:
    """Their outlines agree where they lie on each other, as those of parts that were drawn to be one do."""
    best = 0.0
    for contact in sorted((c for c in reading.interface.contacts if c.kind == "plane"), key=lambda c: -c.area)[:2]:
        faces = list(zip(contact.parts, contact.features, strict=True))
        lows, highs = (np.array([getattr(part.surfaces, end)[f] for part, f in faces]) for end in ("low", "high"))
        sides = np.ptp(contact.points, axis=0)
        agree = np.abs(np.r_[lows[0] - lows[1], highs[0] - highs[1]]) < 0.01 * norm(sides)
        best = max(best, (agree & np.tile(sides > 0.02 * norm(sides), 2)).sum() / 4)
    return min(best, 1.0)


@evidence("passing", rule="gears")
def in_mesh(reading: Passing) -> float:
    return float(any(pair.meshing for pair, _ in reading.interface.pairs))


@evidence("passing", rule="gears")
def at_teeth(reading: Passing) -> float:
    """One reaches between the teeth of the other, as a rack, a worm or a belt does."""
    return float(any(pair in reading.machine.at_teeth for pair, _ in reading.interface.pairs))


@evidence("passing", rule="keyed")
def interlocked(passing: Passing) -> float:
    """Flats bear on each other all round, as those of a spline or of a hexagon in its socket do."""
    if len(passing.others) > 1:
        return 0.0
    touches = (*passing.interface.contacts, *passing.interface.near_misses)
    normals = distinct(np.vstack([np.zeros((0, 3)), *(c.normals[:1] for c in touches if c.kind == "plane")]), 0.3)
    axes = (cross(first, second) for first, second in itertools.combinations(normals[:5], 2))
    around = (int((np.abs(normals @ unit(axis)) < 0.05).sum()) for axis in axes if norm(axis) > 0.2)
    return ramp(max(around, default=0), 4, 6) if len(normals) > 4 else 0.0
