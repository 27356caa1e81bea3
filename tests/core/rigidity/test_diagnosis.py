"""Unsolved documents, conflicts, small misses, and advice on redundancy."""

import math
from dataclasses import replace

import numpy as np
import pytest

from kinjoint import Pose, Tolerance, analyze, example
from kinjoint.model.builder import Builder
from kinjoint.rigidity.solving import assemble, settle
from variations import disguises, misplaced, scattered


@pytest.mark.parametrize("name", ["crank-rocker", "slider-crank", "sarrus", "bennett", "stewart", "jansen", "pliers"])
@pytest.mark.parametrize(("reach", "turn"), [(0.01, 0.0001), (3, 0.05), (40, 0.4)])
def test_a_document_saved_unsolved_is_assembled_and_has_no_conflict(name, reach, turn):
    solved = analyze(example(name))
    analysis = analyze(scattered(example(name), np.random.default_rng(3), reach, turn))
    assert (analysis.mobility, analysis.idle, analysis.redundant) == (solved.mobility, solved.idle, solved.redundant)
    assert analysis.conflicts == ()
    assert "saved unsolved" in analysis.warnings[0]


@pytest.mark.parametrize("side", [0, 1])
@pytest.mark.parametrize("joint", ["CrankPivot", "CrankPin", "WristPin"])
def test_a_slight_skew_is_absorbed_and_reported(joint, side):
    for assembly in disguises(misplaced(example("slider-crank"), joint, side, degrees=(1.21, 0, 0))).values():
        analysis = analyze(assembly)
        (conflict,) = analysis.conflicts
        assert (analysis.mobility, analysis.redundant, conflict.absorbed) == (1, 3, True)
        assert math.degrees(conflict.angle) == pytest.approx(1.21, abs=0.005)
        assert sorted(j.type for j in analysis.joints) == ["prismatic", "revolute", "revolute", "revolute"]


def test_two_skews_in_one_loop_are_absorbed_and_called_approximate():
    skewed = misplaced(example("crank-rocker"), "CrankPin", 0, degrees=(0.6, 0, 0))
    analysis = analyze(misplaced(skewed, "RockerPin", 1, degrees=(0, 0.5, 0)))
    assert (analysis.mobility, len(analysis.conflicts), len(analysis.rigid_groups)) == (1, 1, 4)
    assert [joint.type for joint in analysis.joints] == ["revolute"] * 4
    assert any("approximate" in warning for warning in analysis.warnings)


@pytest.mark.parametrize("side", [0, 1])
def test_a_door_with_one_hinge_out_of_line_turns_and_the_hinge_is_blamed(side):
    model = Builder("door", "Frame")
    model.join("revolute", "Frame", "Door", (0, 0, 0))
    model.join("revolute", "Frame", "Door", (0, 0, 1000))
    analysis = analyze(misplaced(model.build(), "Joint2", side, shift=(0.8, 0, 0)))
    (conflict,) = analysis.conflicts
    assert (analysis.mobility, analysis.joints[0].type) == (1, "revolute")
    assert (conflict.remedy.constraint, conflict.remedy.body) == ("Joint2", ("Frame", "Door")[side])
    assert conflict.distance == pytest.approx(0.8, rel=1e-3)


def test_a_third_parallel_crank_that_is_a_little_long_does_not_lock_the_others():
    model = Builder("coupling-rod", "Frame")
    for index, x in enumerate((0, 60, 140)):
        model.join("revolute", "Frame", f"Crank{index}", (x, 0, 0))
        model.join("revolute", f"Crank{index}", "Rod", (x, 30, 0), name=f"Pin{index}")
    analysis = analyze(misplaced(model.build(), "Pin1", 0, shift=(0, 0.2, 0)))
    assert (analysis.mobility, [conflict.absorbed for conflict in analysis.conflicts]) == (1, [True])


def test_two_bolts_that_do_not_quite_fit_still_hold():
    model = Builder("bracket", "Frame")
    model.join("revolute", "Frame", "Bracket", (0, 0, 0))
    model.join("revolute", "Frame", "Bracket", (10, 0, 0))
    model.join("revolute", "Bracket", "Arm", (900, 0, 0))
    analysis = analyze(misplaced(model.build(), "Joint2", 1, shift=(0.3, 0, 0)))
    assert (analysis.mobility, analysis.rigid_groups[0]) == (1, ("Bracket", "Frame"))
    assert analysis.conflicts[0].distance == pytest.approx(0.3, rel=1e-3)


def test_a_step_along_the_hinges_of_a_flat_loop_is_a_conflict_of_the_whole_loop():
    analysis = analyze(misplaced(example("crank-rocker"), "RockerPin", 1, shift=(0, 0, 5)))
    (conflict,) = analysis.conflicts
    assert (len(conflict.constraints), conflict.absorbed, analysis.mobility) == (4, False, 1)
    assert (conflict.distance, conflict.angle) == (pytest.approx(5, rel=1e-3), 0)


def test_a_step_that_a_solver_left_as_a_tilt_is_reported_both_ways():
    """The rocker's pivot stands 0.4 proud, and the whole chain was tipped about the crank's pivot to reach it."""
    tilt = Pose(quaternion=(0, -math.sin(0.002), 0, math.cos(0.002)))
    stepped = misplaced(
        example("crank-rocker"), "RockerPivot", 0, shift=(100 * math.cos(0.004) - 100, 0, 100 * math.sin(0.004))
    )
    tipped = replace(stepped, bodies=[b if b.grounded else replace(b, pose=tilt) for b in stepped.bodies])
    (conflict,) = analyze(tipped).conflicts
    assert (conflict.distance, conflict.angle) == (0, pytest.approx(0.004))
    assert (conflict.remedy.distance, conflict.remedy.angle) == (pytest.approx(0.4, rel=1e-3), 0)


