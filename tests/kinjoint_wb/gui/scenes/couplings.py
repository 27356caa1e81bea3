import FreeCADGui
from PySide import QtGui

from screen import answer_dialog, choose, click, frame_all, panel, pick, screenshot


def couple():
    import kinjoint_wb

    FreeCADGui.activateWorkbench("KinJointWorkbench")
    document = kinjoint_wb.example("geneva")
    click("Analyse")
    frame_all()
    assert (panel().analysis.assembly.source, panel().analysis.mobility) == ("constraints", 1)
    pick(panel().couple, "Uncouple Crank and Wheel")
    assert panel().analysis.mobility == 2

    def fill_in(dialog):
        dialog.findChild(QtGui.QLineEdit).setText("360:-90")
        screenshot("couple-dialog")
        dialog.accept()

    answer_dialog(fill_in)
    pick(panel().couple, "Two joints")
    assert [law.ratio for law in panel().analysis.assembly.laws] == [-0.25]

    said = []
    panel().select(["Crank", "Wheel"])
    answer_dialog(lambda dialog: (said.append(dialog.text()), dialog.accept()))
    pick(panel().couple, "Keep the selected")
    assert "already move together" in said[0] and not kinjoint_wb.get_choices(document).pairs
    pick(panel().couple, "Uncouple")
    panel().select(["Crank", "Wheel"])
    pick(panel().couple, "Keep the selected")
    assert choose("Cam1 (law)") and "-90 degrees for each turn" in panel().detail.text()
    screenshot("geneva")


def travel():
    import kinjoint_wb

    FreeCADGui.activateWorkbench("KinJointWorkbench")
    kinjoint_wb.example("vise")
    click("AnalyseContacts")
    frame_all((0.5, 0.7, -0.6))
    choose("Slider1")
    assert "20 mm on, until Jaw meets Frame" in panel().detail.text()
    screenshot("vise")
