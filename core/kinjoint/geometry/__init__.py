"""Poses, twists and screws."""
