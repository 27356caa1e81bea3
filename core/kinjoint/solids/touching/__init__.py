"""Where two parts touch."""
