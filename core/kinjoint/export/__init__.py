"""Results for other programs and for people: robots, native joints, pictures and the page."""
