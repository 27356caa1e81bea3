"""What the toolbar commands do."""

from __future__ import annotations

from pathlib import Path

import FreeCAD
import FreeCADGui

from kinjoint import Analysis, KinJointError
from kinjoint.examples import CATALOGUE
from kinjoint.progress import CancelledError
from kinjoint_wb.gui import colouring, settings
from kinjoint_wb.gui.analysis_panel import AnalysisPanel
from kinjoint_wb.gui.choosing import Chooser
from kinjoint_wb.gui.dialogs import ask_file, show_text
from kinjoint_wb.gui.editing.panel import LinkagePanel
from kinjoint_wb.gui.panel import Panel
from kinjoint_wb.gui.playing.playback import Playback
from kinjoint_wb.gui.playing.player import Player
from kinjoint_wb.gui.qt import QtCore, QtWidgets
from kinjoint_wb.gui.recording import record
from kinjoint_wb.gui.resources import translate
from kinjoint_wb.read.document import is_target
from kinjoint_wb.read.simulations import reading_for, simulations
from kinjoint_wb.stored import expected_mobility
from kinjoint_wb.write.native.verification import SOLVER_FAILS


def _target() -> str:
    chosen = [obj for obj in FreeCADGui.Selection.getSelection() if is_target(obj)]
    return f"App.ActiveDocument.getObject({chosen[0].Name!r})" if chosen else "App.ActiveDocument"


def put_back() -> None:
    """A pose that the player shows is not the document's."""
    if isinstance(Panel.shown, Playback):
        Panel.close_any()


def require_no_other_task() -> None:
    if FreeCADGui.Control.activeDialog() and not Panel.is_open():
        raise KinJointError(translate("KinJoint", "Another task is open. Finish it first."))


def _analysis(
    target: str, source: str = "auto", ground: tuple[str, ...] = (), simulation: str | None = None
) -> Analysis:
    put_back()
    arguments = [target] + [f"source={source!r}"] * (source != "auto") + [f"ground={ground!r}"] * bool(ground)
    arguments += [f"simulation={simulation!r}"] * bool(simulation)
    now = settings.current()
    if now[:2] != settings.Settings()[:2]:
        FreeCADGui.addModule("math")
        FreeCADGui.addModule("kinjoint")
        arguments.append(f"tolerance=kinjoint.Tolerance(math.radians({now.miss_degrees}), {now.miss_percent / 100})")
    return record(f"analysis = kinjoint_wb.analyze({', '.join(arguments)})", "analysis")


def analyse(source: str = "auto", target: str = "", before: Analysis | None = None) -> None:
    """`before` is the analysis that a new choice was made on."""
    require_no_other_task()
    target = target or _target()
    document, analysis, now = FreeCAD.ActiveDocument, _analysis(target, source), settings.current()
    if before and (refused := [each for each in analysis.ignored if each not in before.ignored]):
        raise KinJointError(refused[0].message)
    if now.annotate:
        record(f"kinjoint_wb.annotate(App.ActiveDocument, analysis{', idle=True' * now.annotate_idle})")
    if colouring.restore(document):
        colouring.colour(document, analysis)
    chooser = Chooser(document, analysis, lambda: analyse(analysis.assembly.source, target, analysis))
    # This may be running in a signal of the panel that the new one replaces.
    QtCore.QTimer.singleShot(0, lambda: AnalysisPanel(target, chooser).display())


def analyse_contacts() -> None:
    analyse("contacts")


def _analysis_panel() -> AnalysisPanel | None:
    panel = Panel.shown
    return panel if isinstance(panel, AnalysisPanel) and panel.document == FreeCAD.ActiveDocument else None


def _chosen_joint() -> str:
    panel = _analysis_panel()
    return (
        next((j.name for j in panel.analysis.joints if j.bodies == panel.tree.current_row().bodies), "")
        if panel
        else ""
    )


def current_analysis(simulation: str | None = None) -> Analysis:
    """From the source and the ground that the open panel, or else a stored simulation, has."""
    (source, ground), panel = reading_for(FreeCAD.ActiveDocument, simulation), _analysis_panel()
    if panel and not simulation:
        source = panel.analysis.assembly.source
    return _analysis(panel.target if panel else _target(), source, ground, simulation)


