"""Assemblies as plain immutable data."""
