"""Couplings by the user's word, and laws in the model, against closed forms."""

import json
import math

import numpy as np
import pytest
from scipy.interpolate import PchipInterpolator

import kinjoint
from kinjoint import Coupling, Driver, KinJointError, analyze, coupled, example, simulate
from kinjoint.formats.coupling_text import parse_coupling
from kinjoint.model.builder import Builder
from variations import moved, random_pose

TABLE = ((0, 0), (60, 0), (150, 12), (200, 12), (360, 0))


def bench(seed=0):
    """Two hinges and two slides, each free."""
    model = Builder("bench", "Frame")
    model.join("revolute", "Frame", "Crank", (0, 0, 0), name="Turn")
    model.join("revolute", "Frame", "Wheel", (60, 0, 0), name="Spin")
    model.join("prismatic", "Frame", "Left", (0, 40, 0), (1, 0, 0), name="Lift")
    model.join("prismatic", "Frame", "Right", (0, 80, 0), (1, 0, 0), name="Push")
    return moved(model.build(), random_pose(np.random.default_rng(seed)))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("leader", "follower"), [("Turn", "Spin"), ("Turn", "Lift"), ("Lift", "Spin"), ("Lift", "Push")]
)
def test_a_ratio_takes_a_freedom_and_either_joint_can_drive(leader, follower, seed):
    ratio = np.random.default_rng(seed).uniform(-2, 2)
    analysis = analyze(coupled(bench(seed), Coupling(leader, follower, ratio)))
    assert (analysis.mobility, analysis.redundant) == (3, 0)
    for driver in (leader, follower):
        motion = simulate(analysis, Driver.between(driver, 0, 9), steps=30)
        assert motion.joint(follower) == pytest.approx(ratio * motion.joint(leader), abs=1e-6)


def test_a_table_is_followed_turn_after_turn_with_its_derivatives():
    model = coupled(bench(), Coupling("Turn", "Lift", table=TABLE, degrees=True))
    motion = simulate(model, Driver.between("Turn", 0, 720, degrees=True), steps=97)
    law, degrees = PchipInterpolator(*np.transpose(TABLE)), 720 * motion.time % 360
    assert motion.joint("Lift")[degrees < 200] == pytest.approx(law(degrees[degrees < 200]), abs=1e-6)
    at_rows = simulate(
        model, Driver("Turn", table=[(n, 360 + row[0]) for n, row in enumerate(TABLE)], degrees=True), steps=4
    )
    assert at_rows.joint("Lift") == pytest.approx([row[1] for row in TABLE], abs=1e-6)
    rising = (degrees > 65) & (degrees < 145)
    assert motion.joint("Lift", 1)[rising] == pytest.approx(720 * law(degrees[rising], 1), rel=1e-3)
    assert motion.joint("Lift", 2)[rising] == pytest.approx(720**2 * law(degrees[rising], 2), rel=1e-2, abs=5)


def test_a_follower_that_is_saved_in_a_dwell_is_not_fixed_and_two_such_are_not_one_part():
    laws = [Coupling("Turn", name, table=TABLE, degrees=True) for name in ("Lift", "Push")]
    analysis = analyze(coupled(bench(), laws))
    assert (analysis.mobility, len(analysis.rigid_groups)) == (2, 5)


def test_a_motion_stops_at_the_end_of_a_table_that_does_not_repeat():
    model = coupled(bench(), Coupling("Lift", "Push", table=((-5, -1), (0, 0), (20, 9))))
    assert simulate(model, Driver.between("Lift", 0, 30)).stop.values == pytest.approx([20], abs=0.01)


def test_coupled_legs_keep_their_idle_spins():
    analysis = analyze(coupled(example("stewart"), Coupling("Joint2", "Joint5", -1)))
    assert (analysis.mobility, analysis.idle) == (5, 6)


def test_the_geneva_example_steps_by_the_closed_form():
    motion = simulate(example("geneva"), Driver.between("CrankPivot", -math.pi / 4, math.pi / 4))
    pin = 60 / math.sqrt(2) * np.exp(1j * motion.joint("CrankPivot"))
    assert motion.joint("WheelPivot") == pytest.approx(np.angle(60 - pin), abs=1e-5)


def test_only_a_model_with_laws_needs_the_newer_format(tmp_path):
    model = coupled(bench(), Coupling("Turn", "Lift", table=TABLE, degrees=True))
    for each, version in ((bench(), 1), (model, 2)):
        kinjoint.save(each, path := tmp_path / "model.json")
        assert json.loads(path.read_text())["format"] == version
    again, driver = kinjoint.load(path), Driver.between("Turn", 0, 5)
    assert simulate(again, driver).joint("Lift") == pytest.approx(simulate(model, driver).joint("Lift"))


def test_a_coupling_that_would_lock_is_refused_and_one_that_holds_already_adds_nothing():
    geared = example("geared-screw")
    with pytest.raises(KinJointError, match="already move together"):
        coupled(geared, Coupling("PinionBearing", "WheelBearing", 0.5))
    assert coupled(geared, Coupling("PinionBearing", "WheelBearing", -0.5)).laws == ()


@pytest.mark.parametrize(
    ("rule", "remedy"),
    [
        ("0", "other than zero"),
        ("fast", "Cannot read|number"),
        ("0:0;10:1;5:2", "Sort its table"),
        ("0:3;10:3", "never moves"),
        ("1:2:3", "Cannot read"),
        ("10:0;20:5", "does not reach"),
        ("1mm:1deg;2deg:3deg", "units"),
    ],
)
def test_a_bad_rule_names_its_remedy(rule, remedy):
    with pytest.raises(KinJointError, match=remedy):
        coupled(bench(), parse_coupling("Lift", "Push", rule))


def test_a_table_is_read_from_a_file_with_its_units(tmp_path):
    (path := tmp_path / "law.csv").write_text("Turn [deg];Lift [cm]\n0;0\n180;1,5\n360;0\n")
    assert parse_coupling("Turn", "Lift", str(path)).table == ((0, 0), (180, 15), (360, 0))
