"""What the toolbar commands do."""

from __future__ import annotations

import FreeCAD
import FreeCADGui

from kinjoint import Analysis, KinJointError
from kinjoint.examples import EXAMPLES
from kinjoint_wb.gui import colouring, settings
from kinjoint_wb.gui.analysis_panel import AnalysisPanel
from kinjoint_wb.gui.qt import QtWidgets
from kinjoint_wb.gui.recording import record
from kinjoint_wb.gui.resources import translate
from kinjoint_wb.read.builtin_parts import ASSEMBLY


def _analysis() -> Analysis:
    chosen = [obj for obj in FreeCADGui.Selection.getSelection() if obj.TypeId == ASSEMBLY]
    arguments = [f"App.ActiveDocument.getObject({chosen[0].Name!r})" if chosen else "App.ActiveDocument"]
    now = settings.current()
    if now[:2] != settings.Settings()[:2]:
        FreeCADGui.addModule("math")
        FreeCADGui.addModule("kinjoint")
        arguments.append(f"tolerance=kinjoint.Tolerance(math.radians({now.miss_degrees}), {now.miss_percent / 100})")
    return record(f"analysis = kinjoint_wb.analyze({', '.join(arguments)})", "analysis")


def analyse() -> None:
    if FreeCADGui.Control.activeDialog() and not AnalysisPanel.close_open_one():
        raise KinJointError(translate("KinJoint", "Another task is open. Finish it first."))
    document, analysis, now = FreeCAD.ActiveDocument, _analysis(), settings.current()
    if now.annotate:
        record(f"kinjoint_wb.annotate(App.ActiveDocument, analysis{', idle=True' * now.annotate_idle})")
    if colouring.restore(document):
        colouring.colour(document, analysis)
    FreeCADGui.Control.showDialog(AnalysisPanel(document, analysis))


def toggle_colours() -> None:
    if not colouring.restore(FreeCAD.ActiveDocument):
        colouring.colour(FreeCAD.ActiveDocument, _analysis())


def remove_annotations() -> None:
    record("kinjoint_wb.remove_annotations(App.ActiveDocument)")


def open_example() -> None:
    prompt = translate("KinJoint", "Mechanism:")
    name, accepted = QtWidgets.QInputDialog.getItem(
        FreeCADGui.getMainWindow(), "KinJoint", prompt, list(EXAMPLES), 0, False
    )
    if accepted:
        record(f"kinjoint_wb.example({name!r})")
        FreeCADGui.ActiveDocument.ActiveView.viewIsometric()
        FreeCADGui.ActiveDocument.ActiveView.fitAll()
