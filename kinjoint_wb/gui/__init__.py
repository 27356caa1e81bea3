"""Commands and task panels."""
