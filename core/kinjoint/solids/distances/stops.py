"""How far a link can turn, slide or screw against another before two of their parts meet."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from kinjoint.geometry.transforms import Array, invert
from kinjoint.geometry.way import Way
from kinjoint.solids.axes import Line
from kinjoint.solids.distances.paths import first_meeting
from kinjoint.solids.distances.skins import Posed, skin_of
from kinjoint.solids.drives.teeth import find_wheels
from kinjoint.solids.touching.mesh_contacts import overlap_of

# The longest step in radians, whose chord is within a thousandth of the radius of its arc; and the steps of a slide.
_STEP, _FEWEST_STEPS = 0.05, 32
# As a share of the smaller part's size: two parts that leave each other less than this are locked, as a spline is.
_LOCKED = 0.01


class End(NamedTuple):
    """`parts` are the two that meet there."""

    value: float
    parts: tuple[Posed, Posed] | None = None


def first_stop(moving: Sequence[Posed], still: Sequence[Posed], way: Way, far: float) -> End:
    """Of the values from 0 to `far`; infinite if the way is clear."""
    ends = (_stop(pair, way, far) for pair in _in_reach(moving, still, way, (0.0, far)))
    return min(ends, key=lambda end: abs(end.value), default=End(math.copysign(math.inf, far)))


def stops(moving: Sequence[Posed], still: Sequence[Posed], way: Way, span: tuple[float, float]) -> tuple[End, End]:
    """Backwards and forwards. Parts that lock each other, or that overlap as they turn, were drawn so on purpose."""
    ends = [End(-math.inf), End(math.inf)]
    for pair in _in_reach(moving, still, way, span):
        ahead = _stop(pair, way, far := min(ends[1].value, span[1]))
        # What is clear for a whole turn one way is clear the other way.
        if not ahead.parts and far >= math.tau and not way.slide:
            continue
        behind = _stop(pair, way, max(ends[0].value, span[0]))
        if (ahead.parts or behind.parts) and not _is_meant(pair, way, (behind, ahead)):
            ends = [behind if behind.parts else ends[0], ahead if ahead.parts else ends[1]]
    return ends[0], ends[1]


def _is_meant(pair: tuple[Posed, Posed], way: Way, found: tuple[End, End]) -> bool:
    guest, host = (posed.part for posed in pair)
    small = min(pair, key=lambda posed: posed.part.features.size)
    speed = float(way.speeds(_corners(small)).mean())
    slack = _LOCKED * small.part.features.size / speed
    if min(abs(end.value) for end in found) < slack:
        ends = [
            end if end.parts else _stop(pair, way, sense * slack) for end, sense in zip(found, (-1, 1), strict=True)
        ]
        if ends[1].value - ends[0].value < slack:
            return True
    return bool(way.turn and (overlap_of(guest, host) or _is_between_teeth(pair, way, found[1].value - found[0].value)))


def _is_between_teeth(pair: tuple[Posed, Posed], way: Way, room: float) -> bool:
    """A pawl or a drawn belt holds a wheel to one tooth, and gives way."""
    for posed in pair if room * abs(way.turn) < 1 else ():
        frame = posed.part.matrix @ invert(posed.matrix) @ way.frame
        wheels = (w for w in find_wheels([posed.part]) if w.axis.holds(Line(frame[:3, 3], frame[:3, 2]), w.depth))
        if any(room * abs(way.turn) < math.tau / wheel.teeth for wheel in wheels):
            return True
    return False


def _stop(pair: tuple[Posed, Posed], way: Way, far: float) -> End:
    guest, host = pair
    # A stop at the very end is found only from a little beyond it.
    reach = far + math.copysign(
        0.02 * min(each.part.features.size for each in pair) / way.speeds(_corners(guest)).max(), far
    )
    steps = max(math.ceil(abs(reach * way.turn) / _STEP), _FEWEST_STEPS)
    seen = invert(host.matrix) @ way.moves(np.linspace(0, reach, steps + 1)) @ guest.matrix
    value = first_meeting(skin_of(guest.part), skin_of(host.part), seen) * reach / steps
    return End(value, pair) if abs(value) <= abs(far) else End(math.copysign(math.inf, far))


def _corners(posed: Posed) -> Array:
    return posed.part.features.vertices @ posed.matrix[:3, :3].T + posed.matrix[:3, 3]


def _in_reach(
    moving: Sequence[Posed], still: Sequence[Posed], way: Way, span: tuple[float, float]
) -> Iterator[tuple[Posed, Posed]]:
    """The pairs that overlap in what the way keeps: radius and height for a turn, and two sides for a slide."""
    into = invert(way.frame)

    def box(posed: Posed, rises: Array) -> Array:
        seen = _corners(posed) @ into[:3, :3].T + into[:3, 3]
        low, high = seen.min(axis=0), seen.max(axis=0)
        if way.turn:
            nearest = float(np.hypot(*np.maximum(np.maximum(low[:2], -high[:2]), 0)))
            low[:2], high[:2] = nearest, np.hypot(seen[:, 0], seen[:, 1]).max()
        low[2], high[2], margin = low[2] + rises.min(), high[2] + rises.max(), 1e-4 * posed.part.features.size
        return np.array([low + margin, high - margin])

    guests, hosts = (
        [box(each, way.slide * np.array(span)) for each in moving],
        [box(each, np.zeros(1)) for each in still],
    )
    for (guest, one), (host, other) in itertools.product(
        zip(moving, guests, strict=True), zip(still, hosts, strict=True)
    ):
        if (one[0] < other[1]).all() and (other[0] < one[1]).all():
            yield guest, host
