"""The threads that are drawn on parts, and the seats that lie on them."""

from __future__ import annotations

from weakref import WeakKeyDictionary

from kinjoint.solids.axes import Axis
from kinjoint.solids.helices import Thread, thread_about
from kinjoint.solids.parts import Part
from kinjoint.solids.seats import ENGAGED, Seat

_known: WeakKeyDictionary[Axis, Thread | None] = WeakKeyDictionary()


def thread_of(part: Part, axis: Axis) -> Thread | None:
    if axis not in _known:
        _known[axis] = thread_about(part.features, axis.point, axis.direction)
    return _known[axis]


def is_on_thread(seat: Seat) -> bool:
    """A thread is drawn on the shaft, where it lies in the hole."""
    if seat.kind not in ENGAGED or not (thread := thread_of(seat.parts[0], seat.axes[0])):
        return False
    height = (seat.parts[0].own(seat.line.point) - seat.axes[0].point) @ seat.axes[0].direction
    return bool(thread.span[0] <= height <= thread.span[1])
