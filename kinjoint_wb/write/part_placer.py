"""Move a document's parts by their placements, with no recompute, and put them back exactly."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import FreeCAD
import numpy as np

from kinjoint import Analysis, Branches
from kinjoint.geometry.transforms import Array
from kinjoint.rigidity.analysis import group_numbers
from kinjoint_wb.placed import Document, Placed, Placement, is_alive, placement_from, placement_of
from kinjoint_wb.transaction import undo_step


class _Move(NamedTuple):
    """`inwards` leads into the part's container from its `carrier`, which is a container that moves, or the world."""

    body: str
    analysed: Placement
    original: Placement
    carrier: Placed | None
    inwards: Placement


class PartPlacer:
    """`stuck` bodies share one placement with parts that move otherwise, as the solids of a compound do."""

    def __init__(self, document: Document, analysis: Analysis | Branches) -> None:
        self.document = document
        group = group_numbers(analysis.rigid_groups)
        sharing = defaultdict(list)
        for body in analysis.assembly.bodies:
            if placed := Placed.find(document, body.id):
                sharing[placed.own].append((body, placed))
        self.stuck: list[str] = []
        self._strings: dict[Placed, _Move] = {}
        # Containers first, for a part's placement is given in its container's.
        for own, members in sorted(sharing.items(), key=lambda entry: len(entry[0].path)):
            if len({group.get(body.id, 0) for body, _ in members}) > 1:
                self.stuck += [body.id for body, _ in members]
            elif hasattr(own.object, "Placement") and members[0][0].id in group:
                body, placed = members[0]
                analysed = placement_of(body.pose) * placed.placement.inverse() * own.placement
                holders = (Placed(own.path[:end]) for end in range(len(own.path) - 1, 0, -1))
                carrier = next((holder for holder in holders if holder in self._strings), None)
                within = (carrier.placement.inverse() if carrier else FreeCAD.Placement()) * Placed(
                    own.path[:-1]
                ).placement
                self._strings[own] = _Move(body.id, analysed, own.local, carrier, within.inverse())
        self.parts = list(self._strings)
        self._touched_here: set[str] = set()
        self._placed: dict[Placed, Placement] = {}
        self.shown: Mapping[str, Array] = {}

    def placements(self, moves: Mapping[str, Array]) -> Iterator[tuple[Placed, Placement]]:
        """Each part's, within its container."""
        targets = {}
        for own, string in self._strings.items():
            targets[own] = target = placement_from(moves[string.body]) * string.analysed
            yield own, string.inwards * (targets[string.carrier].inverse() * target if string.carrier else target)

    def show(self, moves: Mapping[str, Array]) -> None:
        """`moves` take each body from its analysed pose."""
        before = None if self.shown else self._touched()
        self.shown = moves
        self._placed = dict(self.placements(moves))
        for own, placement in self._placed.items():
            own.place(placement)
        if before is not None:
            self._touched_here = self._touched() - before

    def _touched(self) -> set[str]:
        return {obj.Name for obj in self.document.Objects if "Touched" in obj.State}

    def restore(self) -> None:
        if not self.shown:
            return
        self.shown = {}
        for own, string in self._strings.items():
            # An undo, or the user, may have placed it since.
            if is_alive(own.object) and np.allclose(own.local.toMatrix().A, self._placed[own].toMatrix().A, atol=1e-9):
                own.place(string.original)
        for obj in self.document.Objects:
            if obj.Name in self._touched_here:
                obj.purgeTouched()

    def keep(self) -> None:
        """Make the pose on show the document's own, in one undo step."""
        shown = self.shown
        self.restore()
        if shown:
            with undo_step(self.document, "Keep pose"):
                self.show(shown)
        self.shown = {}

    def moves(self, name: str) -> bool:
        return any(is_alive(own.object) and own.object.Name == name for own in self.parts)
