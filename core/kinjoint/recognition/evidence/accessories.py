"""Parts that could move where they are, and that nobody would call links: flywheels, knobs, pads, shells and bars."""

from __future__ import annotations

import numpy as np

from kinjoint.recognition.evidence.base import evidence, ramp
from kinjoint.recognition.evidence.turning import bearing, forked, on_balls
from kinjoint.recognition.place import Place
from kinjoint.recognition.readings import Ball, Passing, Slide, Turn
from kinjoint.solids.axes import Line, axes_of


@evidence("turn")
def on_the_ground(turn: Turn, place: Place) -> float:
    """It is one of several like wheels, and its rim is as far out as anything of the machine."""
    machine, leaf = turn.machine, place.leaf
    if not leaf or leaf.roundness(turn.line, turn.radius) < 0.7:
        return 0.0
    if sum(abs(link.main.volume - leaf.main.volume) < 0.01 * leaf.main.volume for link in machine.links) < 2:
        return 0.0
    reaches = np.abs(leaf.box - machine.box).min(axis=0) < 0.01 * machine.size
    is_wide = turn.line.radii(leaf.main.vertices).max() > 2.5 * turn.radius
    return float(is_wide and (reaches & (np.abs(turn.line.direction) < 0.1)).any())


@evidence("turn", rule="drive-shaft")
def flywheel(turn: Turn, place: Place) -> float:
    """A wheel is on the shaft of a crank that turns in a frame. It is there to turn with the crank."""
    for wheel, crank in (place.ends, place.ends[::-1]):
        if not place.leads_nowhere(wheel) or wheel.roundness(turn.line, turn.radius) < 0.7:
            continue
        for frame, joint in place.chain.joints_of[crank].items():
            in_line = isinstance(joint, Turn) and turn.line.holds(joint.line, turn.radius / 20)
            if (
                in_line
                and frame is not wheel
                and frame.size > crank.size
                and (place.further(crank) or crank.main in turn.machine.gears)
            ):
                return 1.0
    return 0.0


@evidence("passing", rule="drive-shaft")
def on_a_crankshaft(passing: Passing, place: Place) -> float:
    turns = (
        Turn(passing.machine, passing.interface, p.row.line, p.radius, p.row) for p in passing.others[:1] if p.fits
    )
    return max((flywheel(turn, Place(place.chain, place.ends, turn)) for turn in turns), default=0.0)


@evidence("turn", rule="threaded")
def knob(turn: Turn, place: Place) -> float:
    """It is small and round, and sits on the end of its shaft with no play and no bearing."""
    seats = [seat for pivot in turn.pivots[:1] for seat in pivot.fits]
    if (
        not place.leaf
        or (turn.boss and turn.boss[0] not in place.leaf.parts)
        or not seats
        or forked(turn)
        or bearing(turn)
        or on_balls(turn)
        or on_the_ground(turn, place)
    ):
        return 0.0
    if any(wheel.part is place.leaf.main for wheel in turn.machine.found.wheels if wheel.depth > 0.12 * wheel.radius):
        return 0.0
    is_tight = bool(turn.boss) or any(seat.play < 1e-3 for seat in seats if place.leaf.main in seat.parts)
    is_small = ramp(place.leaf.size / turn.machine.scale, 0.4, 0.25)
    return is_tight * is_small * float(place.leaf.roundness(turn.line, turn.radius) > 0.7)


@evidence("turn", rule="seated")
def split_bush(turn: Turn, place: Place) -> float:
    """Shells that together line a bore."""
    if not place.leaf or not turn.row or place.leaf.roundness(turn.line, turn.radius) > 0.5:
        return 0.0
    axes = [turn.row.axes.get(part) for part in place.leaf.parts]
    is_centred = turn.line.radii(place.leaf.centroid) < 0.2 * turn.radius
    return float(is_centred and all(axis and axis.outer_radius < 1.4 * axis.radius.min() for axis in axes))


@evidence("ball", rule="seated")
def swivel_pad(ball: Ball, place: Place) -> float:
    """A small round foot on a ball only settles on what it presses."""
    if not place.leaf or not any(axis.is_round for axis in axes_of(place.leaf.main).axes):
        return 0.0
    return ramp(place.leaf.size / ball.machine.scale, 0.4, 0.25)


@evidence("turn", "slide", rule="split-pin")
def tommy_bar(reading: Turn | Slide, place: Place) -> float:
    """A plain rod that leads nowhere lies across a shaft, to turn it by."""
    pivots = reading.pivots if isinstance(reading, Turn) else reading.rods
    for seat in (seat for pivot in pivots[:1] for seat in pivot.fits[:1]):
        bar, shaft = seat.parts
        if place.leaf and place.leaf.main is bar and seat.axes[0].is_round:
            lines = (Line.of(shaft, axis) for axis in axes_of(shaft).axes if axis.is_round)
            return float(any(np.abs(line.direction @ seat.line.direction) < 0.05 for line in lines))
    return 0.0
