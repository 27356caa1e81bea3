"""Is a shaft in a hole a hinge whose circlip nobody drew, or is it meant to slide?"""

from __future__ import annotations

from dataclasses import dataclass, replace

from kinjoint.recognition.chain.axes import Fit
from kinjoint.recognition.chain.layout import Layout, Row
from kinjoint.recognition.chain.pins import has_stroke, is_round, radial_reach
from kinjoint.recognition.chain.play import end_play
from kinjoint.solids.guides import blocked_slides


@dataclass(frozen=True)
class Travel:
    """The room to slide, in diameters. A `stopped` slide stands at one end of it.

    A `piston` lies within its bore. A `ram` is meant to slide whatever it drives.
    A shaft with a `wheel` on it is meant to turn.
    """

    room: float = 0.0
    stopped: bool = False
    piston: bool = False
    ram: bool = False
    diameter: float = 1.0
    wheel: bool = False


def travel_between(layout: Layout, row: Row, first: int, second: int) -> Travel:
    """The best that any step from one group to the other offers."""
    if blocked_slides(layout.between(first, second), row.axis.direction) == 2:
        return Travel()
    best = max(
        (_travel(layout, row, fits) for fits in row.path(first, second)),
        key=lambda t: (not t.stopped and t.room, t.room),
    )
    shouldered = not row.graph.has_edge(first, second) and blocked_slides(
        layout.between(first, second), row.axis.direction
    )
    if shouldered or not best.room:
        return Travel()
    # A knuckle between two others has a long pin beside it, and still nowhere to go.
    play = end_play(layout.members[first], layout.members[second], row.axis.direction) / best.diameter
    return replace(best, room=min(best.room, play), ram=best.ram and play >= 1)


def _spans(fits: list[Fit], side: int, row: Row) -> tuple[float, float]:
    ends = [end for fit in fits for end in fit.parts[side].span(fit.features[side], row.axis.direction)]
    return min(ends), max(ends)


def _travel(layout: Layout, row: Row, fits: list[Fit]) -> Travel:
    real = [fit for fit in fits if not fit.implied]
    if not real:
        return Travel()
    shaft, hole = (layout.group[part] for part in real[0].parts)
    real = [fit for fit in real if layout.group[fit.parts[0]] == shaft]
    diameter = 2 * max(fit.radius for fit in real)
    (start, end), (bottom, top) = _spans(real, 0, row), _spans(real, 1, row)
    others = [other for other in row.graph[shaft] if other != hole]
    bushes = _fellow_bushes(layout, row, shaft, hole)
    held = [bottom, top, *(end for bush in bushes for end in layout.span(bush, row))]
    taken = [layout.span(other, row) for other in others if other not in bushes]
    floor = max([start, *(high for low, high in taken if low < bottom and high < top)])
    ceiling = min([end, *(low for low, high in taken if low > bottom and high > top)])
    bare = max(min(held) - floor, ceiling - max(held), 0.0) / diameter
    empty = max(start - bottom, top - end, 0.0) / diameter * (row.graph.degree(hole) == 1)
    is_pin = shaft in layout.pins
    piston = not is_pin and empty > 0 and start >= bottom and end <= top
    ram = any(has_stroke(layout, row, fit) for fit in real if 2 * fit.radius == diameter)
    is_plain = empty < 1 and radial_reach([real[0].parts[0]], row.axis) < 0.6 * diameter
    is_rod = is_pin or (is_plain and not _is_trunk(layout, shaft, row, end - start, diameter))
    # A plain rod that ends in a hole is mounted there, and a short pin in a deep hole is only short.
    if is_rod and not ram and min(bottom - start, end - top) < diameter / 2:
        return Travel()
    empty *= not is_pin
    if ram:
        return Travel(max(bare, empty, 1.0), False, piston, True, diameter)
    count = sum(blocked_slides(layout.between(hole, other), row.axis.direction) for other in (shaft, *others))
    engaged = (min(end, top) - max(start, bottom)) / diameter
    if count > 1 or (count and not piston and engaged < 3):
        return Travel()
    wheel = any(
        radial_reach([part], row.axis) > 1.5 * diameter and is_round([part], row.axis) for part in layout.members[shaft]
    )
    return Travel(max(bare, empty, engaged * count), bool(count), piston, False, diameter, wheel)


def _fellow_bushes(layout: Layout, row: Row, shaft: int, hole: int) -> list[int]:
    """The other bushes of the same housing. They slide as one, so the shaft between them is no room."""
    housings = row.graph[hole].keys() - {shaft} - layout.pins.keys() if hole in layout.pins else set()
    around = (other for other in row.graph[shaft] if other != hole and other in layout.pins)
    return [other for other in around if housings & row.graph[other].keys()]


def _is_trunk(layout: Layout, shaft: int, row: Row, length: float, diameter: float) -> bool:
    """An engine's piston: stout, with a pin across it."""
    crossed = any(abs(axis.direction @ row.axis.direction) < 0.1 for axis in layout.axes_of(shaft))
    return crossed and length < 3 * diameter
