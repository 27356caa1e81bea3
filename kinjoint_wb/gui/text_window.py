"""A report in a window of its own, which can stay open beside the model."""

from __future__ import annotations

import FreeCADGui

from kinjoint_wb.gui.qt import QtCore, QtWidgets


def show_text(title: str, text: str) -> None:
    window = QtWidgets.QDialog(FreeCADGui.getMainWindow())
    window.setObjectName("KinJointText")
    window.setWindowTitle(title)
    window.setAttribute(QtCore.Qt.WA_DeleteOnClose)
    page = QtWidgets.QPlainTextEdit(text)
    page.setReadOnly(True)
    QtWidgets.QVBoxLayout(window).addWidget(page)
    window.resize(760, 420)
    window.show()
