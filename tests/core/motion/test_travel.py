"""Travel, clashes and clearances of solids at random poses, against closed forms."""

import math

import numpy as np
import pytest

import kinjoint
import kinjoint_wb
from driving import Driven
from kinjoint import Driver
from kinjoint.motion.posing import Poser
from kinjoint.motion.travel.clashes import stopped_at
from machines import box, link, made, rod

SEEDS = range(3)


def travel(machine, part):
    """Its two ends, as distances from the saved pose, the shorter first."""
    (joint,) = (j for j in kinjoint.report(machine.analysis)["joints"] if j["name"] == machine.joint(part).name)
    return sorted(math.inf if end is None else abs(end) for end in joint["travel"])


def slide(behind, ahead=None):
    """A block of 30 on a rail, with a stop behind it and perhaps one ahead."""
    rail = [box(-behind, 90, -4, 4, 0, 6), box(-behind, 90, -8, 8, 6, 10)]
    stops = [box(-behind - 4, -behind, -15, 15, 0, 16)]
    stops += [box(30 + ahead, 30.2 + ahead, -15, 15, 0, 16)] if ahead else []
    groove = [box(-1, 31, -4.05, 4.05, 0, 6), box(-1, 31, -8.05, 8.05, 5.95, 10.05)]
    return {
        "Rail": made(box(-behind - 4, 90, -20, 20, -6, 0), *rail, *stops),
        "Block": made(box(0, 30, -14, 14, 0.05, 16), less=groove),
    }


def lever(*obstacles):
    """It reaches 50 along x, and is 8 wide."""
    return {
        "Plate": made(box(-70, 70, -70, 70, -6, 0), rod(2.5, 0, 0, 0, 8), *obstacles),
        "Lever": made(link((0, 0), (50, 0), 0, 5), less=[rod(2.55, 0, 0, 0, 8)]),
    }


def post(radius, degrees, far=35):
    return rod(radius, far * math.cos(math.radians(degrees)), far * math.sin(math.radians(degrees)), 0, 8)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_slide_ends_at_its_stops_however_thin(seed):
    behind, ahead = np.random.default_rng(seed).uniform((10, 30), (25, 50))
    assert travel(Driven(slide(behind, ahead), seed), "Block") == pytest.approx([behind, ahead], abs=0.02)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_slide_with_no_stop_ends_where_it_is_half_off_its_guide(seed):
    assert travel(Driven(slide(20), seed), "Block") == pytest.approx([20, 75], abs=0.02)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_lever_turns_from_post_to_post(seed):
    one, other = np.random.default_rng(seed).uniform((30, 100), (80, 170))
    spare = math.degrees(math.asin((3.2 + 2) / 35))
    found = travel(Driven(lever(post(2, one), post(2, -other)), seed), "Lever")
    assert found == pytest.approx([one - spare, other - spare], abs=0.2)


def test_a_lever_with_nothing_in_its_way_has_no_end():
    assert travel(Driven(lever(), 0), "Lever") == [math.inf] * 2


def test_sweeps_and_sliders_stay_within_it_and_a_driver_runs_past_it_with_a_warning():
    machine = Driven(slide(20, 35), 0)
    name, (handle,) = machine.joint("Block").name, Poser(machine.analysis).handles
    sweep = kinjoint_wb.simulate(machine.analysis)
    assert (np.ptp(sweep.joint(name)), handle.high - handle.low) == pytest.approx((55, 55), abs=0.1)
    assert not sweep.warnings and kinjoint_wb.first_clash(machine.document, sweep) is None
    machine.run("Block", 0, 50)
    assert "past the end of its travel" in machine.motion.warnings[0]
    assert machine.shifts("Block")[-1, 0] == pytest.approx(50)


def test_stopping_at_a_clash_also_stops_where_a_slide_leaves_its_guide():
    machine = Driven(slide(20), 0)
    machine.run("Block", 0, 200)
    stopped = stopped_at(machine.motion, kinjoint_wb.first_clash(machine.document, machine.motion))
    assert abs(stopped.stop.values[0]) == pytest.approx(75, abs=0.1) and not stopped.warnings


@pytest.mark.parametrize("seed", SEEDS)
def test_a_needle_is_not_missed_between_two_frames(seed):
    degrees = np.random.default_rng(seed).uniform(40, 320)
    machine = Driven(lever(post(0.15, degrees)), seed)
    machine.run("Lever", 0, 3 * math.tau, steps=1)
    clash = kinjoint_wb.first_clash(machine.document, machine.motion)
    assert abs(clash.values[0]) == pytest.approx(math.radians(degrees) - math.asin(3.35 / 35), abs=0.005)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_least_clearance_comes_with_its_pair_and_its_frame(seed):
    gap, degrees = np.random.default_rng(seed).uniform((0.5, 40), (6, 320))
    machine = Driven(lever() | {"Post": post(4, degrees, 58 + gap)}, seed, pairs=[("Plate", "Post", "fixed")])
    machine.run("Lever", 0, math.tau, steps=36)
    found = kinjoint_wb.least_clearance(machine.document, machine.motion)
    assert (found.distance, found.bodies) == (pytest.approx(gap, abs=0.08), ("Lever", "Post"))
    assert abs(found.frame - degrees / 10) <= 1


def test_the_travel_of_a_model_follows_its_limits_through_a_screw():
    ends = {
        joint["name"]: joint["travel"]
        for joint in kinjoint.report(kinjoint.analyze(kinjoint.example("vise")))["joints"]
    }
    assert (ends["Guide"], ends["Handle"]) == (pytest.approx([-16, 20]), pytest.approx([-1800, 1440]))
    motion = kinjoint.simulate(kinjoint.example("vise"), Driver.between("Handle", 0, -math.tau))
    assert motion.joint("Guide")[-1] == pytest.approx(4)
