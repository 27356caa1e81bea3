"""The result of Analyse: summary, problems, joints and rigid groups."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from kinjoint import Analysis, Joint
from kinjoint.export.scenery import group_colour
from kinjoint.motion.travel.sentences import travel_sentences
from kinjoint.rigidity.explain import Explanation
from kinjoint_wb.gui.choosing import Chooser
from kinjoint_wb.gui.contact_controls import ContactControls
from kinjoint_wb.gui.coupling_controls import CouplingButton
from kinjoint_wb.gui.panel import Panel, plain_label
from kinjoint_wb.gui.qt import QtCore, QtGui, QtWidgets
from kinjoint_wb.gui.resources import translate
from kinjoint_wb.placed import Document

_Style = QtWidgets.QStyle
_SIGNS = {"conflict": _Style.SP_MessageBoxCritical, "redundant": _Style.SP_MessageBoxInformation}


class Row(NamedTuple):
    text: str
    detail: str
    bodies: tuple[str, ...]
    icon: QtGui.QIcon | None = None
    joint: str = ""


class AnalysisPanel(Panel):
    def __init__(self, target: str, chooser: Chooser) -> None:
        super().__init__(chooser.document, translate("KinJoint", "How it moves"))
        self.target, self.analysis, self.words = target, chooser.analysis, Explanation(chooser.analysis)
        self.rows: list[Row] = []
        self.tree, self.detail = QtWidgets.QTreeWidget(), plain_label()
        self.tree.setHeaderHidden(True)
        self.tree.setIndentation(12)
        self.tree.setMinimumHeight(280)
        self.tree.currentItemChanged.connect(self._show)
        self.detail.setMinimumHeight(4 * self.detail.fontMetrics().height())
        self.detail.setAlignment(QtCore.Qt.AlignTop)
        self.detail.setText(translate("KinJoint", "Select a row to see its parts and read it in full."))
        for widget in (plain_label("\n".join(self.words.summary())), self.tree, self.detail):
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
        problems = (
            Row(p.text, p.text, p.bodies, sign(_SIGNS.get(p.severity, _Style.SP_MessageBoxWarning)))
            for p in words.problems()
        )
        moving = [joint for joint in analysis.joints if joint.type != "fixed" and not joint.idle]
        others = [joint for joint in analysis.joints if joint.type == "fixed" or joint.idle]
        freedoms = (Row(words.freedom(f), words.freedom(f), f.bodies) for f in analysis.freedoms)
        groups = (
            Row(words.parts(group), words.parts(group, most=40), group, _swatch(index))
            for index, group in enumerate(analysis.rigid_groups)
        )
        self._section(translate("KinJoint", "Problems"), problems, expanded=True)
        self._section(translate("KinJoint", "Joints"), map(self._joint_row, moving), expanded=True)
        self._section(translate("KinJoint", "Couplings"), (Row(text, text, pair) for text, pair in words.couplings()))
        self._section(translate("KinJoint", "Fixed and idle joints"), map(self._joint_row, others))
        self._section(translate("KinJoint", "What moves"), freedoms)
        self._section(translate("KinJoint", "Rigid groups"), groups)

    def _joint_row(self, joint: Joint) -> Row:
        return Row(
            self.words.joint_title(joint),
            f"{self.words.joint(joint)} {self.words.reasons(joint)}".strip(),
            joint.bodies,
            joint=joint.name,
        )

    def _section(self, title: str, rows: Iterable[Row], expanded: bool = False) -> None:
        if not (entries := list(rows)):
            return
        section = QtWidgets.QTreeWidgetItem(self.tree, [f"{title} ({len(entries)})"])
        for row in entries:
            item = QtWidgets.QTreeWidgetItem(section, [row.text])
            item.setData(0, QtCore.Qt.UserRole, len(self.rows))
            self.rows.append(row)
            if row.icon is not None:
                item.setIcon(0, row.icon)
        section.setExpanded(expanded)

    def current_row(self) -> Row:
        item = self.tree.currentItem()
        index = item.data(0, QtCore.Qt.UserRole) if item else None
        return Row("", "", ()) if index is None else self.rows[index]

    def _show(self, *_: object) -> None:
        row = self.current_row()
        travel = travel_sentences(self.analysis).get(row.joint, "") if row.joint else ""
        self.detail.setText(f"{row.detail} {travel}".strip())
        self.select(self.current_row().bodies)


def _swatch(group: int) -> QtGui.QIcon:
    square = QtGui.QPixmap(12, 12)
    square.fill(QtGui.QColor.fromRgbF(*group_colour(group)))
    return QtGui.QIcon(square)
