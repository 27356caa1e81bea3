"""The assemblies of FreeCAD's own workbench."""
