"""The commands of the toolbar and the menu. They act through `doCommand`, so that a recorded macro replays."""

from __future__ import annotations

import html
import importlib
from collections.abc import Callable
from dataclasses import dataclass

import FreeCAD
import FreeCADGui

from kinjoint_wb.gui.installing import ensure_packages
from kinjoint_wb.gui.qt import QtWidgets
from kinjoint_wb.gui.resources import QT_TRANSLATE_NOOP, icon


def complain(message: str) -> None:
    text = f"<p>{html.escape(message)}</p>"
    QtWidgets.QMessageBox.warning(FreeCADGui.getMainWindow(), "KinJoint", text)


def guarded(action: Callable[[], None]) -> None:
    """Run an action, and show what is wrong with the input as a message and not as a traceback."""
    if not ensure_packages():
        return
    from kinjoint import KinJointError
    from kinjoint.progress import CancelledError

    try:
        action()
    except CancelledError:
        pass
    except KinJointError as error:
        complain(str(error))


@dataclass(frozen=True)
class _Command:
    """`action` names a function of `module`, which is imported late because it needs numpy."""

    name: str
    action: str
    text: str
    tip: str
    needs_document: bool = True
    module: str = "actions"

    def GetResources(self) -> dict[str, str]:
        # No automatic transaction: each action opens its own, or none.
        return {"Pixmap": icon(self.name), "MenuText": self.text, "ToolTip": self.tip, "CmdType": "NoTransaction"}

    def IsActive(self) -> bool:
        return FreeCAD.ActiveDocument is not None or not self.needs_document

    def Activated(self) -> None:
        guarded(lambda: getattr(importlib.import_module(f"kinjoint_wb.gui.{self.module}"), self.action)())


_COMMANDS = (
    _Command(
        "Analyse",
        "analyse",
        QT_TRANSLATE_NOOP("KinJoint_Analyse", "Analyse"),
        QT_TRANSLATE_NOOP(
            "KinJoint_Analyse", "Find the joints and problems of the document, or of the selected assembly"
        ),
    ),
    _Command(
        "AnalyseContacts",
        "analyse_contacts",
        QT_TRANSLATE_NOOP("KinJoint_AnalyseContacts", "Analyse contacts"),
        QT_TRANSLATE_NOOP("KinJoint_AnalyseContacts", "Find the joints from the touching faces, ignoring constraints"),
    ),
    _Command(
        "Simulate",
        "simulate",
        QT_TRANSLATE_NOOP("KinJoint_Simulate", "Simulate"),
        QT_TRANSLATE_NOOP("KinJoint_Simulate", "Play the motion, wiggle a joint, or pose the mechanism by hand"),
    ),
    _Command(
        "EditLinkage",
        "edit_linkage",
        QT_TRANSLATE_NOOP("KinJoint_EditLinkage", "Edit linkage"),
        QT_TRANSLATE_NOOP(
            "KinJoint_EditLinkage", "Drag the joints and paths of a planar linkage, or of a sketch of one"
        ),
    ),
    _Command(
        "MakeLinks",
        "make_links",
        QT_TRANSLATE_NOOP("KinJoint_MakeLinks", "Make links"),
        QT_TRANSLATE_NOOP(
            "KinJoint_MakeLinks", "Build printable bars and pins for a planar linkage, in a new document"
        ),
    ),
    _Command(
        "MakeAssembly",
        "make_assembly",
        QT_TRANSLATE_NOOP("KinJoint_MakeAssembly", "Make assembly"),
        QT_TRANSLATE_NOOP("KinJoint_MakeAssembly", "Write the joints as an assembly of FreeCAD's own"),
    ),
    _Command(
        "ExportRobot",
        "export_robot",
        QT_TRANSLATE_NOOP("KinJoint_ExportRobot", "Export robot…"),
        QT_TRANSLATE_NOOP("KinJoint_ExportRobot", "Write the mechanism as URDF or MJCF"),
    ),
    _Command(
        "ExpectMobility",
        "expect_mobility",
        QT_TRANSLATE_NOOP("KinJoint_ExpectMobility", "Expect mobility…"),
        QT_TRANSLATE_NOOP("KinJoint_ExpectMobility", "Store the number of freedoms that batch checks are to expect"),
    ),
    _Command(
        "Compare",
        "compare",
        QT_TRANSLATE_NOOP("KinJoint_Compare", "Check joints against solids"),
        QT_TRANSLATE_NOOP("KinJoint_Compare", "List joints that the solids block, and parts that nothing touches"),
    ),
    _Command(
        "ColourGroups",
        "toggle_colours",
        QT_TRANSLATE_NOOP("KinJoint_ColourGroups", "Colour rigid groups"),
        QT_TRANSLATE_NOOP(
            "KinJoint_ColourGroups", "Give parts that move as one the same colour. Click again to go back"
        ),
    ),
    _Command(
        "RemoveAnnotations",
        "remove_annotations",
        QT_TRANSLATE_NOOP("KinJoint_RemoveAnnotations", "Remove annotations"),
        QT_TRANSLATE_NOOP("KinJoint_RemoveAnnotations", "Delete the joints that KinJoint has drawn"),
    ),
    _Command(
        "Example",
        "open_example",
        QT_TRANSLATE_NOOP("KinJoint_Example", "Open an example…"),
        QT_TRANSLATE_NOOP("KinJoint_Example", "Build a mechanism to try KinJoint on"),
        needs_document=False,
    ),
)


