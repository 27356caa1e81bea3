"""The designs of Lee-St.John's "Kinematic Joint Recognition in CAD Constraint Systems", in our own sizes."""

from __future__ import annotations

from kinjoint.geometry.pose import Pose
from kinjoint.model.assembly import Assembly
from kinjoint.model.builder import Builder


def pliers() -> Assembly:
    """Two handles face to face, with one point in common."""
    model = Builder("pliers", "Lower")
    model.join("plane-plane-coincident", "Lower", "Upper", (60, 10, 0))
    model.join("point-point-coincident", "Lower", "Upper", (0, 0, 0))
    return model.build()


def five_bar_hinge() -> Assembly:
    """Five bars that all meet the Z axis leave a hinge, with no angular constraint."""
    model = Builder("five-bar-hinge", "A")
    for on_a, on_b in (
        ((0, 0, 0), (40, 0, 10)),
        ((0, 0, 0), (30, 30, -10)),
        ((0, 0, 30), (40, -20, 35)),
        ((0, 0, 60), (35, 25, 50)),
        ((0, 0, 60), (45, -15, 70)),
    ):
        model.space("A", "B", on_a, on_b)
    return model.build()


def prismatic() -> Assembly:
    """A line on a line along X, and a second line kept square to a plane."""
    model = Builder("prismatic", "A")
    model.join("line-line-coincident", "A", "B", (0, 0, 0), (1, 0, 0))
    model.join("line-plane-perpendicular", "B", "A", (10, 20, 0), (0, 0, 1))
    return model.build()


def blind_prismatic() -> Assembly:
    """The same slider from two points on a line and one above a plane, with no angular constraint."""
    model = Builder("blind-prismatic", "A")
    model.join("point-line-coincident", "B", "A", (0, 0, 0), (1, 0, 0))
    model.join("point-line-coincident", "B", "A", (40, 0, 0), (1, 0, 0))
    model.constrain("point-plane-distance", "B", "A", Pose((10, 30, 15)), Pose(), value=15)
    return model.build()


def pegboard() -> Assembly:
    """Three pegs that each spin on a board, though no constraint joins the third to it."""
    model = Builder("pegboard", "Board")
    a, b, c = (20, 20, 0), (80, 30, 0), (45, 70, 0)
    x_axis, y_axis = Pose.along((0, 0, 0), (1, 0, 0)), Pose.along((0, 0, 0), (0, 1, 0))
    model.join("plane-plane-coincident", "Board", "PegA", a)
    model.constrain("point-line-distance", "PegA", "Board", Pose(a), x_axis, value=a[1])
    model.constrain("point-line-distance", "PegA", "Board", Pose(a), y_axis, value=a[0])
    model.join("plane-plane-coincident", "Board", "PegB", b)
    model.constrain("point-line-distance", "PegB", "Board", Pose(b), x_axis, value=b[1])
    model.space("PegA", "PegB", a, b)
    model.join("plane-plane-coincident", "PegB", "PegC", c)
    model.space("PegA", "PegC", a, c)
    model.space("PegB", "PegC", b, c)
    return model.build()
