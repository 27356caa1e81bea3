"""All that is measured between each pair of neighbouring parts. What is costly waits until it is asked for."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from kinjoint.geometry.transforms import norm
from kinjoint.solids.axes import Line
from kinjoint.solids.distances.gaps import distance
from kinjoint.solids.distances.rays import Room, room
from kinjoint.solids.drives.belts import find_belts
from kinjoint.solids.drives.chains import find_chains
from kinjoint.solids.drives.meshing import Meshing, find_meshings
from kinjoint.solids.drives.racks import find_racks
from kinjoint.solids.drives.teeth import find_wheels
from kinjoint.solids.drives.threads import is_on_thread
from kinjoint.solids.parts import Part, neighbours
from kinjoint.solids.seats import Seat, Socket, seats, sockets
from kinjoint.solids.survey import Survey, exact_contacts
from kinjoint.solids.touching.clearance import Clearance
from kinjoint.solids.touching.contact import Contact
from kinjoint.solids.touching.mesh_contacts import Overlap
from kinjoint.solids.wires import is_foil, is_wire

# As a share of the smaller part's size: parts whose boxes are further apart are no neighbours.
_NEAR = 0.15
# A printed guide has up to this many times the play of a contact.
_LOOSER = 4.0


@dataclass(eq=False)
class Pair:
    """Two neighbours, in order of their index. `apart` is the gap between their boxes."""

    parts: tuple[Part, Part]
    clearance: Clearance
    apart: float = 0.0
    contacts: list[Contact] = field(default_factory=list)
    seats: list[Seat] = field(default_factory=list)
    sockets: list[Socket] = field(default_factory=list)
    overlap: Overlap | None = None
    meshing: Meshing | None = None
    _rooms: dict[object, Room] = field(default_factory=dict)

    @cached_property
    def near_misses(self) -> list[Contact]:
        """The flat, line and point contacts that it would have if it were allowed a printer's play."""
        looser = replace(self.clearance, factor=_LOOSER)
        if self.clearance.fixed is not None or self.apart > looser.flat(np.inf):
            return []
        known = {contact.features for contact in self.contacts}
        found = exact_contacts(*self.parts, looser)
        return [c for c in found if c.kind in ("plane", "line", "point") and c.features not in known]

    @cached_property
    def is_threaded(self) -> bool:
        return any(is_on_thread(seat) for seat in self.seats)

    @cached_property
    def distance(self) -> float:
        return 0.0 if self.contacts or self.overlap else distance(*self.parts)

    def room(self, line: Line, turns: bool, spared: float = 0.0) -> Room:
        """Of the second part against the first."""
        moment = np.cross(line.point, line.direction) * turns / self.parts[0].features.size
        key = (*np.r_[line.direction, moment].round(3).tolist(), turns, spared)
        if key not in self._rooms:
            self._rooms[key] = room(*self.parts, line, turns, spared)
        return self._rooms[key]


class Neighbourhood:
    def __init__(self, survey: Survey, bends: bool = True) -> None:
        self.survey, self.parts = survey, survey.distinct
        self.pairs: dict[tuple[Part, Part], Pair] = {}
        margins = np.array([_NEAR * part.features.size for part in self.parts]) + (survey.clearance.fixed or 0.0)
        for a, b in neighbours(self.parts, margins / 2) if len(self.parts) > 1 else ():
            apart = float(norm(np.maximum(np.maximum(a.box[0] - b.box[1], b.box[0] - a.box[1]), 0)))
            if apart <= _NEAR * min(a.features.size, b.features.size):
                found = list(seats(a, b, survey.clearance)), list(sockets(a, b))
                self.pairs[a, b] = Pair((a, b), survey.clearance, apart, [], *found)
        self._part_foils()
        for contact in (contact for contact in survey.contacts if frozenset(contact.parts) not in self._parted):
            self.pair(*contact.parts).contacts.append(contact)
        for overlap in (overlap for overlap in survey.overlaps if frozenset(overlap.parts) not in self._parted):
            self.pair(*overlap.parts).overlap = overlap
        near: dict[Part, list[Part]] = defaultdict(list)
        for a, b in (pair.parts for pair in self.pairs.values() if pair.apart == 0):
            near[a].append(b)
            near[b].append(a)
        self.wheels = find_wheels(self.parts)
        self.belts = [belt for find in (find_belts, find_chains) for belt in find(self.wheels, near if bends else {})]
        looped = {part for belt in self.belts for part in belt.parts}
        wires = {features for features in {part.features for part in self.parts} if bends and is_wire(features)}
        self.wires = [part for part in self.parts if part.features in wires and part not in looped and near[part]]
        self.flexible = {*looped, *self.wires}
        self.racks = find_racks([part for part in self.parts if part not in looped])
        wheels = [wheel for wheel in self.wheels if wheel.part not in looped]
        self.meshings = find_meshings(wheels, self.racks, near)
        self.meshings += [meshing for belt in self.belts for meshing in belt.meshings()]
        for meshing in self.meshings:
            self.pair(*meshing.parts).meshing = meshing
        self.around: dict[Part, list[Pair]] = defaultdict(list)
        for pair in self.pairs.values():
            for part in pair.parts:
                self.around[part].append(pair)

    def _part_foils(self) -> None:
        """Foils on pins, such as the leaves of an iris, bend past each other and past each other's pins."""
        fits = (seat for pair in self.pairs.values() for seat in pair.seats if seat.kind == "fit")
        foils = {seat.parts[1] for seat in fits if is_foil(seat.parts[1].features)}
        self._parted = {frozenset(key) for key, pair in self.pairs.items() if foils & set(key) and not pair.seats}
        self.pairs = {key: pair for key, pair in self.pairs.items() if frozenset(key) not in self._parted}

    def pair(self, a: Part, b: Part) -> Pair:
        """Any two will do. Those that are no neighbours have nothing between them."""
        key = (a, b) if a.index < b.index else (b, a)
        if key not in self.pairs:
            self.pairs[key] = Pair(key, self.survey.clearance, np.inf)
        return self.pairs[key]
