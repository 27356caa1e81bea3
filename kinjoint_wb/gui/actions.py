"""What the toolbar commands do."""

from __future__ import annotations

import FreeCAD
import FreeCADGui

from kinjoint import Analysis, KinJointError
from kinjoint.examples import EXAMPLES
from kinjoint_wb.gui import colouring, settings
from kinjoint_wb.gui.analysis_panel import AnalysisPanel
from kinjoint_wb.gui.contact_controls import ContactControls
from kinjoint_wb.gui.panel import Panel
from kinjoint_wb.gui.player import Player
from kinjoint_wb.gui.qt import QtCore, QtWidgets
from kinjoint_wb.gui.recording import record
from kinjoint_wb.gui.resources import translate
from kinjoint_wb.gui.text_window import show_text
from kinjoint_wb.read.builtin_parts import ASSEMBLY
from kinjoint_wb.write.simulation import stored_simulation


def _target() -> str:
    chosen = [obj for obj in FreeCADGui.Selection.getSelection() if obj.TypeId == ASSEMBLY]
    return f"App.ActiveDocument.getObject({chosen[0].Name!r})" if chosen else "App.ActiveDocument"


def _put_back() -> None:
    """A pose that the player shows is not the document's."""
    if isinstance(Panel._open, Player):
        Panel.close_any()


def _require_no_other_task() -> None:
    if FreeCADGui.Control.activeDialog() and not Panel.is_open():
        raise KinJointError(translate("KinJoint", "Another task is open. Finish it first."))


def _analysis(target: str, source: str = "auto", ground: tuple[str, ...] = ()) -> Analysis:
    _put_back()
    arguments = [target] + [f"source={source!r}"] * (source != "auto") + [f"ground={ground!r}"] * bool(ground)
    now = settings.current()
    if now[:2] != settings.Settings()[:2]:
        FreeCADGui.addModule("math")
        FreeCADGui.addModule("kinjoint")
        arguments.append(f"tolerance=kinjoint.Tolerance(math.radians({now.miss_degrees}), {now.miss_percent / 100})")
    return record(f"analysis = kinjoint_wb.analyze({', '.join(arguments)})", "analysis")


def analyse(source: str = "auto", target: str = "") -> None:
    _require_no_other_task()
    target = target or _target()
    document, analysis, now = FreeCAD.ActiveDocument, _analysis(target, source), settings.current()
    if now.annotate:
        record(f"kinjoint_wb.annotate(App.ActiveDocument, analysis{', idle=True' * now.annotate_idle})")
    if colouring.restore(document):
        colouring.colour(document, analysis)
    controls = None
    if analysis.assembly.source == "contacts":
        controls = ContactControls(document, analysis, lambda: analyse("contacts", target))
    # This may be running in a signal of the panel that the new one replaces.
    QtCore.QTimer.singleShot(0, lambda: AnalysisPanel(document, analysis, controls).display())


def analyse_contacts() -> None:
    analyse("contacts")


def simulate() -> None:
    """Play the joint whose row is chosen in the analysis panel; else the stored simulation, or a sweep."""
    _require_no_other_task()
    document, panel, joint = FreeCAD.ActiveDocument, Panel._open, ""
    source, ground = "auto", tuple[str, ...]()
    if kept := stored_simulation(document):
        source, ground = kept.source, kept.ground
    if isinstance(panel, AnalysisPanel) and panel.document == document:
        source = panel.analysis.assembly.source
        joint = next((j.name for j in panel.analysis.joints if j.bodies == panel.current_row().bodies), "")
    analysis = _analysis(_target(), source, ground)
    motion = record(f"motion = kinjoint_wb.simulate(analysis{f', {joint!r}' * bool(joint)})", "motion")
    FreeCADGui.Selection.clearSelection()
    player = Player(document, analysis, motion)
    player.display()
    player.play.setChecked(True)


def compare() -> None:
    _put_back()
    found = record(f"disagreements = kinjoint_wb.compare({_target()})", "disagreements")
    text = "\n".join(map(str, found)) or translate("KinJoint", "The joints and the solids agree.")
    show_text(translate("KinJoint", "Joints against solids"), text)


def toggle_colours() -> None:
    if not colouring.restore(FreeCAD.ActiveDocument):
        colouring.colour(FreeCAD.ActiveDocument, AnalysisPanel.showing(FreeCAD.ActiveDocument) or _analysis(_target()))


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
