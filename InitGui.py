# FreeCAD exec's this file, so it has no __file__ and its names are invisible inside classes.
import FreeCAD

from kinjoint_wb.dependencies import python_advice

if python_advice():
    FreeCAD.Console.PrintError(python_advice() + "\n")
else:
    from kinjoint_wb.gui.workbench import register

    register()