_FREEFORM_COMMANDS = (
    _Command(
        "Branches",
        "find_branches",
        QT_TRANSLATE_NOOP("KinJoint_Branches", "Find branches"),
        QT_TRANSLATE_NOOP("KinJoint_Branches", "List and play every way to assemble the mechanism, and switch to one"),
        module="freeform_actions",
    ),
    _Command(
        "AddPoint",
        "add_point",
        QT_TRANSLATE_NOOP("KinJoint_AddPoint", "Point on edge or face"),
        QT_TRANSLATE_NOOP("KinJoint_AddPoint", "Add a point that slides on the selected edges or face"),
        module="freeform_actions",
    ),
    _Command(
        "AddAnchor",
        "add_anchor",
        QT_TRANSLATE_NOOP("KinJoint_AddAnchor", "Anchored point"),
        QT_TRANSLATE_NOOP(
            "KinJoint_AddAnchor", "Add a point that is held at the selected vertex, circle's centre or spot"
        ),
        module="freeform_actions",
    ),
    _Command(
        "AddFreePoint",
        "add_free_point",
        QT_TRANSLATE_NOOP("KinJoint_AddFreePoint", "Free point"),
        QT_TRANSLATE_NOOP("KinJoint_AddFreePoint", "Add a point that only bars and constraints hold"),
        module="freeform_actions",
    ),
    _Command(
        "AddBar",
        "add_bar",
        QT_TRANSLATE_NOOP("KinJoint_AddBar", "Bar or face"),
        QT_TRANSLATE_NOOP("KinJoint_AddBar", "Join two selected points by a bar, or three by a face"),
        module="freeform_actions",
    ),
    _Command(
        "AddCondition",
        "add_condition",
        QT_TRANSLATE_NOOP("KinJoint_AddCondition", "Constraint…"),
        QT_TRANSLATE_NOOP("KinJoint_AddCondition", "Keep a distance, an angle, a tangency or two bars parallel"),
        module="freeform_actions",
    ),
    _Command(
        "Ride",
        "ride",
        QT_TRANSLATE_NOOP("KinJoint_Ride", "Ride on bar or face"),
        QT_TRANSLATE_NOOP("KinJoint_Ride", "Let the selected part move with the selected bar or face"),
        module="freeform_actions",
    ),
)


TOOLBAR = [
    f"KinJoint_{name}" for name in ("Analyse", "Simulate", "EditLinkage", "MakeAssembly", "ExportRobot", "Example")
]


def register() -> list[list[str]]:
    """Returns the names of the main commands, and of those for branches."""
    for command in (*_COMMANDS, *_FREEFORM_COMMANDS):
        FreeCADGui.addCommand(f"KinJoint_{command.name}", command)
    return [[f"KinJoint_{command.name}" for command in bar] for bar in (_COMMANDS, _FREEFORM_COMMANDS)]
