"""What to do with the motion in the player: store, trace, check for clashes, plot and export."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any, Protocol

import FreeCADGui
import numpy as np

from kinjoint import Analysis, KinJointError, Motion
from kinjoint.export.pictures import write_plot
from kinjoint.geometry.transforms import apply, invert
from kinjoint.motion.travel.clashes import stopped_at
from kinjoint_wb.gui.commands import guarded
from kinjoint_wb.gui.dialogs import ask_file
from kinjoint_wb.gui.qt import QtGui, QtWidgets
from kinjoint_wb.gui.recording import record
from kinjoint_wb.gui.resources import translate
from kinjoint_wb.gui.selection import selected
from kinjoint_wb.placed import Document
from kinjoint_wb.write.part_placer import PartPlacer

_FILTERS = ("CSV (*.csv)", "GIF (*.gif)", "PNG (*.png)", "HTML (*.html)", "SVG (*.svg)")


class _Player(Protocol):
    document: Document
    analysis: Analysis
    motion: Motion
    placer: PartPlacer
    scrubber: QtWidgets.QSlider
    status: QtWidgets.QLabel

    def rest(self) -> None: ...
    def load(self, motion: Motion) -> None: ...
    def select(self, bodies: tuple[str, ...]) -> None: ...


class MotionTools(QtWidgets.QWidget):
    def __init__(self, player: _Player) -> None:
        super().__init__()
        self.player, self.buttons = player, {}
        grid = QtWidgets.QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        tools = (
            (self.store, translate("KinJoint", "Store")),
            (self.trace, translate("KinJoint", "Trace point")),
            (self.plot, translate("KinJoint", "Plot")),
            (self.export, translate("KinJoint", "Export…")),
            (self.clashes, translate("KinJoint", "Find clash")),
        )
        for place, (action, text) in enumerate(tools):
            self.buttons[action.__name__] = button = QtWidgets.QPushButton(text)
            button.clicked.connect(lambda *_, action=action: guarded(action))
            grid.addWidget(button, *divmod(place, 2))
        self.stop_at_clash = QtWidgets.QCheckBox(translate("KinJoint", "Stop there"))
        grid.addWidget(self.stop_at_clash, 2, 1)

    def _record(self, call: str, result: str = "") -> Any:
        self.player.rest()
        document = f"App.getDocument({self.player.document.Name!r})"
        return record(f"{result} = " * bool(result) + "kinjoint_wb." + call.replace("(", f"({document}, ", 1), result)

    def store(self) -> None:
        self._record("store_simulation(motion)")
        self.player.status.setText(translate("KinJoint", "Stored. Simulate plays it from now on."))

    def trace(self) -> None:
        document, ids = self.player.document, [body.id for body in self.player.analysis.assembly.bodies]
        points = [
            point for entry in FreeCADGui.Selection.getSelectionEx(document.Name, 0) for point in entry.PickedPoints
        ]
        if len(bodies := selected(document, ids)) != 1 or not points:
            raise KinJointError(translate("KinJoint", "Pause, and click on one moving part in the view first."))
        saved = apply(invert(self.player.placer.shown.get(bodies[0], np.eye(4))), np.array(points[-1]))
        self._record(f"draw_trace(motion, {bodies[0]!r}, {tuple(saved.round(9).tolist())!r})")

    def clashes(self) -> None:
        clash = self._record("first_clash(motion)", "clash")
        if self.stop_at_clash.isChecked():
            self.player.load(stopped_at(self.player.motion, clash))
        lines = [] if clash else [translate("KinJoint", "No parts run into each other.")]
        if found := clash or self._record("least_clearance(motion)", "clearance"):
            self.player.scrubber.setValue(int(np.searchsorted(self.player.motion.time, found.time)))
            self.player.select(found.bodies)
            lines.append(found.message)
        self.player.status.setText(" ".join(lines))

    def plot(self) -> None:
        with tempfile.TemporaryDirectory() as folder:
            write_plot(self.player.motion, path := Path(folder, "plot.png"))
            picture = QtWidgets.QLabel(pixmap=QtGui.QPixmap(str(path)))
        window = QtWidgets.QDialog(FreeCADGui.getMainWindow(), objectName="KinJointPlot")
        window.setWindowTitle(translate("KinJoint", "Position, speed and acceleration"))
        QtWidgets.QVBoxLayout(window).addWidget(picture)
        window.show()

    def export(self) -> None:
        if name := ask_file(translate("KinJoint", "Export the motion"), _FILTERS):
            self._record(f"export_motion(motion, {name!r})")
