"""Progress for the macro API: a dialog with Cancel in the GUI, and nothing without it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import FreeCAD

from kinjoint.progress import Progress


@contextmanager
def shown(progress: Progress | None) -> Iterator[Progress | None]:
    if progress or not FreeCAD.GuiUp:
        yield progress
        return
    from kinjoint_wb.gui.progress_dialog import ProgressDialog

    dialog = ProgressDialog()
    try:
        yield dialog.report
    finally:
        dialog.reset()
        dialog.deleteLater()
