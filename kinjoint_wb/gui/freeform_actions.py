"""What the commands for points, bars and branches do."""

from __future__ import annotations

import math
from itertools import zip_longest
from typing import Any, NamedTuple

import FreeCAD
import FreeCADGui
import Part

from kinjoint import KinJointError
from kinjoint.model.freeform import PAIRS
from kinjoint_wb.gui import actions
from kinjoint_wb.gui.dialogs import show_text
from kinjoint_wb.gui.panel import Panel
from kinjoint_wb.gui.playing.branch_player import BranchPlayer
from kinjoint_wb.gui.qt import QtWidgets
from kinjoint_wb.gui.recording import record
from kinjoint_wb.gui.resources import translate
from kinjoint_wb.placed import DocumentObject, without_history
from kinjoint_wb.read.freeform import ELEMENTS, Support, find_support, has_freeform, position_of
from kinjoint_wb.stored import role, with_role


class _Picked(NamedTuple):
    """One of KinJoint's elements, or else a part with the names of what was clicked on it, and where."""

    obj: DocumentObject
    names: tuple[str, ...] = ()
    at: Any = None

    @property
    def code(self) -> str:
        obj = f"App.ActiveDocument.getObject({self.obj.Name!r})"
        return f"({', '.join([obj, *map(repr, self.names)])})" if self.names else obj

    @property
    def support(self) -> Support:
        return find_support(self.obj, list(self.names), translate("KinJoint", "The selection"))

    @property
    def kind(self) -> str:
        shape = self.support.shapes[0].ShapeType
        return (
            role(self.obj).lower()
            if role(self.obj) in ELEMENTS
            else {"Edge": "curve", "Face": "surface"}.get(shape, "vertex")
        )


def _point_at(place: Any) -> DocumentObject | None:
    """A point's marker lies in the face or edge that it is on, so a click on it often hits that instead."""
    view, points = FreeCADGui.ActiveDocument.ActiveView, with_role(FreeCAD.ActiveDocument, "Point")
    pixel = view.getPointOnScreen(place)
    return next(
        (p for p in points if p.Visibility and math.dist(view.getPointOnScreen(p.Placement.Base), pixel) < 7), None
    )


def _selection(points_first: bool = False) -> list[_Picked]:
    actions.put_back()
    picked: dict[tuple[str, str], _Picked] = {}
    for entry in FreeCADGui.Selection.getSelectionEx(FreeCAD.ActiveDocument.Name, 0):
        for name, place in zip_longest(entry.SubElementNames or ("",), entry.PickedPoints):
            inner = entry.Object.getSubObject(name, 1) if name else entry.Object
            if points_first and place and role(inner) != "Point":
                inner = _point_at(place) or inner
            steps = without_history(name.split("."))
            if role(inner) in ELEMENTS:
                picked[inner.Name, ""] = _Picked(inner)
                continue
            key = entry.ObjectName, ".".join(steps[:-1])
            earlier = picked.get(key, _Picked(entry.Object, (), next(iter(entry.PickedPoints), None)))
            picked[key] = earlier._replace(names=earlier.names + (".".join(steps),) * bool(name))
    return list(picked.values())


def _run(function: str, *arguments: str) -> None:
    record(f"kinjoint_wb.{function}({', '.join(['App.ActiveDocument', *arguments])})")
    FreeCADGui.Selection.clearSelection()


def _at(place: Any) -> list[str]:
    return [] if place is None else [f"at={tuple(round(value, 9) + 0.0 for value in place)!r}"]


def _ask(title: str, rows: dict[str, QtWidgets.QWidget]) -> bool:
    dialog = QtWidgets.QDialog(FreeCADGui.getMainWindow(), windowTitle=title)
    form, box = QtWidgets.QFormLayout(dialog), QtWidgets.QDialogButtonBox
    for label, widget in rows.items():
        form.addRow(label, widget)
    form.addRow(buttons := box(box.Ok | box.Cancel))
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    return bool(dialog.exec_())


def _number(value: float, least: float = 0.0) -> QtWidgets.QDoubleSpinBox:
    field = QtWidgets.QDoubleSpinBox(decimals=6)
    field.setRange(least, 1e9)
    field.setValue(value)
    return field


