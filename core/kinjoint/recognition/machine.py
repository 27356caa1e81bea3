"""The machine before anything is decided: its rows, its hardware, and the meetings between its other parts."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Collection
from functools import cached_property

import numpy as np

from kinjoint.geometry.transforms import Array
from kinjoint.recognition.choices import Choices
from kinjoint.recognition.hardware import Hardware
from kinjoint.recognition.links import Link, Meeting
from kinjoint.recognition.rows import Pivot, Row, pivots_on
from kinjoint.solids.axes import Line, axes_of
from kinjoint.solids.drives.racks import Rack
from kinjoint.solids.drives.teeth import Wheel, reaches_into
from kinjoint.solids.features import PLANE
from kinjoint.solids.guides import distinct
from kinjoint.solids.neighbourhood import Neighbourhood, Pair
from kinjoint.solids.parts import Part
from kinjoint.solids.touching.contact import Contact


class Machine:
    """`kept` parts are never taken for hardware."""

    def __init__(self, found: Neighbourhood, rows: list[Row], choices: Choices, kept: Collection[Part]) -> None:
        self.found, self.rows, self.choices, self.size = found, rows, choices, found.survey.size
        self.hardware = Hardware(found, rows, choices, kept)
        owner = self.hardware.owner
        carried: dict[Part, list[Part]] = {
            part: [] for part in found.parts if part not in owner and part not in found.flexible
        }
        for piece, host in owner.items():
            carried[host].append(piece)
        self.links = [Link.of(host, pieces) for host, pieces in carried.items()]
        pairs: dict[tuple[Part, Part], list[tuple[Pair, bool]]] = defaultdict(list)
        pivots: dict[tuple[Part, Part], list[Pivot]] = defaultdict(list)
        for pair in [pair for pair in found.pairs.values() if pair.apart < np.inf or pair.contacts or pair.meshing]:
            first, second = (owner.get(part, part) for part in pair.parts)
            if first is not second and first in carried and second in carried:
                turned = first.index > second.index
                pairs[(second, first) if turned else (first, second)].append((pair, turned))
        for row in rows:
            for pivot in pivots_on(row, owner):
                pivots[pivot.parts].append(pivot)
        standing = (
            pair for pair in itertools.combinations(self.feet, 2) if self.feet[pair[0]] @ self.feet[pair[1]] > 0.9999
        )
        hosts = sorted({*pairs, *pivots, *standing}, key=lambda pair: (pair[0].index, pair[1].index))
        self.meetings = [Meeting(each, tuple(pairs[each]), tuple(pivots[each])) for each in hosts]

    def host_of(self, part: Part) -> Part:
        part = self.found.survey.doubles.get(part, part)
        return self.hardware.owner.get(part, part)

    @cached_property
    def gears(self) -> dict[Part, list[tuple[Wheel | Rack, Wheel | Rack]]]:
        """Each part's wheels that mesh, each with its mate."""
        found = defaultdict(list)
        for meshing in self.found.meshings if self.choices.uses("gears") else ():
            for wheel, mate in (meshing.wheels, meshing.wheels[::-1]):
                found[wheel.part].append((wheel, mate))
        return dict(found)

    def wheels_on(self, link: Link, line: Line) -> list[tuple[Wheel | Rack, Wheel | Rack]]:
        meshing = (entry for part, entries in self.gears.items() if part in link.parts for entry in entries)
        return [
            (own, mate) for own, mate in meshing if isinstance(own, Wheel) and line.holds(own.axis, 0.2 * own.radius)
        ]

    @cached_property
    def on_curves(self) -> dict[Part, list[tuple[Part, Contact]]]:
        """For each part, those that it touches only along lines or at points, with each such contact."""
        found = defaultdict(list)
        for pair in self.found.pairs.values():
            is_loose = not pair.overlap and not pair.meshing and self.found.flexible.isdisjoint(pair.parts)
            for contact in (
                pair.contacts if is_loose and all(seat.kind not in ("fit", "thick") for seat in pair.seats) else ()
            ):
                if contact.kind in ("line", "point") or (contact.kind == "sampled" and not contact.area):
                    for own, other in (pair.parts, pair.parts[::-1]):
                        found[own].append((other, contact))
        return dict(found)

    @cached_property
    def plainness(self) -> float:
        """1 for two or three parts, and 0 for a dozen. Pins and screws count half."""
        count = len(self.links) + len(self.hardware.row_of) / 2
        return float(np.clip(np.log(14 / count) / np.log(14 / 2.5), 0, 1))

    @cached_property
    def scale(self) -> float:
        """What a part is small against: the whole, unless that is a long chain of small parts."""
        return min(self.size, 6 * max(link.size for link in self.links))

    @cached_property
    def corners(self) -> Array:
        return np.vstack([part.vertices for part in self.found.parts])

    @cached_property
    def box(self) -> Array:
        return np.array([self.corners.min(axis=0), self.corners.max(axis=0)])

    @cached_property
    def at_teeth(self) -> set[Pair]:
        """The pairs in which one part reaches between the teeth of a wheel, and is not on its shaft."""
        return {
            pair
            for wheel in self.found.wheels
            for pair in self.found.around[wheel.part]
            if pair.apart == 0 and not pair.seats and not pair.meshing
            for other in pair.parts
            if other is not wheel.part and reaches_into(other, wheel)
        }

    @cached_property
    def feet(self) -> dict[Part, Array]:
        """Parts with an outermost flat face in which empty holes end, each with that face's normal."""
        found = {}
        slack, used = 1e-3 * self.size, {axis for row in self.rows for axis in row.axes.values()}
        for part in self.found.parts:
            own, surfaces = axes_of(part), part.surfaces
            empty = [n for n, axis in enumerate(own.axes) if axis not in used and (axis.sense < 0).all()]
            if len(empty) < 2 or part in self.hardware.owner or part in self.found.flexible:
                continue
            middles, directions = part.placed(own.middles[empty]), own.directions[empty] @ part.matrix[:3, :3].T
            pivots = np.array([row.line.direction for row in self.hardware.rows_of[part]]).reshape(-1, 3)
            for normal in distinct(np.vstack([directions, -directions])):
                # The outermost links of a flat linkage also lie in one plane, but they turn in it.
                if (np.abs(pivots @ normal) < 0.99).all() and (
                    surfaces.axis[surfaces.kind == PLANE] @ normal > 0.9999
                ).any():
                    mouths = (middles @ normal + own.halves[empty])[np.abs(directions @ normal) > 0.9999]
                    if (mouths >= (self.corners @ normal).max() - slack).sum() >= 2:
                        found[part] = normal
        return found
