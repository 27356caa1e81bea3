"""An analysis as an assembly of FreeCAD's own."""
