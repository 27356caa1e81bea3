"""Small windows that several commands use."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path

import FreeCADGui

from kinjoint_wb.gui.commands import guarded
from kinjoint_wb.gui.qt import QtCore, QtWidgets


class MenuButton(QtWidgets.QPushButton):
    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.setMenu(QtWidgets.QMenu(self))

    def add(self, text: str, action: Callable[[], None], checked: bool | None = None) -> None:
        entry = self.menu().addAction(text.replace("&", "&&"))
        entry.setCheckable(checked is not None)
        entry.setChecked(bool(checked))
        entry.triggered.connect(lambda *_: guarded(action))


def show_text(title: str, text: str) -> None:
    """A report in a window of its own, which can stay open beside the model."""
    window = QtWidgets.QDialog(FreeCADGui.getMainWindow())
    window.setObjectName("KinJointText")
    window.setWindowTitle(title)
    window.setAttribute(QtCore.Qt.WA_DeleteOnClose)
    page = QtWidgets.QPlainTextEdit(text)
    page.setReadOnly(True)
    QtWidgets.QVBoxLayout(window).addWidget(page)
    window.resize(760, 420)
    window.show()


def ask_file(title: str, filters: Sequence[str]) -> str:
    """A name to save to, with the chosen filter's extension if none was typed. Empty if cancelled."""
    name, chosen = QtWidgets.QFileDialog.getSaveFileName(FreeCADGui.getMainWindow(), title, "", ";;".join(filters))
    return name and name + chosen[chosen.index("*") + 1 : -1] * (not Path(name).suffix)
