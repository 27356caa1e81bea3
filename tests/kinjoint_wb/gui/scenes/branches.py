import FreeCAD
import FreeCADGui
import Part
from FreeCAD import Vector
from PySide import QtGui

from screen import answer_dialog, click, frame_all, panel, screenshot, settle, view_pixels


def pick(*things):
    FreeCADGui.Selection.clearSelection()
    for thing in things:
        FreeCADGui.Selection.addSelection(
            FreeCAD.ActiveDocument.Name, *(thing if isinstance(thing, tuple) else [thing])
        )


def typing(*values):
    def answer(dialog):
        for field, value in zip(dialog.findChildren(QtGui.QDoubleSpinBox), values, strict=False):
            field.setValue(value)
        dialog.accept()

    answer_dialog(answer)


def build():
    """A link between the rim of a wheel and a roller of radius 5 on a rail."""
    FreeCADGui.activateWorkbench("KinJointWorkbench")
    document = FreeCAD.newDocument("Engine")
    wheel, link = document.addObject("Part::Cylinder", "Wheel"), document.addObject("Part::Box", "Link")
    wheel.Radius, wheel.Placement.Base = 20, Vector(0, 0, -10)
    link.Length, link.Width, link.Height, link.Placement.Base = 60, 4, 2, Vector(20, -2, 0)
    document.addObject("Part::Feature", "Rail").Shape = Part.makeLine((25, -5, 0), (100, -5, 0))
    document.recompute()
    said = []
    answer_dialog(lambda dialog: (said.append(dialog.text()), dialog.accept()))
    click("AddBar")
    assert "two KinJoint points" in said[0]
    pick(("Wheel", "Edge3", 20, 0, 0))
    click("AddPoint")
    pick(("Wheel", "Edge3", 0, 20, 0))
    click("AddAnchor")
    assert document.KinJointPoint001.Shape.Point.Length < 1e-9
    typing(80, 0, 0)
    click("AddFreePoint")
    frame_all()
    # A click on the first point that has hit the edge under it.
    pick(("Wheel", "Edge3", 20, 0, 0), "KinJointPoint002")
    typing()
    click("AddBar")
    pick("KinJointPoint002", ("Rail", "Edge1", 50, -5, 0))
    typing()
    click("AddCondition")
    assert (document.KinJointBar.Length.Value, round(document.KinJointCondition.Value.Value, 6)) == (60, 5)
    pick(("Link", "Face6", 30, 0, 2), "KinJointBar")
    click("Ride")
    before = link.Placement
    click("Branches")
    frame_all()
    player = panel()
    player.play.setChecked(False)
    assert player.modes.count() == 2 and player.scrubber.value() > 0 and link.Placement != before
    player.draw.click()
    assert link.Placement == before and len(document.KinJointBranches.Group) == 2
    player.modes.setCurrentRow(1)
    player.scrubber.setValue(60)
    screenshot("branches")
    assert abs(link.Placement.multVec(Vector(60, 2, 0)).y + 10) < 1e-6
    player.keep.click()
    settle(1)
    assert not panel() and abs(document.KinJointPoint002.Shape.Point.y + 10) < 1e-6
    document.undo()
    assert link.Placement == before
    wheel.Radius = 25
    document.recompute()
    assert abs(document.KinJointPoint.Shape.Point.x - 25) < 1e-6
    document.saveAs("engine.FCStd")


def reopen():
    document = FreeCAD.openDocument("engine.FCStd")
    document.recompute()
    assert all(obj.isValid() for obj in document.Objects)
    assert (document.KinJointPoint.ViewObject.PointSize, document.KinJointBar.BodyIds) == (10, ["Link"])


def examples():
    import kinjoint_wb

    FreeCADGui.activateWorkbench("KinJointWorkbench")
    for name in ("cam-follower", "pin-in-slot", "three-surfaces"):
        document = kinjoint_wb.example(name)
        frame_all()
        click("Branches")
        panel().play.setChecked(False)
        views = []
        for frame in (20, 80):
            panel().scrubber.setValue(frame)
            views.append(view_pixels())
        screenshot(name)
        assert sum(a != b for a, b in zip(*views, strict=True)) > 300
        FreeCAD.closeDocument(document.Name)
        settle()
    assert not FreeCADGui.Control.activeDialog()
    document = kinjoint_wb.example("crank-rocker")
    kinjoint_wb.store_simulation(document, kinjoint_wb.simulate(kinjoint_wb.analyze(document, ground="Frame")))
    click("Branches")
    panel().play.setChecked(False)
    panel().modes.setCurrentRow(1)
    frame_all()
    screenshot("modes")
    panel().keep.click()
    settle(1)
    assert document.Rocker.Shape.BoundBox.YMin < -54 and document.Crank.Placement.Rotation.Angle < 1e-6
