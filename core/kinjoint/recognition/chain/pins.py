"""Which groups are only pins, nuts or washers, and which round parts are meant to move."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import networkx as nx
import numpy as np

from kinjoint.geometry.roundness import fills_circle
from kinjoint.geometry.transforms import Array, apply, frame_along, invert, norm, reject
from kinjoint.recognition.chain.axes import Axis, Fit
from kinjoint.recognition.chain.layout import Layout, Row, is_keyed
from kinjoint.solids.contact import Contact
from kinjoint.solids.guides import blocked_slides
from kinjoint.solids.parts import Part

# A nut or a washer reaches out this many radii of its hole. A wheel or a lever reaches further.
_PIN_REACH = 3.6
_WIDEST_PIN = 0.12
# A wing nut or a star knob is 5 or 6 diameters of its thread across.
_KNOB_REACH = 7.0
# In millimetres: faces that are clamped together have less play.
PRESSED = 0.02


def find_pins(layout: Layout, size: float, never: set[Part]) -> None:
    for number, rows in layout.rows_of.items():
        members = layout.members[number]
        if (
            len({row.axis for row in rows}) == 1
            and never.isdisjoint(members)
            and _is_pin(layout, number, rows[0], size)
        ):
            layout.pins[number] = rows[0]
    for row in layout.rows:
        # Between two other parts a ram's round pieces only carry its slide. Alone, they are all there is to see.
        if len(hosts := layout.hosts(row)) < 2:
            away = nx.single_source_shortest_path_length(row.graph, min(hosts)) if hosts else {}
            for *pair, fits in row.graph.edges(data="fits"):
                if any(has_stroke(layout, row, fit) for fit in fits):
                    for number in [max(pair, key=away.__getitem__)] if hosts else pair:
                        layout.pins.pop(number, None)
        if len(hosts) == 1:
            for number in [number for number in row.graph if _is_tool(layout, number, row, *hosts)]:
                del layout.pins[number]


def _is_tool(layout: Layout, number: int, row: Row, host: int) -> bool:
    """A gripper or a hook on a shaft is as slender as a bolt. But it is not round, and joins no two parts."""
    holders = {part for fit in row.real_fits(number) for part in fit.parts if layout.group[part] == host}
    has_nut = any(other in layout.pins and not _fits_into(row, other, host) for other in row.graph[number])
    return number in layout.pins and len(holders) < 2 and not has_nut and is_unround_shaft(layout, number, row)


def _fits_into(row: Row, first: int, second: int) -> bool:
    return any(not fit.implied for fit in row.graph.get_edge_data(first, second, {}).get("fits", ()))


def is_unround_shaft(layout: Layout, number: int, row: Row) -> bool:
    is_shaft = any(layout.group[fit.parts[0]] == number for fit in row.real_fits(number))
    return is_shaft and not is_round(layout.members[number], row.axis)


def may_be_tightened_by_hand(layout: Layout, number: int) -> bool:
    """Too wide for a pin, but screwed down like one: a wing nut, or a thumb screw. Rollers and cranks are not."""
    if len(layout.rows_of[number]) != 1 or number in layout.pins:
        return False
    members, (row,) = layout.members[number], layout.rows_of[number]
    reach, threads = radial_reach(members, row.axis), row.real_fits(number)
    touched = {group for pair in layout.touches if number in pair for group in pair}
    return (
        any(reach < _KNOB_REACH * fit.radius for fit in threads)
        and touched <= row.graph.nodes
        and layout.volume(number) < 0.25 * max(map(layout.volume, row.graph))
        and _is_centred(members, row.axis, reach)
        and (any(fit.parts[0] in members for fit in threads) or not is_round(members, row.axis))
        and blocked_slides([c for c in _around(layout, number) if c.gap < PRESSED], row.axis.direction) > 0
    )


def _is_centred(members: Sequence[Part], axis: Axis, reach: float) -> bool:
    volumes = [part.volume for part in members]
    centroid: Array = np.average([part.placed(part.features.mass[1]) for part in members], axis=0, weights=volumes)
    return bool(norm(reject(centroid - axis.point, axis.direction)) <= 0.2 * reach)


def radial_reach(members: Sequence[Part], axis: Axis) -> float:
    return max(float(norm(reject(part.vertices - axis.point, axis.direction)).max()) for part in members)


def is_bare_pin(layout: Layout, number: int) -> bool:
    """A shaft with no head, as opposed to a screw, a nut or a wheel."""
    row = layout.pins[number]
    fits = row.real_fits(number)
    if not fits or any(layout.group[fit.parts[0]] != number for fit in fits):
        return False
    return radial_reach(layout.members[number], row.axis) < 1.2 * max(fit.radius for fit in fits)


def is_round(parts: Sequence[Part], axis: Axis) -> bool:
    vertices = np.vstack([part.vertices for part in parts])
    return fills_circle(apply(invert(frame_along(axis.point, axis.direction)), vertices)[:, :2])


def has_stroke(layout: Layout, row: Row, fit: Fit) -> bool:
    """Is this shaft meant to slide, whatever it drives: a piston on a rod, or one stage of a telescope?"""
    direction, shaft, diameter = row.axis.direction, layout.group[fit.parts[0]], 2 * fit.radius
    (start, end), (bottom, top) = (
        part.span(face, direction) for part, face in zip(fit.parts, fit.features, strict=True)
    )
    rods = _rods_in(layout, row, shaft)
    touches = [c for c in _around(layout, shaft) if not rods & {layout.group[part] for part in c.parts}]
    # A screw in a deep counterbore looks like a piston too, but sits on its head.
    if fit.implied or blocked_slides(touches, direction):
        return False
    if min(abs(start - bottom), abs(end - top), min(end, top) - max(start, bottom)) >= 2 * diameter:
        return (start > bottom) == (end > top)
    land = end - start
    whole = np.ptp(np.concatenate([part.vertices @ direction for g in (shaft, *rods) for part in layout.members[g]]))
    inside = start >= bottom - 0.1 * land and end <= top + 0.1 * land
    return inside and min(top - bottom, whole) - land >= max(diameter, 1.5 * land)


def _rods_in(layout: Layout, row: Row, number: int) -> set[int]:
    return {layout.group[fit.parts[0]] for fit in row.real_fits(number)} - {number}


def _is_washer(layout: Layout, number: int, axis: Axis, reach: float) -> bool:
    """Thin, round, and pressed from both sides."""
    part, *others = layout.members[number]
    thin = not others and np.ptp(part.vertices @ axis.direction) < 0.25 * reach
    return bool(thin) and blocked_slides(_around(layout, number), axis.direction) == 2 and is_round([part], axis)


def _around(layout: Layout, number: int) -> list[Contact]:
    """Its contacts, with normals that point into it."""
    touches = ((pair, contacts) for pair, contacts in layout.touches.items() if number in pair)
    return [c if pair[1] == number else c.turned() for pair, contacts in touches for c in contacts]


def _is_pin(layout: Layout, number: int, row: Row, size: float) -> bool:
    members, axis = layout.members[number], row.axis
    fits = row.fits(number)
    radius, reach = max(fit.radius for fit in fits), radial_reach(members, axis)
    # A round foot or knob on one screw that was left out is no wheel, however small the screw.
    screwed_on = all(fit.rule == "implied-pin" for fit in fits) and len(members) == 1 and is_round(members, axis)
    wide = reach > _WIDEST_PIN * size and not _is_washer(layout, number, axis, reach)
    if wide or (reach > _PIN_REACH * radius and not screwed_on):
        return False
    if is_keyed(_around(layout, number), row) or not _is_centred(members, axis, reach):
        return False
    # A bare pin across the empty fork of a single part carries nothing, so it is that part's own pivot.
    holes = sorted(
        fit.parts[1].span(fit.features[1], axis.direction) for fit in fits if layout.group[fit.parts[0]] == number
    )
    forked = any(above[0] - below[1] > 2 * radius for below, above in itertools.pairwise(holes))
    return not (forked and row.graph.degree(number) == 1 and reach < 1.05 * radius)
