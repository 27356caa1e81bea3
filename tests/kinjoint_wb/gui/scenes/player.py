from pathlib import Path

import FreeCAD
import FreeCADGui
import Part
from PySide import QtGui

from screen import answer_dialog, click, frame_all, panel, screenshot, settle, view_pixels


def placements(document):
    return {
        obj.Name: obj.Placement.Matrix.A
        for obj in document.Objects
        if hasattr(obj, "Placement") and "KinJoint" not in obj.Name
    }


def play():
    import kinjoint_wb

    FreeCADGui.activateWorkbench("KinJointWorkbench")
    document = kinjoint_wb.example("jansen")
    kinjoint_wb.store_simulation(document, kinjoint_wb.simulate(kinjoint_wb.analyze(document, ground="Frame")))
    kinjoint_wb.annotate(document)
    for label in document.findObjects("App::AnnotationLabel"):
        label.Visibility = False
    before, undos, recomputes = placements(document), document.UndoCount, []
    FreeCAD.addDocumentObserver(
        type("Counter", (), {"slotRecomputedDocument": lambda _, doc: recomputes.append(doc)})()
    )
    click("Simulate")
    frame_all()
    player = panel()
    assert player.scrubber.value() > 0 and view_pixels() != view_pixels() and len(player.sliders) == 1
    player.timer.stop()
    player.scrubber.setValue(30)
    playing, untouched = view_pixels(), placements(document) == before
    player.play.setChecked(False)
    assert untouched and placements(document) != before, "the placements follow only at a pause"
    assert sum(map(tuple.__ne__, view_pixels(), playing)) < 30
    foot = document.Foot.Placement.multVec(
        FreeCAD.Vector(*player.analysis.assembly.body("Foot").pose.inverse().matrix[:3] @ (-43.2, -91.8, 25, 1))
    )
    FreeCADGui.Selection.addSelection(
        document.Name,
        *(
            [document.Foot.getParentGeoFeatureGroup().Name, "Foot.Face1"]
            if document.Foot.getParentGeoFeatureGroup()
            else ["Foot", "Face1"]
        ),
        *foot,
    )
    player.tools.buttons["trace"].click()
    FreeCADGui.Selection.clearSelection()
    assert 60 < document.KinJointTrace.Shape.BoundBox.XLength < 75
    player.tools.buttons["clashes"].click()
    assert player.status.text().startswith("No parts run into each other. The least clearance is")
    player.joints.setCurrentIndex(3)
    player.wiggle.click()
    settle(1)
    assert player.motion.drivers[0].joint == player.joints.currentText()
    player.drivers.lines.setPlainText(f"{player.poser.handles[0].joint}=45*time")
    player.drivers.duration.setValue(2)
    player.drivers.drive.click()
    player.play.setChecked(False)
    player.scrubber.setValue(80)
    assert abs(document.Crank.Placement.Rotation.Angle - 1.0472) < 1e-3
    FreeCAD.ParamGet("User parameter:BaseApp/Preferences/Dialog").SetBool("DontUseNativeDialog", True)
    answer_dialog(
        lambda dialog: (dialog.findChild(QtGui.QLineEdit).setText(str(Path("turn").resolve())), dialog.accept())
    )
    player.tools.buttons["export"].click()
    assert len(Path("turn.csv").read_text("utf-8-sig").splitlines()) == 122
    player.sliders[0].setValue(750)
    assert abs(document.Crank.Placement.Rotation.Angle - 1.5708) < 1e-3
    screenshot("player")
    player.tools.buttons["plot"].click()
    settle(1)
    screenshot("plot")
    FreeCADGui.getMainWindow().findChild(QtGui.QDialog, "KinJointPlot").close()
    player.reject()
    assert (placements(document), document.UndoCount, recomputes) == (before, undos + 1, [])

    click("Simulate")
    document.saveAs("walker.FCStd")
    assert placements(document) == before
    panel().scrubber.setValue(60)
    panel().keep.click()
    settle(1)
    assert placements(document) != before
    document.undo()
    assert placements(document) == before
    click("Simulate")
    document.redo()
    settle(1)
    assert panel() is None and placements(document) != before
    click("Simulate")
    FreeCAD.closeDocument(document.Name)
    settle(1)
    assert not FreeCADGui.Control.activeDialog()


def compound():
    """Many STEP files open as one object, whose solids have no placements of their own."""
    import kinjoint_wb

    FreeCADGui.activateWorkbench("KinJointWorkbench")
    source = kinjoint_wb.example("crank-rocker")
    shape = Part.Compound([obj.Shape for obj in source.Objects if obj.TypeId == "Part::Feature"])
    document = FreeCAD.newDocument("Imported")
    document.addObject("Part::Feature", "Machine").Shape = shape
    document.recompute()
    frame_all()
    click("Simulate")
    player, views = panel(), []
    player.rest()
    still = view_pixels()
    for frame in (20, 70):
        player.scrubber.setValue(frame)
        views.append(view_pixels())
    screenshot("compound")
    assert sum(a != b for a, b in zip(*views, strict=True)) > 500
    player.rest()
    assert view_pixels() == still and len(document.Objects) == 1
    player.scrubber.setValue(40)
    FreeCAD.closeDocument(document.Name)
    settle(1)
