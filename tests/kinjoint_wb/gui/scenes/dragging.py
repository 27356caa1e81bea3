import math

import FreeCADGui

from screen import click, frame_all, mouse, panel, pixel_of, screenshot, settle, wait_for_layout


def start(name):
    import kinjoint_wb

    FreeCADGui.activateWorkbench("KinJointWorkbench")
    document = kinjoint_wb.example(name)
    click("Simulate")
    panel().play.setChecked(False)
    panel().scrubber.setValue(0)
    wait_for_layout()
    frame_all((0, 0, -1))
    FreeCADGui.ActiveDocument.ActiveView.zoomOut()
    settle()
    return document


def drag(*places):
    mouse("mousemove", *pixel_of(*places[0]))
    mouse("mousedown", 1)
    for place in places[1:]:
        mouse("mousemove", *pixel_of(*place))
    mouse("mouseup", 1)


def crank():
    document = start("crank-rocker")
    undos = document.UndoCount
    drag((7.5, 13), (0, 30), (-30, 30))
    screenshot("dragged")
    assert abs(document.Crank.Placement.Rotation.Angle - math.radians(135 - 60)) < 0.08
    assert document.Rocker.Placement.Rotation.Angle > 0.1 and not FreeCADGui.Selection.getSelection()
    mouse("mousemove", *pixel_of(-10, 10))
    mouse("click", 1)
    assert FreeCADGui.Selection.getSelectionEx("", 0), "a click still selects"
    panel().reject()
    assert (document.Crank.Placement.Rotation.Angle, document.UndoCount) == (0, undos)


def jaw():
    document = start("vise")
    drag((38, 15), (50, 15), (90, 15))
    assert abs(document.Jaw.Placement.Base.x - 20) < 0.01 and "Guide" in panel().status.text()
