import FreeCAD
import FreeCADGui
import pytest
from PySide import QtGui

from kinjoint_wb import batch, stored
from screen import screenshot, settle


def edit_the_expected_mobility():
    document = FreeCAD.newDocument()
    stored.expect_mobility(document, 1)
    # With empty settings, 0.20 starts without this panel.
    if panel := FreeCADGui.getMainWindow().findChild(QtGui.QDockWidget, "Combo View"):
        panel.show()
    settle(1)
    FreeCADGui.Selection.addSelection(document.KinJointCheck)
    settle(1.5)
    views = [v for v in FreeCADGui.getMainWindow().findChildren(QtGui.QTreeView) if "PropertyEditor" in _class(v)]
    view = next(v for v in views if v.isVisible())
    cell = view.model().index(0, 0)
    while cell.isValid() and cell.data() != "Expected Mobility":
        cell = view.indexBelow(cell)
    assert view.model().setData(cell.sibling(cell.row(), 1), 4)
    screenshot("expected-mobility")
    assert stored.expected_mobility(document) == 4
    with pytest.raises(RuntimeError, match="would close FreeCAD"):
        batch.main(".")


def _class(widget):
    return widget.metaObject().className()
