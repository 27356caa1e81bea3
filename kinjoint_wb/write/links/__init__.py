"""Solids for the links of a mechanism."""
