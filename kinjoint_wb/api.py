"""The functions that macros use. Import them from `kinjoint_wb`."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path

import FreeCAD

import kinjoint
from kinjoint import Analysis, Assembly, KinJointError, Tolerance
from kinjoint_wb.placed import Document, DocumentObject
from kinjoint_wb.read.document import read_document
from kinjoint_wb.write import annotations as drawing
from kinjoint_wb.write.examples import build_example
from kinjoint_wb.write.saving import save_copy


def _or_active(target: Document | DocumentObject | None) -> Document | DocumentObject:
    if target is None and FreeCAD.ActiveDocument is None:
        raise KinJointError("No document is open. Open one, or pass it as the first argument.")
    if isinstance(target, str | os.PathLike):
        raise KinJointError(f"'{target}' is text, not a document. Pass FreeCAD.openDocument(path).")
    return FreeCAD.ActiveDocument if target is None else target


def read_assembly(target: Document | DocumentObject | None = None) -> Assembly:
    """A document, or one assembly in it, as plain data. The default is the active document."""
    return read_document(_or_active(target))


def analyze(
    target: Document | DocumentObject | None = None,
    *,
    ground: str | Iterable[str] = (),
    tolerance: Tolerance = Tolerance(),
) -> Analysis:
    """How does this assembly move? Print the result for a report. The document is not changed."""
    return kinjoint.analyze(read_assembly(target), ground=ground, tolerance=tolerance)


def annotate(
    document: Document | None = None, analysis: Analysis | None = None, *, idle: bool = False
) -> DocumentObject:
    """Draw the joints, or update their drawing, in one undo step. Returns the group that holds them."""
    target = _or_active(document)
    return drawing.annotate(getattr(target, "Document", target), analysis or analyze(target), idle)


def remove_annotations(document: Document | None = None) -> None:
    """Delete what `annotate` made, in one undo step."""
    drawing.remove_annotations(_or_active(document))


def save(document: Document, path: str | os.PathLike[str]) -> None:
    """Save a copy. Unlike FreeCAD's own save without the GUI, this keeps colours and visibility."""
    save_copy(_or_active(document), Path(path))


def example(name: str, *, legs: int | None = None) -> Document:
    """A new document with a mechanism from the catalogue."""
    built = build_example(kinjoint.example(name, legs=legs))
    if built.note:
        FreeCAD.Console.PrintWarning(f"{name}: {built.note}\n")
    return built.document
