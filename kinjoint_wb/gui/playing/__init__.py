"""The panels that play a motion."""
