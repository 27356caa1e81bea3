"""Linkages that are drawn as sketches."""
