"""Qt, through FreeCAD's shim, which hides whether it is Qt 5 or 6."""

from PySide import QtCore, QtGui

try:
    from PySide import QtWidgets
except ImportError:
    # FreeCAD 0.20 keeps the widgets in QtGui.
    QtWidgets = QtGui

__all__ = ["QtCore", "QtGui", "QtWidgets"]
