"""The plan of a mechanism in the joints of FreeCAD's Assembly workbench."""
