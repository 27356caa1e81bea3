"""The ways in which one interface can be read, each with the measurements that evidence is drawn from.

Two links that are fixed to each other need no reading: every other is weighed against that.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from kinjoint.geometry.transforms import Array, cross, norm
from kinjoint.recognition.links import Interface
from kinjoint.recognition.machine import Machine
from kinjoint.recognition.rows import Pivot, Row, is_shaft
from kinjoint.solids.axes import Line, is_round_about
from kinjoint.solids.bosses import Boss
from kinjoint.solids.distances.rays import Room
from kinjoint.solids.features import PLANE
from kinjoint.solids.parts import Part
from kinjoint.solids.seats import Socket
from kinjoint.solids.touching.contact import Contact

# A trial moves the links by their nearest parts. Those further off seldom stop a motion early.
_MOST_PAIRS_TRIED = 10
# In radii of a pivot: two parts further apart than this along it do not bear on each other.
ADJACENT = 3.0


@dataclass(frozen=True, eq=False)
class Reading:
    kind: ClassVar[str]
    machine: Machine
    interface: Interface

    @cached_property
    def parts(self) -> tuple[Part, Part]:
        """The two that a joint of this reading is between: one of the first link, and one of the second."""
        return self.interface.hosts

    @property
    def faces(self) -> list[str]:
        return [face for contact in self.interface.contacts[:4] for face in contact.faces]

    def _in_order(self, parts: tuple[Part, Part]) -> tuple[Part, Part]:
        first, second = map(self.machine.host_of, parts)
        return (second, first) if self.interface.sides[first] else (first, second)

    def tried(self, line: Line, turns: bool, spared: float = 0.0, but_for: Collection[Part] = ()) -> Room:
        hardware, found = self.machine.hardware, Room()
        pairs = [
            (pair, turned)
            for pair, turned in self.interface.pairs
            if not any(
                part in hardware.balls or part in but_for or (turns and _spins(self.machine, part, line))
                for part in pair.parts
            )
        ]
        pairs.sort(key=lambda entry: (not entry[0].contacts, entry[0].apart, -min(p.volume for p in entry[0].parts)))
        # A thread is no stop, for it gives way to a turn and a slide together.
        for pair, turned in (entry for entry in pairs[:_MOST_PAIRS_TRIED] if not entry[0].is_threaded):
            room = pair.room(line, turns, spared)
            found = found.within(room.reversed() if turned else room)
            if found.ahead + found.behind < 1e-3:
                break
        return found

    def _others(self, along: Row | None = None) -> list[Pivot]:
        """The closest pivot of each other row."""
        return [pivots[0] for row, pivots in self.interface.pivots.items() if row is not along]


def _whole_face(part: Part, face: int) -> Array:
    """Its outline. A boolean operation often leaves a flat face in several pieces."""
    surfaces = part.surfaces
    if surfaces.kind[face] != PLANE:
        return part.outline(face)
    level = np.abs((surfaces.origin - surfaces.origin[face]) @ surfaces.axis[face]) < 1e-5 * part.features.size
    pieces = (surfaces.kind == PLANE) & (surfaces.axis @ surfaces.axis[face] > 0.9999) & level
    slack = 1e-4 * part.features.size
    pieces &= ((surfaces.low <= surfaces.high[face] + slack) & (surfaces.high >= surfaces.low[face] - slack)).all(
        axis=1
    )
    return np.concatenate([part.outline(piece) for piece in np.flatnonzero(pieces).tolist()])


def _spins(machine: Machine, part: Part, line: Line) -> bool:
    row = machine.hardware.row_of.get(part)
    return row is not None and line.holds(row.line, row.axes[part].outer_radius / 4)


@dataclass(frozen=True, eq=False)
class Passing(Reading):
    """They touch or come near, and nothing holds one to the other."""

    kind = "passing"

    @cached_property
    def others(self) -> list[Pivot]:
        return self._others()


@dataclass(frozen=True, eq=False)
class Turn(Reading):
    """`boss` is there if one link bears only on a boss of a block in the other, as a hub does on a motor."""

    kind = "turn"
    line: Line
    radius: float
    row: Row | None = None
    boss: tuple[Part, Boss] | None = None

    @cached_property
    def pivots(self) -> list[Pivot]:
        return self.interface.pivots.get(self.row, []) if self.row else []

    @cached_property
    def parts(self) -> tuple[Part, Part]:
        return self._in_order(self.pivots[0].parts) if self.pivots else self.interface.hosts

    @property
    def faces(self) -> list[str]:
        return self.pivots[0].faces if self.pivots else super().faces

    @property
    def rows(self) -> set[Row]:
        return {self.row} if self.row else set()

    @property
    def is_held_along(self) -> bool:
        return min(self.tried(self.line, False)[:2]) < 0.05 * self.radius

    @cached_property
    def is_keyed(self) -> bool:
        """Flats that lie along the axis bear on each other, close to it."""
        flats = (c for c in (*self.interface.contacts, *self.interface.near_misses) if c.kind == "plane")
        along = (flat for flat in flats if abs(flat.normals[0] @ self.line.direction) < 0.1)
        return any(self.line.radii(flat.points).max() < 2 * self.radius for flat in along)

    @cached_property
    def spared(self) -> float:
        """Within this radius a boss may itself be what turns, with its key and its screws."""
        return 1.5 * self.boss[1].radius if self.boss else 0.0

    @cached_property
    def others(self) -> list[Pivot]:
        """The pivots that would have to shear."""
        return [
            pivot
            for pivot in self._others(self.row)
            if not self.line.holds(pivot.row.line, 0.5 * pivot.radius)
            and not (self.boss and self.line.radii(pivot.centre) <= self.spared)
        ]

    @cached_property
    def room(self) -> Room:
        if sum(bool(pivot.fits) and pivot.gap < ADJACENT * pivot.radius for pivot in self.others) > 1:
            return Room(0.0, 0.0)
        return self.tried(self.line, True, self.spared)


@dataclass(frozen=True, eq=False)
class Slide(Reading):
    """Between `walls`, or along `rods`, or both. `line` passes through the middle of the guide."""

    kind = "slide"
    line: Line
    walls: tuple[Contact, ...]
    rods: tuple[Pivot, ...]

    @cached_property
    def parts(self) -> tuple[Part, Part]:
        if self.rods:
            return self._in_order(self.rods[0].parts)
        return self._in_order(max(self.walls, key=lambda wall: wall.area).parts)

    @property
    def faces(self) -> list[str]:
        return [face for rod in self.rods[:2] for face in rod.faces] + [f for w in self.walls[:4] for f in w.faces]

    @cached_property
    def others(self) -> list[Pivot]:
        return [pivot for pivot in self._others() if not pivot.row.line.is_parallel(self.line.direction)]

    @cached_property
    def rows(self) -> set[Row]:
        return {rod.row for rod in self.rods}

    @cached_property
    def normals(self) -> Array:
        return np.array([normal for wall in self.walls for normal in wall.normals[:: max(len(wall.normals) // 8, 1)]])

    @cached_property
    def guides(self) -> list[Array]:
        """For each rod, and each side on which there are walls: the span of the first link's faces and the second's."""
        found = [spans for rod in self.rods if (spans := self._along_rod(rod)) is not None]
        sides: dict[tuple[float, ...], list[Array]] = {}
        for wall in self.walls:
            outlines = (_whole_face(part, face) for part, face in zip(wall.parts, wall.features, strict=True))
            heights = [self.line.heights(outline.reshape(-1, 3)) for outline in outlines]
            if all(len(each) for each in heights):
                sides.setdefault(tuple(wall.normals[0].round(1) + 0.0), []).append(
                    np.array([(each.min(), each.max()) for each in heights])
                )
        return found + [np.c_[np.min(spans, axis=0)[:, 0], np.max(spans, axis=0)[:, 1]] for spans in sides.values()]

    def _along_rod(self, rod: Pivot) -> Array | None:
        row, spans = rod.row, [list[Array](), list[Array]()]
        sides = self.interface.sides
        # A rod that a third link holds counts for the one of these two that is nearer to its end.
        for shaft in (pin for pin in rod.pins if pin not in sides and is_shaft(row, pin)):
            ends = np.array(row.span(shaft))
            nearer = min(rod.parts, key=lambda part: np.abs(np.array(row.span(part)) - ends).min())
            sides = sides | {shaft: sides[nearer]}
        for seat in row.seats:
            if seat.kind in ("fit", "thick", "saddle") and {sides.get(part) for part in seat.parts} == {0, 1}:
                for part, axis, radius in zip(seat.parts, seat.axes, seat.radii, strict=True):
                    alike = np.abs(axis.radius - radius) < 0.02 * radius
                    spans[sides[part]].append(self.line.spans(part, axis)[alike])
        return np.array([(np.vstack(own).min(), np.vstack(own).max()) for own in spans]) if spans[0] else None

    @cached_property
    def engaged(self) -> float:
        return max((float(spans[:, 1].min() - spans[:, 0].max()) for spans in self.guides), default=0.0)

    @cached_property
    def run(self) -> Room:
        """How far the second link goes each way before less of it is guided."""
        runs = []
        for first, second in self.guides:
            shared = min(first[1], second[1]) - max(first[0], second[0])
            runs.append((first[1] - second[0] - shared, second[1] - first[0] - shared))
        return Room(*np.median(runs, axis=0).tolist()) if runs else Room(0.0, 0.0)

    @cached_property
    def room(self) -> Room:
        if sum(bool(pivot.fits) and pivot.gap < ADJACENT * pivot.radius for pivot in self.others) > 1:
            return Room(0.0, 0.0)
        return self.way_out if self.run.ahead + self.run.behind > 0.02 * self.width else Room()

    @cached_property
    def way_out(self) -> Room:
        return self.tried(self.line, False)

    @cached_property
    def travel(self) -> float:
        return min(self.run.ahead, self.room.ahead) + min(self.run.behind, self.room.behind)

    @cached_property
    def width(self) -> float:
        """Of the narrowest guide: the diameter of a rod, or the distance across the walls."""
        widths = [2 * rod.radius for rod in self.rods]
        if self.walls:
            widths.append(2 * float(self.line.radii(np.vstack([wall.points for wall in self.walls])).max()))
        return max(min(widths), 1e-3 * self.machine.size)

    @property
    def is_loose(self) -> bool:
        """Some of its walls have more play than a contact."""
        return any(wall in self.interface.near_misses for wall in self.walls)

    @cached_property
    def can_turn(self) -> bool:
        """It is on one rod, and nothing keys it."""
        if self.walls or len(self.rods) != 1:
            return False
        room = self.tried(self.rods[0].row.line, True)
        return room.ahead + room.behind > np.radians(25)


@dataclass(frozen=True, eq=False)
class Roll(Slide):
    """A slide of wheels along a rail, however well their rims were drawn to fit it."""

    rail: Part
    rollers: tuple[Part, ...]

    @cached_property
    def parts(self) -> tuple[Part, Part]:
        return self._in_order((self.rail, self.rollers[0]))

    @cached_property
    def normals(self) -> Array:
        """A roller's groove or flange holds it along its axis."""
        axis = self.machine.hardware.row_of[self.rollers[0]].line.direction
        across = cross(axis, self.line.direction)
        sides = {float(np.sign((roller.centroid - self.rail.centroid) @ across)) for roller in self.rollers}
        return np.array([axis, -axis, *(side * across for side in sides if side)])

    @cached_property
    def guides(self) -> list[Array]:
        ends = self.rail.vertices, np.vstack([roller.vertices for roller in self.rollers])
        spans = np.array([(self.line.heights(points).min(), self.line.heights(points).max()) for points in ends])
        return [spans[::-1] if self.interface.sides[self.rail] else spans]

    @cached_property
    def width(self) -> float:
        return 2 * float(self.line.radii(self.rollers[0].centroid))

    @cached_property
    def way_out(self) -> Room:
        return self.tried(self.line, False, but_for=self.rollers)


