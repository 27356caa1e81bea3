import FreeCAD
import FreeCADGui
from PySide import QtCore, QtGui

from screen import choose, click, frame_all, panel, screenshot, settle, shown_rows, view_pixels
from workshop import Workshop, at


def changed(before, after):
    return sum(old != new for old, new in zip(before, after, strict=True))


def toolbar():
    import kinjoint_wb

    FreeCADGui.activateWorkbench("KinJointWorkbench")
    document = kinjoint_wb.example("jansen")
    click("Analyse")
    frame_all()
    assert panel().tree.topLevelItem(0).text(0) == "Joints (10)"
    assert any(row.startswith("Redundant constraints") for row in shown_rows())
    assert document.UndoCount == 1
    screenshot("analysis")
    assert choose("Heel (revolute)") == ["Foot.", "Shin."]
    assert "turns about Z" in panel().detail.text()
    screenshot("selection")
    everything = shown_rows()
    panel().search.setText("SHIN foot revolute")
    assert shown_rows()[:2] == ["Joints (10)", panel().tree.current_row().text] and len(shown_rows()) < len(everything)
    panel().search.setText("flywheel")
    assert shown_rows() == []
    panel().search.clear()
    assert shown_rows() == everything

    click("Compare")
    assert (
        FreeCADGui.getMainWindow()
        .findChild(QtGui.QDialog, "KinJointText")
        .findChild(QtGui.QPlainTextEdit)
        .toPlainText()
        .endswith("agree.")
    )

    names = [obj.Name for obj in document.Objects]
    click("Analyse")
    assert ([obj.Name for obj in document.Objects], document.UndoCount) == (names, 2)
    console = FreeCADGui.getMainWindow().findChild(QtGui.QPlainTextEdit, "Python console")
    assert "analysis = kinjoint_wb.analyze(App.ActiveDocument)" in console.toPlainText()

    (heel,) = document.getObjectsByLabel("Heel (revolute) label")
    document.Shin.Placement = document.Foot.Placement = at(z=30)
    assert heel.BasePosition.z == 30
    click("RemoveAnnotations")
    assert not any(obj.Name.startswith("KinJoint") for obj in document.Objects)
    FreeCAD.closeDocument(document.Name)
    settle()
    assert not FreeCADGui.Control.activeDialog()


def links_and_problems():
    FreeCADGui.activateWorkbench("KinJointWorkbench")
    shop = Workshop()
    source = shop.document.addObject("Part::Box", "Source")
    source.Length, source.Visibility = 60, False
    source.recompute()
    shop.ground(shop.link("Base", source))
    shop.link("Arm", source, at(yaw=50)).Label = "<b>Arm"
    array = shop.link("Array", source)
    array.ElementCount = 2
    shop.document.recompute()
    shop.join("Revolute", "Base.Face6", "Arm.Face5", Offset2=at(yaw=60))
    shop.join("Slider", "Arm.Face6", f"Array.{array.ElementList[0].Name}.Face5")
    shop.join("Ball", "Base.Vertex1", f"Array.{array.ElementList[1].Name}.Vertex8")
    shop.join("Distance", "Base.Face6", "Arm.Face6", Distance=25)
    frame_all()
    plain = view_pixels()
    click("ColourGroups")
    coloured = view_pixels()
    screenshot("colours")
    hues = {(r > g, g > b, b > r) for r, g, b in set(coloured) - set(plain) if max(r, g, b) - min(r, g, b) > 30}
    assert len(hues) >= 3, hues
    click("ColourGroups")
    assert changed(plain, view_pixels()) == 0
    click("Analyse")
    assert choose("cannot all hold") == ["Arm.", "Base."]
    assert "<b>Arm" in panel().detail.text()
    assert panel().detail.textFormat() == QtCore.Qt.PlainText
    screenshot("conflict")


def save_in_colour():
    import kinjoint_wb

    document = kinjoint_wb.example("slider-crank")
    document.Crank.ViewObject.ShapeColor = (1.0, 0.0, 1.0)
    document.Rod.Visibility = False
    frame_all()
    document.saveAs("coloured.FCStd")


def open_annotated():
    document = FreeCAD.openDocument("annotated.FCStd")
    assert "KinJointWorkbench" not in FreeCADGui.listWorkbenches()
    assert document.Crank.ViewObject.ShapeColor[:3] == (1.0, 0.0, 1.0)
    assert (document.Rod.ViewObject.Visibility, document.Slider.ViewObject.Visibility) == (False, True)
    assert document.KinJointJoint.ViewObject.Visibility
    assert document.KinJointJoint.ViewObject.LineWidth == 3
    screenshot("without-add-on")
    assert any(r > 180 and g < 70 and b < 70 for r, g, b in view_pixels())
