"""Laws from contact, with random sizes, counts and poses, against closed forms."""

import math

import numpy as np
import pytest

import cams
from driving import Driven
from intent import analysed
from machines import box, link, made, rod

SEEDS = range(2)


def sizes(seed, *ranges):
    return np.random.default_rng(seed).uniform(*np.transpose(ranges))


@pytest.mark.parametrize("seed", SEEDS)
def test_an_eccentric_moves_a_flat_follower_harmonically_with_its_speed_and_acceleration(seed):
    radius, offset = sizes(seed, (18, 25), (4, 8))
    machine = Driven(cams.flat_follower(radius, offset), seed)
    turns = machine.run("Cam", 0, 2 * math.tau)
    assert machine.shifts("Follower")[:, 0] == pytest.approx(-offset * np.sin(turns), abs=0.005 * offset)
    slide, rate = machine.joint("Follower").name, 2 * math.tau
    sense = -np.sign(machine.motion.joint(slide)[5])
    assert sense * machine.motion.joint(slide, 1) / rate == pytest.approx(-offset * np.cos(turns), abs=0.02 * offset)
    assert sense * machine.motion.joint(slide, 2) / rate**2 == pytest.approx(offset * np.sin(turns), abs=0.15 * offset)
    assert "as if by a spring" in str(machine.analysis)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_roller_follows_as_a_slider_crank_does_and_its_spin_is_no_freedom(seed):
    radius, offset, roller = sizes(seed, (18, 25), (4, 7), (5, 8))
    machine = Driven(cams.roller_follower(radius, offset, roller), seed)
    turns = machine.run("Cam", 0, math.tau)
    reach = np.sqrt((radius + roller) ** 2 - (offset * np.cos(turns)) ** 2) - offset * np.sin(turns)
    assert machine.shifts("Follower")[:, 0] == pytest.approx(reach - reach[0], abs=0.01 * offset)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_rocking_follower_stays_tangent(seed):
    radius, offset, pivot = sizes(seed, (15, 20), (3, 6), (40, 55))
    machine = Driven(cams.rocker(radius, offset, pivot), seed)
    to_centre = offset * np.exp(1j * machine.run("Cam", 0, -math.tau)) - complex(-pivot, radius + 5)
    expected = np.angle(to_centre) + np.arcsin((radius + 5) / abs(to_centre))
    assert machine.turns("Lever") == pytest.approx(expected, abs=0.002)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_groove_round_a_drum_guides_its_follower_both_ways(seed):
    radius, slope = sizes(seed, (16, 22), (15, 25))
    machine = Driven(cams.barrel(radius, slope), seed)
    turns, stroke = machine.run("Cam", 0, math.tau), (radius - 1.8) * math.tan(math.radians(slope))
    assert machine.shifts("Follower")[:, 2] == pytest.approx(-stroke * np.sin(turns), abs=0.02 * stroke)
    assert "spring" not in str(machine.analysis)


@pytest.mark.parametrize(("slots", "phase"), [(4, 0.0), (5, 0.5), (6, math.pi), (8, 2.0)])
def test_a_geneva_wheel_steps_and_dwells_wherever_it_is_saved(slots, phase):
    machine = Driven(cams.geneva(slots, *sizes(slots, (55, 70)), phase), slots)
    expected = cams.geneva_turn(slots, phase + machine.run("Crank", 0, 2 * math.tau, 144))
    assert machine.turns("Wheel") == pytest.approx(expected - expected[0], abs=0.012)
    assert not machine.analysis.warnings


@pytest.mark.parametrize(("jaws", "rise"), [(3, 9.0), (4, -12.0)])
def test_one_ring_moves_all_the_jaws_in_its_curved_slots(jaws, rise):
    machine = Driven(cams.scroll(jaws, rise), jaws)
    turns = machine.run("Ring", -0.3, 0.3)
    for jaw in range(jaws):
        outward = machine.shifts(f"Jaw{jaw}")[:, :2] @ (
            math.cos(math.tau * jaw / jaws),
            math.sin(math.tau * jaw / jaws),
        )
        assert outward == pytest.approx(-rise * turns, abs=0.06)


@pytest.mark.parametrize("pins", [9, 12])
def test_a_cycloid_disc_goes_back_a_lobe_for_each_turn(pins):
    machine = Driven(cams.cycloid(pins, *sizes(pins, (36, 44), (1.4, 2))), pins)
    turns = machine.run("Input", 0, math.tau)
    assert machine.turns("Disc") == pytest.approx(-turns / (pins - 1), abs=1e-6)


def test_a_wedge_lifts_by_its_slope():
    machine = Driven(cams.wedge(0.25), 0)
    pushes = machine.run("Wedge", -15, 15)
    assert machine.shifts("Lifter")[:, 1] == pytest.approx(-0.25 * pushes, abs=0.03)


def test_the_user_can_switch_cams_off_or_free_one_pair():
    machine = cams.flat_follower(20, 5)
    assert analysed(machine, without="cams").mobility == 2
    assert analysed(machine, pairs=[("Cam", "Follower", "free")]).mobility == 2


def test_a_follower_that_is_saved_off_its_cam_is_asked_about_and_put_on_it():
    machine = cams.flat_follower(20, 6, gap=1)
    (question,) = (each for each in analysed(machine).questions if each.message.startswith("Does Cam drive Follower?"))
    for option in question.options:
        answered = analysed(machine, pairs=option.pairs)
        assert (answered.mobility, answered.questions) == (option.mobility, ())
    told = Driven(machine, 0, pairs=[("Cam", "Follower", "cam")])
    turns = told.run("Cam", 0, math.tau)
    assert told.shifts("Follower")[:, 0] == pytest.approx(-6 * np.sin(turns), abs=0.03)
    assert any("saved 1 mm off its cam" in warning for warning in told.analysis.warnings)


def test_a_forearm_that_would_strike_the_base_does_not_drive_it():
    machine = {
        "Base": made(box(-30, 110, -30, 30, -6, 0), rod(3, 0, 0, 0, 5), rod(5, 100, 0, 0, 12)),
        "Arm": made(link((0, 0), (0, 40), 0, 5, 12), rod(3, 0, 40, 5, 10), less=[rod(3, 0, 0, 0, 5)]),
        "Forearm": made(link((0, 40), (110, 60), 5, 10, 12), less=[rod(3, 0, 40, 5, 10)]),
    }
    assert (analysed(machine).mobility, analysed(machine).assembly.laws) == (2, ())
