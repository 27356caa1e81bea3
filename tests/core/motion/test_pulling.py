"""Pulling a point, against closed forms."""

import cmath
import math

import numpy as np
import pytest

import mechanisms
from kinjoint import Driver, KinJointError, analyze, example, pull, simulate
from kinjoint.model.builder import Builder


@pytest.mark.parametrize("seed", range(5))
def test_a_crank_pin_goes_to_the_nearest_point_of_its_circle_and_the_rocker_does_not_flip(seed):
    posture = analysis = analyze(example("crank-rocker"))
    for angle, radius in np.random.default_rng(seed).uniform((0, 10), (math.tau, 90), (6, 2)):
        posture = pull(posture, "a", (*mechanisms.xyz(cmath.rect(radius, angle))[:2], 0))
        assert posture.position == pytest.approx(mechanisms.xyz(cmath.rect(30, angle)), abs=0.05)
        assert posture.distance == pytest.approx(abs(radius - 30), abs=1e-3)
        pin, saved = complex(*posture.position[:2]), analysis.assembly.points[1].position
        assert (posture.move("Rocker") @ (*saved, 1))[:3] == pytest.approx(
            mechanisms.xyz(mechanisms.apex(pin, 90, 100, 70)), abs=1e-4
        )


def test_it_stops_at_a_limit_that_a_screw_reaches_after_five_turns():
    posture = pull(example("vise"), ("Jaw", (50, 0, 0)), (200, 0, 0))
    assert (posture.position, posture.stopped) == (pytest.approx((70, 0, 0), abs=1e-3), ("Guide",))
    assert pull(posture, ("Jaw", (50, 0, 0)), (60, 9, 0)).position == pytest.approx((60, 0, 0), abs=1e-3)


def test_an_arm_reaches_what_it_can_and_else_points_at_it():
    analysis = analyze(mechanisms.arm(6))
    assert pull(analysis, "tip", (10, 35, 0)).distance < 1e-3
    assert pull(analysis, "tip", (0, 200, 0)).position == pytest.approx((0, 60, 0), abs=0.3)


def test_a_small_pull_takes_the_least_motion_of_the_joints():
    model = mechanisms.arm(5)
    tip, pins = (
        complex(*model.points[0].position[:2]),
        np.array([complex(*c.frames[0].position[:2]) for c in model.constraints]),
    )
    posture = pull(model, "tip", mechanisms.xyz(tip + 0.05))
    turns = np.diff([math.atan2(*posture.move(f"L{n}")[1::-1, 0]) for n in range(6)])
    speeds = 1j * (tip - pins)
    assert turns == pytest.approx(np.linalg.pinv([speeds.real, speeds.imag]) @ (0.05, 0), abs=2e-5)


@pytest.mark.parametrize("seed", range(3))
def test_no_joint_passes_its_limits(seed):
    posture = analyze(mechanisms.arm(8, turn_limits=(-0.3, 0.4)))
    for target in np.random.default_rng(seed).uniform(-90, 90, (5, 3)):
        posture = pull(posture, "tip", target)
        turns = np.diff(np.unwrap([math.atan2(*posture.move(f"L{n}")[1::-1, 0]) for n in range(9)]))
        assert turns.min() > -0.3002 and turns.max() < 0.4002


def test_a_line_of_sight_is_a_target():
    posture = pull(mechanisms.delta(), "tool", (30, -20, 500), free_along=(0, 0, 1))
    assert posture.position[:2] == pytest.approx((30, -20), abs=1e-2) and posture.position[2] < -150


def test_a_law_is_obeyed():
    posture = pull(example("geneva"), ("Crank", (40, 0, 0)), (30, 15, 0))
    expected = simulate(example("geneva"), Driver.between("CrankPivot", 0, math.atan(0.5))).moves("Wheel")[-1]
    assert posture.move("Wheel") == pytest.approx(expected, abs=0.05)


def test_a_point_of_the_ground_stays_and_a_bad_target_is_refused():
    assert pull(example("crank-rocker"), ("Frame", (1, 2, 3)), (9, 9, 9)).position == pytest.approx((1, 2, 3))
    with pytest.raises(KinJointError, match="three finite numbers"):
        pull(example("crank-rocker"), "a", (0, math.nan, 0))


def test_it_leaves_poses_that_give_no_hint_of_the_way():
    straight = Builder("straight", "Base")
    straight.join("revolute", "Base", "Upper", (0, 0, 0))
    straight.join("revolute", "Upper", "Lower", (100, 0, 0))
    assert pull(straight.build(), ("Lower", (200, 0, 0)), (150, 0, 0)).distance < 0.01
    assert pull(example("flat-parallelogram"), "b", (100, 40, 0)).distance < 0.01


def test_it_goes_a_long_way_along_a_slide_and_through_a_reduction():
    rail = Builder("rail", "Base")
    rail.join("prismatic", "Base", "Slide", (0, 0, 0), (1, 0, 0), slide_limits=(0, 1000))
    assert pull(rail.build(), "Slide", (800, 5, 0)).position == pytest.approx((800, 0, 0), abs=0.01)
    assert pull(example("geared-screw"), ("Carriage", (30, 0, 50)), (30, 0, 130)).distance < 0.01
