"""Plans, closed forms, numeric loops and simulation."""
