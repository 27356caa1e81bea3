"""Appears when work takes more than a moment."""

from __future__ import annotations

import FreeCADGui

from kinjoint.progress import CancelledError
from kinjoint_wb.gui.qt import QtCore, QtWidgets
from kinjoint_wb.gui.resources import translate


class ProgressDialog(QtWidgets.QProgressDialog):
    def __init__(self) -> None:
        super().__init__("", translate("KinJoint", "Cancel"), 0, 100, FreeCADGui.getMainWindow())
        self.setWindowTitle("KinJoint")
        self.setWindowModality(QtCore.Qt.WindowModal)
        self.setMinimumDuration(400)

    def report(self, stage: str, done: int, total: int) -> None:
        self.setLabelText(stage)
        self.setValue(100 * done // total)
        # Until the dialog is up, a click would go to the document that is being read.
        events = QtCore.QEventLoop.AllEvents if self.isVisible() else QtCore.QEventLoop.ExcludeUserInputEvents
        QtWidgets.QApplication.processEvents(events)
        if self.wasCanceled():
            raise CancelledError
