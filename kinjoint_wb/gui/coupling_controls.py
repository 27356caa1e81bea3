"""The menu of the analysis panel that makes one joint or part follow another."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import FreeCADGui

from kinjoint import Analysis, Coupling
from kinjoint.formats.coupling_text import parse_coupling
from kinjoint.model.assembly import body_labels
from kinjoint.motion.kinematic_pairs import Mechanism
from kinjoint.recognition.choices import NO_JOINTS
from kinjoint_wb.gui.choosing import Chooser
from kinjoint_wb.gui.dialogs import MenuButton
from kinjoint_wb.gui.panel import plain_label
from kinjoint_wb.gui.qt import QtWidgets
from kinjoint_wb.gui.resources import translate


class CouplingButton(MenuButton):
    def __init__(self, chooser: Chooser) -> None:
        super().__init__(translate("KinJoint", "Couple"))
        self._chooser, choices, labels = chooser, chooser.choices, body_labels(chooser.analysis.assembly)
        self.add(translate("KinJoint", "Two joints, by a ratio or a table…"), self._couple)
        self.add(translate("KinJoint", "Keep the selected parts in contact"), partial(chooser.set_pair, "cam"))
        self.add(translate("KinJoint", "Join the selected pulleys by a belt"), partial(chooser.set_pair, "belt"))
        self.menu().addSeparator()
        for each in choices.couplings:
            without = replace(choices, couplings=tuple(other for other in choices.couplings if other != each))
            text = translate("KinJoint", "Uncouple {} and {}").format(each.leader, each.follower)
            self.add(text, partial(chooser.choose, without))
        for pair in (pair for pair in choices.pairs if pair[2] in NO_JOINTS):
            without = replace(choices, pairs=tuple(other for other in choices.pairs if other != pair))
            text = translate("KinJoint", "Uncouple {} and {}").format(*(labels.get(body, body) for body in pair[:2]))
            self.add(text, partial(chooser.choose, without))

    def _couple(self) -> None:
        if coupling := _ask(self._chooser.analysis):
            choices = self._chooser.choices
            self._chooser.choose(replace(choices, couplings=(*choices.couplings, coupling)))


def _ask(analysis: Analysis) -> Coupling | None:
    dialog = QtWidgets.QDialog(FreeCADGui.getMainWindow(), windowTitle=translate("KinJoint", "Couple two joints"))
    leader, follower, rule = QtWidgets.QComboBox(), QtWidgets.QComboBox(), QtWidgets.QLineEdit("1")
    for box in (leader, follower):
        box.addItems(Mechanism(analysis).drivable())
    follower.setCurrentIndex(min(1, follower.count() - 1))
    buttons = QtWidgets.QDialogButtonBox(QtWidgets.QDialogButtonBox.Ok | QtWidgets.QDialogButtonBox.Cancel)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    form = QtWidgets.QFormLayout(dialog)
    form.addRow(translate("KinJoint", "Leader"), leader)
    form.addRow(translate("KinJoint", "Follower"), follower)
    form.addRow(translate("KinJoint", "Rule"), rule)
    hint = translate(
        "KinJoint",
        "Write a ratio such as -0.5, the moves of both such as 360deg:4mm, rows such as 0:0; 90:5; 360:0, "
        "or the path of a CSV file.",
    )
    form.addRow(plain_label(hint))
    form.addRow(buttons)
    return parse_coupling(leader.currentText(), follower.currentText(), rule.text()) if dialog.exec_() else None
