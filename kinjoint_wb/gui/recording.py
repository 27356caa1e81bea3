"""Run a line of Python as the user's own, so that it shows in the console and in a recorded macro."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import FreeCADGui

from kinjoint_wb.gui.qt import QtCore, QtWidgets


def record(line: str, result: str = "") -> Any:
    """Returns the variable `result` afterwards. Texts in the line must be written with repr."""
    FreeCADGui.addModule("kinjoint_wb")
    with _busy():
        FreeCADGui.doCommand(line)
    return getattr(sys.modules["__main__"], result) if result else None


@contextmanager
def _busy() -> Iterator[None]:
    QtWidgets.QApplication.setOverrideCursor(QtCore.Qt.WaitCursor)
    try:
        yield
    finally:
        QtWidgets.QApplication.restoreOverrideCursor()
