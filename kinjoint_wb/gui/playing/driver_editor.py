"""Type the drivers of a motion: ranges, formulas and tables, as on the command line."""

from __future__ import annotations

from collections.abc import Callable

import FreeCADGui

from kinjoint import Driver, Motion
from kinjoint.formats.driver_text import parse_drive
from kinjoint_wb.gui.commands import guarded
from kinjoint_wb.gui.qt import QtWidgets
from kinjoint_wb.gui.recording import record
from kinjoint_wb.gui.resources import translate


class DriverEditor(QtWidgets.QWidget):
    """`play` is given the motion that the drivers make. `joint` goes into the example."""

    def __init__(self, joint: str, play: Callable[[Motion], None]) -> None:
        super().__init__()
        self._play = play
        self.lines = QtWidgets.QPlainTextEdit(placeholderText=f"{joint}=0:90\n{joint}=30*sin(2*pi*time)")
        self.lines.setToolTip(
            translate("KinJoint", "One driver a line, in degrees or mm: a range, a formula of time, or a CSV file")
        )
        self.lines.setFixedHeight(4 * self.lines.fontMetrics().lineSpacing())
        self.duration = QtWidgets.QDoubleSpinBox(minimum=0.01, maximum=1e6, value=1.0, suffix=" s")
        self.drive = QtWidgets.QPushButton(translate("KinJoint", "Drive"))
        self.drive.clicked.connect(lambda *_: guarded(self._run))
        grid = QtWidgets.QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.addWidget(self.lines, 0, 0, 1, 2)
        grid.addWidget(self.duration, 1, 0)
        grid.addWidget(self.drive, 1, 1)

    def _run(self) -> None:
        seconds, lines = self.duration.value(), self.lines.toPlainText().splitlines()
        drivers = [parse_drive(line, seconds) for line in lines if line.strip()]
        listed = ", ".join(f"kinjoint.{each!r}" if isinstance(each, Driver) else repr(each) for each in drivers)
        # A table from a file has its own times.
        duration = f", duration={seconds!r}" * (seconds != 1)
        FreeCADGui.addModule("kinjoint")
        self._play(record(f"motion = kinjoint_wb.simulate(analysis, [{listed}]{duration})", "motion"))
