"""What plays any motion: the controls, and moving the parts and putting them back."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping

from kinjoint import Analysis, Branches
from kinjoint.geometry.transforms import Array
from kinjoint_wb.gui.commands import guarded
from kinjoint_wb.gui.panel import Panel, plain_label
from kinjoint_wb.gui.playing.drawing_mover import DrawingMover
from kinjoint_wb.gui.playing.stand_ins import StandIns
from kinjoint_wb.gui.qt import QtCore, QtWidgets
from kinjoint_wb.gui.resources import translate
from kinjoint_wb.placed import Document, DocumentObject
from kinjoint_wb.write.part_placer import PartPlacer


class Playback(Panel):
    """Closing it, or saving the document, puts every part back unless the pose was kept."""

    def __init__(self, document: Document, title: str, parts: Analysis | Branches) -> None:
        super().__init__(document, title)
        self.placer, analysis = PartPlacer(document, parts), parts if isinstance(parts, Analysis) else parts.analysis
        self.stand_ins = StandIns(document, analysis, self.placer.stuck) if analysis and self.placer.stuck else None
        self.drawing_mover = DrawingMover(self.placer)
        self._moves: Mapping[str, Array] = {}
        self.moves_on_show: Mapping[str, Array] = {}
        self.status = plain_label()
        self.timer = QtCore.QTimer(self.form, interval=33)
        self.timer.timeout.connect(self._advance)
        self.play = QtWidgets.QPushButton(translate("KinJoint", "Play"), checkable=True)
        self.play.toggled.connect(self._toggle)
        self.loop = QtWidgets.QCheckBox(translate("KinJoint", "Loop"), checked=True)
        self.scrubber = QtWidgets.QSlider(QtCore.Qt.Horizontal)
        self.scrubber.valueChanged.connect(self._show_frame)
        self.scrubber.sliderReleased.connect(lambda: self._show_frame(self.scrubber.value()))
        self.rows = QtWidgets.QFormLayout()
        self.rows.addRow(self.play, self.loop)
        self.rows.addRow(self.scrubber)

    def _button(self, text: str, action: Callable[[], None]) -> QtWidgets.QPushButton:
        button = QtWidgets.QPushButton(text)
        button.clicked.connect(lambda *_: guarded(action))
        return button

    def _show_frame(self, frame: int) -> None:
        self._show({body: moves[frame] for body, moves in self._moves.items()})

    def _show(self, moves: Mapping[str, Array], is_passing: bool = False) -> None:
        self.moves_on_show = moves
        if self.drawing_mover.is_able and (is_passing or self.play.isChecked() or self.scrubber.isSliderDown()):
            self.placer.restore()
            self.drawing_mover.show(moves)
        else:
            self.drawing_mover.hide()
            self.placer.show(moves)
        if self.stand_ins:
            self.stand_ins.show(moves)

    def _toggle(self, playing: bool) -> None:
        self.play.setText(translate("KinJoint", "Pause") if playing else translate("KinJoint", "Play"))
        if not playing:
            self.timer.stop()
            return self._show_frame(self.scrubber.value())
        if self.scrubber.value() == self.scrubber.maximum():
            self.scrubber.setValue(0)
        self.timer.start()

    def _advance(self) -> None:
        frame, last = self.scrubber.value(), self.scrubber.maximum()
        if frame == last and not self.loop.isChecked():
            return self.play.setChecked(False)
        self.scrubber.setValue(0 if frame == last else min(frame + math.ceil(last / 360), last))

    def rest(self) -> None:
        """Put the parts back, as they must be whenever the document is read or changed."""
        self.play.setChecked(False)
        self.moves_on_show = {}
        self.drawing_mover.hide()
        self.placer.restore()
        if self.stand_ins:
            self.stand_ins.hide()

    def reject(self) -> bool:
        self.timer.stop()
        if not self.document_is_gone:
            self.rest()
        return super().reject()

    def slotStartSaveDocument(self, document: Document, _: str) -> None:
        if document == self.document:
            self.rest()

    def slotDeletedDocument(self, document: Document) -> None:
        if document == self.document:
            self.timer.stop()
        super().slotDeletedDocument(document)

    def slotDeletedObject(self, obj: DocumentObject) -> None:
        if obj.Document == self.document and (self.stand_ins or self.placer.moves(obj.Name)):
            self._give_up()

    def slotUndoDocument(self, document: Document) -> None:
        if document == self.document:
            self._give_up()

    slotRedoDocument = slotUndoDocument

    def _give_up(self) -> None:
        """The motion is no longer that of the document."""
        self.timer.stop()
        self.play.blockSignals(True)
        self.rest()
        self.close_soon()
