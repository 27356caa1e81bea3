"""The player, with a list of branches to play and to switch to."""

from __future__ import annotations

import numpy as np

from kinjoint import Branches, Pose
from kinjoint_wb.gui.overlay import Overlay, Strokes
from kinjoint_wb.gui.panel import plain_label
from kinjoint_wb.gui.playing.playback import Playback
from kinjoint_wb.gui.qt import QtCore, QtWidgets
from kinjoint_wb.gui.recording import record
from kinjoint_wb.gui.resources import translate
from kinjoint_wb.placed import Document

_RED = (0.9, 0.1, 0.1)


class BranchPlayer(Playback):
    def __init__(self, document: Document, found: Branches) -> None:
        super().__init__(document, translate("KinJoint", "Branches"), found)
        self.found, self.overlay = found, Overlay(document, Pose())
        self.bars, self.dots = Strokes(self.overlay.root, _RED, 3), Strokes(self.overlay.root, _RED, 9, dots=True)
        self.modes = QtWidgets.QListWidget(wordWrap=True)
        self.modes.setHorizontalScrollBarPolicy(QtCore.Qt.ScrollBarAlwaysOff)
        self.modes.addItems([f"{number}: {mode}" for number, mode in enumerate(found.modes, 1)])
        self.modes.setMaximumHeight(130)
        self.modes.currentRowChanged.connect(self._choose)
        self.keep = self._button(translate("KinJoint", "Switch to this pose"), self._keep)
        self.draw = self._button(translate("KinJoint", "Draw the branches"), self._draw)
        self.paths = Strokes(self.overlay.root, (1.0, 0.55, 0.0), 2)
        self.layout.addWidget(plain_label(found.summary()))
        self.layout.addWidget(self.modes)
        self.layout.addLayout(self.rows)
        for widget in (self.keep, self.draw, self.status):
            self.layout.addWidget(widget)
        self.status.setText("\n".join(found.warnings))
        self.modes.setCurrentRow(0)

    def _choose(self, row: int) -> None:
        self.branch = self.found.modes[row]
        self._moves = self.branch.moves
        self.paths.show_in_space([trace for trace in self.branch.traces.values() if len(trace) > 1])
        self.scrubber.blockSignals(True)
        self.scrubber.setRange(0, len(self.branch) - 1)
        self.scrubber.setValue(self.branch.nearest)
        self.scrubber.blockSignals(False)
        self._show_frame(self.branch.nearest)

    def _show_frame(self, frame: int) -> None:
        super()._show_frame(frame)
        at, model = {name: trace[frame] for name, trace in self.branch.traces.items()}, self.found.assembly.freeform
        self.bars.show_in_space([np.array([at[name] for name in bar.points]) for bar in (model.bars if model else ())])
        self.dots.show_in_space([np.array(list(at.values()))])

    def _call(self, function: str, *more: int) -> None:
        self.rest()
        arguments = ", ".join([f"App.getDocument({self.document.Name!r})", "branches", *map(str, more)])
        record(f"kinjoint_wb.{function}({arguments})")

    def _draw(self) -> None:
        self._call("draw_branches")

    def _keep(self) -> None:
        self._call("switch_branch", self.modes.currentRow() + 1, self.scrubber.value())
        self.close_soon()

    def rest(self) -> None:
        super().rest()
        self.bars.show([])
        self.dots.show([])

    def reject(self) -> bool:
        closed = super().reject()
        self.overlay.remove()
        return closed
