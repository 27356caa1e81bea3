"""The panel that edits a linkage."""
