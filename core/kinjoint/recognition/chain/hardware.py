"""Small parts that lie across a shaft: split pins that stay in it, and set screws that press on it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from kinjoint.geometry.transforms import cross, norm
from kinjoint.recognition.chain.axes import Fit
from kinjoint.recognition.chain.bonds import Bond, weld
from kinjoint.recognition.chain.layout import Layout, Row
from kinjoint.solids.parts import Part

# In millimetres: how far from a shaft the tip of a set screw may be drawn.
_TIP_PLAY = 0.3


def split_pins(layout: Layout) -> Iterator[Bond]:
    """A wire in a hole across a shaft, which meets nothing else, keeps something on that shaft."""
    for wire, carrier, fit, row in _crossing(layout):
        shafts = [
            other
            for along in layout.rows_of[carrier]
            if _cross_squarely(row, along, fit.radius)
            for other in along.real_fits(carrier)
            if other.parts[0] is fit.parts[1]
        ]
        light = layout.volume(wire) < 0.25 * layout.volume(carrier)
        # The hole goes through the shaft itself, and not through a head or a hub on it.
        depth = np.ptp(layout.span(carrier, row))
        if light and any(fit.radius < 0.6 * shaft.radius and depth < 2.2 * shaft.radius for shaft in shafts):
            yield weld(fit.parts, fit.centre, "split-pin", fit.faces, guess=True)


def set_screws(layout: Layout) -> Iterator[Bond]:
    """A screw in a hub, whose tip reaches the shaft in that hub, makes the two one."""
    for screw, hub, fit, row in _crossing(layout):
        vertices = np.vstack([part.vertices for part in layout.members[screw]])
        for along in (along for along in layout.rows_of[hub] if _cross_squarely(row, along, fit.radius)):
            heights = (vertices - along.axis.point) @ row.axis.direction
            tip = max(heights.min(), -heights.max())
            height = fit.centre @ along.axis.direction
            for seat in along.real_fits(hub):
                low, high = seat.parts[0].span(seat.features[0], along.axis.direction)
                on_flat = any(c.kind == "plane" for c in layout.between(screw, layout.group[seat.parts[0]]))
                reaches = abs(tip - seat.radius) < _TIP_PLAY or (on_flat and 0 < tip < seat.radius)
                if layout.group[seat.parts[1]] == hub and reaches and low < height < high:
                    yield weld(seat.parts, seat.centre, "set-screw", [*seat.faces, *fit.faces], guess=True)


def unset_hubs(layout: Layout) -> Iterator[Part]:
    """Hubs with a hole into their bore, for oil or for a set screw that holds nothing as drawn.

    With only one other part on the shaft, the joint is the same either way.
    """
    for row in layout.rows:
        hosts = layout.hosts(row)
        for hub in sorted(hosts) if len(hosts) > 2 else ():
            seats = (fit for fit in row.real_fits(hub) if layout.group[fit.parts[1]] == hub)
            yield from [seat.parts[1] for seat in seats if _has_side_hole(seat, row)][:1]


def _has_side_hole(seat: Fit, row: Row) -> bool:
    hub, surfaces, along = seat.parts[1], seat.parts[1].surfaces, row.axis.direction
    low, high = hub.span(seat.features[1], along)
    for hole in hub.bores():
        origin, direction, radius = surfaces.origin[hole], surfaces.axis[hole], surfaces.radius[hole]
        normal = cross(along, direction)
        if norm(normal) > 0.999 and abs((origin - seat.centre) @ normal) < radius < 1.05 * seat.radius:
            ends = np.subtract(hub.span(hole, direction), seat.centre @ direction)
            if low < origin @ along < high and max(ends[0], -ends[1]) < 1.1 * seat.radius:
                return True
    return False


def _crossing(layout: Layout) -> Iterator[tuple[int, int, Fit, Row]]:
    """Each group whose only fit is that of its shaft in one other group."""
    for row in layout.rows:
        for first, second, fits in row.graph.edges(data="fits") if len(row.graph) == 2 else ():
            for fit in [fit for fit in fits if not fit.implied][:1]:
                inner = layout.group[fit.parts[0]]
                if len(layout.rows_of[inner]) == 1:
                    yield inner, first + second - inner, fit, row


def _cross_squarely(first: Row, second: Row, within: float) -> bool:
    normal = cross(first.axis.direction, second.axis.direction)
    return bool(norm(normal) > 0.999 and abs((first.axis.point - second.axis.point) @ normal) < within)
