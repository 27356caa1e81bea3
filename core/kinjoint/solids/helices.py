"""Measure a modelled thread, from the edges that wind about an axis at one radius and one slope."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from kinjoint.geometry.transforms import Array, apply, frame_along, invert, norm
from kinjoint.solids.features import FREEFORM, Features

# In turns of all its edges together: a thread of one turn has four.
_LEAST_WOUND = 3.0
_MOST_FACES = 60


@dataclass(frozen=True)
class Thread:
    """`lead` is the advance in one turn, negative for a left hand. `span` is along the axis, from its point."""

    lead: float
    radii: tuple[float, float]
    span: tuple[float, float]


def thread_about(features: Features, point: Array, direction: Array) -> Thread | None:
    flanks = np.flatnonzero(features.surfaces.kind == FREEFORM)
    if not len(flanks):
        return None
    into = invert(frame_along(point, direction))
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
