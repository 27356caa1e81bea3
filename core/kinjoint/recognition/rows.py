"""Rows: the parts that share one line. Some only carry it, as pins, screws, bushes and washers do."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import cached_property

import networkx as nx
import numpy as np

from kinjoint.geometry.transforms import Array
from kinjoint.solids.axes import WHOLE, Axis, Line
from kinjoint.solids.neighbourhood import Neighbourhood
from kinjoint.solids.parts import Part
from kinjoint.solids.seats import ENGAGED, Seat

# Along a shaft with more parts than this, only near neighbours can be meant to turn on each other.
_MOST_MATES = 6


@dataclass(eq=False)
class Row:
    """`axes` has each member's own axis on the line."""

    number: int
    line: Line
    seats: list[Seat]
    axes: dict[Part, Axis]
    _spans: dict[Part, Array] = field(default_factory=dict)

    def spans(self, part: Part) -> Array:
        """Of each of the part's round faces on the line."""
        if part not in self._spans:
            self._spans[part] = self.line.spans(part, self.axes[part])
        return self._spans[part]

    def span(self, part: Part) -> tuple[float, float]:
        return float(self.spans(part).min()), float(self.spans(part).max())

    def heights(self, seat: Seat) -> Array:
        """A seat's spans, along this line."""
        return np.sort(self.line.heights(seat.line.point) + seat.spans * (seat.line.direction @ self.line.direction))

    @cached_property
    def engaged(self) -> dict[Part, list[Seat]]:
        """For each part, the seats in which it has a shaft in a hole, or a hole around a shaft."""
        found: dict[Part, list[Seat]] = {part: [] for part in self.axes}
        for seat in self.seats:
            for part in seat.parts if seat.kind in ENGAGED else ():
                found[part].append(seat)
        return found


@dataclass(frozen=True, eq=False)
class Pivot:
    """Two parts on one row: by a `seat` of their own, or by `pins` that lie in both, or by both."""

    parts: tuple[Part, Part]
    row: Row
    seat: Seat | None
    pins: tuple[Part, ...] = ()
    chain: tuple[Seat, ...] = ()

    @cached_property
    def fits(self) -> tuple[Seat, ...]:
        """The seats in which a shaft lies, from one part to the other."""
        direct = (self.seat,) if self.seat and self.seat.kind in ENGAGED else ()
        return direct if direct and (direct[0].kind == "fit" or not self.chain) else self.chain

    @cached_property
    def radius(self) -> float:
        return min(seat.radius for seat in self.fits or filter(None, [self.seat]))

    @cached_property
    def spans(self) -> Array:
        """Of each part's faces on the row that are as wide as the pivot, more or less."""
        found = []
        for part in self.parts:
            spans, radii = self.row.spans(part), self.row.axes[part].radius
            bores = self.row.axes[part].sense < 0
            chosen = bores if bores.any() and self.pins else np.ones(len(radii), dtype=bool)
            found.append((spans[chosen].min(), spans[chosen].max()))
        return np.array(found)

    @cached_property
    def gap(self) -> float:
        """Along the row, between the nearest round faces of the two."""
        first, second = (self.row.spans(part) for part in self.parts)
        return float(np.maximum(first[:, None, 0] - second[:, 1], second[:, 0] - first[:, None, 1]).min())

    @cached_property
    def centre(self) -> Array:
        return self.row.line.at((self.spans[:, 0].max() + self.spans[:, 1].min()) / 2)

    @property
    def faces(self) -> list[str]:
        return [face for seat in self.fits or filter(None, [self.seat]) for face in seat.faces]


