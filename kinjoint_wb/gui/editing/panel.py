"""Edit a planar linkage while it runs."""

from __future__ import annotations

from kinjoint import Editor
from kinjoint.editing.cycle import STEPS
from kinjoint_wb.gui.commands import guarded
from kinjoint_wb.gui.editing.controls import LinkageControls
from kinjoint_wb.gui.editing.view import Grip, LinkageView
from kinjoint_wb.gui.panel import Panel, plain_label
from kinjoint_wb.gui.qt import QtCore, QtWidgets
from kinjoint_wb.gui.recording import record
from kinjoint_wb.gui.resources import translate
from kinjoint_wb.placed import Document
from kinjoint_wb.read.sketch.linkage import sketch_of


class LinkagePanel(Panel):
    """The document changes only when the edit is accepted. `editor` and `edit` are also variables of the console."""

    def __init__(self, document: Document, editor: Editor) -> None:
        super().__init__(document, translate("KinJoint", "Edit linkage"))
        self.editor, self.edit = editor, editor._result([])
        self.view = LinkageView(document, editor, lambda grip, done: guarded(lambda: self._drag(grip, done)))
        self.controls = LinkageControls(
            editor, self.edit, lambda *call: guarded(lambda: self._change(*call)), lambda: self.view.at
        )
        self.run = QtWidgets.QCheckBox(translate("KinJoint", "Run"), checked=True)
        self.scrubber = QtWidgets.QSlider(QtCore.Qt.Horizontal, maximum=STEPS)
        self.scrubber.sliderPressed.connect(lambda: self.run.setChecked(False))
        self.undo = QtWidgets.QToolButton(text=translate("KinJoint", "Undo"))
        self.undo.clicked.connect(lambda *_: guarded(lambda: self._finish("undo")))
        row, self.status, self._step = QtWidgets.QHBoxLayout(), plain_label(), 2
        for widget in (self.run, self.scrubber, self.undo):
            row.addWidget(widget)
        self.layout.addLayout(row)
        self.layout.addWidget(self.controls)
        self.solids = QtWidgets.QCheckBox(translate("KinJoint", "Also rebuild the solids, beside the originals"))
        if not sketch_of(document, self.edit.assembly):
            self.layout.addWidget(self.solids)
        self.layout.addWidget(self.status)
        self._refresh()
        self.status.setText(
            translate(
                "KinJoint", "Drag a joint or a path; Shift drags a path whole. Red joints come near a singularity."
            )
        )
        self.timer = QtCore.QTimer(self.form, interval=33)
        self.timer.timeout.connect(self.tick)
        self.timer.start()

    def tick(self) -> None:
        if self.view.grip and self.editor._draft.asked:
            self.editor._draft.advance()
            self.view.reshape()
        if self.run.isChecked():
            frame = self.scrubber.value() + self._step
            if not self.editor._draft.cycle.closed and not 0 <= frame <= STEPS:
                self._step, frame = -self._step, self.scrubber.value()
            self.scrubber.setValue(frame % STEPS if self.editor._draft.cycle.closed else frame)
        self.view.show(self.scrubber.value(), self.run.isChecked())

    def _drag(self, grip: Grip, done: bool) -> None:
        name, by = self.editor.points[grip.node], (round(grip.by.real, 4), round(grip.by.imag, 4))
        together = grip.method == "move" and name in self.controls.selected()
        subject, options = (
            self.controls.selected() if together else name,
            {"at": grip.at} if grip.method != "move_path" else {},
        )
        self.editor._draft.asked = {}
        if not done:
            getattr(self.editor, grip.method)(subject, by, **options)
        elif grip.by:
            self._change(f"{grip.method}({subject!r}, {by!r}{f', at={grip.at!r}' * bool(options and grip.at)})", True)
        else:
            self.editor._draft.drop()
            self.controls.points.setCurrentItem(self.controls.points.topLevelItem(grip.node))

    def _change(self, call: str, is_edit: bool) -> None:
        if call:
            record(f"editor.{call}")
        self._finish("apply") if is_edit else self._refresh()

    def _finish(self, method: str) -> None:
        self.edit = record(f"edit = editor.{method}()", "edit")
        self.status.setText("\n".join([*self.edit._summary(), *self.edit.warnings]))
        self._refresh()

    def _refresh(self) -> None:
        self.view.traced = {self.editor._planar.node(name) for name in self.controls.traced()}
        self.view.reshape()
        self.controls.show_lengths(self.edit)
        self.undo.setEnabled(bool(self.editor._draft.history))

    def getStandardButtons(self) -> int:
        buttons = QtWidgets.QDialogButtonBox.Ok | QtWidgets.QDialogButtonBox.Cancel
        return int(getattr(buttons, "value", buttons))

    def accept(self) -> bool:
        def write() -> None:
            self.view.let_go()
            if self.editor._draft.history:
                solids = ", solids=True" * self.solids.isChecked()
                record(f"kinjoint_wb.accept_edit(App.getDocument({self.document.Name!r}), edit{solids})")
            self.reject()

        guarded(write)
        return Panel.shown is not self

    def reject(self) -> bool:
        self.timer.stop()
        self.view.remove()
        return super().reject()

    def slotDeletedDocument(self, document: Document) -> None:
        if document == self.document:
            self.timer.stop()
        super().slotDeletedDocument(document)
