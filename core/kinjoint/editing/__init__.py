"""Editing of planar linkages. Points are complex numbers in the linkage's plane."""
