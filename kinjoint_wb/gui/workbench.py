"""The workbench. This module is imported when FreeCAD starts, so it must stay light."""

from __future__ import annotations

import FreeCADGui

from kinjoint_wb import progress
from kinjoint_wb.gui.resources import QT_TRANSLATE_NOOP, ROOT, icon
from kinjoint_wb.write import observers


class KinJointWorkbench(FreeCADGui.Workbench):
    MenuText = "KinJoint"
    ToolTip = QT_TRANSLATE_NOOP("Workbench", "How does this assembly move?")
    Icon = icon("KinJoint")

    def Initialize(self) -> None:
        from kinjoint_wb.gui import commands

        FreeCADGui.addIconPath(str(ROOT / "icons"))
        FreeCADGui.addLanguagePath(str(ROOT / "translations"))
        FreeCADGui.updateLocale()
        FreeCADGui.addPreferencePage(str(ROOT / "kinjoint_wb" / "gui" / "preferences.ui"), "KinJoint")
        names, freeform = commands.register()
        self.appendToolbar("KinJoint", commands.TOOLBAR)
        self.appendMenu("KinJoint", [*commands.TOOLBAR, "Separator", *(n for n in names if n not in commands.TOOLBAR)])
        self.appendMenu(["KinJoint", QT_TRANSLATE_NOOP("Workbench", "Branches")], freeform)
        observers.start()

    def GetClassName(self) -> str:
        return "Gui::PythonWorkbench"


def _new_progress_dialog() -> object:
    from kinjoint_wb.gui.progress_dialog import ProgressDialog

    return ProgressDialog()


def register() -> None:
    progress.new_dialog = _new_progress_dialog
    observers.follow_geometry()
    FreeCADGui.addWorkbench(KinJointWorkbench())
