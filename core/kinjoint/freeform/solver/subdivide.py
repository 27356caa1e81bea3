"""Cover every solution with tubes, or else with tiny boxes of which nothing could be proved."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kinjoint.errors import KinJointError
from kinjoint.freeform.solver.boxes import Boxes, bounded, examine, linear
from kinjoint.freeform.solver.newton import NO_AXIS
from kinjoint.freeform.solver.system import System
from kinjoint.geometry.transforms import Array
from kinjoint.progress import Progress

MOST_BOXES = 1_000_000
_BATCH = 1024
_FINEST = 1e-6
# Where branches touch, boxes multiply as they shrink. So many, all this small, are given up.
_CROWD, _SMALL = 8000, 2e-4
_OVERLAP = 1e-9


class TooFreeError(KinJointError):
    """Somewhere the solutions seem to be more than a curve."""


class Cover(NamedTuple):
    tubes: Boxes
    doubtful: Boxes
    examined: int


def cover(system: System, progress: Progress | None = None) -> Cover:
    zeros = np.zeros((1, system.size), int)
    boxes = Boxes(zeros - _OVERLAP, zeros + 1 + _OVERLAP, zeros, zeros + system.cell_counts - 1, np.array([NO_AXIS]))
    tubes, doubtful, examined = [boxes[:0]], [boxes[:0]], 0
    while len(boxes):
        if examined + len(boxes) > MOST_BOXES:
            raise TooFreeError(
                f"The search was given up, for it needs more than {MOST_BOXES:,} boxes. The mechanism may have more "
                "freedom than its constraints suggest. Hold more of it, or shorten its curves and surfaces."
            )
        children = []
        for start in range(0, len(boxes), _BATCH):
            if progress:
                progress("Searching for branches", examined + start, examined + 2 * len(boxes))
            children.append(_step(system, boxes[start : start + _BATCH], tubes))
        examined, boxes = examined + len(boxes), Boxes.joined(children)
        widths = np.where((boxes.first == boxes.last).all(1), 2 * boxes.radius.max(1), 1)
        # A box that was narrowed to nothing at one stroke has not been tried at its new size.
        spent = (widths < (_SMALL if (widths < _SMALL).sum() > _CROWD else _FINEST)) & (boxes.axis != NO_AXIS)
        doubtful.append(boxes[spent])
        boxes = boxes[~spent]
    return Cover(Boxes.joined(tubes), Boxes.joined(doubtful), examined)


def _step(system: System, boxes: Boxes, tubes: list[Boxes]) -> Boxes:
    """The boxes that take the place of these. Those that come from a cut have its unknown as their axis."""
    possible, slope, spread = bounded(system, boxes)
    smooth = (boxes.first == boxes.last).all(1)
    steepness = np.abs(slope) + spread
    rough = possible & ~smooth
    children = _halves(system, boxes[rough], steepness[rough])
    if (rows := possible & smooth).any():
        boxes, steepness = boxes[rows], steepness[rows]
        narrow, pending, found = examine(system, boxes, linear(system, boxes, slope[rows], spread[rows]))
        tubes += found
        shrunk = narrow.radius.max(1) < 0.6 * boxes.radius.max(1)
        again = narrow[pending & shrunk]
        children.append(replace(again, axis=np.full(len(again), NO_AXIS)))
        children += _halves(system, narrow[pending & ~shrunk], steepness[pending & ~shrunk])
    return Boxes.joined(children)


def _halves(system: System, boxes: Boxes, steepness: Array) -> list[Boxes]:
    """Cut across the unknown that most widens the equations' bounds, at a wall if the box holds one."""
    radius, straddles = boxes.radius, boxes.first < boxes.last
    shares = steepness * radius[:, None]
    scores = (shares / (shares.sum(2, keepdims=True) + 1e-300)).max(1, initial=0)
    # More than any share, or an unknown that the equations hardly feel would never be cut.
    scores += 1.25 * radius / (radius.max(1, keepdims=True) + 1e-300)
    boxes = replace(boxes, axis=(scores * np.where(straddles, 4, 1)).argmax(1))
    cut, at_wall = boxes.along, boxes.along & straddles
    cell = (boxes.first + boxes.last + 1) // 2
    place, overlap = np.where(at_wall, system.wall(cell), boxes.mid), at_wall * _OVERLAP
    return [
        replace(boxes, high=np.where(cut, place + overlap, boxes.high), last=np.where(at_wall, cell - 1, boxes.last)),
        replace(boxes, low=np.where(cut, place - overlap, boxes.low), first=np.where(at_wall, cell, boxes.first)),
    ]
