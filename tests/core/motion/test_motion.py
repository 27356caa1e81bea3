"""Simulation against closed forms."""

import cmath
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from kinjoint import Driver, KinJointError, Pose, Tracer, analyze, example, reach, simulate
from kinjoint.examples.planar import four_bar
from kinjoint.geometry.transforms import apply
from kinjoint.model.builder import Builder
from linkages import closed_form, hinges, tilted, xy

TURN = 2 * math.pi


@pytest.mark.parametrize("seed", range(4))
def test_a_crank_rocker_in_any_plane_follows_the_cosine_rule(seed):
    model, move = tilted(example("crank-rocker"), seed)
    motion = simulate(model, Driver.between("CrankPivot", 0, TURN), steps=36)
    crank = 30 * np.exp(1j * (math.radians(60) + TURN * motion.time))
    across = np.abs(crank - 100)
    rocker = 100 + 70 * (crank - 100) / across * np.exp(-1j * np.arccos((across**2 + 70**2 - 90**2) / (140 * across)))
    assert closed_form(motion)
    assert apply(move.inverse().matrix, motion.trace("b")) @ (1, 1j, 0) == pytest.approx(rocker, abs=1e-8)
    assert motion.transmission_angle("RockerPin") == pytest.approx(np.arccos((90**2 + 70**2 - across**2) / 12600))


def test_jumps_of_170_degrees_match_steps_of_one():
    driver = Driver.between("CrankPivot", 0, 1700, degrees=True)
    coarse, fine = (simulate(example("crank-rocker"), driver, steps=steps) for steps in (10, 1700))
    assert coarse.trace("b") == pytest.approx(fine.trace("b")[::170], abs=1e-9)


@pytest.mark.parametrize(("start", "steps"), [(60, 7), (60, 24), (60.001, 720), (0.01, 100), (0, 50)])
def test_a_parallelogram_passes_its_flat_poses_and_stays_one(start, steps):
    motion = simulate(four_bar("p", 100, 40, 100, 40, start), Driver.between("CrankPivot", 0, 2 * TURN), steps=steps)
    assert motion.stop is None
    assert xy(motion, "b") - xy(motion, "a") == pytest.approx(100, abs=1e-3)


def test_a_linkage_that_is_nearly_a_parallelogram_does_not_change_its_branch():
    motion = simulate(four_bar("p", 100, 39.9, 100, 40, 60), Driver.between("CrankPivot", 0, TURN), steps=50)
    a, b = xy(motion, "a"), xy(motion, "b")
    assert motion.stop is None
    assert (((b - a) * np.conj(100 - a)).imag > 0).all()


def test_a_kite_passes_the_pose_where_its_crank_lies_on_the_other_pivot():
    motion = simulate(four_bar("kite", 40, 40, 90, 90, 90), Driver.between("CrankPivot", 0, -TURN), steps=360)
    assert motion.stop is None
    assert np.abs(np.diff(xy(motion, "b"))).max() < 3


@pytest.mark.parametrize("sense", [1, -1])
def test_a_triple_rocker_stops_at_its_dead_point_and_says_so(sense):
    motion = simulate(example("triple-rocker"), Driver.between("CrankPivot", 0, sense * TURN), steps=360)
    assert (motion.stop.kind, len(motion.time)) == ("dead-point", 63)
    assert motion.stop.values[0] == pytest.approx(sense * math.acos((100**2 + 60**2 - 90**2) / 12000), abs=1e-4)
    assert f"CrankPivot at {sense * 62.72} degrees" in str(motion)


def test_a_sweep_to_both_dead_points_returns_to_its_start():
    found, motion = reach(example("triple-rocker"), "CrankPivot"), simulate(example("triple-rocker"), "CrankPivot")
    assert np.degrees([found.low, found.high]) == pytest.approx([-62.72, 62.72], abs=0.005)
    assert np.degrees(np.ptp(motion.joint("CrankPivot"))) == pytest.approx(2 * 62.72, abs=0.1)
    assert motion.trace("b")[-1] == pytest.approx(motion.trace("b")[0])


