"""The lists and fields of the linkage editor. Each change is handed on as a line of Python for `editor`."""

from __future__ import annotations

import math
from collections.abc import Callable

from kinjoint import Edit, Editor
from kinjoint_wb.gui.qt import QtCore, QtWidgets
from kinjoint_wb.gui.resources import translate

_PATH, _KEEP, _LOCK = 1, 2, 3


def _field(value: float = 0.0, suffix: str = "", low: float = -1e6) -> QtWidgets.QDoubleSpinBox:
    field = QtWidgets.QDoubleSpinBox(minimum=low, maximum=1e6, suffix=suffix, keyboardTracking=False)
    field.setValue(value)
    field.setSizePolicy(QtWidgets.QSizePolicy.Ignored, QtWidgets.QSizePolicy.Fixed)
    field.setMinimumWidth(50)
    return field


def _table(*headings: str) -> QtWidgets.QTreeWidget:
    table = QtWidgets.QTreeWidget(rootIsDecorated=False, maximumHeight=190)
    table.setHeaderLabels(headings)
    table.header().setSectionResizeMode(QtWidgets.QHeaderView.ResizeToContents)
    return table


def _is_checked(item: QtWidgets.QTreeWidgetItem, column: int) -> bool:
    return item.checkState(column) == QtCore.Qt.Checked


