"""Offer to install the packages that FreeCAD's Python lacks. This must not import any of them."""

from __future__ import annotations

import os
import shutil

import FreeCAD
import FreeCADGui

from kinjoint_wb.dependencies import missing_packages, package_folder, pip_arguments, pip_command, use_package_folder
from kinjoint_wb.gui.qt import QtCore, QtWidgets
from kinjoint_wb.gui.resources import translate


def ensure_packages() -> bool:
    """Whether all are there, after asking and installing if need be."""
    if missing_packages():
        # They may have been installed by hand since FreeCAD started.
        use_package_folder()
    if not (missing := missing_packages()):
        return True
    if not _agreed(missing) or (said := _run_pip(pip_arguments(missing))) is None:
        return False
    use_package_folder()
    if still := missing_packages():
        text = translate("KinJoint", "pip could not install {}. Check the network, or run this in a terminal:")
        box = _box(QtWidgets.QMessageBox.Warning, f"{text.format(', '.join(still))}\n\n{pip_command(still)}")
        box.setDetailedText(said)
        box.exec_()
    return not still


def _box(icon: QtWidgets.QMessageBox.Icon, text: str) -> QtWidgets.QMessageBox:
    box = QtWidgets.QMessageBox(FreeCADGui.getMainWindow())
    box.setIcon(icon)
    box.setWindowTitle("KinJoint")
    box.setTextFormat(QtCore.Qt.PlainText)
    box.setTextInteractionFlags(QtCore.Qt.TextSelectableByMouse)
    box.setText(text)
    return box


def _agreed(missing: list[str]) -> bool:
    text = translate(
        "KinJoint",
        "KinJoint needs {}, which this FreeCAD does not have.\n\n"
        "Download it with pip, into the folder where the Addon Manager keeps packages?\n\n{}",
    )
    box = _box(QtWidgets.QMessageBox.Question, text.format(", ".join(missing), package_folder()))
    install = box.addButton(translate("KinJoint", "Install"), QtWidgets.QMessageBox.AcceptRole)
    box.addButton(QtWidgets.QMessageBox.Cancel)
    box.setDefaultButton(install)
    box.exec_()
    return bool(box.clickedButton() == install)


def _python() -> str:
    """The one that the user has chosen for FreeCAD, or that it came with, or else any."""
    chosen = FreeCAD.ParamGet("User parameter:BaseApp/Preferences/PythonConsole").GetString("PathToPythonExecutable")
    places = [chosen, *(os.path.join(FreeCAD.getHomePath(), "bin", name) for name in ("python3", "python"))]
    return next(filter(None, map(shutil.which, filter(None, (*places, "python3", "python")))), "python3")


def _run_pip(arguments: list[str]) -> str | None:
    """What it printed; None if the user cancelled it."""
    window, pip = FreeCADGui.getMainWindow(), QtCore.QProcess()
    waiting = QtWidgets.QProgressDialog(
        translate("KinJoint", "Installing…"), translate("KinJoint", "Cancel"), 0, 0, window
    )
    waiting.setWindowTitle("KinJoint")
    waiting.setModal(True)
    waiting.show()
    pip.setProcessChannelMode(QtCore.QProcess.MergedChannels)
    pip.start(_python(), ["-m", "pip", "--disable-pip-version-check", "--no-input", *arguments])
    while pip.state() != QtCore.QProcess.NotRunning and not waiting.wasCanceled():
        pip.waitForFinished(50)
        QtWidgets.QApplication.processEvents()
    cancelled = waiting.wasCanceled()
    pip.kill()
    pip.waitForFinished()
    waiting.close()
    waiting.deleteLater()
    return None if cancelled else pip.readAll().data().decode(errors="replace") or pip.errorString()
