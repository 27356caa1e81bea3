"""What KinJoint's task panels have in common."""

from __future__ import annotations

from collections.abc import Iterable
from typing import ClassVar

import FreeCAD
import FreeCADGui

from kinjoint_wb.gui import selection
from kinjoint_wb.gui.qt import QtCore, QtGui, QtWidgets
from kinjoint_wb.gui.resources import icon
from kinjoint_wb.placed import Document


def plain_label(text: str = "") -> QtWidgets.QLabel:
    """Qt would take a part called <b> for markup."""
    label = QtWidgets.QLabel()
    label.setTextFormat(QtCore.Qt.PlainText)
    label.setText(text)
    label.setWordWrap(True)
    label.setTextInteractionFlags(QtCore.Qt.TextSelectableByMouse)
    return label


class Panel:
    """A task panel with a Close button, which also closes with its document."""

    shown: ClassVar[Panel | None] = None

    def __init__(self, document: Document, title: str) -> None:
        self.document, self.document_is_gone = document, False
        self.form = QtWidgets.QWidget()
        self.form.setWindowTitle(title)
        self.form.setWindowIcon(QtGui.QIcon(icon("KinJoint")))
        self.layout = QtWidgets.QVBoxLayout(self.form)

    @staticmethod
    def is_open() -> bool:
        return Panel.shown is not None

    @staticmethod
    def close_any() -> None:
        if Panel.shown:
            Panel.shown.reject()

    def display(self) -> None:
        """Take the place of the panel of ours that is open, if there is one."""
        Panel.close_any()
        Panel.shown = self
        FreeCAD.addDocumentObserver(self)
        FreeCADGui.Control.showDialog(self)

    def select(self, bodies: Iterable[str]) -> None:
        selection.select(self.document, bodies)

    def getStandardButtons(self) -> int:
        close = QtWidgets.QDialogButtonBox.Close
        return int(getattr(close, "value", close))

    def isAllowedAlterDocument(self) -> bool:
        return True

    def reject(self) -> bool:
        Panel.shown = None
        FreeCAD.removeDocumentObserver(self)
        FreeCADGui.Control.closeDialog()
        return True

    def close_soon(self) -> None:
        QtCore.QTimer.singleShot(0, lambda: Panel.shown is self and self.reject())

    def slotDeletedDocument(self, document: Document) -> None:
        if document == self.document:
            self.document_is_gone = True
            # An observer must not remove itself while it is being called.
            self.close_soon()
