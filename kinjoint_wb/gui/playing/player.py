"""The player: run a motion, wiggle a joint, or pose the mechanism by sliders and by dragging."""

from __future__ import annotations

import html

import numpy as np

from kinjoint import Analysis, KinJointError, Motion, Posture
from kinjoint.motion.posing import Handle, Poser
from kinjoint.words import listing
from kinjoint_wb.gui.commands import guarded
from kinjoint_wb.gui.panel import plain_label
from kinjoint_wb.gui.playing.driver_editor import DriverEditor
from kinjoint_wb.gui.playing.motion_tools import MotionTools
from kinjoint_wb.gui.playing.part_dragger import PartDragger
from kinjoint_wb.gui.playing.playback import Playback
from kinjoint_wb.gui.qt import QtCore, QtWidgets
from kinjoint_wb.gui.recording import record
from kinjoint_wb.gui.resources import translate
from kinjoint_wb.placed import Document

_NOTCHES = 1000


class Player(Playback):
    def __init__(self, document: Document, analysis: Analysis, motion: Motion) -> None:
        super().__init__(document, translate("KinJoint", "Motion"), analysis)
        self.analysis, self.poser = analysis, Poser(analysis)
        self.joints = QtWidgets.QComboBox()
        self.joints.setSizeAdjustPolicy(QtWidgets.QComboBox.AdjustToMinimumContentsLengthWithIcon)
        self.joints.addItems(self.poser.mechanism.drivable())
        self.wiggle = self._button(translate("KinJoint", "Wiggle"), self._wiggle)
        self.keep = self._button(translate("KinJoint", "Keep this pose"), self._keep)
        self.tools, self.drivers = MotionTools(self), DriverEditor(motion.drivers[0].joint, self._start)
        rows = self.rows
        rows.addRow(self.wiggle, self.joints)
        rows.addRow(self.drivers)
        self.sliders = [self._slider(rows, handle) for handle in self.poser.handles]
        self.layout.addLayout(rows)
        for widget in (self.keep, self.tools, self.status):
            self.layout.addWidget(widget)
        self.dragger = PartDragger(document, analysis, lambda: self.moves_on_show, self._dragged)
        self.load(motion)

    def reject(self) -> bool:
        self.dragger.remove()
        return super().reject()

    def _dragged(self, posture: Posture, is_last: bool) -> None:
        self.play.setChecked(False)
        self._show({body.id: posture.move(body.id) for body in self.analysis.assembly.bodies}, is_passing=not is_last)
        at_ends = translate("KinJoint", "At the end of its travel: {}.").format(listing(posture.stopped))
        self.status.setText(at_ends * bool(posture.stopped))

    def _slider(self, rows: QtWidgets.QFormLayout, handle: Handle) -> QtWidgets.QSlider:
        slider = QtWidgets.QSlider(QtCore.Qt.Horizontal, maximum=_NOTCHES)
        slider.setValue(_notch(handle, handle.saved))
        slider.valueChanged.connect(lambda *_: guarded(self._pose))
        label = plain_label(slider.fontMetrics().elidedText(handle.joint, QtCore.Qt.ElideMiddle, 110))
        slider.setToolTip(f"<p>{html.escape(handle.joint)}</p>")
        rows.addRow(label, slider)
        return slider

    def load(self, motion: Motion) -> None:
        self.motion = motion
        self._moves = {body.id: motion.moves(body.id) for body in self.analysis.assembly.bodies}
        self.scrubber.setRange(0, len(motion.time) - 1)
        self.scrubber.setValue(0)
        self.status.setText(str(motion))

    def _wiggle(self) -> None:
        self._start(record(f"motion = kinjoint_wb.simulate(analysis, {self.joints.currentText()!r})", "motion"))

    def _start(self, motion: Motion) -> None:
        self.load(motion)
        self.play.setChecked(True)

    def _pose(self) -> None:
        self.play.setChecked(False)
        values = [
            handle.saved
            if slider.value() == _notch(handle, handle.saved)
            else np.interp(slider.value(), (0, _NOTCHES), (handle.low, handle.high))
            for handle, slider in zip(self.poser.handles, self.sliders, strict=True)
        ]
        moves, reason = self.poser.pose(values)
        self._show(moves)
        self.status.setText(translate("KinJoint", "It goes no further: {}.").format(reason) if reason else "")

    def _keep(self) -> None:
        self.play.setChecked(False)
        if self.stand_ins:
            raise KinJointError(
                translate("KinJoint", "The solids of one object, or the lines of a sketch, cannot be placed apart.")
            )
        self.placer.keep()
        QtCore.QTimer.singleShot(0, self.reject)


def _notch(handle: Handle, value: float) -> int:
    return round(_NOTCHES * (value - handle.low) / (handle.high - handle.low or 1.0))
