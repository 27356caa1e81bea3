import time

import FreeCAD
import FreeCADGui
from PySide import QtGui

import machines
from screen import (
    answer_dialog,
    choose,
    click,
    click_row,
    frame_all,
    panel,
    pick,
    screenshot,
    settle,
    shown_rows,
    wait_for_layout,
)


def overrule():
    import ImportGui

    import kinjoint_wb
    from kinjoint_wb.gui.selection import selected

    FreeCADGui.activateWorkbench("KinJointWorkbench")
    document = FreeCAD.newDocument()
    ImportGui.insert("machine.step", document.Name)
    click("Analyse")
    frame_all()
    assert (panel().analysis.assembly.source, panel().analysis.mobility) == ("contacts", 1)
    choose("Slider1 (prismatic)")
    # FreeCAD 0.20 imports the file as one compound, and later releases as a tree of parts.
    ids = [body.id for body in panel().analysis.assembly.bodies]
    assert set(selected(document, ids)) == {
        body for j in panel().analysis.joints if j.name == "Slider1" for body in j.bodies
    }
    assert "By rule: guide, room-to-slide. Faces:" in panel().detail.text()
    screenshot("contacts")

    pick(panel().controls.pair, "Weld")
    assert panel().analysis.mobility == 0
    click("Analyse")
    assert (panel().analysis.mobility, len(kinjoint_wb.get_choices(document).pairs)) == (0, 1)
    screenshot("welded")
    FreeCADGui.Selection.clearSelection()
    said = []
    answer_dialog(lambda dialog: (said.append(dialog.text()), dialog.accept()))
    pick(panel().controls.pair, "Free")
    assert "two parts" in said[0]
    panel().select(kinjoint_wb.get_choices(document).pairs[0][:2])
    pick(panel().controls.pair, "As recognised")
    assert panel().analysis.mobility == 1

    panel().controls.clearance.setValue(0.05)
    panel().controls.clearance.editingFinished.emit()
    settle(1)
    pick(panel().controls.rules, "gears")
    choices = kinjoint_wb.get_choices(document)
    assert (choices.clearance, choices.without, panel().controls.clearance.value()) == (0.05, ("gears",), 0.05)

    choose("Hinge1 (revolute)")
    pick(panel().controls.what_if, "Hold their rotation")
    window = FreeCADGui.getMainWindow().findChild(QtGui.QDialog, "KinJointText")
    assert window.findChild(QtGui.QPlainTextEdit).toPlainText().startswith("Contact cone: 0 motions")
    screenshot("what-if")


def cancel():
    from kinjoint_wb.read.shapes import known_shapes

    FreeCADGui.activateWorkbench("KinJointWorkbench")
    row = {f"Block{index}": machines.box(10 * index, 10 * index + 10, 0, 10, 0, 10) for index in range(100)}
    document = machines.document_of(row)
    read_shape = known_shapes.read_shape
    known_shapes.read_shape = lambda shape: time.sleep(0.1) or read_shape(shape)

    def press_cancel(dialog):
        screenshot("progress")
        dialog.findChild(QtGui.QPushButton).click()

    answer_dialog(press_cancel)
    click("Analyse")
    known_shapes.read_shape = read_shape
    assert (panel(), len(document.Objects), QtGui.QApplication.overrideCursor()) == (None, 100, None)


def answer():
    FreeCADGui.activateWorkbench("KinJointWorkbench")
    plate = machines.made(machines.box(-100, 100, -40, 40, -8, 0), less=[machines.rod(2.5, 0, 0, -8, 0)])
    machines.document_of(
        {"Plate": plate, "Knob": machines.made(machines.rod(2.4, 0, 0, -8, 0), machines.rod(11, 0, 0, 0, 5))}
    )
    click("Analyse")
    wait_for_layout()
    assert (panel().analysis.mobility, shown_rows()[0]) == (1, "Questions (1)")
    screenshot("question")
    choose("They are fixed")
    assert panel().analysis.mobility == 1
    panel().tree.setCurrentItem(None)
    click_row("They are fixed")
    assert panel().analysis.mobility == 0 and "Questions (1)" not in shown_rows()
