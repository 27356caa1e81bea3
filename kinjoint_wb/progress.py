"""Progress for the macro API: a dialog with Cancel in the GUI, and nothing without it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from kinjoint.progress import Progress

# The workbench sets this when FreeCAD's GUI starts.
new_dialog: Callable[[], Any] | None = None


@contextmanager
def shown(progress: Progress | None) -> Iterator[Progress | None]:
    if progress or new_dialog is None:
        yield progress
        return
    dialog = new_dialog()
    try:
        yield dialog.report
    finally:
        dialog.reset()
        dialog.deleteLater()
