import FreeCAD
import FreeCADGui
from PySide import QtGui

from screen import click, frame_all, panel, screenshot, settle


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
    before, undos, recomputes = placements(document), document.UndoCount, []
    FreeCAD.addDocumentObserver(
        type("Counter", (), {"slotRecomputedDocument": lambda _, doc: recomputes.append(doc)})()
    )
    click("Simulate")
    frame_all()
    player = panel()
    assert player.scrubber.value() > 0 and placements(document) != before and len(player.sliders) == 1
    player.play.setChecked(False)
    player.scrubber.setValue(30)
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
    assert player.status.text() == "No parts run into each other."
    player.joints.setCurrentIndex(3)
    player.wiggle.click()
    settle(1)
    assert player.motion.drivers[0].joint == player.joints.currentText()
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
    FreeCAD.closeDocument(document.Name)
    settle(1)
    assert not FreeCADGui.Control.activeDialog()
