"""Planar linkages as complex numbers: the dyad rules that the planner, the tracer and the editor share."""
