"""Stack a linkage's plates so that, through its whole cycle, none runs into another or into a pin."""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np

from kinjoint.editing.plates import BOSS, COLLAR, Drawing, Pin, Plate, Segment
from kinjoint.editing.result import Edit
from kinjoint.editing.sweeps import Sweep
from kinjoint.errors import KinJointError
from kinjoint.geometry.transforms import Array
from kinjoint.words import listing, number

_FRAMES, _MOST_TRIES = 720, 20_000


class Stack(NamedTuple):
    drawing: Drawing
    layers: dict[Plate, int]


def stacked(edit: Edit, radius: float | None = None) -> Stack:
    """With pins of this radius, or else the thickest of a few that leave room."""
    program, cycle = edit._program, edit._cycle
    planar, crank = program.planar, program.motor.link
    sweep, fault = Sweep(program, planar.places, np.linspace(cycle.low, cycle.high, _FRAMES)), ""
    splits = [(), (0,)] + [(crank,), (0, crank)] * (len(planar.links[crank]) > 2 and not program.motor.slide)
    radii = [radius] if radius else [float(f"{planar.size / share:.2g}") for share in (65, 90, 130)]
    for split, tried in itertools.product(splits, radii):
        drawing = Drawing(planar, sweep, tried, split)
        room = _Room(drawing, sweep)
        if crowded := room.crowded():
            fault = f"the pins {listing(pin.name for pin in crowded)} come too near each other"
        elif order := room.order():
            return Stack(drawing, room.layers(order))
        else:
            fault = fault or "in every order that was tried, a link sweeps through a pin"
    raise KinJointError(f"No room for pins of {number(2 * radii[-1])} across: {fault}. Ask for thinner pins.")


def _point_gaps(points: Array, ends: Array) -> Array:
    """Between points and segments, whose two ends are on the first axis."""
    along = ends[1] - ends[0]
    shares = ((points - ends[0]) * along.conjugate()).real / np.maximum(np.abs(along) ** 2, 1e-300)
    return np.abs(points - ends[0] - np.clip(shares, 0, 1) * along)


def _gaps(first: Array, second: Array) -> Array:
    def straddles(ends: Array, line: Array) -> Array:
        return ((ends - line[0]) * (line[1] - line[0]).conjugate()).imag.prod(axis=0) < 0

    apart = np.minimum(_point_gaps(first, second).min(axis=0), _point_gaps(second, first).min(axis=0))
    return np.where(straddles(first, second) & straddles(second, first), 0, apart)


class _Room:
    def __init__(self, drawing: Drawing, sweep: Sweep) -> None:
        self.drawing, self.sweep = drawing, sweep
        self.struck = {
            plate: [pin for pin in drawing.pins if plate not in pin.plates and self._meet(plate, pin, BOSS + COLLAR)]
            for plate in drawing.plates
        }

    def _meet(self, first: Plate | Pin, second: Plate | Pin, radii: float) -> bool:
        """As the first sees the second, with half of each step between frames to spare."""
        mine, theirs = (np.array(_segments(each)).T for each in (first, second))
        sweep = self.sweep
        seen = (sweep.carried(second.link, theirs[..., None]) - sweep.shifts[first.link]) / sweep.turns[first.link]
        steps = np.pad(np.abs(np.diff(seen)).max(axis=0), ((0, 0), (1, 1)))
        gaps = _gaps(mine[..., None, None] + 0 * seen[:, None], seen[:, None] + 0 * mine[..., None, None])
        return bool((gaps - np.maximum(steps[:, :-1], steps[:, 1:]) / 2 < (radii + 0.2) * self.drawing.radius).any())

    def crowded(self) -> tuple[Pin, ...]:
        pairs = itertools.combinations(self.drawing.pins, 2)
        return next((p for p in pairs if set(p[0].plates) & set(p[1].plates) and self._meet(*p, 2 * COLLAR)), ())

    def order(self) -> list[Plate]:
        """From the bottom. A plate may come next unless it strikes a pin that has begun and not ended."""
        plates, pins, seen = self.drawing.plates, self.drawing.pins, set[frozenset[Plate]]()
        waiting: list[tuple[Plate, ...]] = [()]
        while waiting and len(seen) < _MOST_TRIES:
            if len(below := waiting.pop()) == len(plates):
                return list(below)
            if (placed := frozenset(below)) in seen:
                continue
            seen.add(placed)
            begun = [pin for pin in pins if not placed.isdisjoint(pin.plates) and not placed.issuperset(pin.plates)]
            free = [p for p in plates if p not in placed and not any(pin in begun for pin in self.struck[p])]
            free.sort(key=lambda p: (sum(1 / len(pin.plates) ** 2 for pin in begun if p in pin.plates), -p.link))
            waiting += [(*below, plate) for plate in free]
        return []

    def layers(self, order: list[Plate]) -> dict[Plate, int]:
        """Each plate sinks until it rests on one that it must stay above."""
        layers: dict[Plate, int] = {}
        for plate in order:
            layers[plate] = 0
            for other in sorted(list(layers)[:-1], key=lambda other: -layers[other]):
                by_pin = any(b in pin.plates for a, b in ((plate, other), (other, plate)) for pin in self.struck[a])
                shared = any({plate, other} <= set(pin.plates) for pin in self.drawing.pins)
                if by_pin or shared or self._meet(plate, other, 2 * BOSS):
                    layers[plate] = layers[other] + 1
                    break
        return layers


def _segments(part: Plate | Pin) -> list[Segment]:
    return part.bars if isinstance(part, Plate) else [(part.place, part.place)]
