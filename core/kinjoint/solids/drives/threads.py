"""Measure a modelled thread, from the edges that wind about an axis at one radius and one slope."""

from __future__ import annotations

import math
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from kinjoint.geometry.transforms import apply, frame_along, invert, norm
from kinjoint.solids.axes import Axis
from kinjoint.solids.features import FREEFORM
from kinjoint.solids.parts import Part
from kinjoint.solids.seats import ENGAGED, Seat

# In turns of all its edges together: a thread of one turn has four.
_LEAST_WOUND = 3.0
_MOST_FACES = 60
_known: WeakKeyDictionary[Axis, Thread | None] = WeakKeyDictionary()


@dataclass(frozen=True)
class Thread:
    """`lead` is the advance in one turn, negative for a left hand. `span` is along the axis, from its point."""

    lead: float
    radii: tuple[float, float]
    span: tuple[float, float]


def thread_of(part: Part, axis: Axis) -> Thread | None:
    if axis not in _known:
        _known[axis] = _measured(part, axis)
    return _known[axis]


def is_on_thread(seat: Seat) -> bool:
    """A thread is drawn on the shaft, where it lies in the hole."""
    if seat.kind not in ENGAGED or not (thread := thread_of(seat.parts[0], seat.axes[0])):
        return False
    height = (seat.parts[0].own(seat.line.point) - seat.axes[0].point) @ seat.axes[0].direction
    return bool(thread.span[0] <= height <= thread.span[1])


def _measured(part: Part, axis: Axis) -> Thread | None:
    features = part.features
    flanks = np.flatnonzero(features.surfaces.kind == FREEFORM)
    if not len(flanks):
        return None
    into = invert(frame_along(axis.point, axis.direction))
    chosen = flanks[:: math.ceil(len(flanks) / _MOST_FACES)]
    ends = apply(into, np.concatenate([features.outline(face) for face in chosen.tolist()]).reshape(-1, 3))
    starts, stops = ends[::2], ends[1::2]
    radii = norm(starts[:, :2])
    turns = np.angle((stops[:, 0] + 1j * stops[:, 1]) * (starts[:, 0] - 1j * starts[:, 1])) / math.tau
    winds = (np.abs(turns) > 1e-3) & (np.abs(norm(stops[:, :2]) - radii) < 0.01 * radii)
    leads = np.where(winds, (stops[:, 2] - starts[:, 2]) / np.where(winds, turns, 1), 0)
    (sloping,) = np.nonzero((np.abs(leads) > 0.02 * radii) & (np.abs(leads) < 6 * radii))
    if not len(sloping):
        return None
    order = sloping[np.argsort(leads[sloping])]
    wound = np.cumsum(np.abs(turns[order]))
    median = leads[order[np.searchsorted(wound, wound[-1] / 2)]]
    on_it = order[np.abs(leads[order] - median) < 0.05 * abs(median)]
    if np.abs(turns[on_it]).sum() < max(_LEAST_WOUND, 0.6 * wound[-1]):
        return None
    lead = float(np.average(leads[on_it], weights=np.abs(turns[on_it])))
    heights = starts[on_it, 2]
    return Thread(
        float(f"{lead:.4g}"),
        (float(radii[on_it].min()), float(radii[on_it].max())),
        (float(heights.min()), float(heights.max())),
    )
