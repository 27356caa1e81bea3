"""The range through which a linkage must keep running, and how near it comes to a singularity there."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from kinjoint.errors import KinJointError
from kinjoint.geometry.transforms import Array
from kinjoint.motion.planar.program import Program

STEPS = 256
_SINGULAR = 2e-3
# A motor that cannot turn fully is run up to this margin, a transmission angle of 20 degrees.
_END = math.sin(math.radians(20))


class Cycle(NamedTuple):
    """The motor's changes from the rest pose."""

    low: float
    high: float
    closed: bool

    @property
    def frames(self) -> Array:
        return np.linspace(self.low, self.high, STEPS + 1)


def find_cycle(program: Program, low: float | None, high: float | None) -> Cycle:
    """`low` and `high` are where limits or dead points end the motor's travel, if anything does."""
    planar, slide = program.planar, program.motor.slide
    at_rest = program.margins(program.run(planar.places, np.zeros(1)))[:, 0]
    for gauge in np.flatnonzero(at_rest < 10 * _SINGULAR)[:1].tolist():
        raise KinJointError(
            f"The links at {planar.node_names[program.gauges[gauge].node]} lie in line, so they could go either way. "
            "Save the linkage in another pose."
        )
    whole = Cycle(0.0, math.tau, True)
    if (
        not slide
        and low is None
        and high is None
        and (least_margins(program, planar.places, whole)[0] > _SINGULAR).all()
    ):
        return whole
    ends, far = [], planar.size / 2 if slide else math.pi
    for end in (-far if low is None else low, far if high is None else high):
        frames = np.linspace(0, end, 16 * STEPS)
        margins = program.margins(program.run(planar.places, frames))
        # Only a margin that goes on to vanish ends the range. One that dips and recovers is the designer's own.
        stop = int(np.r_[(margins < 10 * _SINGULAR).any(axis=0), True].argmax())
        gauge = margins[:, min(stop, len(frames) - 1)].argmin() if len(margins) else None
        if gauge is not None and margins[gauge, min(stop, len(frames) - 1)] < 20 * _SINGULAR:
            stop = int(np.flatnonzero(margins[gauge, :stop] >= min(_END, at_rest[gauge] / 2))[-1]) + 1
        ends.append(float(frames[stop - 1]))
    return Cycle(ends[0], ends[1], False)


def least_margins(program: Program, places: Array, cycle: Cycle, floors: Array | float = 0.0) -> tuple[Array, Array]:
    """Each gauge's least margin, and the frame that has it. Steps are split wherever it could reach its floor."""
    frames = cycle.frames
    margins = program.margins(program.run(places, frames))
    for _ in range(5):
        room = np.minimum(margins[:, :-1], margins[:, 1:]) - np.reshape(floors, (-1, 1))
        steps = np.diff(frames)
        rates = np.pad(np.abs(np.diff(margins)) / steps, ((0, 0), (1, 1)), mode="edge")
        doubtful = (room < 2 * steps * np.maximum(np.maximum(rates[:, :-2], rates[:, 2:]), rates[:, 1:-1])).any(axis=0)
        if (room <= 0).any() or not doubtful.any():
            break
        added = (frames[:-1][doubtful, None] + steps[doubtful, None] * np.arange(1, 6) / 6).ravel()
        frames, order = np.unique(np.r_[frames, added], return_index=True)
        margins = np.hstack([margins, program.margins(program.run(places, added))])[:, order]
    return margins.min(axis=1), frames[margins.argmin(axis=1)]
