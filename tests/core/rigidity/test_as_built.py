"""Rounded dimensions, scattered parts, and what the report makes of them."""

from dataclasses import replace

import numpy as np
import pytest

import kinjoint
import mechanisms
from kinjoint import Pose, Tolerance, analyze, example, simulate
from kinjoint.model.builder import Builder
from variations import moved, random_pose

SPECIAL = {
    "bennett": lambda: example("bennett"),
    "sarrus": lambda: example("sarrus"),
    "spherical": mechanisms.spherical_four_bar,
    "bricard": lambda: mechanisms.bricard(1),
}


@pytest.mark.parametrize("digits", [3, 2])
@pytest.mark.parametrize("name", SPECIAL)
def test_an_overconstrained_loop_still_moves_when_rounded_and_says_what_play_it_needs(name, digits):
    exact = moved(SPECIAL[name](), random_pose(np.random.default_rng(digits)))
    analysis = analyze(mechanisms.rounded(exact, digits))
    assert (analyze(exact).play, analysis.mobility) == (0, 1)
    assert kinjoint.report(analysis)["play"] < 3 * 10**-digits
    assert "play of" in str(analysis) or digits == 3
    motion = simulate(analysis)
    assert motion.stop is None and np.ptp(motion.joint(motion.drivers[0].joint)) > 0.5


def test_with_no_tolerance_a_rounded_loop_is_rigid():
    rough = mechanisms.rounded(example("bennett"), 2)
    assert analyze(rough, tolerance=Tolerance(0, 0)).mobility == 0


def test_a_flat_triangle_only_rattles_and_its_hinges_are_listed_as_locked():
    analysis = analyze(mechanisms.loop("flat", ["revolute"] * 3, [(0, 0, 0), (40, 0, 0), (100, 0, 0)], [(0, 0, 1)] * 3))
    assert (analysis.mobility, analysis.instantaneous, analysis.play) == (0, 1, 0)
    assert all(f"J{number} (revolute, locked)" in str(analysis) for number in (1, 2, 3))


def test_watts_point_needs_play_to_run_in_a_straight_slot():
    model = Builder("watt", "G")
    for first, second, at in (
        ("G", "A", (-100, 30)),
        ("A", "C", (0, 30)),
        ("C", "B", (0, -30)),
        ("G", "B", (100, -30)),
    ):
        model.join("revolute", first, second, (*at, 0))
    model.join("point-line-coincident", "C", "G", (0, 0, 0), (0, 1, 0))
    analysis = analyze(model.build())
    assert analysis.mobility == 1 and 1e-4 < analysis.play < 0.2


def test_a_rounded_scissor_table_slides_and_turns_about_no_far_axis():
    assert analyze(mechanisms.rounded(mechanisms.scissor(5), 3)).joint("G", "Table").type == "prismatic"


def test_slow_gears_imply_no_hinge():
    model = Builder("train", "Frame")
    for stage in range(9):
        model.join("revolute", "Frame", f"W{stage}", (60 * stage, 0, 0))
        if stage:
            model.constrain(
                "gear", f"W{stage - 1}", f"W{stage}", Pose((60 * stage - 60, 0, 0)), Pose((60 * stage, 0, 0)), value=0.2
            )
    assert not any(joint.implied for joint in analyze(model.build()).joints)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    "build", [mechanisms.peaucellier, lambda: mechanisms.bricard(2), lambda: mechanisms.scissor(2)]
)
def test_scattered_parts_assemble_into_a_pose_that_is_not_folded(build, seed):
    analysis = analyze(mechanisms.scattered(build(), seed))
    assert (analysis.mobility, analysis.conflicts, len(analysis.rigid_groups)) == (1, (), len(build().bodies))


def test_one_misplaced_slide_in_two_loops_is_one_conflict_and_the_parts_stay_where_they_were():
    model = Builder("lift", "Base")
    model.join("prismatic", "Base", "Top", (0, 60, 0), (0, 1, 0), name="Guide")
    for side, z in (("L", -20), ("R", 20)):
        for first, second, at in (
            ("Base", side + "1", (0, 0)),
            (side + "1", side + "2", (40, 30)),
            (side + "2", "Top", (0, 60)),
        ):
            model.join("revolute", first, second, (*at, z))
    guide, *others = model.constraints
    model.constraints = [replace(guide, frames=(Pose((0, 0, 5)) @ guide.frames[0], guide.frames[1])), *others]
    analysis = analyze(model.build())
    (conflict,) = analysis.conflicts
    assert (conflict.remedy.constraint, conflict.distance, analysis.mobility) == ("Guide", pytest.approx(5), 1)
    assert max(np.abs(body.pose.position).max() for body in analysis.assembly.bodies) < 0.01
