"""Face matching, contact cones and design intent."""
