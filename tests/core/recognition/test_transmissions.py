"""Ratios and senses of racks, worms, screws and belts, with random sizes and poses, against closed forms."""

import math

import FreeCAD
import numpy as np
import Part
import pytest

import kinjoint_wb
from intent import analysed
from kinjoint import Choices, Driver, KinJointError
from machines import X, Z, box, document_of, gear, made, prism, rod, shifted, turned
from workshop import at

SEEDS = range(2)


def driven(machine, seed, driver, follower, angle=0.5):
    """The follower's move in the machine's own axes, for each radian of the driver about z."""
    document, pose = document_of(machine), at(*np.random.default_rng(seed).uniform(-90, 90, 6))
    for part in document.Objects:
        part.Placement = pose * part.Placement
    analysis = kinjoint_wb.analyze(document)
    assert analysis.mobility == 1
    held = analysis.rigid_groups[0]
    (joint,) = (j for j in analysis.joints if j.type == "revolute" and driver in j.bodies and set(j.bodies) & set(held))
    motion, matrix = (
        kinjoint_wb.simulate(analysis, Driver.between(joint.name, 0, angle), steps=4),
        np.reshape(pose.toMatrix().A, (4, 4)),
    )
    first, second = (np.linalg.inv(matrix) @ motion.moves(name)[-1] @ matrix for name in (driver, follower))
    turn = math.atan2(first[1, 0], first[0, 0])
    spin = np.array([second[2, 1], second[0, 2], second[1, 0]])
    return np.arcsin(spin) / turn, second[:3, 3] / turn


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
