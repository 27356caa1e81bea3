"""Starts FreeCADCmd and talks to it. It needs only the standard library."""
