"""Change a document in one undo step, or not at all."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import FreeCAD

from kinjoint_wb.placed import Document


@contextmanager
def undo_step(document: Document, name: str) -> Iterator[None]:
    # Without the GUI a document keeps no undo record, and so could not roll back.
    document.UndoMode = 1
    document.openTransaction(name)
    try:
        yield
    except BaseException:
        document.abortTransaction()
        raise
    document.commitTransaction()


@contextmanager
def new_document(name: str) -> Iterator[Document]:
    """It is closed again if the block fails, and the document that was active is so once more."""
    active, document = FreeCAD.ActiveDocument, FreeCAD.newDocument(name)
    try:
        yield document
    except BaseException:
        FreeCAD.closeDocument(document.Name)
        if active:
            FreeCAD.setActiveDocument(active.Name)
        raise
