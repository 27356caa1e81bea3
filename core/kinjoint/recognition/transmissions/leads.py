"""The lead of a screw that turns in a part and is carried by nothing else, as those of clamps and jacks are."""

from __future__ import annotations

import numpy as np

from kinjoint.recognition.readings import Reading, Slide, Turn
from kinjoint.recognition.search import Decision
from kinjoint.solids.drives.threads import is_on_thread, thread_of
from kinjoint.solids.seats import Seat

# Diameters and their usual pitches: metric threaded rod, and then trapezoidal screws.
_USUAL = {3: 0.5, 4: 0.7, 5: 0.8, 6: 1.0, 8: 2.0, 10: 2.0, 12: 3.0, 16: 4.0, 24: 5.0, 32: 6.0}


def usual_lead(radius: float) -> float:
    return _USUAL[min(_USUAL, key=lambda diameter: abs(diameter - 2 * radius))]


def _seat(reading: Reading) -> Seat | None:
    pivots = reading.pivots if isinstance(reading, Turn) else reading.rods if isinstance(reading, Slide) else ()
    return next((pivot.fits[0] for pivot in pivots[:1] if pivot.fits and not pivot.pins), None)


def is_threaded(reading: Reading) -> bool:
    return (seat := _seat(reading)) is not None and is_on_thread(seat)


def lead_of(decision: Decision) -> float:
    """0 if it is no screw. With no thread drawn, it is one if it has no play, and a head at one end."""
    reading = decision.taken.reading if decision.taken else None
    if not reading or not (seat := _seat(reading)) or not reading.machine.choices.uses("lead-screw"):
        return 0.0
    if is_threaded(reading):
        return getattr(thread_of(seat.parts[0], seat.axes[0]), "lead", 0.0)
    if not (isinstance(reading, Slide) and reading.can_turn and seat.axes[0].is_round and seat.play < 1e-3):
        return 0.0
    radii, heights = seat.axes[0].profile
    wide = heights[radii > 1.3 * seat.radii[0]]
    ends = [len(wide) and abs(wide - end).min() < 0.1 * np.ptp(heights) for end in (heights.min(), heights.max())]
    is_outside = len(wide) and np.ptp(wide) < 0.5 * np.ptp(heights) and seat.axes[1].radius.max() < 1.3 * seat.radii[0]
    return usual_lead(seat.radii[0]) if sum(ends) == 1 and is_outside else 0.0
