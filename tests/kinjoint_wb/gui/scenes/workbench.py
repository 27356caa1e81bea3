import os
import sys
from pathlib import Path

import FreeCAD
import FreeCADGui
import Import
from PySide import QtGui

from screen import answer_dialog, click, panel, screenshot, settle


def start_up():
    assert "KinJointWorkbench" in FreeCADGui.listWorkbenches()
    assert not {"kinjoint", "scipy", "networkx"} & set(sys.modules)
    FreeCADGui.activateWorkbench("KinJointWorkbench")
    assert len(FreeCADGui.getMainWindow().findChild(QtGui.QToolBar, "KinJoint").actions()) == 6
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


def install_networkx():
    FreeCADGui.activateWorkbench("KinJointWorkbench")
    folder, index = Path(FreeCAD.getUserAppDataDir(), "AdditionalPythonPackages"), os.environ.pop("PIP_FIND_LINKS")
    document = FreeCAD.newDocument()
    Import.insert("machine.step", document.Name, merge=False, useLinkGroup=False)
    said = []

    def press(label, then=None):
        def answer(dialog):
            said.append(dialog.text())
            screenshot(f"install-{len(said)}")
            if then:
                answer_dialog(then, QtGui.QMessageBox, but=dialog)
            next(button for button in dialog.buttons() if label in button.text()).click()

        return answer

    answer_dialog(press("Cancel"))
    click("Analyse")
    assert "needs networkx" in said[0] and str(folder) in said[0] and not folder.exists()
    answer_dialog(press("Install", then=press("OK")))
    click("Analyse")
    assert "pip could not install networkx" in said[2] and "-m pip install" in said[2]
    os.environ["PIP_FIND_LINKS"] = index
    answer_dialog(press("Install"))
    click("Analyse")
    assert panel().analysis.mobility == 1 and folder in Path(sys.modules["networkx"].__file__).parents
