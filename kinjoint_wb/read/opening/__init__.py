"""From a file to an open document."""
