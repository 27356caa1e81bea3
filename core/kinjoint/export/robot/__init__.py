"""An analysis as a robot: URDF and MJCF."""
