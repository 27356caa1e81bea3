import sys

import FreeCAD
import FreeCADGui
from PySide import QtGui

from screen import answer_dialog, click, screenshot, settle


def start_up():
    assert "KinJointWorkbench" in FreeCADGui.listWorkbenches()
    assert not {"kinjoint", "scipy", "networkx"} & set(sys.modules)
    FreeCADGui.activateWorkbench("KinJointWorkbench")
    answer_dialog(lambda dialog: dialog.accept())
    click("Example")
    assert FreeCAD.ActiveDocument.Rocker.Shape.Volume > 0

    def change_a_preference(dialog):
        settle()
        dialog.findChild(QtGui.QDoubleSpinBox, "MissDegrees").setValue(1.5)
        screenshot("preferences")
        dialog.accept()

    from kinjoint_wb.gui import settings

    answer_dialog(change_a_preference)
    FreeCADGui.showPreferences("KinJoint", 0)
    assert settings.current() == settings.Settings(miss_degrees=1.5)


def without_networkx():
    sys.modules["networkx"] = None
    FreeCADGui.activateWorkbench("KinJointWorkbench")
    FreeCAD.newDocument()
    said = []
    answer_dialog(lambda dialog: (said.append(dialog.text()), dialog.accept()))
    click("Analyse")
    assert "pip install" in said[0]
    assert "networkx" in said[0]
