"""The part of the analysis panel that overrules how contacts were read, and asks what-if questions."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from kinjoint import KinJointError
from kinjoint.recognition.choices import NO_JOINTS, PAIR_TYPES, RULES
from kinjoint_wb.gui.choosing import Chooser
from kinjoint_wb.gui.commands import guarded
from kinjoint_wb.gui.dialogs import MenuButton, show_text
from kinjoint_wb.gui.qt import QtWidgets
from kinjoint_wb.gui.recording import record
from kinjoint_wb.gui.resources import translate


class ContactControls(QtWidgets.QWidget):
    """They act on the selected parts. Choosing a joint's row selects its two."""

    def __init__(self, chooser: Chooser) -> None:
        super().__init__()
        self.chooser, self.analysis = chooser, chooser.analysis
        self.pair = MenuButton(translate("KinJoint", "Join the selected pair"))
        names = {"fixed": translate("KinJoint", "Weld"), "free": translate("KinJoint", "Free: no joint")}
        for kind in (kind for kind in PAIR_TYPES if kind not in NO_JOINTS):
            self.pair.add(names.get(kind, kind.capitalize()), partial(chooser.set_pair, kind))
        self.pair.add(translate("KinJoint", "As recognised"), partial(chooser.set_pair, ""))
        self.rules = MenuButton(translate("KinJoint", "Rules"))
        for rule in RULES:
            self.rules.add(rule, partial(self._switch, rule), checked=chooser.choices.uses(rule))
        self.what_if = MenuButton(translate("KinJoint", "What if"))
        self.what_if.add(translate("KinJoint", "Show what the contacts alone allow"), partial(self._ask, ""))
        self.what_if.add(translate("KinJoint", "Hold the selected parts"), partial(self._ask, "hold"))
        self.what_if.add(translate("KinJoint", "Hold their rotation"), partial(self._ask, "hold_rotation"))
        self.ground = QtWidgets.QPushButton(translate("KinJoint", "Ground the selected parts"))
        self.ground.clicked.connect(lambda *_: guarded(self._set_ground))
        self.clearance = self._clearance_box()
        grid = QtWidgets.QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.addWidget(self.pair, 0, 0, 1, 2)
        grid.addWidget(QtWidgets.QLabel(translate("KinJoint", "Clearance")), 1, 0)
        grid.addWidget(self.clearance, 1, 1)
        grid.addWidget(self.rules, 2, 0)
        grid.addWidget(self.what_if, 2, 1)
        grid.addWidget(self.ground, 3, 0, 1, 2)

    def _clearance_box(self) -> QtWidgets.QDoubleSpinBox:
        box = QtWidgets.QDoubleSpinBox()
        box.setDecimals(3)
        box.setRange(0, 1000)
        box.setSingleStep(0.05)
        box.setSuffix(" mm")
        box.setSpecialValueText(translate("KinJoint", "by size"))
        box.setValue(self.chooser.choices.clearance or 0)
        box.editingFinished.connect(lambda: guarded(self._set_clearance))
        return box

    def _set_clearance(self) -> None:
        if self.clearance.value() != round(self.chooser.choices.clearance or 0, 3):
            self.chooser.choose(replace(self.chooser.choices, clearance=self.clearance.value() or None))

    def _set_ground(self) -> None:
        if not (parts := self.chooser.selected()):
            raise KinJointError(translate("KinJoint", "Select the parts to hold first."))
        self.chooser.choose(replace(self.chooser.choices, ground=tuple(parts)))

    def _switch(self, rule: str) -> None:
        choices = self.chooser.choices
        self.chooser.choose(replace(choices, without=tuple(sorted(set(choices.without) ^ {rule}))))

    def _ask(self, question: str) -> None:
        if question and not self.chooser.selected():
            raise KinJointError(translate("KinJoint", "Select the parts to hold first."))
        # What the analysis held stays held, so that the question is about the same machine.
        ground = [body.id for body in self.analysis.assembly.bodies if body.grounded]
        arguments = {"hold": ground}
        if question:
            arguments[question] = self.chooser.selected() + ground * (question == "hold")
        listed = ", ".join(f"{name}={value!r}" for name, value in arguments.items())
        show_text(
            translate("KinJoint", "Contact cone"),
            str(record(f"cone = kinjoint_wb.contact_cone(App.ActiveDocument, {listed})", "cone")),
        )
