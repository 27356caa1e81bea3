"""Mechanisms whose answers are in the paper or in any textbook, in every disguise."""

import math
from collections import Counter

import numpy as np
import pytest

from kinjoint import Pose, analyze, example
from kinjoint.model.builder import Builder
from variations import disguises

X, Y, Z = np.eye(3)


def hinges(*places):
    model = Builder("door", "Frame")
    for place in places:
        model.join("revolute", "Frame", "Door", place)
    return model.build()


def plane_distances(*planes):
    model = Builder("block", "Base")
    for normal, distance in planes:
        frames = Pose.along((0, 0, 0), normal), Pose.along(10 * normal + (5, 7, 9) * (1 - normal), normal)
        model.constrain("plane-plane-distance", "Base", "Block", *frames, value=distance)
    return model.build()


def sound_joints_and_one_bad_pair():
    """Twelve four-bars and two more hinges are 50 sound joints; the bad pair is inside one of the loops."""
    model = Builder("crowd", "Frame")
    for index in range(12):
        bodies = ["Frame", f"Crank{index}", f"Coupler{index}", f"Rocker{index}", "Frame"]
        for corner, at in enumerate([(0, 0), (10, 30), (90, 70), (100, 0)]):
            model.join("revolute", bodies[corner], bodies[corner + 1], (*at, 20 * index))
    model.join("revolute", "Coupler0", "Flag", (50, 50, 0))
    model.join("revolute", "Flag", "Tip", (60, 80, 0))
    for name, distance in (("Near", 20), ("Far", 26)):
        frames = Pose((50, 50, 60)), Pose((62, 66, 60))
        model.constrain("point-point-distance", "Coupler3", "Frame", *frames, name=name, value=distance)
    return model.build()


# mobility, idle, instantaneous, redundant, conflicts; then the joints that are not `general`.
CASES = {
    "pliers": (example("pliers"), (1, 0, 1, 1, 0), {"revolute": 1}),
    "five-bar hinge": (example("five-bar-hinge"), (1, 0, 1, 0, 0), {"revolute": 1}),
    "prismatic": (example("prismatic"), (1, 0, 1, 1, 0), {"prismatic": 1}),
    "blind prismatic": (example("blind-prismatic"), (1, 0, 1, 0, 0), {"prismatic": 1}),
    "pegboard": (example("pegboard"), (0, 3, 3, 0, 0), {"revolute": 2, "implied revolute": 1}),
    "four-bar": (example("crank-rocker"), (1, 0, 1, 3, 0), {"revolute": 4}),
    "slider-crank": (example("slider-crank"), (1, 0, 1, 3, 0), {"revolute": 3, "prismatic": 1}),
    "bennett": (example("bennett"), (1, 0, 1, 3, 0), {"revolute": 4}),
    "sarrus": (example("sarrus"), (1, 0, 1, 1, 0), {"revolute": 6, "implied prismatic": 1}),
    "stewart": (example("stewart"), (6, 6, 12, 0, 0), {"spherical": 12, "prismatic": 6}),
    "hooke": (example("hooke"), (1, 0, 1, 3, 0), {"revolute": 4}),
    "flat parallelogram": (example("flat-parallelogram"), (1, 0, 2, 4, 0), {"revolute": 4}),
    "walker": (example("jansen", legs=5), (1, 0, 1, 45, 0), {"revolute": 46}),
    "coaxial hinges": (hinges((0, 0, 0), (0, 0, 80)), (1, 0, 1, 5, 0), {"revolute": 1}),
    "offset hinges": (hinges((0, 0, 0), (30, 0, 80)), (0, 0, 0, 4, 0), {"fixed": 1}),
    "three planes": (plane_distances((X, 10), (Y, 10), (Z, 10)), (0, 0, 0, 3, 0), {"fixed": 1}),
    "same distance twice": (plane_distances((Z, 10), (Z, 10)), (3, 0, 3, 3, 0), {"planar": 1}),
    "two distances": (plane_distances((Z, 10), (Z, 12)), (3, 0, 3, 3, 1), {"planar": 1}),
}


@pytest.mark.parametrize("case", CASES)
def test_answers_hold_in_every_disguise(case):
    assembly, counts, joints = CASES[case]
    for disguise, disguised in disguises(assembly).items():
        found = analyze(disguised)
        assert (found.mobility, found.idle, found.instantaneous, found.redundant, len(found.conflicts)) == counts, (
            disguise
        )
        assert Counter("implied " * j.implied + j.type for j in found.joints if j.type != "general") == joints, disguise
        assert bool(found.warnings) == (case == "flat parallelogram"), (disguise, found.warnings)


def test_a_contradictory_pair_among_50_sound_joints_is_named_alone():
    assembly = sound_joints_and_one_bad_pair()
    assert len(assembly.constraints) == 52
    for disguise, disguised in disguises(assembly).items():
        (conflict,) = analyze(disguised).conflicts
        assert set(conflict.constraints) == {"Near", "Far"}
        assert conflict.distance == pytest.approx(6 * {"tiny": 0.001, "huge": 1000}.get(disguise, 1), rel=1e-4)
        assert (conflict.angle, conflict.absorbed) == (0, False)


def test_a_coupler_has_no_hinge_with_ground():
    joint = analyze(example("crank-rocker")).joint("Frame", "Coupler")
    assert (joint.type, joint.freedoms, joint.implied) == ("general", 1, True)


def test_axes_follow_a_rigid_move():
    for disguise in ("plain", "moved"):
        assembly = disguises(example("pegboard"))[disguise]
        move = assembly.bodies[0].pose.matrix
        joint = analyze(assembly).joint("Board", "PegC")
        assert abs(np.dot(joint.axis, move[:3, 2])) == pytest.approx(1)
        assert np.linalg.solve(move, [*joint.origin, 1])[:2] == pytest.approx([45, 70])


def test_sarrus_rises_along_z():
    assert analyze(example("sarrus")).joint("Base", "Top").axis == pytest.approx(Z)


def test_the_singular_pose_is_named():
    (warning,) = analyze(example("flat-parallelogram")).warnings
    assert "singular" in warning
    assert "CrankPin" in warning


def test_jansen_stands_where_scripts_expect():
    points = {point.name: np.array(point.position[:2]) for point in example("jansen").points}
    places = {"pivot": (-38, -7.8), "crank": (15, 0), "top": (-24, 31.3), "knee": (-27, -45.5), "hip": (-74.8, 8.1)}
    for name, place in {**places, "heel": (-59.2, -28.1), "foot": (-43.2, -91.8)}.items():
        assert points[name] == pytest.approx(place, abs=0.06)
    assert math.dist(points["heel"], points["foot"]) == pytest.approx(65.7)
