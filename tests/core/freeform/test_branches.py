"""The assembly modes of planar linkages, and the branches command."""

import cmath
import json
import math
import re
from dataclasses import replace

import numpy as np
import pytest

import kinjoint
from commands import ROOT
from kinjoint import KinJointError
from kinjoint.examples import FREEFORM_EXAMPLES
from kinjoint.examples.planar import four_bar
from kinjoint.geometry.transforms import apply, norm
from kinjoint.model.builder import Builder
from oracle import check, length, off_branches


def apexes(start, near, end, far):
    base = abs(end - start)
    along = (near**2 - far**2 + base**2) / (2 * base)
    sides = (1, -1) if abs(along) < near else ()
    return [start + (end - start) / base * complex(along, side * math.sqrt(near**2 - along**2)) for side in sides]


def xyz(**points):
    return {name: (at.real, at.imag, 0) for name, at in points.items()}


def joints_hold(found):
    assembly = found.assembly
    for branch in found.branches:
        for c in assembly.constraints:
            first, second = (
                branch.moves[body] @ (assembly.body(body).pose @ frame).matrix
                for body, frame in zip(c.bodies, c.frames, strict=True)
            )
            seen = np.linalg.inv(first) @ second
            held = {"revolute": [0, 1, 2], "prismatic": [0, 1], "pin-slot": [1, 2]}[c.kind]
            assert np.abs(seen[:, held, 3]).max() < 1e-8
            assert c.kind != "prismatic" or np.abs(seen[:, :3, :3] - np.eye(3)).max() < 1e-8
    return found


@pytest.mark.parametrize(("name", "count"), [("crank-rocker", 2), ("triple-rocker", 1), ("slider-crank", 2)])
def test_the_command_lists_the_branches_of_a_linkage(cli, name, count):
    cli("example", name, "-o", "m.json")
    report = json.loads(cli("branches", "m.json", "--json", "-").stdout)
    assert (report["format"], report["complete"], report["warnings"]) == (1, True, [])
    assert [(b["closed"], list(b["traces"])) for b in report["branches"]] == [(True, ["a", "b"])] * count
    assert report["branches"][0]["traces"]["b"][0] == pytest.approx(kinjoint.example(name).points[1].position)


