"""Make links and joints that can be undone, and links that bear their target's label."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import FreeCAD

from kinjoint_wb.placed import DocumentObject
from kinjoint_wb.read.builtin.parts import ASSEMBLY
from kinjoint_wb.release import running_release


class _Unlinker:
    """Clears a target just before an undo would stumble over it. A redo brings it back, like any other change.

    FreeCAD 1.0.0 throws when an undo removes a link or a joint that has a target, and may then crash. From 1.1 on, the
    tree prints a traceback for each joint that still has its references when its assembly has gone.
    """

    def __init__(self) -> None:
        self.ours: set[tuple[str, int]] = set()

    def slotDeletedObject(self, obj: DocumentObject) -> None:
        if not obj.Document.Transacting:
            return
        if running_release() <= (1, 0):
            self._clear([obj], ("LinkedObject", "Reference1", "Reference2"))
        elif obj.TypeId == ASSEMBLY:
            self._clear(obj.Group, ("Reference1",))

    def _clear(self, objects: list[DocumentObject], names: tuple[str, ...]) -> None:
        for obj in (obj for obj in objects if (obj.Document.Uid, obj.ID) in self.ours):
            for name in (name for name in names if name in obj.PropertiesList):
                setattr(obj, name, None)


@cache
def _unlinker() -> _Unlinker:
    FreeCAD.addDocumentObserver(observer := _Unlinker())
    return observer


def undoable(obj: DocumentObject) -> DocumentObject:
    """Pass each new link or joint through this."""
    _unlinker().ours.add((obj.Document.Uid, obj.ID))
    return obj


@contextmanager
def same_labels_allowed() -> Iterator[None]:
    """FreeCAD would call the link to Boom Boom001, and the link to Bolt002 Bolt017."""
    settings = FreeCAD.ParamGet("User parameter:BaseApp/Preferences/Document")
    allowed = settings.GetBool("DuplicateLabels", False)
    settings.SetBool("DuplicateLabels", True)
    try:
        yield
    finally:
        settings.SetBool("DuplicateLabels", allowed)
