"""Ratios and senses of racks, worms, screws and belts, with random sizes and poses, against closed forms."""

import itertools
import math

import FreeCAD
import numpy as np
import Part
import pytest

from driving import Driven
from intent import analysed
from kinjoint import Choices, KinJointError
from machines import X, Z, box, gear, link, made, prism, rod, shifted, turned

SEEDS = range(2)


def driven(machine, seed, driver, follower, angle=0.5):
    """The follower's move in the machine's own axes, for each radian of the driver about z."""
    running = Driven(machine, seed)
    running.run(driver, 0, angle, steps=4)
    move = running.moves(follower)[-1]
    return np.arcsin([move[2, 1], move[0, 2], move[1, 0]]) / angle, move[:3, 3] / angle


def rack(teeth, module=2.0):
    """Along x, with its pitch line on the x axis and its teeth towards y."""
    flanks = ((-0.37, -1.25), (-0.12, 1), (0.12, 1), (0.37, -1.25))
    outline = [((n + share) * math.pi * module, reach * module) for n in range(teeth) for share, reach in flanks]
    return prism([*outline, (outline[-1][0], -9), (outline[0][0], -9)], 6)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_rack_with_no_frame_goes_a_pitch_radius_for_a_radian(seed):
    teeth = int(np.random.default_rng(seed).integers(12, 30))
    _, shift = driven({"Pinion": gear(teeth, 0), "Rack": shifted(rack(14), -40, -teeth)}, seed, "Pinion", "Rack")
    assert shift == pytest.approx([teeth, 0, 0], abs=1e-3)


def threaded(radius, pitch, starts, hand, length):
    """Along z from 0. A positive `hand` is right-handed."""
    helix = Part.makeLongHelix(pitch * starts, length, radius, 0, hand < 0)
    corners = [
        FreeCAD.Vector(radius + x, 0, z * pitch)
        for x, z in ((-0.3, -0.3), (0.5 * pitch, -0.12), (0.5 * pitch, 0.12), (-0.3, 0.3))
    ]
    ridge = Part.Wire(helix.Edges).makePipeShell([Part.makePolygon([*corners, corners[0]])], True, True)
    return Part.Compound(
        [rod(radius, 0, 0, -15, length + 15), *(turned(ridge, Z, 360 * n / starts) for n in range(starts))]
    )


@pytest.mark.parametrize(("starts", "hand", "teeth"), [(1, 1, 24), (2, -1, 31)])
def test_a_worm_turns_its_wheel_a_tooth_for_each_start(starts, hand, teeth):
    wheel = shifted(turned(shifted(gear(teeth, 0), z=-3), X, 90), teeth + 9.5, 0, 19)
    machine = {"Worm": threaded(8, 2 * math.pi, starts, hand, 12 * math.pi), "Wheel": wheel}
    spin, _ = driven(machine, starts, "Worm", "Wheel")
    # A right-hand thread that turns about z seems to move down z. It takes the wheel's -x side with it.
    assert spin == pytest.approx([0, -hand * starts / teeth, 0], abs=1e-5)


def stage(screw):
    guide, bores = rod(4, 25, 0, -15, 75), [rod(6.05, 0, 0, -15, 75)]
    frame = made(box(-15, 35, -15, 15, -15, -5), box(-15, 35, -15, 15, 65, 75), guide, less=bores)
    return {
        "Frame": frame,
        "Screw": screw,
        "Nut": made(box(-12, 33, -12, 12, 20, 34), less=[rod(4.05, 25, 0, 0, 70), *bores]),
    }


@pytest.mark.parametrize(("starts", "hand"), [(1, -1), (3, 1)])
def test_a_guided_nut_goes_a_lead_for_a_turn_of_a_drawn_thread(starts, hand):
    _, shift = driven(stage(threaded(6, 4, starts, hand, 60)), starts, "Screw", "Nut")
    assert shift == pytest.approx([0, 0, -hand * starts * 4 / math.tau], abs=1e-4)


def test_a_plain_rod_with_a_handle_is_asked_about_and_takes_the_pitch_that_the_user_gives():
    machine = stage(made(rod(6, 0, 0, -15, 85), box(-4, 40, -4, 4, 78, 85)))
    (question, *_) = analysed(machine).questions
    assert question.message.startswith("Is Screw a screw, and of what pitch?")
    answered = analysed(machine, pairs=[("Screw", "Nut", "helical:-1.5")])
    assert (answered.mobility, answered.joint("Screw", "Nut").pitch) == (1, pytest.approx(-1.5))
    assert not any("pitch" in each.message for each in answered.questions)


@pytest.mark.parametrize("kind", ["helical", "helical:0", "helical:fine", "revolute:2"])
def test_a_screw_needs_a_lead_and_nothing_else_takes_one(kind):
    with pytest.raises(KinJointError, match="helical:2"):
        Choices(pairs=[("Screw", "Nut", kind)])


