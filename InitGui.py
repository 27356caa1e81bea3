# FreeCAD exec's this file, so it has no __file__ and its names are invisible inside classes.
from kinjoint_wb.gui.workbench import register

register()
