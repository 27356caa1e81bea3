"""Every solution of a system of equations, by subdivision."""
