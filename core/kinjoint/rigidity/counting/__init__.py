"""Tests that count equations and need no geometry."""
