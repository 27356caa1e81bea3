"""The steps for cylinders and for links that swivel, against Newton's method and closed forms."""

import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from kinjoint import Driver, Pose, analyze, reach, simulate
from kinjoint.model.builder import Builder
from kinjoint.motion.driven_links import DrivenLinks
from kinjoint.motion.kinematic_pairs import Mechanism
from kinjoint.motion.planning.planner import make_plan
from linkages import closed_form, hinges

KINDS = {"R": "revolute", "P": "prismatic", "C": "cylindrical", "S": "spherical"}


def loop(letters, seed):
    rng, model, count = np.random.default_rng(seed), Builder(letters, "L0"), len(letters)
    for k, axis in enumerate(Rotation.random(count, seed).apply((0, 0, 1))):
        model.join(KINDS[letters[k]], f"L{k}", f"L{(k + 1) % count}", rng.normal(size=3) * 50, axis, name=f"J{k}")
    return model


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("letters", "words"),
    [
        ("RRSC", "a circle meets the cylinder"),
        ("RPSC", "a line meets the cylinder"),
        ("RCSR", "a circle meets the cylinder"),
        ("RSCR", "until its cylinder passes through"),
        ("RCSC", "an ellipse meets the cylinder"),
    ],
)
def test_spatial_loops_with_a_sleeve_go_where_newton_takes_them(letters, words, seed):
    model = loop(letters, seed)
    if letters == "RCSC":
        # Two sleeves leave their ball a freedom, which a plane takes.
        model.join("point-plane-coincident", "L2", "L0", model.constraints[2].frames[0].position, (1, 2, 3))
    analysis = analyze(model.build())
    motion = simulate(analysis, "J0", steps=40)
    assert closed_form(motion) and words in " ".join(motion.plan)
    mechanism = Mechanism(analysis)
    linkage, found = DrivenLinks(mechanism, [(mechanism.tie_named("J0"), False)]), reach(analysis, "J0")
    end = 0.9 * (found.high or math.tau)
    newton = make_plan(linkage, closed_forms=False).run(linkage, np.linspace(0, end, 400)[:, None])
    jumped = simulate(analysis, Driver.between("J0", 0, end), steps=1)
    assert newton.failure is None
    for body in ("L2", "L3"):
        assert jumped.moves(body)[-1] == pytest.approx(newton.body_moves(body)[-1], abs=1e-5)


def test_a_sleeve_stops_where_its_ball_leaves_the_cylinder():
    """A lift raises a slider's ball, which an arm of 30 on a fixed sleeve keeps 30 from the y axis."""
    model = Builder("sleeve", "Frame")
    model.join("prismatic", "Frame", "Lift", (0, 0, 0), (0, 0, 1), name="Up")
    model.join("prismatic", "Lift", "Slider", (0, 0, 0), (1, 1, 0))
    model.join("spherical", "Slider", "Arm", (30, 0, 0))
    model.join("cylindrical", "Frame", "Arm", (0, 0, 0), (0, 1, 0))
    model.mark("ball", "Arm", (30, 0, 0))
    motion = simulate(model.build(), Driver.between("Up", 0, 40), steps=40)
    assert (motion.stop.kind, motion.stop.values[0]) == ("dead-point", pytest.approx(30, abs=1e-3))
    assert motion.trace("ball")[:, 0] == pytest.approx(np.sqrt(900 - np.arange(31.0) ** 2), abs=1e-3)


def test_a_plate_on_three_pins_in_slots_is_turned_before_any_of_its_points_is_known():
    """An elliptic trammel. A slot in its bar lies on the pin of a crank."""
    model, flat = Builder("trammel", "Frame"), Pose.along((0, 0, 0))
    model.constrain("planar", "Frame", "Bar", flat, flat)
    model.join("point-plane-coincident", "Bar", "Frame", (40, 0, 0), (0, 1, 0))
    model.join("point-plane-coincident", "Bar", "Frame", (0, 30, 0), (1, 0, 0))
    model.join("revolute", "Frame", "Crank", (10, 0, 0), name="In")
    model.join("point-plane-coincident", "Crank", "Bar", (12, 1, 0), (1, 0, 0))
    model.mark("a", "Bar", (40, 0, 0))
    model.mark("b", "Bar", (0, 30, 0))
    model.mark("pin", "Crank", (12, 1, 0))
    motion = simulate(model.build(), "In", steps=50)
    assert closed_form(motion) and "until it meets four planes" in " ".join(motion.plan)
    a, b, pin = (motion.trace(name) @ (1, 1j, 0) for name in ("a", "b", "pin"))
    assert np.ptp(a.real) > 1 and np.c_[a.imag, b.real, abs(a - b) - 50] == pytest.approx(0, abs=1e-8)
    assert ((pin - a) / ((b - a) / (-40 + 30j))).real == pytest.approx(-28)


def test_a_rod_through_a_ball_guide_points_at_it():
    """A crank carries one end of the rod on a ball. A third point, on a plane, keeps it from spinning."""
    model, guide = Builder("guide", "Frame"), np.array([70.0, 10, 40])
    model.join("revolute", "Frame", "Crank", (0, 0, 0), name="In")
    model.join("spherical", "Crank", "Rod", (10, 0, 0))
    model.join("point-line-coincident", "Frame", "Rod", guide, guide - (10, 0, 0))
    model.join("point-plane-coincident", "Rod", "Frame", (40, 60, 20), (0, 0, 1))
    model.mark("end", "Rod", (10, 0, 0))
    model.mark("along", "Rod", guide)
    motion = simulate(model.build(), "In")
    end, along = motion.trace("end"), motion.trace("along")
    assert closed_form(motion) and np.ptp(end[:, 0]) == pytest.approx(20)
    assert np.cross(along - end, guide - end) == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(("pivot", "turns"), [(99.7, 1), (100.3, 0)])
def test_a_slotted_lever_whips_round_when_the_crank_pin_nearly_meets_its_pivot(pivot, turns):
    """With its pivot inside the crank's circle it turns fully, and outside it only swings."""
    model, pin = Builder("whitworth", "Frame"), 100 * np.array([math.cos(2), math.sin(2), 0])
    model.join("revolute", "Frame", "Crank", (0, 0, 0), name="In")
    model.join("revolute", "Crank", "Block", pin)
    model.join("prismatic", "Lever", "Block", pin, pin - (pivot, 0, 0))
    model.join("revolute", "Frame", "Lever", (pivot, 0, 0), name="Out")
    motion = simulate(model.build(), Driver.between("In", 0, math.tau), steps=4)
    assert motion.joint("Out")[-1] == pytest.approx(turns * math.tau, abs=1e-6)


def test_a_long_coupler_does_not_make_a_short_rocker_seem_in_line():
    model = hinges("long", ("In", "Frame", "Crank", 0j), ("A", "Crank", "Rod", 1j), ("B", "Rod", "Rocker", 200 + 1.05j))
    model.join("revolute", "Frame", "Rocker", (200, 0, 0))
    assert simulate(model.build(), Driver.between("In", 0, math.tau)).trace("B")[:, 1].min() > 0.2
