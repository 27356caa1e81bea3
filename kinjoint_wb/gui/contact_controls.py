"""The part of the analysis panel that overrules how contacts were read, and asks what-if questions."""

from __future__ import annotations

import textwrap
from collections.abc import Callable
from dataclasses import replace

import FreeCADGui

from kinjoint import Analysis, Choices, KinJointError, Option
from kinjoint.recognition.choices import PAIR_TYPES, RULES
from kinjoint_wb.gui.commands import guarded
from kinjoint_wb.gui.dialogs import show_text
from kinjoint_wb.gui.qt import QtWidgets
from kinjoint_wb.gui.recording import record
from kinjoint_wb.gui.resources import translate
from kinjoint_wb.gui.selection import selected
from kinjoint_wb.placed import Document
from kinjoint_wb.stored import stored_choices


class ContactControls(QtWidgets.QWidget):
    """They act on the selected parts. Choosing a joint's row selects its two."""

    def __init__(self, document: Document, analysis: Analysis, analyse_again: Callable[[], None]) -> None:
        super().__init__()
        self.document, self.analysis, self.analyse_again = document, analysis, analyse_again
        self.choices = stored_choices(document)
        self.pair = QtWidgets.QPushButton(translate("KinJoint", "Join the selected pair"))
        self.pair.setMenu(QtWidgets.QMenu(self))
        names = {"fixed": translate("KinJoint", "Weld"), "free": translate("KinJoint", "Free: no joint")}
        for kind in PAIR_TYPES:
            self._add(self.pair, names.get(kind, kind.capitalize()), lambda kind=kind: self._set_pair(kind))
        self._add(self.pair, translate("KinJoint", "As recognised"), lambda: self._set_pair(""))
        self.rules = QtWidgets.QPushButton(translate("KinJoint", "Rules"))
        self.rules.setMenu(QtWidgets.QMenu(self))
        for rule in RULES:
            action = self._add(self.rules, rule, lambda rule=rule: self._switch(rule))
            action.setCheckable(True)
            action.setChecked(self.choices.uses(rule))
        self.what_if = QtWidgets.QPushButton(translate("KinJoint", "What if"))
        self.what_if.setMenu(QtWidgets.QMenu(self))
        self._add(self.what_if, translate("KinJoint", "Show what the contacts alone allow"), lambda: self._ask(""))
        self._add(self.what_if, translate("KinJoint", "Hold the selected parts"), lambda: self._ask("hold"))
        self._add(self.what_if, translate("KinJoint", "Hold their rotation"), lambda: self._ask("hold_rotation"))
        self.ground = QtWidgets.QPushButton(translate("KinJoint", "Ground the selected parts"))
        self.ground.clicked.connect(lambda *_: guarded(self._set_ground))
        self.clearance = self._clearance_box()
        grid = QtWidgets.QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.addWidget(self.pair, 1, 0, 1, 2)
        grid.addWidget(QtWidgets.QLabel(translate("KinJoint", "Clearance")), 2, 0)
        grid.addWidget(self.clearance, 2, 1)
        grid.addWidget(self.rules, 3, 0)
        grid.addWidget(self.what_if, 3, 1)
        self.questions = self._questions_button()
        grid.addWidget(self.ground, 4, 0, 1, 2)
        grid.addWidget(self.questions, 0, 0, 1, 2)

    def _questions_button(self) -> QtWidgets.QPushButton:
        button = QtWidgets.QPushButton(f"{translate('KinJoint', 'Questions')} ({len(self.analysis.questions)})")
        button.setMenu(QtWidgets.QMenu(self))
        button.setEnabled(bool(self.analysis.questions))
        for question in self.analysis.questions:
            button.menu().addAction(textwrap.shorten(question.message, 110).replace("&", "&&")).setEnabled(False)
            for option in question.options:
                action = self._add(button, option.label, lambda option=option: self._answer(option))
                action.setCheckable(True)
                action.setChecked(option.chosen)
            button.menu().addSeparator()
        return button

    def _answer(self, option: Option) -> None:
        self._choose(replace(self.choices, pairs=(*self.choices.pairs, *option.pairs)))

    def _add(self, button: QtWidgets.QPushButton, text: str, action: Callable[..., None]) -> QtWidgets.QWidget:
        entry = button.menu().addAction(text)
        entry.triggered.connect(lambda *_: guarded(action))
        return entry

    def _clearance_box(self) -> QtWidgets.QDoubleSpinBox:
        box = QtWidgets.QDoubleSpinBox()
        box.setDecimals(3)
        box.setRange(0, 1000)
        box.setSingleStep(0.05)
        box.setSuffix(" mm")
        box.setSpecialValueText(translate("KinJoint", "by size"))
        box.setValue(self.choices.clearance or 0)
        box.editingFinished.connect(lambda: guarded(self._set_clearance))
        return box

    def _set_clearance(self) -> None:
        if self.clearance.value() != round(self.choices.clearance or 0, 3):
            self._choose(replace(self.choices, clearance=self.clearance.value() or None))

    def _selected(self) -> list[str]:
        return selected(self.document, [body.id for body in self.analysis.assembly.bodies])

    def _set_pair(self, kind: str) -> None:
        if len(pair := self._selected()) != 2:
            raise KinJointError(translate("KinJoint", "Select a joint in the list, or two parts in the view."))
        others = [choice for choice in self.choices.pairs if set(choice[:2]) != set(pair)]
        self._choose(replace(self.choices, pairs=tuple(others + [(pair[0], pair[1], kind)] * bool(kind))))

    def _set_ground(self) -> None:
        if not (parts := self._selected()):
            raise KinJointError(translate("KinJoint", "Select the parts to hold first."))
        self._choose(replace(self.choices, ground=tuple(parts)))

    def _switch(self, rule: str) -> None:
        self._choose(replace(self.choices, without=tuple(sorted(set(self.choices.without) ^ {rule}))))

    def _choose(self, choices: Choices) -> None:
        FreeCADGui.addModule("kinjoint")
        record(f"kinjoint_wb.set_choices(App.ActiveDocument, kinjoint.{choices!r})")
        earlier, self.choices = self.choices, choices
        try:
            self.analyse_again()
        except KinJointError:
            # A choice that cannot be analysed, or was cancelled, must not stay in the document.
            self.document.undo()
            self.choices = earlier
            raise

    def _ask(self, question: str) -> None:
        if question and not self._selected():
            raise KinJointError(translate("KinJoint", "Select the parts to hold first."))
        # What the analysis held stays held, so that the question is about the same machine.
        ground = [body.id for body in self.analysis.assembly.bodies if body.grounded]
        arguments = {"hold": ground} | (
            {question: self._selected() + ground * (question == "hold")} if question else {}
        )
        listed = ", ".join(f"{name}={value!r}" for name, value in arguments.items())
        show_text(
            translate("KinJoint", "Contact cone"),
            str(record(f"cone = kinjoint_wb.contact_cone(App.ActiveDocument, {listed})", "cone")),
        )
