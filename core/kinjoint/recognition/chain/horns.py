"""Servo makers often model the case and its output horn as one solid, with only the idler apart."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kinjoint.geometry.transforms import norm, reject
from kinjoint.recognition.chain.axes import Axis, Fit
from kinjoint.solids.parts import Part


def free_horns(axes: Sequence[Axis]) -> list[Axis]:
    """Replace the bolts on such a horn by a pin at their centre.

    The sign of one is a bolt circle at one end of a part, about an idler at the other that is wider still.
    """
    fits_on: dict[Part, list[tuple[Axis, Fit]]] = defaultdict(list)
    for axis in axes:
        for fit in axis.fits:
            for part in fit.parts:
                fits_on[part].append((axis, fit))
    dropped: set[Fit] = set()
    added: dict[Axis, list[Fit]] = defaultdict(list)
    for case, fits in fits_on.items():
        for axis, idler in fits:
            if not idler.implied and idler.parts[1] is case and (bolts := _bolt_circle(case, axis, idler, fits)):
                dropped.update(bolts)
                added[axis].append(replace(bolts[0], centre=axis.nearest(bolts[0].centre), rule="servo-horn"))
    return [replace(axis, fits=[fit for fit in axis.fits if fit not in dropped] + added[axis]) for axis in axes]


def _bolt_circle(case: Part, axis: Axis, idler: Fit, fits: list[tuple[Axis, Fit]]) -> list[Fit]:
    around = [fit for other, fit in fits if other is not axis and abs(other.direction @ axis.direction) > 0.9999]
    if len(around) < 3:
        return []
    length = np.ptp(case.vertices @ axis.direction)
    arms = np.array([fit.centre - idler.centre for fit in around])
    radial = reject(arms, axis.direction)
    chosen = (norm(radial) < idler.radius) & (np.abs(arms @ axis.direction) > 0.75 * length)
    even = chosen.sum() >= 3 and norm(radial[chosen].mean(axis=0)) < 0.05 * idler.radius
    return [fit for fit, taken in zip(around, chosen, strict=True) if taken and even]