def test_random_four_bars_agree_with_grashofs_rule_and_the_closed_form():
    random, counts = np.random.default_rng(7), []
    while len(counts) < 14:
        ground, crank, coupler, rocker = lengths = random.uniform(10, 100, 4)
        cranks = [cmath.rect(crank, math.radians(angle)) for angle in range(0, 360, 7)]
        poses = [(a, b) for a in cranks for b in apexes(a, coupler, ground, rocker)]
        if not poses:
            continue
        model = four_bar("random", *lengths, math.degrees(cmath.phase(poses[len(poses) // 3][0])))
        found, (s, p, q, longest) = joints_hold(check(kinjoint.branches(model))), sorted(lengths)
        counts.append(len(found.branches))
        assert [branch.closed for branch in found.branches] == [True] * (2 if s + longest < p + q else 1)
        assert max(off_branches(found, xyz(a=a, b=b)) for a, b in poses) < found.tolerance
    assert set(counts) == {1, 2}


@pytest.mark.parametrize(("rocker", "count"), [(40.001, 2), (39.999, 1)])
def test_a_four_bar_a_micron_from_its_change_point_is_told_apart(rocker, count):
    assert len(check(kinjoint.branches(four_bar("near", 100, 30, 90, rocker, 60))).branches) == count


def test_every_pose_of_jansens_leg_is_on_a_branch_and_no_triangle_is_mirrored():
    model = kinjoint.example("jansen")
    found, at = joints_hold(check(kinjoint.branches(model))), {p.name: complex(*p.position[:2]) for p in model.points}
    pivot, count = at["pivot"], 0
    for crank in (cmath.rect(15, angle) for angle in np.linspace(0, math.tau, 24)):
        for top in apexes(pivot, 41.5, crank, 50):
            hip = pivot + (top - pivot) * (at["hip"] - pivot) / (at["top"] - pivot)
            for knee in apexes(crank, 61.9, pivot, 39.3):
                for heel in apexes(knee, 36.7, hip, 39.4):
                    foot = knee + (heel - knee) * (at["foot"] - at["knee"]) / (at["heel"] - at["knee"])
                    assert off_branches(found, xyz(crank=crank, top=top, knee=knee, foot=foot)) < found.tolerance
                    count += 1
    assert count > 120 and [branch.current for branch in found.branches] == [True] + [False] * 5


def test_a_slotted_lever_and_a_scotch_yoke():
    lever = Builder("lever", "Frame")
    lever.join("revolute", "Frame", "Crank", (0, 0, 0))
    lever.join("revolute", "Crank", "Block", (20, 0, 0))
    lever.join("prismatic", "Lever", "Block", (20, 0, 0), (20, 50, 0))
    lever.join("revolute", "Frame", "Lever", (0, -50, 0))
    assert len(joints_hold(check(kinjoint.branches(lever.build()))).branches) == 2
    yoke = Builder("yoke", "Frame")
    yoke.join("revolute", "Frame", "Crank", (0, 0, 0))
    yoke.join("revolute", "Crank", "Block", (12, 16, 0))
    yoke.join("prismatic", "Yoke", "Block", (12, 16, 0), (0, 1, 0))
    yoke.join("prismatic", "Frame", "Yoke", (60, 0, 0), (1, 0, 0))
    yoke.mark("tip", "Yoke", (60, 0, 0))
    (branch,) = joints_hold(check(kinjoint.branches(yoke.build()))).branches
    assert branch.closed and np.ptp(branch.traces["tip"][:, 0]) == pytest.approx(40, abs=0.05)


def test_a_parallelogram_says_where_its_branches_cross_and_a_third_crank_leaves_one():
    found = joints_hold(kinjoint.branches(kinjoint.example("flat-parallelogram")))
    assert (found.complete, len(found.branches), len(found.singular)) == (False, 2, 2)
    model = Builder("three cranks", "Frame")
    for index, (x, y) in enumerate([(0, 0), (100, 0), (40, 30)]):
        model.join("revolute", "Frame", f"Crank{index}", (x, y, 0))
        model.join("revolute", f"Crank{index}", "Coupler", (x + 12, y + 16, 0))
    (branch,) = joints_hold(kinjoint.branches(model.build())).branches
    assert branch.closed and np.allclose(branch.moves["Coupler"][:, :3, :3], np.eye(3))


def test_parallel_cranks_of_rounded_lengths_still_move_and_say_how_well():
    model = Builder("rounded", "Frame")
    for index, (x, y) in enumerate([(0, 0), (100, 0), (40, 30)]):
        model.join("revolute", "Frame", f"Crank{index}", (x, y, 0))
        model.join("revolute", f"Crank{index}", "Coupler", (x + 12 + 1e-6 * index, y + 16, 0))
    found = kinjoint.branches(model.build())
    assert [(b.closed, b.current) for b in found.branches] == [(True, True)] and "agree only roughly" in str(found)


def test_a_slide_that_runs_off_to_infinity_is_not_called_complete():
    model = Builder("tangent", "Frame")
    model.join("revolute", "Frame", "Arm", (0, 0, 0))
    model.join("prismatic", "Arm", "Block", (30, 40, 0), (3, 4, 0))
    model.join("revolute", "Block", "Slider", (30, 40, 0))
    model.join("prismatic", "Frame", "Slider", (30, 40, 0), (1, 0, 0))
    found = kinjoint.branches(model.build())
    assert (found.complete, [branch.closed for branch in found.branches]) == (False, [False, False])


def test_a_mode_that_another_constraint_forbids_is_left_out():
    model = four_bar("parallelogram", 100, 40, 100, 40, 60)
    level = kinjoint.Constraint("Level", "no-rotation", ("Frame", "Coupler"))
    found = kinjoint.branches(replace(model, constraints=(*model.constraints, level)))
    assert [branch.current for branch in found.branches] == [True] and "Without Level" in str(found)


def test_a_screw_that_spins_in_the_side_of_a_link_goes_with_it():
    model = kinjoint.example("crank-rocker")
    frame = kinjoint.Pose.along((50, 45, 0), (0, 1, 0))
    seat = kinjoint.Constraint("Seat", "revolute", ("Coupler", "Screw"), (frame, frame), turn_limits=(-1, 1))
    screw = kinjoint.Body("Screw", box=((48, 40, -2), (52, 50, 2)), round_about=frame)
    found = kinjoint.branches(replace(model, bodies=(*model.bodies, screw), constraints=(*model.constraints, seat)))
    assert [np.allclose(b.moves["Screw"], b.moves["Coupler"]) for b in found.branches] == [True, True]
    assert "The limits of Seat are not applied." in found.warnings


def test_a_model_is_switched_to_its_other_mode_with_the_crank_where_it_was(cli, tmp_path):
    cli("example", "crank-rocker", "-o", "m.json")
    assert "2 branches. There are no others." in cli("branches", "m.json", "--switch", 2, "-o", "other.json").stdout
    other, crank = kinjoint.load(tmp_path / "other.json"), cmath.rect(30, math.pi / 3)
    a, b = (apply(other.body(p.body).pose.matrix, np.array(p.position)) @ (1, 1j, 0) for p in other.points)
    assert (a, b) == pytest.approx((crank, apexes(crank, 90, 100, 70)[1]))
    assert (kinjoint.analyze(other).mobility, kinjoint.analyze(other).conflicts) == (1, ())


@pytest.mark.parametrize(
    ("name", "words", "message"),
    [
        ("stewart", [], "freedoms"),
        ("geared-screw", [], "pins and sliders"),
        ("piston", ["--switch", "2", "-o", "out.json"], "no branch 2"),
        ("piston", ["--switch", "1"], "Add -o"),
        ("piston", ["--tolerance", "5%"], "cannot be used"),
        ("piston", ["--tolerance", "nan"], "--tolerance: 'nan' is no number"),
        ("piston", ["--tolerance", "0.001mm"], "--tolerance: '0.001mm' is no number"),
        ("piston", ["--ground", "Rod"], "Leave out --ground"),
    ],
)
def test_a_bad_call_is_refused(cli, tmp_path, name, words, message):
    kinjoint.save(kinjoint.example(name), tmp_path / "m.json")
    assert message in cli("branches", "m.json", *words, status=2).stderr
    assert [path.name for path in tmp_path.iterdir()] == ["m.json"]


def test_a_tolerance_may_be_typed_in_per_cent(cli, tmp_path):
    kinjoint.save(kinjoint.example("piston"), tmp_path / "m.json")
    plain, typed, default = (
        json.loads(cli("branches", "m.json", "--json", "-", *words).stdout)["tolerance"]
        for words in (["--tolerance", "0.005"], ["--tolerance", "0,5%"], [])
    )
    assert plain == typed == pytest.approx(50 * default)


def test_a_walker_with_many_legs_is_refused_at_once():
    with pytest.raises(KinJointError, match="one leg"):
        kinjoint.branches(kinjoint.example("jansen", legs=12), progress=lambda *_: pytest.fail("It searched"))


@pytest.mark.parametrize("name", FREEFORM_EXAMPLES)
def test_a_free_form_example_survives_a_file(name, tmp_path):
    kinjoint.save(kinjoint.example(name), tmp_path / "m.json")
    assert kinjoint.load(tmp_path / "m.json") == kinjoint.example(name)


def test_the_model_in_the_manual_is_solved_by_the_command(cli, tmp_path):
    manual = (ROOT / "docs/freeform.md").read_text("utf-8")
    (tmp_path / "m.json").write_text(re.search(r"```json\n(.*?)```", manual, re.DOTALL)[1])
    (branch,) = json.loads(cli("branches", "m.json", "--json", "-").stdout)["branches"]
    assert branch["closed"] and np.allclose(norm(np.subtract(*map(branch["traces"].get, ("pin", "piston")))), 60)


def test_the_pin_stays_in_its_slot_for_a_whole_turn():
    (branch,) = check(kinjoint.branches(kinjoint.example("pin-in-slot"))).branches
    assert branch.closed and np.allclose(length(branch, "pin", "crank pin"), 65)
    assert np.ptp(branch.traces["crank pin"], axis=0) == pytest.approx([40, 40, 0], abs=0.05)