@dataclass(frozen=True, eq=False)
class Ball(Reading):
    kind = "ball"
    socket: Socket

    @cached_property
    def parts(self) -> tuple[Part, Part]:
        return self._in_order(self.socket.parts)

    @property
    def faces(self) -> list[str]:
        return self.socket.faces

    @cached_property
    def line(self) -> Line:
        return Line(self.socket.centre, np.array([0.0, 0.0, 1.0]))

    @cached_property
    def others(self) -> list[Pivot]:
        return [pivot for pivot in self._others() if pivot.row.line.radii(self.socket.centre) > pivot.radius]


@dataclass(frozen=True, eq=False)
class Slot(Reading):
    """A pin of the link on `side`, whose axis is `line`, between two walls that run `along`."""

    kind = "slot"
    line: Line
    radius: float
    along: Array
    side: int
    walls: tuple[Contact, ...]

    @cached_property
    def parts(self) -> tuple[Part, Part]:
        return self._in_order(self.walls[0].parts)

    @property
    def faces(self) -> list[str]:
        return [face for wall in self.walls for face in wall.faces]

    @property
    def pin(self) -> Part:
        return self.walls[0].parts[self.side]

    @cached_property
    def others(self) -> list[Pivot]:
        return [pivot for pivot in self._others() if norm(pivot.centre - self.line.point) > 4 * self.radius]

    @property
    def is_loose(self) -> bool:
        return any(wall in self.interface.near_misses for wall in self.walls)

    @cached_property
    def pin_is_round(self) -> bool:
        return is_round_about(self.pin, self.line, self.radius / 3)

    @cached_property
    def is_open(self) -> bool:
        """The pin can leave it at one end."""
        wall = self.walls[0]
        room = self.machine.found.pair(*wall.parts).room(Line(self.line.point, self.along), False)
        return max(room.ahead, room.behind) > self.length + self.radius

    @cached_property
    def length(self) -> float:
        wall = self.walls[0]
        return float(np.ptp(wall.parts[1 - self.side].outline(wall.features[1 - self.side]) @ self.along))
