"""Points as drivers, tours, and the choice of a branch, against closed forms."""

import cmath
import math

import numpy as np
import pytest

import mechanisms
from kinjoint import Body, Driver, KinJointError, Pose, analyze, example, simulate, with_point
from kinjoint.model.builder import Builder


def rod_lengths(motion):
    """Of a delta robot's rods, from its motors' angles and its tool alone."""
    for leg in range(3):
        angle, out = motion.joint(f"Motor{leg}"), cmath.rect(1, math.tau * leg / 3)
        reach = 50 + 100 * np.cos(angle)
        yield np.linalg.norm(
            np.c_[reach * out.real, reach * out.imag, -100 * np.sin(angle)] - motion.trace("tool"), axis=1
        )


def test_a_delta_robot_follows_a_path_and_its_motors_in_closed_form():
    circle = [
        Driver("tool.x", "40*sin(2*pi*time)"),
        Driver("tool.y", "40*cos(2*pi*time) - 40"),
        Driver.between("tool.z", 0, 25),
    ]
    motors = [Driver(f"Motor{leg}", f"0.3*sin({leg + 1}*time)") for leg in range(3)]
    for drivers in (motors, circle):
        motion = simulate(mechanisms.delta(), drivers)
        assert set(motion.methods.values()) == {"closed form"} and not motion.warnings
        assert np.array(list(rod_lengths(motion))) == pytest.approx(250)
    assert motion.trace("tool")[30] == pytest.approx((40, -40, -200 + 25 / 4))


def test_a_suspension_on_ball_joints_is_driven_by_a_point_even_when_none_is_named():
    model = with_point(mechanisms.five_link(), "wheel", "Knuckle", (0, 480, 0))
    motion = simulate(model, Driver.between("wheel.z", -30, 30))
    assert motion.trace("wheel")[:, 2] == pytest.approx(np.linspace(-30, 30, 121)) and motion.error < 1e-9
    assert np.ptp(simulate(mechanisms.five_link()).poses("Knuckle")[:, :3], axis=0).max() > 30


def test_a_point_that_cannot_move_or_is_unknown_is_refused():
    model = with_point(example("crank-rocker"), "foot", "Frame", (0, 0, 0))
    for name, remedy in (("foot.x", "another part"), ("bb.x", "b.x")):
        with pytest.raises(KinJointError, match=remedy):
            simulate(model, name)


@pytest.mark.parametrize(("sun", "planet"), [(12, 18), (31, 14)])
def test_a_planetary_train_follows_willis_in_closed_form(sun, planet):
    motion = simulate(mechanisms.planetary(sun, planet), Driver.between("SunBearing", 0, 20))
    assert motion.joint("CarrierBearing") == pytest.approx(20 * motion.time * sun / (2 * sun + 2 * planet))
    assert set(motion.methods.values()) == {"closed form"}


def test_a_tour_shows_the_slew_and_then_each_ram_over_its_stroke_while_the_others_rest():
    motion = simulate(mechanisms.excavator(), tour=True)
    assert [driver.joint for driver in motion.drivers] == ["Slew", "BoomRam", "StickRam"] and motion.stop is None
    for slot, (driver, stroke) in enumerate(zip(motion.drivers, (math.tau, 27, 27), strict=True)):
        spans = [np.ptp(motion.joint(driver.joint)[60 * each : 60 * each + 61]) for each in range(3)]
        assert spans == pytest.approx(stroke * np.eye(3)[slot], rel=0.01, abs=1e-9)


def test_a_tour_of_an_arm_goes_from_the_base_outward():
    assert [d.joint for d in simulate(mechanisms.arm(5), tour=True).drivers] == [f"J{n}" for n in range(1, 6)]


def test_no_default_drives_an_idle_spin():
    model = Builder("stage", "Frame")
    for y in (-20, 20):
        model.join("revolute", "Frame", f"Rod{y}", (0, y, 0), (1, 0, 0))
        model.join("cylindrical", f"Rod{y}", "Carriage", (40, y, 0), (1, 0, 0))
    assert np.ptp(simulate(model.build()).poses("Carriage")[:, 0]) > 10
    pinned = Builder("pinned", "Frame")
    pinned.join("fixed", "Frame", "Cover", (0, 0, 0))
    for part, z in (("Frame", 0), ("Cover", 9)):
        pinned.join("revolute", part, "Pin", (30, 0, z))
    pinned.bodies["Pin"] = Body("Pin", box=((29, -1, 0), (31, 1, 9)), round_about=Pose((30, 0, 0)))
    with pytest.raises(KinJointError, match="Nothing here can move"):
        simulate(pinned.build())


@pytest.mark.parametrize("degrees", [45, 70])
def test_a_flat_miura_vertex_folds_by_a_crease_that_only_one_of_its_branches_moves(degrees):
    motion = simulate(mechanisms.flat_vertex(degrees), Driver.between("J2", 0, 1.2))
    leaning, straight = (np.abs(np.tan(motion.joint(name) / 2)) for name in ("J2", "J1"))
    assert motion.stop is None and straight == pytest.approx(leaning * math.cos(math.radians(degrees)), abs=1e-6)


def test_the_user_chooses_where_the_saved_pose_can_go_two_ways():
    drive, model = Driver.between("J1", 0, 0.6), mechanisms.flat_vertex()
    assert "two ways" in " ".join(simulate(model, drive).warnings)
    folds = sorted(abs(simulate(model, drive, branch=number).joint("J2")[-1]) for number in (1, 2))
    assert folds == pytest.approx([0, 2 * math.atan(2 * math.tan(0.3))], abs=1e-6)
    with pytest.raises(KinJointError, match="from 1 to 2"):
        simulate(model, drive, branch=3)


def test_a_flipped_dyad_is_the_mirror_image_in_the_line_of_its_pivots():
    drive = Driver.between("CrankPivot", 0, math.tau)
    plain, flipped = (simulate(example("crank-rocker"), drive, flip=flip) for flip in ((), "RockerPin"))
    a, b, other = (trace[:, :2] @ (1, 1j) for trace in (plain.trace("a"), plain.trace("b"), flipped.trace("b")))
    assert other == pytest.approx(a + (100 - a) * np.conjugate((b - a) / (100 - a)))
    with pytest.raises(KinJointError, match="RockerPin"):
        simulate(example("crank-rocker"), drive, flip="CrankPin")


@pytest.mark.parametrize("name", ["crank-rocker", "slider-crank", "jansen", "klann"])
def test_a_planar_linkage_moves_the_same_by_complex_numbers_as_in_space(name, monkeypatch):
    from variations import moved, random_pose

    model = moved(example(name), random_pose(np.random.default_rng(0)))
    planar = simulate(analyze(model))
    monkeypatch.setattr("kinjoint.motion.tracker.dyads_of", lambda linkage: None)
    spatial = simulate(analyze(model))
    assert planar._track.state.flat and not spatial._track.state.flat
    for body in model.bodies:
        assert planar.moves(body.id) == pytest.approx(spatial.moves(body.id), abs=1e-8)
    for point in model.points:
        assert planar.trace(point.name) == pytest.approx(spatial.trace(point.name), abs=1e-8)
