import sys

import FreeCAD
import FreeCADGui
import numpy as np
import Part
from PySide import QtCore, QtGui

from screen import frame_all, screenshot, settle, view_pixels
from solving import corners_of, joints_of, largest_gap, parts_of


def _mouse(widget, kind, x, y, buttons):
    button = QtCore.Qt.NoButton if kind == QtCore.QEvent.MouseMove else QtCore.Qt.LeftButton
    here = QtCore.QPointF(x, y)
    event = QtGui.QMouseEvent(
        kind, here, here + QtCore.QPointF(widget.mapToGlobal(QtCore.QPoint())), button, buttons, QtCore.Qt.NoModifier
    )
    QtGui.QApplication.sendEvent(widget, event)
    settle(0.05)


def _spot_on(part):
    view = FreeCADGui.ActiveDocument.ActiveView
    width, height = view.getSize()
    spots = [
        (x, y)
        for x in range(0, width, 7)
        for y in range(0, height, 7)
        if (hit := view.getObjectInfo((x, y))) and f".{part.Name}." in f".{hit.get('SubName', '')}"
    ]
    x, y = spots[len(spots) // 2]
    return x, height - y


def drag(part, right, down):
    """With the mouse, as a user does."""
    viewer = FreeCADGui.ActiveDocument.ActiveView.graphicsView()
    widget = viewer.viewport()
    (x, y), held = _spot_on(part), QtCore.Qt.LeftButton
    settle(0.6)
    _mouse(widget, QtCore.QEvent.MouseMove, x, y, QtCore.Qt.NoButton)
    _mouse(widget, QtCore.QEvent.MouseButtonPress, x, y, held)
    for share in np.linspace(0.1, 1, 10):
        _mouse(widget, QtCore.QEvent.MouseMove, x + share * right, y + share * down, held)
    _mouse(widget, QtCore.QEvent.MouseButtonRelease, x + right, y + down, QtCore.Qt.NoButton)
    FreeCADGui.Selection.clearSelection()


def activated(path, direction=(-0.2, -0.2, -1)):
    document = FreeCAD.openDocument(path)
    FreeCADGui.activateWorkbench("AssemblyWorkbench")
    (assembly,) = document.findObjects("Assembly::AssemblyObject")
    FreeCADGui.ActiveDocument.setEdit(assembly)
    frame_all(direction)
    return assembly


def _colours():
    """Which of red, green and blue stand out somewhere in the view."""
    pixels = np.array(view_pixels())
    lead = pixels - np.median(pixels, axis=1, keepdims=True)
    return {name for index, name in enumerate("rgb") if (lead[:, index] > 80).sum() > 30}


def save_in_colour():
    """A four-bar at a slant, in a container."""
    import Import

    document = FreeCAD.newDocument("Painted")
    Import.insert("machine.step", document.Name, merge=False, useLinkGroup=False)
    for obj in document.Objects:
        if colour := {"Crank": (1.0, 0.0, 0.0), "Rocker": (0.0, 1.0, 0.0)}.get(obj.Label):
            obj.ViewObject.ShapeColor = colour
        if obj.TypeId == "App::Part":
            obj.Placement = FreeCAD.Placement(FreeCAD.Vector(31, -7, 13), FreeCAD.Rotation(17, 11, -9))
    document.recompute()
    document.saveAs("painted.FCStd")
    parts = [obj for obj in document.Objects if obj.TypeId == "Part::Feature"]
    lumped = FreeCAD.newDocument("Lumped")
    lump = lumped.addObject("Part::Feature", "Lump")
    lump.Shape = Part.Compound([part.Shape for part in parts])
    lump.ViewObject.DiffuseColor = [part.ViewObject.ShapeColor for part in parts for _ in part.Shape.Faces]
    lumped.saveAs("lumped.FCStd")


def drag_without_add_on():
    assembly = activated("painted-out.FCStd")
    assert "kinjoint_wb" not in sys.modules
    parts = {part.Label: part for part in parts_of(assembly)}
    assert _colours() >= {"r", "g"}
    assert all(joint.ViewObject.Proxy for joint in joints_of(assembly))
    for label, right, down in (("Crank", -60, -50), ("Coupler", 40, 10), ("Rocker", -30, 0)):
        before = corners_of(assembly)
        drag(parts[label], right, down)
        moved = dict(zip(parts, np.abs(corners_of(assembly) - before).max(axis=(1, 2)), strict=True))
        assert moved.pop("Frame") < 1e-6 and min(moved.values()) > 0.5, (label, moved)
        assert largest_gap(assembly) < 1e-5
    screenshot("native-dragged")
    assembly.Visibility = False
    assert not _colours() & {"r", "g"}, "the originals are on show"
    FreeCADGui.ActiveDocument.resetEdit()
    copies = parts_of(activated("lumped-out.FCStd"))
    assert len(copies) == 4 and _colours() >= {"r", "g"}


def undo_and_redo():
    import kinjoint_wb
    from kinjoint_wb.write.native.assembling import make_assembly

    document = FreeCAD.openDocument("painted.FCStd")
    before = [(obj.Name, obj.Label, obj.Visibility) for obj in document.Objects]
    make_assembly(document, kinjoint_wb.analyze(document, ground="Frame"))
    frame_all()
    assert document.UndoNames == ["Make assembly"] and _colours() >= {"r", "g"}
    document.undo()
    assert [(obj.Name, obj.Label, obj.Visibility) for obj in document.Objects] == before and _colours() >= {"r", "g"}
    document.redo()
    assert all(joint.Reference1 and joint.Reference2 for joint in joints_of(document.Assembly))
    FreeCADGui.activateWorkbench("AssemblyWorkbench")
    FreeCADGui.ActiveDocument.setEdit(document.Assembly)
    frame_all()
    start = corners_of(document.Assembly)
    drag(next(part for part in parts_of(document.Assembly) if part.Label == "Crank"), -60, -50)
    assert np.abs(corners_of(document.Assembly) - start).max() > 1 and largest_gap(document.Assembly) < 1e-5
    screenshot("native-made")
