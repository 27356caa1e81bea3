"""Finding a pose at which the constraints hold, and the conflicts that prevent one."""
