"""Motion space, joint recognition, diagnosis and pebble games."""