def _chosen_simulation() -> str | None:
    """The selected one; or, of several, the one that the user picks."""
    known = simulations(FreeCAD.ActiveDocument)
    if selected := [obj for obj in FreeCADGui.Selection.getSelection() if obj in known]:
        return str(selected[0].Name)
    if len(known) < 2:
        return None
    labels, prompt = [obj.Label for obj in known], translate("KinJoint", "Simulation to run:")
    labels = [f"{obj.Label} ({obj.Name})" if labels.count(obj.Label) > 1 else obj.Label for obj in known]
    label, accepted = QtWidgets.QInputDialog.getItem(FreeCADGui.getMainWindow(), "KinJoint", prompt, labels, 0, False)
    if not accepted:
        raise CancelledError
    return str(known[labels.index(label)].Name)


def simulate() -> None:
    """Play the joint whose row is chosen in the analysis panel; else a simulation of the document, or a sweep."""
    require_no_other_task()
    document, joint = FreeCAD.ActiveDocument, _chosen_joint()
    analysis = current_analysis(None if joint else _chosen_simulation())
    motion = record(f"motion = kinjoint_wb.simulate(analysis{f', {joint!r}' * bool(joint)})", "motion")
    FreeCADGui.Selection.clearSelection()
    player = Player(document, analysis, motion)
    player.display()
    player.play.setChecked(True)


def edit_linkage() -> None:
    """The joint whose row is chosen in the analysis panel drives it."""
    require_no_other_task()
    drive = f", drive={_chosen_joint()!r}" * bool(_chosen_joint())
    current_analysis()
    editor = record(f"editor = kinjoint_wb.edit(App.ActiveDocument, analysis{drive})", "editor")
    FreeCADGui.Selection.clearSelection()
    LinkagePanel(FreeCAD.ActiveDocument, editor).display()


def make_links() -> None:
    """Of the linkage as it stands in the editor, if that is open."""
    if not isinstance(Panel.shown, LinkagePanel):
        current_analysis()
        record("editor = kinjoint_wb.edit(App.ActiveDocument, analysis)")
    edited = isinstance(Panel.shown, LinkagePanel) and Panel.shown.editor._draft.history
    record(f"kinjoint_wb.make_links({'edit' if edited else 'editor.apply()'})")
    _look_at_new_document()


def make_assembly() -> None:
    require_no_other_task()
    current_analysis()
    Panel.close_any()
    colouring.restore(FreeCAD.ActiveDocument)
    notes = record("notes = kinjoint_wb.make_assembly(App.ActiveDocument, analysis)", "notes")
    outcome = translate("KinJoint", "The assembly is made.")
    if SOLVER_FAILS in notes:
        outcome = translate("KinJoint", "The joints are written, but FreeCAD cannot move them. Undo takes them back.")
    show_text(translate("KinJoint", "Make assembly"), "\n".join([outcome, *notes]))


def export_robot() -> None:
    if name := ask_file(translate("KinJoint", "Export the mechanism"), ("URDF (*.urdf)", "MJCF (*.xml)")):
        current_analysis()
        notes = record(f"notes = kinjoint_wb.export_robot(App.ActiveDocument, {name!r}, analysis)", "notes")
        show_text(Path(name).name, "\n".join([translate("KinJoint", "The robot is written."), *notes]))


def expect_mobility() -> None:
    now, stored = _analysis("App.ActiveDocument").mobility, expected_mobility(FreeCAD.ActiveDocument)
    prompt = translate("KinJoint", "It has {} freedoms now. A check fails unless it has:").format(now)
    window, offered = FreeCADGui.getMainWindow(), now if stored is None else stored
    count, accepted = QtWidgets.QInputDialog.getInt(window, "KinJoint", prompt, offered, 0)
    if accepted:
        record(f"kinjoint_wb.expect_mobility(App.ActiveDocument, {count})")


def compare() -> None:
    put_back()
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
        FreeCADGui.getMainWindow(), "KinJoint", prompt, list(CATALOGUE), 0, False
    )
    if accepted:
        record(f"kinjoint_wb.example({name!r})")
        _look_at_new_document()


def _look_at_new_document() -> None:
    FreeCADGui.ActiveDocument.ActiveView.viewIsometric()
    FreeCADGui.ActiveDocument.ActiveView.fitAll()
