from dataclasses import replace

import FreeCADGui
from PySide import QtGui

import kinjoint
import machines
from kinjoint_wb.gui.playing.driver_editor import DriverEditor
from screen import click, panel, screenshot

LABEL = "<b>it's \"ä\" \\ %s');1/0#"


def record_and_replay():
    import __main__

    FreeCADGui.activateWorkbench("KinJointWorkbench")
    document = machines.document_of(machines.four_bar())
    document.Left.Label = LABEL
    document.recompute()
    click("Analyse")
    assert LABEL in str(panel().analysis)
    screenshot("labels")
    model = panel().analysis.assembly
    named = replace(model, constraints=[replace(model.constraints[0], name=LABEL, label=LABEL), *model.constraints[1:]])
    __main__.analysis, played = kinjoint.analyze(named), []
    editor = DriverEditor(LABEL, played.append)
    editor.lines.setPlainText(f"{LABEL}=0:0,2rad")
    editor.drive.click()
    # The console shows what a macro records.
    console = FreeCADGui.getMainWindow().findChild(QtGui.QPlainTextEdit, "Python console").toPlainText()
    (line,) = (line.removeprefix(">>> ") for line in console.splitlines() if "kinjoint_wb.simulate" in line)
    del __main__.motion
    FreeCADGui.doCommand(line)
    assert __main__.motion.drivers == played[0].drivers
    assert played[0].drivers[0].joint == LABEL