@pytest.mark.parametrize("seed", SEEDS)
def test_a_flat_belt_turns_its_pulleys_the_same_way_by_their_radii(seed):
    small, large = np.random.default_rng(seed).uniform((9, 20), (14, 30))
    slope = math.asin((large - small) / 120)

    def within(grown):
        sides = [(x - r * math.sin(slope), r * math.cos(slope)) for x, r in ((0, small + grown), (120, large + grown))]
        return made(
            rod(small + grown, 0, 0, 0, 8),
            rod(large + grown, 120, 0, 0, 8),
            prism([*sides, *((x, -y) for x, y in sides[::-1])], 8),
        )

    posts = [rod(3, x, 0, -1, 9) for x in (0, 120)]
    machine = {"Frame": made(box(-30, 160, -40, 40, -9, -1), *posts), "Belt": made(within(1.2), less=[within(0)])}
    machine |= {
        name: made(rod(r, x, 0, 0, 8), less=posts) for name, r, x in (("Small", small, 0), ("Large", large, 120))
    }
    spin, _ = driven(machine, seed, "Small", "Large")
    assert spin == pytest.approx([0, 0, (small + 0.6) / (large + 0.6)], rel=0.01, abs=1e-6)


def test_a_ring_gear_turns_with_its_pinion_and_is_called_no_belt():
    ring = made(rod(48, 0, 0, 0, 6), less=[gear(40, 0, bore=1), rod(2, 0, 0, 0, 6)])
    machine = {"Pinion": gear(14, 26), "Ring": ring}
    assert driven(machine, 0, "Pinion", "Ring")[0] == pytest.approx([0, 0, 14 / 40], abs=1e-6)
    assert "belt" not in str(analysed(machine))


def sprocket(teeth, x, pitch=12.7):
    radius = pitch / 2 / math.sin(math.pi / teeth)
    seats = radius * np.exp(1j * math.tau * np.arange(teeth) / teeth)
    return made(
        rod(radius + 2, x, 0, 0, 4), less=[rod(4.05, x, 0, 0, 4), *(rod(4, x + p.real, p.imag, 0, 4) for p in seats)]
    )


def posts(*places):
    return made(box(-60, places[-1] + 60, -60, 60, -9, -3), *(rod(4, x, 0, -3, 12) for x in places))


def test_a_chain_that_is_drawn_link_by_link_turns_its_sprockets_by_their_teeth():
    small, large, apart = 9, 16, 130
    radii = [12.7 / 2 / math.sin(math.pi / teeth) for teeth in (small, large)]
    around = np.exp(1j * np.linspace(0, math.tau, 720))
    outline = np.where((radii[1] - radii[0]) + apart * around.real > 0, apart + radii[1] * around, radii[0] * around)
    along = np.r_[0, np.cumsum(abs(np.diff(outline)))]
    pins = np.interp(np.linspace(0, along[-1], 2 * round(along[-1] / 25.4) + 1), along, outline)
    plate = made(link((0, 0), (12.7, 0), 4.2, 5.2, 9), rod(3.8, 0, 0, -1, 4.2))
    machine = {"Frame": posts(0, apart), "Small": sprocket(small, 0), "Large": sprocket(large, apart)}
    for number, (start, end) in enumerate(itertools.pairwise(pins)):
        placed = turned(plate, Z, math.degrees(np.angle(end - start)))
        machine[f"Link{number}"] = shifted(placed, start.real, start.imag, 1.0 * (number % 2))
    assert driven(machine, 0, "Small", "Large")[0] == pytest.approx([0, 0, small / large], abs=1e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_two_pulleys_with_no_belt_are_a_question_whose_answer_couples_them(seed):
    radii = np.random.default_rng(seed).uniform((12, 25), (18, 40))
    machine = {"Frame": posts(0, 120)}
    for name, radius, x in zip(("Small", "Large"), radii, (0, 120), strict=True):
        flanges = [rod(radius + 3, x, 0, z, z + 1) for z in (-3, 8)]
        machine[name] = made(rod(radius, x, 0, -3, 9), *flanges, less=[rod(4.05, x, 0, -3, 9)])
    (question,) = (each for each in analysed(machine).questions if "belt" in each.message)
    assert [option.mobility for option in question.options] == [2, 1]
    assert not any("belt" in each.message for each in analysed(machine, pairs=question.options[0].pairs).questions)
    belted = Driven(machine, seed, pairs=question.options[1].pairs)
    turns = belted.run("Small", 0, 2)
    assert belted.turns("Large") == pytest.approx(turns * radii[0] / radii[1], rel=1e-3, abs=1e-9)
