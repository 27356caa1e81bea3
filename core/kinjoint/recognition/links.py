"""Links, which are parts that move as one, and all that lies between two of them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kinjoint.geometry.transforms import Array, norm
from kinjoint.recognition.rows import Pivot, Row
from kinjoint.solids.axes import Line, is_round_about
from kinjoint.solids.neighbourhood import Pair
from kinjoint.solids.parts import Part
from kinjoint.solids.touching.contact import Contact


@dataclass(frozen=True, eq=False)
class Link:
    """`main` is its largest part that is no hardware."""

    parts: frozenset[Part]
    main: Part
    volume: float
    centroid: Array
    box: Array

    @classmethod
    def of(cls, main: Part, hardware: Iterable[Part] = ()) -> Link:
        parts = [main, *hardware]
        volumes, boxes = np.array([part.volume for part in parts]) + 1e-12, np.array([part.box for part in parts])
        centroid = volumes @ [part.centroid for part in parts] / volumes.sum()
        box = np.array([boxes[:, 0].min(axis=0), boxes[:, 1].max(axis=0)])
        return cls(frozenset(parts), main, float(volumes.sum()), centroid, box)

    def __or__(self, other: Link) -> Link:
        volume = self.volume + other.volume
        return Link(
            self.parts | other.parts,
            max(self.main, other.main, key=lambda part: (round(part.volume, 6), -part.index)),
            volume,
            (self.volume * self.centroid + other.volume * other.centroid) / volume,
            np.array([np.minimum(self.box[0], other.box[0]), np.maximum(self.box[1], other.box[1])]),
        )

    @cached_property
    def size(self) -> float:
        """That of its part, if it has only one, for a box in global axes grows as the part is turned."""
        return self.main.features.size if len(self.parts) == 1 else float(norm(self.box[1] - self.box[0]))

    def roundness(self, line: Line, radius: float) -> float:
        """The share of its volume that is round about the line of a pivot of this radius."""
        if line not in self._roundness:
            large = (part for part in self.parts if part.volume > 0.02 * self.volume)
            self._roundness[line] = sum(part.volume for part in large if is_round_about(part, line, radius / 3))
        return self._roundness[line] / self.volume

    @cached_property
    def _roundness(self) -> dict[Line, float]:
        return {}


@dataclass(frozen=True, eq=False)
class Meeting:
    """What lies between two parts, or the hardware that goes with them. `hosts` are those two, in order of index."""

    hosts: tuple[Part, Part]
    pairs: tuple[tuple[Pair, bool], ...]
    pivots: tuple[Pivot, ...]

    @cached_property
    def is_bare(self) -> bool:
        """They are only near each other."""
        return not self.pivots and not any(
            pair.contacts or pair.overlap or pair.sockets or pair.meshing for pair, _ in self.pairs
        )


@dataclass(frozen=True, eq=False)
class Interface:
    """All the meetings between two links, each with whether its hosts come in the opposite order."""

    meetings: tuple[tuple[Meeting, bool], ...]

    @cached_property
    def pairs(self) -> list[tuple[Pair, bool]]:
        """Each with whether its first part is in the second link."""
        return [(pair, turned != flipped) for meeting, flipped in self.meetings for pair, turned in meeting.pairs]

    @cached_property
    def pivots(self) -> dict[Row, list[Pivot]]:
        """The closest first."""
        found: dict[Row, list[Pivot]] = {}
        for pivot in sorted((p for meeting, _ in self.meetings for p in meeting.pivots), key=_closeness):
            found.setdefault(pivot.row, []).append(pivot)
        return found

    @cached_property
    def sides(self) -> dict[Part, int]:
        """For each part in a meeting: 0 in the first link, and 1 in the second."""
        found = {m.hosts[side]: side ^ flipped for m, flipped in self.meetings for side in (0, 1)}
        return found | {pair.parts[side]: side ^ turned for pair, turned in self.pairs for side in (0, 1)}

    @cached_property
    def contacts(self) -> list[Contact]:
        """With their normals into the second link."""
        return [c.turned() if turned else c for pair, turned in self.pairs for c in pair.contacts]

    @cached_property
    def near_misses(self) -> list[Contact]:
        return [c.turned() if turned else c for pair, turned in self.pairs for c in pair.near_misses]

    @cached_property
    def hosts(self) -> tuple[Part, Part]:
        """The two parts that stand for it: those that have the most to do with each other."""

        def closeness(entry: tuple[Meeting, bool]) -> tuple[float, ...]:
            meeting = entry[0]
            area = sum(contact.area for pair, _ in meeting.pairs for contact in pair.contacts)
            return not meeting.is_bare, len(meeting.pivots), area, -min(pair.apart for pair, _ in meeting.pairs or [])

        meeting, flipped = max(self.meetings, key=lambda entry: closeness(entry) if entry[0].pairs else (1, 0.5))
        return meeting.hosts[::-1] if flipped else meeting.hosts


def _closeness(pivot: Pivot) -> tuple[float, ...]:
    is_loose = any(seat.kind == "loose" for seat in pivot.fits)
    return not pivot.fits, is_loose, round(max(pivot.gap, 0) / pivot.radius, 1), len(pivot.pins), pivot.parts[0].index