def test_links_too_short_to_meet_miss_by_the_shortfall():
    analysis = analyze(misplaced(example("crank-rocker"), "RockerPivot", 0, shift=(120, 0, 0)))
    (conflict,) = analysis.conflicts
    assert conflict.distance == pytest.approx(220 - 30 - 90 - 70, rel=1e-3)


def test_each_faulty_leg_is_a_conflict_of_its_own():
    walker = misplaced(example("jansen", legs=4), "Heel2", 1, shift=(0, 0, 0.3))
    analysis = analyze(misplaced(walker, "Top4", 0, shift=(0, 0, -0.2)))
    assert analysis.mobility == 1
    assert sorted(round(conflict.distance, 3) for conflict in analysis.conflicts) == [0.2, 0.3]


def test_parallel_and_perpendicular_conflict_by_a_right_angle():
    model = Builder("square", "A")
    model.join("line-line-parallel", "A", "B", (0, 0, 0))
    model.join("line-line-perpendicular", "A", "B", (0, 0, 0))
    (conflict,) = analyze(model.build()).conflicts
    assert math.degrees(conflict.angle) == pytest.approx(90, abs=0.5)


def test_a_constraint_between_grounded_parts_is_redundant_or_a_conflict_by_itself():
    for height, conflicts in ((0, []), (3, [("Joint1",)])):
        model = Builder("held", "A", "B")
        model.constrain("planar", "A", "B", Pose(), Pose((20, 0, height)))
        analysis = analyze(model.build())
        assert (analysis.redundant, [conflict.constraints for conflict in analysis.conflicts]) == (3, conflicts)


def test_the_tolerance_decides_what_is_absorbed():
    skewed = misplaced(example("slider-crank"), "WristPin", 1, degrees=(1.21, 0, 0))
    assert not analyze(skewed, tolerance=Tolerance(angle=math.radians(1))).conflicts[0].absorbed


def test_rounding_in_a_file_is_no_conflict():
    assembly, random = example("jansen", legs=2), np.random.default_rng(1)
    for constraint in assembly.constraints:
        assembly = misplaced(assembly, constraint.name, 1, random.normal(size=3) * 1e-5, random.normal(size=3) * 1e-5)
    analysis = analyze(assembly)
    assert (analysis.mobility, analysis.redundant, analysis.conflicts, analysis.warnings) == (1, 18, (), ())
    assert not any(joint.implied for joint in analysis.joints)


def test_failure_to_converge_is_never_called_a_conflict(monkeypatch):
    monkeypatch.setattr(assemble, "settle", lambda *arguments, **_: settle.settle(*arguments, iterations=0))
    analysis = analyze(scattered(example("bennett"), np.random.default_rng(0), 30, 0.5))
    assert analysis.conflicts == ()
    assert "No pose was found" in analysis.warnings[0]


@pytest.mark.parametrize("name", ["crank-rocker", "slider-crank", "bennett", "hooke", "pliers", "jansen"])
def test_following_the_advice_removes_the_redundancy_and_keeps_the_mobility(name):
    assembly = example(name)
    advice = {s.constraint: s.kind for entry in analyze(assembly).redundancies for s in entry.simplifications}
    simpler = [replace(c, kind=advice.get(c.name, c.kind)) for c in assembly.constraints if advice.get(c.name, c.kind)]
    analysis = analyze(replace(assembly, constraints=simpler))
    assert (analysis.mobility, analysis.idle, analysis.redundant) == (1, 0, 0)


def test_only_the_constraints_that_repeat_each_other_are_named():
    assembly = example("stewart")
    twice = replace(assembly.constraints[0], name="Again", label="Again")
    (redundancy,) = analyze(replace(assembly, constraints=[*assembly.constraints, twice])).redundancies
    assert (set(redundancy.constraints), redundancy.count) == ({"Joint1", "Again"}, 3)
    assert [(s.kind, s.removes) for s in redundancy.simplifications] == [(None, 3)]


def test_each_moving_group_is_described_by_the_hinge_that_carries_it():
    model = Builder("wrist", "Base")
    model.join("revolute", "Base", "Turret", (0, 0, 0))
    model.join("fixed", "Turret", "Cover", (0, 9, 0))
    model.join("revolute", "Cover", "Arm", (0, 0, 5), (1, 0, 0))
    model.join("fixed", "Arm", "Hand", (0, 40, 5))
    joints = [freedom.joint for freedom in analyze(model.build()).freedoms]
    assert [(joint.type, joint.bodies) for joint in joints] == [
        ("revolute", ("Base", "Turret")),
        ("revolute", ("Cover", "Arm")),
    ]


def test_a_carriage_does_not_run_off_along_its_rail_to_make_up_for_a_miss():
    """Its second guide is 0.25 off and 0.003 degrees askew, so it would close 5 m away. It was saved unsolved."""
    model = Builder("rail", "Frame")
    model.constrain(
        "prismatic", "Frame", "Carriage", Pose.along((0, 0, 0), (1, 0, 0)), Pose.along((0, 0, 9), (1, 0, 0))
    )
    guide = Pose.along((0, 200.25, 0), (5e-5, 1, 0))
    model.constrain("point-plane-coincident", "Carriage", "Frame", Pose.along((0, 200, 9)), guide)
    analysis = analyze(model.build())
    assert np.abs(analysis.assembly.body("Carriage").pose.position).max() < 10
    assert (analysis.mobility, analysis.conflicts[0].distance) == (1, pytest.approx(0.25, abs=0.01))