def add_point() -> None:
    if len(picked := _selection()) != 1 or role(picked[0].obj) in ELEMENTS:
        raise KinJointError(translate("KinJoint", "Click on a face, or on edges that follow each other, first."))
    _run("add_point", picked[0].code, *_at(picked[0].at))


def _placed_point(anchored: bool) -> None:
    """At the clicked vertex, circle's centre or spot; with nothing selected, at typed coordinates."""
    picked, flags = _selection(), ["anchored=True"] * anchored
    if len(picked) > 1:
        raise KinJointError(translate("KinJoint", "Click on one vertex, circle or spot, or on nothing."))
    if picked and anchored:
        return _run("add_point", picked[0].code, *_at(picked[0].at), *flags)
    place = next((at for each in picked for at in (each.support.anchor(), each.at) if at is not None), None)
    if place is None:
        fields = {axis: _number(0, -1e9) for axis in "XYZ"}
        if not _ask(translate("KinJoint", "Position in mm"), fields):
            return
        place = [field.value() for field in fields.values()]
    _run("add_point", *_at(place), *flags)


def add_anchor() -> None:
    _placed_point(anchored=True)


def add_free_point() -> None:
    _placed_point(anchored=False)


def add_bar() -> None:
    picked = _selection(points_first=True)
    if len(picked) not in (2, 3) or any(role(each.obj) != "Point" for each in picked):
        raise KinJointError(translate("KinJoint", "Select two KinJoint points for a bar, or three for a face."))
    if len(picked) == 3:
        return _run("add_face", *(each.code for each in picked))
    length = _number(position_of(picked[0].obj).distanceToPoint(position_of(picked[1].obj)))
    drawn, stretches = length.value(), QtWidgets.QCheckBox()
    stretches.toggled.connect(length.setDisabled)
    rows = {translate("KinJoint", "Length in mm"): length, translate("KinJoint", "It stretches"): stretches}
    if _ask(translate("KinJoint", "Add bar"), rows):
        how = ["stretches=True"] if stretches.isChecked() else [repr(length.value())] * (length.value() != drawn)
        _run("add_bar", *(each.code for each in picked), *how)


def add_condition() -> None:
    picked = _selection(points_first=True)
    pair = tuple(each.kind for each in picked)
    if not (kinds := [kind for kind, pairs in PAIRS.items() if {pair, pair[::-1]} & set(pairs)]):
        raise KinJointError(
            translate("KinJoint", "Select a KinJoint point, bar or face, and then another, or an edge or a face.")
        )
    first, second = (Part.Compound(each.support.shapes) for each in picked)
    choice, value = QtWidgets.QComboBox(), _number(0)

    def offer(kind: str) -> None:
        value.setEnabled(kind in ("distance", "angle"))
        value.setSuffix({"distance": " mm", "angle": " °"}.get(kind, ""))
        value.setValue(first.distToShape(second)[0] if kind == "distance" else 0)

    choice.currentTextChanged.connect(offer)
    choice.addItems(kinds)
    rows = {translate("KinJoint", "Keep"): choice, translate("KinJoint", "Value"): value}
    if _ask(translate("KinJoint", "Add constraint"), rows):
        FreeCADGui.addModule("math")
        number = f"math.radians({value.value()!r})" if choice.currentText() == "angle" else repr(value.value())
        _run(
            "add_condition", repr(choice.currentText()), *(each.code for each in picked), *[number] * value.isEnabled()
        )


def ride() -> None:
    picked = _selection()
    carriers, parts = ([each for each in picked if (role(each.obj) in ELEMENTS) == ours] for ours in (True, False))
    if len(parts) != 1 or len(carriers) > 1:
        raise KinJointError(translate("KinJoint", "Select a part and a bar or a face; or only a part, to let it off."))
    _run("ride", parts[0].code, carriers[0].code if carriers else "None")


def find_branches() -> None:
    actions.require_no_other_task()
    actions.put_back()
    document, target = FreeCAD.ActiveDocument, "App.ActiveDocument"
    if not has_freeform(document):
        actions.current_analysis()
        target = "analysis"
    found = record(f"branches = kinjoint_wb.branches({target})", "branches")
    if not found.modes:
        return show_text(translate("KinJoint", "Branches"), str(found))
    FreeCADGui.Selection.clearSelection()
    Panel.close_any()
    player = BranchPlayer(document, found)
    player.display()
    player.play.setChecked(bool(found.branches))