class LinkageControls(QtWidgets.QTabWidget):
    """`change` is called with a call to make, if any, and with whether it asks for an edit."""

    def __init__(
        self, editor: Editor, edit: Edit, change: Callable[[str, bool], None], at: Callable[[], float]
    ) -> None:
        super().__init__()
        self._editor, self._change, self._at, self._lengths = editor, change, at, edit.lengths
        lock = translate("KinJoint", "Lock")
        self.points = _table(
            translate("KinJoint", "Point"), translate("KinJoint", "Path"), translate("KinJoint", "Keep"), lock
        )
        self.points.setSelectionMode(QtWidgets.QAbstractItemView.ExtendedSelection)
        links, sliders = editor._planar.links, [slider.name for slider in editor._planar.sliders]
        for node, name in enumerate([*editor.points, *(name for name in sliders if name not in editor.points)]):
            item = QtWidgets.QTreeWidgetItem(self.points, [name])
            is_tip = [node in nodes for nodes in links].count(True) == 1 and node not in links[0]
            for column in (_PATH, _KEEP, _LOCK):
                item.setCheckState(column, QtCore.Qt.Checked if column == _PATH and is_tip else QtCore.Qt.Unchecked)
        self.points.itemChanged.connect(self._point_changed)
        self.bars = _table(
            translate("KinJoint", "Bar"), translate("KinJoint", "Old"), translate("KinJoint", "New"), lock
        )
        for bar in edit.lengths:
            item = QtWidgets.QTreeWidgetItem(self.bars, [f"{bar.start}\N{EN DASH}{bar.end}", f"{bar.old:.2f}"])
            item.setCheckState(_LOCK, QtCore.Qt.Unchecked)
        self.bars.itemChanged.connect(self._bar_changed)
        self.addTab(self._points_page(), translate("KinJoint", "Points"))
        self.addTab(self.bars, translate("KinJoint", "Lengths"))
        self.addTab(self._box_page(), translate("KinJoint", "Box"))

    def _points_page(self) -> QtWidgets.QWidget:
        self.what = QtWidgets.QComboBox()
        self.what.setSizeAdjustPolicy(QtWidgets.QComboBox.AdjustToMinimumContentsLengthWithIcon)
        self.what.addItem(translate("KinJoint", "Move the points"), "move")
        self.what.addItem(translate("KinJoint", "Move their paths"), "move_path")
        self.what.addItem(translate("KinJoint", "Pull their paths here"), "pull_path")
        self.dx, self.dy, self.turn, self.scale = _field(), _field(), _field(suffix="°"), _field(1.0, low=0.01)
        self.what.currentIndexChanged.connect(lambda row: [f.setEnabled(row < 2) for f in (self.turn, self.scale)])
        self.apply = QtWidgets.QPushButton(translate("KinJoint", "Apply"))
        self.apply.clicked.connect(lambda *_: self._apply())
        grid = QtWidgets.QGridLayout(page := QtWidgets.QWidget())
        grid.setContentsMargins(2, 2, 2, 2)
        grid.setColumnStretch(1, 1)
        grid.setColumnStretch(3, 1)
        grid.addWidget(self.points, 0, 0, 1, 4)
        labels = "X", "Y", translate("KinJoint", "Turn"), translate("KinJoint", "Scale")
        for place, (label, field) in enumerate(zip(labels, (self.dx, self.dy, self.turn, self.scale), strict=True)):
            grid.addWidget(QtWidgets.QLabel(label), 1 + place // 2, place % 2 * 2)
            grid.addWidget(field, 1 + place // 2, place % 2 * 2 + 1)
        grid.addWidget(self.what, 3, 0, 1, 3)
        grid.addWidget(self.apply, 3, 3)
        return page

    def _box_page(self) -> QtWidgets.QWidget:
        self.box = QtWidgets.QGroupBox(translate("KinJoint", "Keep the motion within"), checkable=True, checked=False)
        paths, rows = self._editor._draft.paths(), QtWidgets.QFormLayout(self.box)
        self.sides = [_field(math.floor(part.min())) for part in (paths.real, paths.imag)]
        self.sides += [_field(math.ceil(part.max())) for part in (paths.real, paths.imag)]
        labels = (
            translate("KinJoint", "Left"),
            translate("KinJoint", "Bottom"),
            translate("KinJoint", "Right"),
            translate("KinJoint", "Top"),
        )
        for label, side in zip(labels, self.sides, strict=True):
            rows.addRow(label, side)
            side.valueChanged.connect(self._box_changed)
        self.box.toggled.connect(self._box_changed)
        return self.box

    def selected(self) -> list[str]:
        return [item.text(0) for item in self.points.selectedItems()]

    def traced(self) -> list[str]:
        items = map(self.points.topLevelItem, range(self.points.topLevelItemCount()))
        return [item.text(0) for item in items if _is_checked(item, _PATH) or _is_checked(item, _KEEP)]

    def show_lengths(self, edit: Edit) -> None:
        for row, bar in enumerate(edit.lengths):
            self.bars.topLevelItem(row).setText(2, f"{bar.new:.2f}")

    def _point_changed(self, item: QtWidgets.QTreeWidgetItem, column: int) -> None:
        method, off = {_KEEP: "keep", _LOCK: "lock"}.get(column), ", on=False" * (not _is_checked(item, column))
        self._change(f"{method}({item.text(0)!r}{off})" if method else "", False)

    def _bar_changed(self, item: QtWidgets.QTreeWidgetItem, column: int) -> None:
        if column == _LOCK:
            bar = self._lengths[self.bars.indexOfTopLevelItem(item)]
            self._change(f"lock({bar.start!r}, {bar.end!r}{', on=False' * (not _is_checked(item, column))})", False)

    def _box_changed(self, *_: object) -> None:
        values, on = tuple(side.value() for side in self.sides), self.box.isChecked()
        self._change(f"box({values[:2]!r}, {values[2:]!r})" if on else "box()", on)

    def _apply(self) -> None:
        method, names, by = self.what.currentData(), self.selected(), (self.dx.value(), self.dy.value())
        options = {"turn": math.radians(self.turn.value()), "scale": self.scale.value(), "at": self._at()}
        unused = {"move": (), "move_path": ("at",), "pull_path": ("turn", "scale")}[method]
        given = "".join(
            f", {key}={value!r}" for key, value in options.items() if key not in unused and value != (key == "scale")
        )
        subjects = names if names and method != "move" else [names]
        self._change(
            ".".join(f"{method if names else 'move'}({each!r}, {by!r}{given * bool(names)})" for each in subjects), True
        )
