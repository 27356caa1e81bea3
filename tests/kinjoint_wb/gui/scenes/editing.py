from pathlib import Path

import FreeCAD
import FreeCADGui
import numpy as np
from PySide import QtCore, QtGui

from screen import (
    answer_dialog,
    click,
    frame_all,
    mouse,
    panel,
    pixel_of,
    screenshot,
    settle,
    view_pixels,
    wait_for_layout,
)


def drag(start, end, picture=""):
    wait_for_layout()
    mouse("mousemove", *pixel_of(*start), "mousedown", 1)
    for share in (0.3, 0.6, 1):
        mouse("mousemove", *pixel_of(*(np.add(start, share * np.subtract(end, start)))))
    settle(0.5)
    if picture:
        screenshot(picture)
    mouse("mouseup", 1)
    settle(0.5)


def tick_box(name, column):
    (item,) = panel().controls.points.findItems(name, QtCore.Qt.MatchExactly)
    item.setCheckState(column, QtCore.Qt.Checked)
    return item


def accept():
    boxes = FreeCADGui.getMainWindow().findChildren(QtGui.QDialogButtonBox)
    next(box for box in boxes if box.isVisible()).button(QtGui.QDialogButtonBox.Ok).click()
    settle()


def walker():
    import kinjoint
    import kinjoint_wb

    FreeCADGui.activateWorkbench("KinJointWorkbench")
    document = FreeCAD.newDocument()
    sketch = kinjoint_wb.accept_edit(document, kinjoint.Editor(kinjoint.example("jansen")).apply())
    frame_all((0.1, 0.15, -1))
    FreeCADGui.ActiveDocument.ActiveView.zoomOut()
    click("EditLinkage")
    editor, undos = panel().editor, document.UndoCount
    hip, foot = (
        min(editor.points, key=lambda p, at=at: np.hypot(*editor.path(p)[0] - at)) for at in ((-75, 8), (-43, -92))
    )
    start, path, frame = editor.path(hip)[0], editor.path(foot), panel().scrubber.value()
    tick_box(foot, 2)
    drag(start, np.add(start, (-8, 6)), "editing")
    assert np.abs(editor.path(hip)[0] - start - (-8, 6)).max() < 0.6
    assert np.abs(editor.path(foot) - path).max() < 0.7 and panel().scrubber.value() != frame
    assert any(red > 250 and green < 30 for red, green, _ in view_pixels()), "the tight knee is marked"

    drag(editor.path(foot)[150], editor.path(foot)[150] + (0, 8))
    assert editor.path(foot)[150, 1] - path[150, 1] > 4
    panel().undo.click()
    assert np.abs(editor.path(foot) - path).max() < 0.7

    panel().run.setChecked(False)
    panel().scrubber.setValue(64)
    settle()
    there = editor.path(hip)[64]
    drag(there, np.add(there, (-4, 0)))
    assert np.abs(editor.path(hip)[64] - there - (-4, 0)).max() < 0.6

    controls, there = panel().controls, editor.path(hip)[64]
    controls.points.setCurrentItem(tick_box(hip, 1))
    controls.dy.setValue(3)
    controls.apply.click()
    assert np.abs(editor.path(hip)[64] - there - (0, 3)).max() < 0.01
    controls.setCurrentIndex(2)
    controls.box.setChecked(True)
    controls.sides[3].setValue(28)
    assert max(editor.path(point)[:, 1].max() for point in editor.points) < 28.2
    screenshot("editing-box")
    assert document.UndoCount == undos
    accept()
    ends = [tuple(point)[:2] for line in sketch.Geometry for point in (line.StartPoint, line.EndPoint)]
    assert np.abs(np.array(ends) - editor.path(hip)[0]).max(axis=1).min() < 1e-5
    assert (document.UndoCount, panel()) == (undos + 1, None)

    click("Simulate")
    assert view_pixels() != view_pixels()
    screenshot("sketch-player")
    panel().reject()
    click("MakeLinks")
    frame_all()
    screenshot("links")
    assert len(FreeCAD.ActiveDocument.findObjects("Part::Feature")) == 22


def cancel():
    import kinjoint_wb

    FreeCADGui.activateWorkbench("KinJointWorkbench")
    document = kinjoint_wb.example("slider-crank")
    kinjoint_wb.store_simulation(document, kinjoint_wb.simulate(kinjoint_wb.analyze(document, ground="Frame")))
    frame_all((0, 0, -1))
    FreeCADGui.ActiveDocument.ActiveView.setCameraType("Perspective")
    scene = FreeCADGui.ActiveDocument.ActiveView.getSceneGraph()
    before = scene.getNumChildren(), len(document.Objects)
    click("EditLinkage")
    assert scene.getNumChildren() == before[0] + 1
    drag((10, 17.32), (12, 23))
    assert np.abs(np.array(list(panel().edit.points.values())) - (12, 23)).max(axis=1).min() < 0.6
    screenshot("editing-solids")
    panel().reject()
    assert (scene.getNumChildren(), len(document.Objects)) == before
    click("EditLinkage")
    FreeCAD.closeDocument(document.Name)
    settle(1)
    assert not FreeCADGui.Control.activeDialog()


def hand_over():
    import kinjoint_wb
    from kinjoint_wb.stored import expected_mobility
    from kinjoint_wb.write.native.joints import has_assembly_workbench

    FreeCADGui.activateWorkbench("KinJointWorkbench")
    document = kinjoint_wb.open_document("machine.step")
    answer_dialog(lambda dialog: dialog.accept(), QtGui.QInputDialog)
    click("ExpectMobility")
    assert expected_mobility(document) == 1
    FreeCAD.ParamGet("User parameter:BaseApp/Preferences/Dialog").SetBool("DontUseNativeDialog", True)
    name = str(Path("it's a robot").resolve())
    answer_dialog(lambda dialog: (dialog.findChild(QtGui.QLineEdit).setText(name), dialog.accept()), QtGui.QFileDialog)
    click("ExportRobot")
    assert Path("it's a robot.urdf").read_text().count("<link ") >= 4
    if has_assembly_workbench():
        click("MakeAssembly")
        screenshot("made-assembly")
        analysis = kinjoint_wb.analyze(document)
        assert (analysis.assembly.source, analysis.mobility, analysis.redundant) == ("constraints", 1, 0)
    else:
        said = []
        answer_dialog(lambda dialog: (said.append(dialog.text()), dialog.accept()), QtGui.QMessageBox)
        click("MakeAssembly")
        assert "Use 1.0 or later" in said[0]


def over_a_solid():
    import kinjoint_wb

    FreeCADGui.activateWorkbench("KinJointWorkbench")
    document = kinjoint_wb.example("crank-rocker")
    frame_all((0, 0, -1))
    click("EditLinkage")
    editor, undos = panel().editor, document.UndoCount
    start = editor.path("CrankPin")[0]
    end = 0.7 * start
    view = FreeCADGui.ActiveDocument.ActiveView
    assert view.getObjectInfo(view.getPointOnScreen(FreeCAD.Vector(*end, 0)))
    drag(start, end)
    mouse("mousemove", *pixel_of(*(end + 20)))
    assert panel().view.grip is None and np.abs(editor.path("CrankPin")[0] - end).max() < 0.6
    accept()
    assert panel() is None and document.UndoCount == undos + 1
