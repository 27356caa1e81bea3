"""Pins, screws, nuts, bushes, rollers and balls: parts whose own spin changes nothing, and which go with another."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection
from functools import cached_property

import numpy as np

from kinjoint.geometry.transforms import cross, dot, norm
from kinjoint.recognition.choices import Choices
from kinjoint.recognition.rows import Row, is_lone_axle, is_shaft
from kinjoint.solids.axes import WHOLE, axes_of
from kinjoint.solids.features import PLANE, SPHERE
from kinjoint.solids.guides import blocked_turns
from kinjoint.solids.neighbourhood import Neighbourhood, Pair
from kinjoint.solids.parts import Part
from kinjoint.solids.seats import ENGAGED, Seat

# As a share of the machine's size. The analysis takes the spin of a wider part for a motion.
_WIDEST_PIN = 0.28
# As a share of the machine's volume.
_BULKIEST_PIN = 0.2
# A wheel is this much wider than its axle, and no thinner than this share of its radius, and no smaller than this.
_WHEEL_OVER_AXLE, _THINNEST_WHEEL, _SMALLEST_WHEEL = 2.3, 0.12, 0.018
# In radii: anything longer is a standoff or a roller.
_LONGEST_WHEEL = 6.0
_FEWEST_BALLS = 5
# So many equal wheels are rollers, as on an omni wheel or a conveyor.
_MANY_ROLLERS = 12


class Hardware:
    """`row_of` has each piece with its row, and `owner` the part that it goes with. `kept` parts are no hardware."""

    def __init__(self, found: Neighbourhood, rows: list[Row], choices: Choices, kept: Collection[Part]) -> None:
        self._found, self._choices = found, choices
        self.rows_of: dict[Part, list[Row]] = defaultdict(list)
        for row in rows:
            for part in row.axes:
                self.rows_of[part].append(row)
        kept = {*kept, *(part for meshing in found.meshings for part in meshing.parts), *found.flexible}
        self.planted: set[frozenset[Part]] = set()
        self._copies = Counter(part.features for part in found.parts)
        self._volume = sum(part.volume for part in found.parts)
        self.races: set[Part] = set()
        self.balls = self._balls(kept) if choices.uses("bearing") else {}
        self.row_of: dict[Part, Row] = {}
        for row in rows if choices.uses("pin") else ():
            pieces = [p for p in row.axes if p not in kept and p not in self.balls and self._is_piece(row, p)]
            self.row_of |= dict.fromkeys(self._but_for_hosts(row, pieces), row)
        taken = Counter(part.features for part in self.row_of)
        self.row_of = {
            p: row
            for p, row in self.row_of.items()
            if 3 * taken[p.features] >= self._copies[p.features] or is_shaft(row, p)
        }
        self.owner: dict[Part, Part] = {}
        self.seat_of: dict[Part, Seat] = {}
        for row in dict.fromkeys(self.row_of.values()):
            self._give_owners(row)
        self.owner |= {ball: self.owner.get(ring, ring) for ball, ring in self.balls.items()}

    def _is_piece(self, row: Row, part: Part) -> bool:
        axis = row.axes[part]
        if not axis.is_round or 2 * axis.outer_radius > _WIDEST_PIN * self._found.survey.size:
            return False
        for other in self.rows_of[part]:
            for seat in (seat for seat in other.seats if other is not row and part in seat.parts):
                if seat.kind in ("fit", "thick") or (seat.kind == "holes" and seat.length > -3 * seat.radius):
                    return False
        if self._has_crank_pin(row, part) or self._is_mounted(row, part):
            return False
        if is_lone_axle(row, part) or any(pair.sockets for pair in self._found.around[part]):
            return False
        return not self._is_planted(row, part) and not self._is_keyed(row, part) and not self._is_wheel(row, part)

    def _has_crank_pin(self, row: Row, part: Part) -> bool:
        own, axis = axes_of(part), row.axes[part]
        beside = norm(cross(own.middles - axis.point, axis.direction)) > 1.5 * own.radii[:, 1]
        pins = [n for n in np.flatnonzero(beside).tolist() if ((own.axes[n].sense > 0) & (own.axes[n].arc > 6)).any()]
        return len(pins) == 1

    def _is_mounted(self, row: Row, part: Part) -> bool:
        """A wide disc lies with its whole face on a part that has nothing on its axis, as a pancake motor does."""
        radius = row.axes[part].outer_radius
        if radius < 2 * _SMALLEST_WHEEL * self._found.survey.size:
            return False
        others = (pair for pair in self._found.around[part] if not set(pair.parts) <= row.axes.keys())
        flats = (
            c for pair in others for c in pair.contacts if c.kind == "plane" and row.line.is_parallel(c.normals[0])
        )
        return any(flat.area > 1.5 * radius**2 for flat in flats)

    def _is_planted(self, row: Row, part: Part) -> bool:
        """A pin that is butted on, or sunk in, a part with no hole for it belongs to that part.

        One that lies in two parts has its work already.
        """
        holders = {seat.parts[1] for seat in row.engaged[part] if not seat.axes[1].is_round} - {part}
        is_in_a_slot = any(sum(c.kind == "line" for c in pair.contacts) > 1 for pair in self._found.around[part])
        is_free = len(holders) + is_in_a_slot < 2 and is_shaft(row, part) and self._choices.uses("embedded")
        for pair in self._found.around[part] if is_free else ():
            if not self._found.flexible.isdisjoint(pair.parts):
                continue
            if not pair.seats and not set(pair.parts) <= row.axes.keys() and not self._presses(row, part, pair):
                ends = (c for c in pair.contacts if c.kind == "plane" and row.line.is_parallel(c.normals[0]))
                if any(c.kind == "plane" and not row.line.is_parallel(c.normals[0]) for c in pair.contacts):
                    continue
                if pair.overlap or any(
                    row.line.radii(c.points.mean(axis=0)) < row.axes[part].radius.min() / 4
                    and not self._surrounds(c.points, row, part)
                    for c in ends
                ):
                    self.planted.add(frozenset(pair.parts))
                    return True
        return False

    def _presses(self, row: Row, screw: Part, pair: Pair) -> bool:
        """As a set screw does on the shaft in its hub."""
        (other,) = set(pair.parts) - {screw}
        hubs = (seat.parts[1] for seat in row.engaged[screw] if seat.parts[0] is screw)
        return any(
            seat.parts == (other, hub) and seat.kind == "fit"
            for hub in hubs
            for seat in self._found.pair(hub, other).seats
        )

    def _surrounds(self, points: np.ndarray, row: Row, part: Part) -> bool:
        """Is this the underside of a head, and not the pin's end?"""
        low, high = row.span(part)
        return bool(low + 0.1 * (high - low) < row.line.heights(points.mean(axis=0)) < high - 0.1 * (high - low))

    def _is_keyed(self, row: Row, part: Part) -> bool:
        """By flats that a part around it, or in it, lies against."""
        surfaces = part.surfaces
        if not ((surfaces.kind == PLANE) & (np.abs(surfaces.axis @ row.line.direction) < 0.1)).any():
            return False
        for pair in self._found.around[part]:
            side = pair.parts.index(part)
            flats = [c for c in (*pair.contacts, *pair.near_misses) if c.kind == "plane"]
            flats = [c for c in flats if abs(surfaces.axis[c.features[side]] @ row.line.direction) < 0.1]
            is_around = set(pair.parts) <= row.axes.keys() or len(flats) > 1
            if is_around and blocked_turns(flats, row.line.point, row.line.direction) == 2:
                return True
        return False

    def _is_wheel(self, row: Row, part: Part) -> bool:
        """Wide on its axle, with nothing around its rim and nothing that it rolls on."""
        axis, seats = row.axes[part], row.engaged[part]
        inner = [seat for hub in seats if hub.parts[1] is part for seat in row.engaged[hub.parts[0]]]
        axle = min((seat.radii[seat.parts[0] is part] for seat in (*seats, *inner)), default=float(axis.radius.min()))
        hubs = (seat.axes[0] for seat in seats if seat.parts[1] is part and seat.axes[0].is_round)
        axle = min([axle, *(hub.radius[hub.sense < 0].min(initial=axle) for hub in hubs)])
        radii, heights = axis.profile
        return (
            axis.outer_radius >= max(_WHEEL_OVER_AXLE * axle, _SMALLEST_WHEEL * self._found.survey.size)
            and self._copies[part.features] < _MANY_ROLLERS
            and _THINNEST_WHEEL
            <= np.ptp(heights[radii > 0.6 * axis.outer_radius]) / axis.outer_radius
            <= _LONGEST_WHEEL
            and not any(seat.parts[0] is part and seat.radii[0] > 0.8 * axis.outer_radius for seat in seats)
            and not any(self.rolls_on(row, part, pair) for pair in self._found.around[part])
        )

    def rolls_on(self, row: Row, wheel: Part, pair: Pair) -> bool:
        """Its rim meets a part that is off its axis. A rail is long, and has several such wheels."""
        if any(contact.kind == "line" for contact in pair.contacts):
            return True
        (rail,), radius = set(pair.parts) - {wheel}, row.axes[wheel].outer_radius
        if rail in row.axes or pair.apart or rail.features.size < 6 * radius or rail in self._found.flexible:
            return False
        points = [c.points for c in pair.contacts if c.kind != "plane"] + (
            [pair.overlap.points] if pair.overlap else []
        )
        if points:
            return bool(row.line.radii(np.vstack(points)).min() > 0.6 * radius)
        heights = row.line.heights(rail.vertices)
        return (
            not pair.contacts
            and heights.min() < np.mean(row.span(wheel)) < heights.max()
            and pair.distance < 0.12 * radius
        )

    def _but_for_hosts(self, row: Row, pieces: list[Part]) -> list[Part]:
        """Where all is round and nothing else is near, as in a bearing or a ram, the largest are the machine."""
        if len(pieces) < len(row.axes):
            return [piece for piece in pieces if piece.volume <= _BULKIEST_PIN * self._volume]
        alone = all(set(pair.parts) <= {*pieces, *self.balls} for part in pieces for pair in self._found.around[part])
        return [] if alone else sorted(pieces, key=lambda part: part.volume)[:-1]

    def _give_owners(self, row: Row) -> None:
        """Outwards from the other members, each piece to the part that holds it best."""
        waiting = [part for part in row.axes if self.row_of.get(part) is row]
        while waiting:
            offers = [
                (self._hold(row, piece, other, seat.kind), -other.index, -piece.index, piece, other, seat)
                for seat in row.seats
                for piece, other in (seat.parts, seat.parts[::-1])
                if piece in waiting and other not in waiting
            ]
            *_, piece, other, seat = max(offers, key=lambda offer: offer[:3])
            self.owner[piece], self.seat_of[piece] = self.owner.get(other, other), seat
            waiting.remove(piece)

    def _hold(self, row: Row, piece: Part, other: Part, kind: str) -> tuple[float, ...]:
        """A ring goes with its housing, and a shaft with what grips it or else with what holds its end."""
        seats = [seat for seat in row.engaged[piece] if other in seat.parts]
        if not seats:
            return (0, kind == "butt", -abs(sum(row.span(piece)) - sum(row.span(other))))
        seat, (low, high) = seats[0], row.span(piece)
        if seat.parts[0] is piece and _is_piston(row, seat):
            return (1, False, -1.0)
        is_bush = any(
            s.parts[1] is piece and s.kind == "fit" and s.length > (high - low) / 2 for s in row.engaged[piece]
        )
        if is_bush or not is_shaft(row, piece) or seat.parts[1] is piece:
            return (2 + (seat.kind == "fit") + (seat.parts[0] is piece), seat.length)
        spans = row.spans(other)
        from_end = max(min(spans.min() - low, high - spans.max()), 0) / (high - low)
        from_both = max(spans.min() - low, high - spans.max(), 0) / (high - low)
        gripped = self.set_screws.get((other, row), 0) == 1
        return (
            1,
            gripped,
            -round(from_end, 2 if high - low > 20 * seat.radius else 1),
            -round(seat.play / seat.radius, 2),
            -round(from_both, 1),
            other.volume,
        )

    @cached_property
    def set_screws(self) -> dict[tuple[Part, Row], float]:
        """Hubs with a hole across their bore: 1 if a screw in it reaches the shaft, and else a half."""
        found = {}
        for hub, rows in self.rows_of.items() if self._choices.uses("set-screw") else ():
            own = axes_of(hub)
            for row in rows if len(own.axes) > 1 else ():
                for seat in [seat for seat in row.engaged[hub] if seat.parts[1] is hub and seat.kind == "fit"][:1]:
                    if grip := self._grip(hub, row, seat.radii, np.sort(row.heights(seat), axis=None)[1:3]):
                        found[hub, row] = grip
        return found

    def _grip(self, hub: Part, row: Row, radii: tuple[float, float], bore: np.ndarray) -> float:
        own, line, best = axes_of(hub), row.line, 0.0
        directions, middles = own.directions @ hub.matrix[:3, :3].T, hub.placed(own.middles)
        across = np.abs(directions @ line.direction) < 0.05
        across &= np.abs(dot(middles - line.point, cross(directions, line.direction))) < 0.3 * radii[1]
        across &= (line.heights(middles) > bore[0]) & (line.heights(middles) < bore[1])
        across &= (line.radii(middles) - own.halves < 1.2 * radii[1]) & (own.radii[:, 0] < 1.1 * radii[1])
        across &= own.radii[:, 0] > 0.15 * radii[1]
        for axis in (own.axes[index] for index in np.flatnonzero(across).tolist()):
            if not ((axis.sense < 0) & (axis.arc > WHOLE)).any():
                continue
            others = (other for other in self.rows_of[hub] if other.axes[hub] is axis)
            screws = [seat.parts[0] for other in others for seat in other.engaged[hub] if seat.kind in ENGAGED]
            reach = min((_nearest(screw, row) for screw in screws if screw is not hub), default=np.inf)
            best = max(best, 1.0 if reach <= 1.1 * radii[0] else 0.5)
        return best

    def _balls(self, kept: Collection[Part]) -> dict[Part, Part]:
        """Equal balls or rollers in a circle, each with the largest of the rings that all of them touch."""
        circles: dict[frozenset[Part], list[Part]] = defaultdict(list)
        for part in self._found.parts:
            if len(part.features.shape.faces) <= 8 and part not in kept and _rolls(part, self.rows_of[part]):
                met = (pair for pair in self._found.around[part] if pair.apart == 0)
                rings = {other for pair in met for other in pair.parts if other.volume > 1.1 * part.volume}
                circles[
                    frozenset(ring for ring in rings if self._found.pair(ring, part).distance < _slack(part))
                ].append(part)
        balls: dict[Part, Part] = {}
        for races, members in circles.items():
            centres = np.array([ball.centroid for ball in members])
            radii = norm(centres - centres.mean(axis=0))
            if len(members) >= _FEWEST_BALLS and races and np.ptp(radii) < 0.2 * radii.mean():
                largest = sorted(races, key=lambda ring: (-ring.volume, -ring.index))
                balls |= dict.fromkeys(members, largest[0])
                self.races |= set(largest[:2])
        return balls


