"""The steps of docs/tutorial.md, whose pictures it takes."""

import FreeCAD
import FreeCADGui
from PySide import QtGui

from screen import click, frame_all, panel, screenshot, settle


def follow():
    import ImportGui

    import kinjoint_wb

    FreeCADGui.activateWorkbench("KinJointWorkbench")
    document = FreeCAD.newDocument("leg")
    ImportGui.insert("leg.step", document.Name)
    click("Analyse")
    frame_all()
    assert "Frame is held" in str(panel().analysis)
    panel().select([panel().analysis.assembly.body("Frame").id])
    panel().controls.ground.click()
    settle(1)
    FreeCADGui.Selection.clearSelection()
    analysis = panel().analysis
    assert [body.label for body in analysis.assembly.bodies if body.grounded] == ["Frame"]
    assert (analysis.mobility, [joint.type for joint in analysis.joints]) == (1, ["revolute"] * 7)
    screenshot("tutorial-joints")
    click("Simulate")
    panel().play.setChecked(False)
    panel().scrubber.setValue(45)
    assert "between 0 degrees and 360 degrees" in panel().status.text()
    screenshot("tutorial-motion")
    panel().reject()
    click("MakeAssembly")
    FreeCADGui.getMainWindow().findChild(QtGui.QDialog, "KinJointText").close()
    for obj in (document.Assembly, document.Joints):
        FreeCADGui.getDocument(document.Name).toggleTreeItem(obj, 2)
    assert kinjoint_wb.analyze(document).assembly.source == "constraints"
    screenshot("tutorial-assembly")
    assert [body.label for body in kinjoint_wb.analyze(document).assembly.bodies if body.grounded] == ["Frame"]
