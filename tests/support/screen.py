"""Helpers for scenes, which run inside FreeCAD's GUI."""

import json
import os
import runpy
import subprocess
import sys
import time
import traceback
from pathlib import Path

import FreeCAD
import FreeCADGui
import numpy as np
from PySide import QtCore, QtGui

_MILLISECONDS_A_FRAME = 200


def settle(seconds=0.3):
    """Rounds of events are counted too: on a busy machine one redraw can take the whole time."""
    end, rounds = time.monotonic() + seconds, 20 * seconds
    while time.monotonic() < end or rounds > 0:
        # With no graphics card, an animation at its full rate takes a whole core.
        if (timer := getattr(panel(), "timer", None)) and timer.interval() < _MILLISECONDS_A_FRAME:
            timer.setInterval(_MILLISECONDS_A_FRAME)
        QtGui.QApplication.processEvents()
        time.sleep(0.01)
        rounds -= 1


def wait_for_layout():
    """FreeCAD widens a task panel some time after showing it, which shifts the 3D view."""
    area, before = FreeCADGui.getMainWindow().findChild(QtGui.QMdiArea), None
    while before != (before := area.geometry()):
        settle(0.4)


def click(command):
    """Press the command's toolbar button, or else choose it from the menu."""
    window, name = FreeCADGui.getMainWindow(), f"KinJoint_{command}"
    buttons = [
        b
        for b in window.findChildren(QtGui.QToolButton)
        if b.defaultAction() and b.defaultAction().objectName() == name
    ]
    menus = window.menuBar().findChildren(QtGui.QMenu)
    (control, *_) = buttons + [action for menu in menus for action in menu.actions() if action.objectName() == name]
    FreeCADGui.updateGui()
    settle(0.5)
    assert control.isEnabled()
    control.click() if buttons else control.trigger()
    settle()


def mouse(*words):
    """Real events, from the X server."""
    subprocess.run(["xdotool", *map(str, words)], check=True)
    settle(0.15)


def pixel_of(x, y, z=0):
    """On the screen."""
    area = FreeCADGui.getMainWindow().findChild(QtGui.QMdiArea).currentSubWindow()
    corner, view = area.widget().mapToGlobal(QtCore.QPoint()), FreeCADGui.ActiveDocument.ActiveView
    (left, up), scale = view.getPointOnScreen(FreeCAD.Vector(x, y, z)), area.devicePixelRatioF()
    return round(scale * corner.x() + left), round(scale * corner.y() + view.getSize()[1] - up)


def answer_dialog(answer, kind=QtGui.QDialog, but=None):
    """Call `answer` with the next modal dialog of this kind, which must close it."""

    def look():
        dialog = QtGui.QApplication.activeModalWidget()
        answer(dialog) if isinstance(dialog, kind) and dialog is not but else QtCore.QTimer.singleShot(100, look)

    QtCore.QTimer.singleShot(100, look)


def screenshot(name):
    settle()
    picture = QtGui.QApplication.primaryScreen().grabWindow(0)
    picture.save(str(Path(os.environ["KINJOINT_PICTURES"]) / f"{name}.png"))
    return picture.toImage()


def view_pixels():
    """The 3D view as a list of (red, green, blue), on a coarse grid. From 1.1 on the task panel lies over its right."""
    settle()
    window = FreeCADGui.getMainWindow()
    area, overlay = window.findChild(QtGui.QMdiArea), window.findChild(QtGui.QTabWidget, "OverlayRight")
    corner, margin = area.mapToGlobal(QtCore.QPoint()), 420 if panel() and overlay and overlay.count() else 160
    image = QtGui.QApplication.primaryScreen().grabWindow(0).toImage().convertToFormat(QtGui.QImage.Format_RGBX8888)
    pixels = np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), -1, 4)[corner.y() :, corner.x() :]
    grid = pixels[10 : area.height() - 120 : 3, 10 : area.width() - margin : 3, :3]
    return list(zip(*grid.reshape(-1, 3).T.tolist(), strict=True))


def panel():
    module = sys.modules.get("kinjoint_wb.gui.panel")
    return module and module.Panel.shown


def choose(text):
    (item, *_) = panel().tree.findItems(text, QtCore.Qt.MatchContains | QtCore.Qt.MatchRecursive)
    panel().tree.setCurrentItem(item)
    settle()
    selected = FreeCADGui.Selection.getSelectionEx("", 0)
    return sorted(name for entry in selected for name in entry.SubElementNames or [f"{entry.ObjectName}."])


def shown_rows():
    tree, index, rows = panel().tree, panel().tree.indexAt(QtCore.QPoint(1, 1)), []
    while index.isValid():
        rows.append(index.data())
        index = tree.indexBelow(index)
    return rows


def click_row(text):
    tree = panel().tree
    (item, *_) = tree.findItems(text, QtCore.Qt.MatchStartsWith | QtCore.Qt.MatchRecursive)
    place = tree.viewport().mapToGlobal(tree.visualItemRect(item).center())
    mouse("mousemove", place.x(), place.y())
    mouse("click", 1)
    settle(1)


def pick(button, text):
    (action,) = (action for action in button.menu().actions() if action.text().startswith(text))
    action.trigger()
    settle(1)


def frame_all(direction=(-0.45, -0.35, -1)):
    view = FreeCADGui.ActiveDocument.ActiveView
    view.setCameraOrientation(
        FreeCAD.Rotation(FreeCAD.Vector(), FreeCAD.Vector(0, 1, 0), -FreeCAD.Vector(*direction), "ZYX").Q
    )
    settle(1)
    view.fitAll()
    settle(1)


def _clear_the_stage():
    FreeCADGui.Selection.clearSelection()
    if panel():
        panel().close_any()
    for dialog in FreeCADGui.getMainWindow().findChildren(QtGui.QDialog):
        if dialog.objectName().startswith("KinJoint"):
            dialog.close()
    while names := list(FreeCAD.listDocuments()):
        FreeCADGui.getDocument(names[0]).resetEdit()
        FreeCAD.closeDocument(names[0])
    FreeCAD.ParamGet("User parameter:BaseApp/Preferences/Mod/KinJoint").Clear()
    console = FreeCADGui.getMainWindow().findChild(QtGui.QPlainTextEdit, "Python console")
    assert QtCore.QMetaObject.invokeMethod(console, "onClearConsole")
    settle(0.1)


def _play_what_is_asked():
    """An empty request ends FreeCAD."""
    home = Path(os.environ["FREECAD_USER_HOME"])
    if (home / "request").exists():
        text, verdict = (home / "request").read_text(), "passed"
        request = json.loads(text) if text else os._exit(0)
        (home / "request").unlink()
        try:
            os.chdir(request["folder"])
            os.environ["KINJOINT_PICTURES"] = request["pictures"]
            FreeCADGui.getMainWindow().setGeometry(0, 0, 1400, 900)
            runpy.run_path(request["script"])[request["function"]]()
            _clear_the_stage()
        except BaseException:
            verdict = traceback.format_exc()
        (home / "answer").write_text(verdict)
        (home / "answer").rename(home / "verdict")
    QtCore.QTimer.singleShot(100, _play_what_is_asked)


def start():
    view = FreeCAD.ParamGet("User parameter:BaseApp/Preferences/View")
    view.SetBool("UseNavigationAnimations", False)
    # With no graphics card, smoothing the edges is most of the cost of a frame.
    view.SetInt("AntiAliasing", 0)
    QtCore.QTimer.singleShot(1000, _play_what_is_asked)
