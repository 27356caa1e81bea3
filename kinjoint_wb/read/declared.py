"""Collect the parts and the constraints that any assembly workbench declares."""

from __future__ import annotations

import math
from collections.abc import Sequence

from kinjoint.model.assembly import Assembly, Ignored
from kinjoint.model.constraint import Constraint
from kinjoint.words import listing
from kinjoint_wb.placed import Document, DocumentObject, Placed
from kinjoint_wb.read.builtin.parts import UnusableError
from kinjoint_wb.read.mates import Mate
from kinjoint_wb.read.shapes.bodies import BodyReader, missing_target

# Millimetres and radians. No solver stops at so large a miss.
_FAR = 1.0, math.radians(2)


class Declared:
    """`needed` parts are bodies even without solids: an axis that a joint uses, a link to a missing file."""

    def __init__(self) -> None:
        self.parts: dict[str, Placed] = {}
        self.grounded: set[str] = set()
        self.needed: set[str] = set()
        self.constraints: list[Constraint] = []
        self.ignored: list[Ignored] = []
        self.warnings: list[str] = []
        self._far: list[str] = []

    def add_part(self, part: Placed) -> None:
        self.parts[part.id] = part
        if missing := missing_target(part.object):
            self.needed.add(part.id)
            self.warnings.append(f"'{part.label}' has no shape, as {missing} is missing.")

    def use(self, part: Placed, grounded: bool = False) -> None:
        self.parts.setdefault(part.id, part)
        self.needed.add(part.id)
        if grounded:
            self.grounded.add(part.id)

    def add_mates(self, source: DocumentObject, mates: Sequence[Mate]) -> None:
        """The mates that one object stands for. Several are numbered."""
        for number, mate in enumerate(mates, 1):
            suffix = f".{number}" * (len(mates) > 1)
            self.constraints.append(mate.constraint(source.Name + suffix, source.Label + suffix))
            self.use(mate.first.part)
            self.use(mate.second.part)
        if not all(mate.holds(*_FAR) for mate in mates):
            self._far.append(source.Label)

    def leave_out(self, source: DocumentObject, error: UnusableError) -> None:
        self.ignored.append(Ignored(source.Name, error.reason, f"{source.Label} is left out: {error}."))

    def assembly(self, document: Document, sources: Sequence[DocumentObject] = ()) -> Assembly:
        """`sources` are the document's assemblies that were read."""
        warnings = list(self.warnings)
        if self._far:
            warnings.append(
                f"These are far from holding as saved: {listing(self._far)}. If the parts look right where they are, "
                "an edit has renumbered their faces and the counts are wrong: pick those again, or read the contacts."
            )
        if len(sources) > 1:
            labels = ", ".join(source.Label for source in sources)
            warnings.append(f"The document's assemblies are counted together: {labels}. Pick one to see it alone.")
        shapes, whole = BodyReader(), {Placed.of(source).id for source in sources}
        # An assembly is a body only as the ground of its own parts, and then has no shape.
        bodies = [
            shapes.body(
                placed, body in self.grounded, shaped=body not in whole and getattr(placed.object, "Rigid", True)
            )
            for body, placed in self.parts.items()
        ]
        return Assembly(
            bodies=tuple(body for body in bodies if body.box or body.id in self.needed),
            constraints=tuple(self.constraints),
            name=document.Label,
            ignored=tuple(self.ignored),
            warnings=tuple(warnings),
        )
