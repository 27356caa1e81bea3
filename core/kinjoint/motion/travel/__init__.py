"""How far each joint can go, and where the solids of a motion meet."""