def test_a_slider_crank_matches_its_closed_form_with_both_derivatives():
    motion = simulate(example("slider-crank"), Driver.at_speed("CrankPivot", TURN), steps=72)
    angle = math.radians(60) + TURN * motion.time
    sin, cos = np.sin(angle), np.cos(angle)
    root = np.sqrt(60**2 - (20 * sin) ** 2)
    speed = TURN * (-20 * sin - 400 * sin * cos / root)
    acceleration = TURN**2 * (-20 * cos - 400 * (cos**2 - sin**2) / root - (400 * sin * cos) ** 2 / root**3)
    assert closed_form(motion)
    assert motion.trace("b")[:, 0] == pytest.approx(20 * cos + root)
    assert motion.trace("b", 1)[:, 0] == pytest.approx(speed, abs=1e-5)
    assert motion.joint("Guide", 2) == pytest.approx(acceleration, abs=5e-3)


def test_a_limit_on_a_passive_joint_stops_the_motion():
    model = example("slider-crank")
    limited = [replace(c, slide_limits=(-10, None)) if c.name == "Guide" else c for c in model.constraints]
    stop = simulate(replace(model, constraints=limited), Driver.between("CrankPivot", 0, TURN)).stop
    end = 10 + math.sqrt(60**2 - 300) - 10
    assert stop.values[0] == pytest.approx(math.acos((400 + end**2 - 3600) / (40 * end)) - math.radians(60), abs=1e-6)
    assert (stop.kind, "Guide is at its limit of -10 mm" in stop.message) == ("limit", True)


@pytest.mark.parametrize("name", ["bennett", "sarrus", "hooke", "geared-screw", "jansen"])
def test_these_turn_fully_with_no_newton_step(name):
    motion = simulate(example(name))
    assert closed_form(motion)
    assert np.ptp(motion.joint(motion.drivers[0].joint)) == pytest.approx(TURN)


def test_a_hooke_joint_varies_its_speed_by_the_cosine_of_its_bend():
    analysis = analyze(example("hooke"))
    shafts = [joint for joint in analysis.joints if "Frame" in joint.bodies and joint.type == "revolute"]
    cosine = abs(np.dot(shafts[0].axis, shafts[1].axis))
    speeds = np.abs(
        simulate(analysis, Driver.at_speed(shafts[0].name, 1), duration=TURN, steps=720).joint(shafts[1].name, 1)
    )
    assert (speeds.min(), speeds.max()) == pytest.approx((cosine, 1 / cosine), abs=1e-4)


def test_an_rssr_keeps_its_rod_length():
    model = Builder("rssr", "Frame")
    model.join("revolute", "Frame", "Crank", (0, 0, 0), name="In")
    model.join("spherical", "Crank", "Rod", (10, 0, 0))
    model.join("spherical", "Rod", "Rocker", (20, 70, 30))
    model.join("revolute", "Frame", "Rocker", (20, 70, -10), (1, 0, 0))
    model.mark("a", "Crank", (10, 0, 0))
    model.mark("b", "Rocker", (20, 70, 30))
    motion = simulate(model.build(), "In")
    assert closed_form(motion) and not motion.undriven
    assert np.linalg.norm(motion.trace("a") - motion.trace("b"), axis=1) == pytest.approx(math.hypot(10, 70, 30))


def test_an_open_chain_is_the_product_of_its_turns():
    model = Builder("arm", "Frame")
    model.join("revolute", "Frame", "Turret", (0, 0, 0), name="Pan")
    model.join("cylindrical", "Turret", "Boom", (0, 0, 50), (1, 0, 0), name="Sleeve")
    model.mark("tip", "Boom", (30, 10, 50))
    drivers = [Driver("Pan", "2*time"), Driver("Sleeve", "time^2"), Driver("Sleeve", "5*time", coordinate="slide")]
    motion = simulate(model.build(), drivers, steps=4)
    expected = [
        Rotation.from_euler("ZX", [2 * t, t * t]).apply((30 + 5 * t, 10, 0)) + np.array([0, 0, 50]) for t in motion.time
    ]
    assert closed_form(motion)
    assert motion.trace("tip") == pytest.approx(np.array(expected))


