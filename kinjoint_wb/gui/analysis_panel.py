"""The result of Analyse: summary, questions, problems, joints and rigid groups."""

from __future__ import annotations

from functools import partial

from kinjoint import Analysis, Joint, Option, Question
from kinjoint.export.scenery import group_colour
from kinjoint.motion.travel.sentences import travel_sentences
from kinjoint.rigidity.explain import Explanation
from kinjoint_wb.gui.choosing import Chooser
from kinjoint_wb.gui.commands import guarded
from kinjoint_wb.gui.contact_controls import ContactControls
from kinjoint_wb.gui.coupling_controls import CouplingButton
from kinjoint_wb.gui.panel import Panel, plain_label
from kinjoint_wb.gui.qt import QtCore, QtGui, QtWidgets
from kinjoint_wb.gui.resources import translate
from kinjoint_wb.gui.row_tree import Row, RowTree
from kinjoint_wb.placed import Document

_Style = QtWidgets.QStyle
_SIGNS = {"conflict": _Style.SP_MessageBoxCritical}


class AnalysisPanel(Panel):
    def __init__(self, target: str, chooser: Chooser) -> None:
        super().__init__(chooser.document, translate("KinJoint", "How it moves"))
        self.target, self.analysis, self.words = target, chooser.analysis, Explanation(chooser.analysis)
        self.chooser, self.tree, self.search = chooser, RowTree(), QtWidgets.QLineEdit()
        self.detail = plain_label(translate("KinJoint", "Select a row to see its parts and read it in full."))
        self.search.setPlaceholderText(translate("KinJoint", "Search for a part or a joint"))
        self.search.setClearButtonEnabled(True)
        self.search.textChanged.connect(self.tree.search)
        self.tree.currentItemChanged.connect(self._show)
        for widget in (plain_label("\n".join(self.words.summary())), self.search, self.tree, _scrolling(self.detail)):
            self.layout.addWidget(widget)
        self.controls = ContactControls(chooser) if self.analysis.assembly.source == "contacts" else None
        self.couple = CouplingButton(chooser)
        for widget in filter(None, (self.controls, self.couple)):
            self.layout.addWidget(widget)
        self._fill()

    @staticmethod
    def showing(document: Document) -> Analysis | None:
        panel = Panel.shown
        return panel.analysis if isinstance(panel, AnalysisPanel) and panel.document == document else None

    def _fill(self) -> None:
        analysis, words, sign = self.analysis, self.words, self.form.style().standardIcon
        found = words.problems()
        problems = (
            Row(p.text, p.text, p.bodies, sign(_SIGNS.get(p.severity, _Style.SP_MessageBoxWarning)))
            for p in found
            if p.severity != "redundant"
        )
        redundancies = (Row(p.text, p.text, p.bodies) for p in found if p.severity == "redundant")
        moving = [joint for joint in analysis.joints if joint.type != "fixed" and not joint.idle]
        others = [joint for joint in analysis.joints if joint.type == "fixed" or joint.idle]
        freedoms = (Row(words.freedom(f), words.freedom(f), f.bodies) for f in analysis.freedoms)
        groups = (
            Row(words.parts(group), words.parts(group, most=40), group, _swatch(index))
            for index, group in enumerate(analysis.rigid_groups)
        )
        section = self.tree.add_section
        section(translate("KinJoint", "Questions"), map(self._question_row, analysis.questions), expanded=True)
        section(translate("KinJoint", "Problems"), problems, expanded=True)
        section(translate("KinJoint", "Joints"), map(self._joint_row, moving), expanded=True)
        section(translate("KinJoint", "Couplings"), (Row(text, text, pair) for text, pair in words.couplings()))
        section(translate("KinJoint", "Fixed and idle joints"), map(self._joint_row, others))
        section(translate("KinJoint", "What moves"), freedoms)
        section(translate("KinJoint", "Rigid groups"), groups)
        section(translate("KinJoint", "Redundant constraints"), redundancies)

    def _question_row(self, question: Question) -> Row:
        sign = self.form.style().standardIcon

        def answer_row(option: Option) -> Row:
            icon = sign(_Style.SP_DialogApplyButton if option.chosen else _Style.SP_ArrowRight)
            answer = partial(guarded, partial(self.chooser.answer, option))
            return Row(option.label, f"{question.message} {option.label}", question.bodies, icon, act=answer)

        below = tuple(map(answer_row, question.options))
        return Row(question.message, question.message, question.bodies, sign(_Style.SP_MessageBoxQuestion), below=below)

    def _joint_row(self, joint: Joint) -> Row:
        return Row(
            f"{self.words.joint_title(joint)}: {self.words.parts(joint.bodies)}",
            f"{self.words.joint(joint)} {self.words.reasons(joint)}".strip(),
            joint.bodies,
            joint=joint.name,
        )

    def _show(self, *_: object) -> None:
        row = self.tree.current_row()
        travel = travel_sentences(self.analysis).get(row.joint, "") if row.joint else ""
        self.detail.setText(f"{row.detail} {travel}".strip())
        self.select(row.bodies)


def _scrolling(label: QtWidgets.QLabel) -> QtWidgets.QScrollArea:
    """A long text would otherwise be printed over its neighbours."""
    area = QtWidgets.QScrollArea()
    label.setAlignment(QtCore.Qt.AlignTop)
    area.setWidget(label)
    area.setWidgetResizable(True)
    area.setFixedHeight(5 * label.fontMetrics().height())
    return area


def _swatch(group: int) -> QtGui.QIcon:
    square = QtGui.QPixmap(12, 12)
    square.fill(QtGui.QColor.fromRgbF(*group_colour(group)))
    return QtGui.QIcon(square)