def find_rows(found: Neighbourhood) -> list[Row]:
    """Those with a shaft in a hole come first, each kind in the order of its parts."""
    seats = [seat for pair in found.pairs.values() for seat in pair.seats if found.flexible.isdisjoint(seat.parts)]
    seats.sort(key=lambda seat: (seat.kind != "fit", sorted(part.index for part in seat.parts)))
    joined = nx.utils.UnionFind()
    for seat in seats:
        joined.union(*zip(seat.parts, seat.axes, strict=True))
    gathered: dict[object, list[Seat]] = defaultdict(list)
    for seat in seats:
        gathered[joined[seat.parts[0], seat.axes[0]]].append(seat)
    rows = []
    for number, own in enumerate(gathered.values()):
        surest = max(own, key=lambda seat: (seat.kind == "fit", seat.offset < 0.01 * seat.radius, seat.length))
        axes = {part: axis for seat in reversed(own) for part, axis in zip(seat.parts, seat.axes, strict=True)}
        rows.append(Row(number, surest.line, own, dict(reversed(axes.items()))))
    return rows


def pivots_on(row: Row, passive: Collection[Part]) -> Iterator[Pivot]:
    """Between the members that are not `passive`. Any round member passes a pivot on."""
    hosts = sorted((part for part in row.axes if part not in passive), key=row.span)
    direct = {frozenset(seat.parts): seat for seat in reversed(row.seats)}
    routes = {host: _routes(row, host) for host in hosts}
    for (i, first), (j, second) in itertools.combinations(enumerate(hosts), 2):
        seat, chain = direct.get(frozenset((first, second))), routes[first].get(second, ())
        if seat or (chain and j - i <= _MOST_MATES):
            pins = tuple(dict.fromkeys(part for link in chain for part in link.parts if part not in (first, second)))
            ends = (first, second) if first.index < second.index else (second, first)
            yield Pivot(ends, row, seat, pins, chain if ends[0] is first else chain[::-1])


def _routes(row: Row, start: Part) -> dict[Part, tuple[Seat, ...]]:
    """The best seats by which each member is reached through round ones: those with the fewest that do not fit."""
    found: dict[Part, tuple[Seat, ...]] = {}
    waiting: list[tuple[float, Part, tuple[Seat, ...]]] = [(0, start, ())]
    passed = set()
    while waiting:
        cost, part, chain = waiting.pop(min(range(len(waiting)), key=lambda index: waiting[index][0]))
        if len(chain) > 1:
            found.setdefault(part, chain)
        if part not in passed and (part is start or row.axes[part].is_round):
            passed.add(part)
            for seat in row.engaged[part]:
                (other,) = set(seat.parts) - {part}
                if other not in passed:
                    waiting.append((cost + (1 if seat.kind == "fit" else 2.5), other, (*chain, seat)))
    return found


def has_rim(row: Row, part: Part, radius: float) -> bool:
    """Is the part rounded off about the row, as the end of a link or a knuckle is?"""
    axis = row.axes[part]
    return bool(((axis.sense > 0) & (axis.radius > 1.2 * radius)).any())


def is_shaft(row: Row, part: Part) -> bool:
    """It lies in another member, and is longer than it is wide."""
    axis = row.axes[part]
    inside = [seat for seat in row.engaged[part] if seat.parts[0] is part]
    return bool(inside) and axis.length > 2 * min(seat.radii[0] for seat in inside) and axis.arc.max() > WHOLE


def is_lone_axle(row: Row, part: Part) -> bool:
    """A plain pin that stands out of a fork and joins it to nothing is the pivot on a frame that was not drawn."""
    axis = row.axes[part]
    if (
        len(row.axes) != 2
        or not (axis.is_round and is_shaft(row, part))
        or np.ptp(axis.radius) > 0.1 * axis.outer_radius
    ):
        return False
    (fork,) = row.axes.keys() - {part}
    bores = row.spans(fork)[row.axes[fork].sense < 0]
    is_forked = bores[:, 0].max() - bores[:, 1].min() > axis.outer_radius
    return bool(is_forked and has_rim(row, fork, axis.outer_radius) and axis.length - np.ptp(bores) > axis.outer_radius)