@pytest.mark.parametrize("offset", [0, 7])
def test_a_swinging_cylinder_is_solved_from_its_crank_and_from_its_stroke(offset):
    model = hinges(
        "ram", ("Pivot", "Frame", "Boom", 0j), ("Eye", "Boom", "Rod", 30j), ("Foot", "Frame", "Barrel", 80 + 0j)
    )
    model.join("prismatic", "Barrel", "Rod", (40, 15, 0), (-80, 30 + offset, 0), name="Stroke")
    turned = simulate(model.build(), Driver.between("Pivot", 0, 1), steps=5)
    pushed = simulate(
        model.build(), Driver("Stroke", table=list(zip(turned.time, turned.joint("Stroke"), strict=True))), steps=5
    )
    assert closed_form(turned) and closed_form(pushed)
    assert xy(pushed, "Eye") == pytest.approx(30j * np.exp(1j * turned.time))


def test_a_scotch_yoke_and_a_trammel_are_harmonic():
    yoke = hinges("yoke", ("In", "Frame", "Crank", 0j), ("Pin", "Crank", "Block", 20 + 0j))
    yoke.join("prismatic", "Block", "Yoke", (20, 0, 0), (0, 1, 0))
    yoke.join("prismatic", "Frame", "Yoke", (50, 0, 0), (1, 0, 0), name="Out")
    motion = simulate(yoke.build(), "In")
    assert closed_form(motion) and motion.joint("Out") == pytest.approx(20 * np.cos(TURN * motion.time) - 20)
    trammel = hinges("trammel", ("In", "X", "Bar", 30 + 0j), ("Other", "Bar", "Y", 40j))
    trammel.join("prismatic", "Frame", "X", (30, 0, 0), (1, 0, 0))
    trammel.join("prismatic", "Frame", "Y", (0, 40, 0), (0, 1, 0))
    motion = simulate(trammel.build(), "In")
    assert closed_form(motion)
    assert xy(motion, "Other") == pytest.approx(50j * np.sin(cmath.phase(-30 + 40j) + TURN * motion.time))


@pytest.mark.parametrize(("kind", "ratio"), [("gear", -37.5), ("belt", 0.4)])
def test_a_coupling_on_a_passive_joint_keeps_its_ratio_over_many_turns(kind, ratio):
    model = example("crank-rocker")
    extra = Builder("wheel", "Frame")
    extra.join("revolute", "Frame", "Wheel", (150, 0, 0), name="Axle")
    extra.constrain(kind, "Rocker", "Wheel", Pose.along((100, 0, 0)), Pose.along((150, 0, 0)), "Mesh", value=abs(ratio))
    geared = replace(
        model, bodies=(*model.bodies, extra.bodies["Wheel"]), constraints=(*model.constraints, *extra.constraints)
    )
    motion = simulate(geared, Driver.between("CrankPivot", 0, TURN), steps=6)
    assert closed_form(motion)
    assert motion.joint("Axle") == pytest.approx(ratio * motion.joint("RockerPivot"), abs=1e-7)


def test_undriven_freedoms_are_named_and_move_little():
    corners = [0j, 30j, 40 + 60j, 80 + 30j, 80 + 0j]
    names = ["Frame", "A", "B", "C", "D", "Frame"]
    model = hinges("five-bar", *((f"J{k}", names[k], names[k + 1], corners[k]) for k in range(5)))
    model.join("revolute", "A", "Tag", (0, 15, 0), name="Loose")
    motion = simulate(model.build(), Driver.between("J0", 0, 0.3))
    assert sorted(motion.undriven) == ["B", "C", "D", "Tag"] and "No driver holds" in str(motion)
    assert motion.joint("Loose") == pytest.approx(0)
    assert np.abs(xy(motion, "J2") - corners[2]).max() < 30 * 0.3


