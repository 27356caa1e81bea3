"""Make links and joints that can be undone, and links that bear their target's label."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import FreeCAD

from kinjoint_wb.placed import DocumentObject
from kinjoint_wb.release import running_release


class _Unlinker:
    """FreeCAD 1.0.0 throws when an undo removes a link or a joint that has a target, and may then crash.

    So the target is cleared just before. A redo brings it back, like any other change.
    """

    def __init__(self) -> None:
        self.ours: set[tuple[str, int]] = set()

    def slotDeletedObject(self, obj: DocumentObject) -> None:
        if obj.Document.Transacting and (obj.Document.Uid, obj.ID) in self.ours:
            for name in ("LinkedObject", "Reference1", "Reference2"):
                if name in obj.PropertiesList:
                    setattr(obj, name, None)


@cache
def _unlinker() -> _Unlinker:
    FreeCAD.addDocumentObserver(observer := _Unlinker())
    return observer


def undoable(obj: DocumentObject) -> DocumentObject:
    """Pass each new link or joint through this."""
    if running_release() == (1, 0):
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
