"""The shapes that pass motion on: teeth, threads and belts."""