def test_the_tracer_follows_the_cosine_rule_in_any_plane_and_refuses_what_it_cannot_do():
    model, move = tilted(example("triple-rocker"), 3)
    tracer, angles = Tracer(model, "CrankPivot"), np.linspace(-1, 1, 9)
    flat = tracer(angles)
    a, b = (
        apply((move.inverse() @ tracer.plane).matrix, np.pad(rows, ((0, 0), (0, 1))))[:, :2] @ (1, 1j) for rows in flat
    )
    assert a == pytest.approx(60 * np.exp(1j * angles))
    assert (np.abs(b - a), np.abs(b - 100)) == (pytest.approx(50), pytest.approx(40))
    with pytest.raises(KinJointError, match="reaches from"):
        tracer([2])
    assert Tracer(example("slider-crank"), "CrankPivot")([-math.pi / 3])[1, 0] == pytest.approx((80, 0))
    with pytest.raises(KinJointError, match="Use simulate"):
        Tracer(four_bar("p", 100, 40, 100, 40, 60), "CrankPivot")


def screw_jack():
    model = hinges("jack", ("In", "Frame", "Screw", 0j))
    model.join("helical", "Screw", "Nut", (0, 0, 0), value=5)
    model.join("prismatic", "Frame", "Nut", (10, 0, 0), name="Lift", slide_limits=(-100, 100))
    return model.build()


def test_whole_turns_before_the_start_move_a_screw_and_are_reported_on_a_crank():
    jack = simulate(screw_jack(), Driver.between("In", 720, 1080, degrees=True), steps=1)
    assert jack.joint("Lift") == pytest.approx([-10, -15])
    crank = simulate(example("crank-rocker"), Driver.between("CrankPivot", 270, 300, degrees=True), steps=1)
    assert np.degrees(crank.joint("CrankPivot")) == pytest.approx([270, 300])
    assert "between 270 degrees and 300 degrees" in str(crank)


def test_reach_finds_a_limit_that_is_many_turns_away():
    found = reach(screw_jack(), "In")
    assert (found.low, found.high) == pytest.approx((-20 * TURN, 20 * TURN))


@pytest.mark.parametrize(
    "driver",
    [Driver("In", "2*sin(2*pi*time)"), Driver("In", table=[(0, 0), (30.1, 0), (30.11, 2), (30.12, 0), (60, 0)])],
)
def test_a_limit_is_met_though_no_frame_falls_near_it(driver):
    model = Builder("door", "Frame")
    model.join("revolute", "Frame", "Door", (0, 0, 0), name="In", turn_limits=(-3, 1.5))
    assert simulate(model.build(), driver, duration=60, steps=60).stop.values == pytest.approx([1.5])


def test_a_tiny_swing_has_the_right_speed():
    motion = simulate(example("crank-rocker"), Driver("CrankPivot", "1e-5*sin(2*pi*time)"), steps=4)
    assert motion.joint("CrankPivot", 1) == pytest.approx(1e-5 * TURN * np.array([1, 0, -1, 0, 1]), abs=1e-9)


@pytest.mark.parametrize("steps", [8, 37, 120])
def test_a_rhombus_driven_at_its_crank_pin_folds_and_stays_one(steps):
    corners = ("A", "Frame", "Crank", 0j), ("B", "Crank", "Link", 20j), ("C", "Link", "Rocker", 20 + 20j)
    model = hinges("rhombus", *corners, ("D", "Frame", "Rocker", 20 + 0j)).build()
    motion = simulate(model, Driver.between("B", 0, TURN), steps=steps)
    assert motion.stop is None and motion.joint("A") == pytest.approx(-TURN * motion.time, abs=0.01)
