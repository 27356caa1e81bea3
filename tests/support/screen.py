"""Helpers for scenes, which run inside FreeCAD's GUI."""

import os
import runpy
import subprocess
import time
import traceback
from pathlib import Path

import FreeCAD
import FreeCADGui
from PySide import QtCore, QtGui


def settle(seconds=0.3):
    """Rounds of events are counted too: on a busy machine one redraw can take the whole time."""
    end, rounds = time.monotonic() + seconds, 20 * seconds
    while time.monotonic() < end or rounds > 0:
        QtGui.QApplication.processEvents()
        time.sleep(0.01)
        rounds -= 1


def wait_for_layout():
    """FreeCAD widens a task panel some time after showing it, which shifts the 3D view."""
    area, before = FreeCADGui.getMainWindow().findChild(QtGui.QMdiArea), None
    while before != (before := area.geometry()):
        settle(0.4)


def click(command):
    """Press the command's toolbar button."""
    buttons = FreeCADGui.getMainWindow().findChildren(QtGui.QToolButton)
    (button,) = (b for b in buttons if b.defaultAction() and b.defaultAction().objectName() == f"KinJoint_{command}")
    FreeCADGui.updateGui()
    settle(0.5)
    assert button.isEnabled()
    button.click()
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


def answer_dialog(answer, kind=QtGui.QDialog):
    """Call `answer` with the next modal dialog of this kind, which must close it."""

    def look():
        dialog = QtGui.QApplication.activeModalWidget()
        answer(dialog) if isinstance(dialog, kind) else QtCore.QTimer.singleShot(100, look)

    QtCore.QTimer.singleShot(100, look)


def screenshot(name):
    settle()
    picture = QtGui.QApplication.primaryScreen().grabWindow(0)
    picture.save(str(Path(os.environ["KINJOINT_PICTURES"]) / f"{name}.png"))
    return picture.toImage()


def view_pixels():
    """The 3D view as a list of (red, green, blue), on a coarse grid."""
    settle()
    area = FreeCADGui.getMainWindow().findChild(QtGui.QMdiArea)
    corner = area.mapToGlobal(QtCore.QPoint())
    image = QtGui.QApplication.primaryScreen().grabWindow(0).toImage()
    xs, ys = range(10, area.width() - 160, 3), range(10, area.height() - 120, 3)
    return [image.pixelColor(corner.x() + x, corner.y() + y).getRgb()[:3] for x in xs for y in ys]


def panel():
    from kinjoint_wb.gui.panel import Panel

    return Panel.shown


def choose(text):
    (item, *_) = panel().tree.findItems(text, QtCore.Qt.MatchContains | QtCore.Qt.MatchRecursive)
    panel().tree.setCurrentItem(item)
    settle()
    selected = FreeCADGui.Selection.getSelectionEx("", 0)
    return sorted(name for entry in selected for name in entry.SubElementNames or [f"{entry.ObjectName}."])


def frame_all(direction=(-0.45, -0.35, -1)):
    view = FreeCADGui.ActiveDocument.ActiveView
    view.setCameraOrientation(
        FreeCAD.Rotation(FreeCAD.Vector(), FreeCAD.Vector(0, 1, 0), -FreeCAD.Vector(*direction), "ZYX").Q
    )
    settle(1)
    view.fitAll()
    settle(1)


def _play():
    verdict = "passed"
    try:
        FreeCADGui.getMainWindow().setGeometry(0, 0, 1400, 900)
        script, function = os.environ["KINJOINT_SCENE"].rsplit(":", 1)
        runpy.run_path(script)[function]()
    except BaseException:
        verdict = traceback.format_exc()
    Path("verdict").write_text(verdict)
    os._exit(0)


def start():
    FreeCAD.ParamGet("User parameter:BaseApp/Preferences/View").SetBool("UseNavigationAnimations", False)
    QtCore.QTimer.singleShot(1000, _play)