def _is_piston(row: Row, seat: Seat) -> bool:
    """It lies well within a bore that is much longer, and on the end of a rod."""
    piston = seat.parts[0]
    (low, high), (start, end) = row.span(piston), row.heights(seat)[1]
    rods = (row.span(each.parts[0]) for each in row.engaged[piston] if each.parts[1] is piston)
    is_on_end = any(min(low - first, last - high) < high - low < (last - first) / 2 for first, last in rods)
    return is_on_end and min(low - start, end - high) > 0 and end - start > 2 * (high - low)


def _slack(ball: Part) -> float:
    return 0.05 * ball.features.size


def _rolls(part: Part, rows: list[Row]) -> bool:
    """It is a ball, or a roller that lies in no hole."""
    if (part.surfaces.kind == SPHERE).all():
        return True
    pinned = any(seat.kind != "saddle" for row in rows for seat in row.engaged[part])
    return not pinned and any(axis.is_round for axis in axes_of(part).axes)


def _nearest(screw: Part, row: Row) -> float:
    """How near its axis comes to the row. One that passes right through comes to nothing."""
    arms = cross(screw.vertices - row.line.point, row.line.direction)
    along = arms @ np.linalg.svd(arms, full_matrices=False)[2][0]
    return 0.0 if along.min() < 0 < along.max() else float(np.abs(along).min())
