"""The macro functions for free-form mechanisms and branches. Import them from `kinjoint_wb`.

Geometry is given as an object, or as a tuple of an object and the names of its elements: `(cam, "Edge3")`.
Each function that changes the document does so in one undo step.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import kinjoint
from kinjoint import Analysis, Assembly, Branches, Condition
from kinjoint.freeform.branches import TOLERANCE
from kinjoint.progress import Progress
from kinjoint_wb.api import analyze
from kinjoint_wb.placed import Document, DocumentObject, Target, document_of, or_active
from kinjoint_wb.progress import shown
from kinjoint_wb.read.document import is_target
from kinjoint_wb.read.freeform import has_freeform, read_freeform
from kinjoint_wb.stored import with_role
from kinjoint_wb.transaction import undo_step
from kinjoint_wb.write import observers
from kinjoint_wb.write.freeform import branch_curves as drawing
from kinjoint_wb.write.freeform import objects as freeform
from kinjoint_wb.write.freeform.objects import Pick

observers.follow_geometry()


@contextmanager
def _changing(document: Document | None, step: str) -> Iterator[Document]:
    target = document_of(or_active(document))
    with undo_step(target, step):
        yield target


def add_point(
    document: Document | None,
    on: Pick = None,
    *,
    at: Iterable[float] | None = None,
    anchored: bool = False,
    name: str = "",
) -> DocumentObject:
    """A point that slides `on` edges or a face, starting near `at`; or with nothing to be on, a free one.

    An `anchored` one is held: at `at`, on a vertex, or at the centre of a circle.
    """
    with _changing(document, "Add point") as target:
        return freeform.new_point(target, on, at, anchored, name)


def add_bar(
    document: Document | None,
    first: DocumentObject,
    second: DocumentObject,
    length: float | None = None,
    *,
    stretches: bool = False,
    name: str = "",
) -> DocumentObject:
    """A bar between two points. By default it is as long as they are apart."""
    with _changing(document, "Add bar") as target:
        return freeform.new_bar(target, [first, second], length, stretches, name)


def add_face(
    document: Document | None, first: DocumentObject, second: DocumentObject, third: DocumentObject, *, name: str = ""
) -> DocumentObject:
    """A face of three points. Each side that has no bar gets one, as long as it is now."""
    with _changing(document, "Add face") as target:
        face = freeform.new_carrier(target, [first, second, third], name)
        for ends in itertools.combinations(face.Elements, 2):
            if not any(all(end in bar.Elements for end in ends) for bar in with_role(target, "Bar")):
                freeform.new_bar(target, list(ends), None, False, "")
        return face


def add_condition(
    document: Document | None, kind: str, first: Pick, second: Pick, value: float = 0.0, *, name: str = ""
) -> DocumentObject:
    """A "distance", an "angle" in radians, a "tangent" or a "parallel", between points, bars, faces and geometry."""
    # FreeCAD would quietly turn a negative length into zero.
    Condition(name or kind, kind, ("first", "second"), value)
    with _changing(document, "Add constraint") as target:
        obj = freeform.new_condition(target, kind, [first, second], value, name)
        read_freeform(target)
        return obj


def ride(document: Document | None, part: Pick, on: DocumentObject | None) -> None:
    """Let a part move with a bar or a face, from where both are now; or with None, stand still again."""
    with _changing(document, "Ride") as target:
        freeform.set_rider(target, part, on)
        if on:
            read_freeform(target)


def branches(
    target: Target | Analysis = None, *, tolerance: float = TOLERANCE, progress: Progress | None = None
) -> Branches:
    """Like `kinjoint.branches`: of the document's points and bars if it has any, or else of its planar linkage."""
    mechanism = target if isinstance(target, Analysis) else _mechanism_in(or_active(target), progress)
    with shown(progress) as report:
        return kinjoint.branches(mechanism, tolerance=tolerance, progress=report)


def _mechanism_in(target: Document | DocumentObject, progress: Progress | None) -> Assembly | Analysis:
    document = document_of(target)
    if has_freeform(document) and (target is document or not is_target(target)):
        return read_freeform(document)
    return analyze(target, progress=progress)


def draw_branches(document: Document | None, found: Branches) -> DocumentObject:
    """Draw each branch as the paths of its points, in place of those drawn before. Returns their group."""
    return drawing.draw_branches(document_of(or_active(document)), found)


def switch_branch(document: Document | None, found: Branches, number: int, placement: int | None = None) -> None:
    """Assemble the document on a branch, counted from 1: by default at the placement most like the drawn pose."""
    drawing.switch_branch(document_of(or_active(document)), found, number, placement)
