"""Limits, masses, units, names and files of exported robots."""

import math
import os
import xml.etree.ElementTree as ET
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from kinjoint import Assembly, Body, KinJointError, Pose, analyze, example
from kinjoint.export.robot import meshes
from kinjoint.export.robot.export import export_robot
from kinjoint.model.builder import Builder
from kinjoint.model.scaling import scaled
from robots import Simulator, cuts, load_urdf, parts_by_link
from variations import misplaced


def both(assembly, folder, **options):
    """MuJoCo's model of the MJCF, yourdfpy's of the URDF, and the notes on the URDF."""
    analysis = analyze(assembly)
    export_robot(analysis, folder / "robot.xml", **options)
    notes = export_robot(analysis, folder / "robot.urdf", **options)
    return Simulator(folder / "robot.xml", analysis), load_urdf(folder / "robot.urdf", meshes=True), notes


def with_limits(assembly, name, **limits):
    return replace(assembly, constraints=[replace(c, **limits) if c.name == name else c for c in assembly.constraints])


def turned(degrees, z=0):
    return Pose((0, 0, z), Rotation.from_euler("z", degrees, degrees=True).as_quat())


def contents(folder):
    return {path.relative_to(folder): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.mark.parametrize("order", [1, -1])
def test_limits_are_measured_from_the_saved_pose(order, tmp_path):
    model = Builder("ram", "Base")
    limits = {"turn_limits": (math.radians(150), math.radians(260)), "slide_limits": (-5, 40)}
    model.constrain("cylindrical", *("Base", "Ram")[::order], Pose(), turned(200, 10), name="Bore", **limits)
    simulator, robot, _ = both(model.build(), tmp_path)
    for name, expected in (("Bore_turn", np.radians([-50, 60])), ("Bore_slide", [-0.015, 0.03])):
        limit = robot.joint_map[name].limit
        assert [limit.lower, limit.upper] == pytest.approx(expected)
        assert simulator.model.joint(name).range == pytest.approx(expected)
        assert simulator.model.joint(name).axis == pytest.approx([0, 0, order])
    simulator.fall()
    assert simulator.data.body("Ram").xpos[2] - simulator.rest[-1, 2, 3] == pytest.approx(
        -0.015 if order == 1 else -0.03, abs=1e-5
    )


def test_open_empty_and_overstepped_limits(tmp_path):
    model = Builder("three", "Base")
    model.join("revolute", "Base", "A", (0, 0, 0), name="Open", turn_limits=(-0.5, None))
    model.join("revolute", "Base", "B", (30, 0, 0), name="Empty", turn_limits=(0, 0))
    model.join("prismatic", "Base", "C", (60, 0, 0), name="Beyond", slide_limits=(5, 20))
    simulator, robot, notes = both(model.build(), tmp_path)
    ranges = np.ravel([simulator.model.joint(name).range for name in ("Open", "Empty", "Beyond")])
    assert ranges == pytest.approx([-0.5, 1e6, 0, 0, 0, 0.02], abs=1e-8)
    assert robot.joint_map["Open"].limit.upper == pytest.approx(100 * math.tau)
    assert any("one or none: Open." in note for note in notes)
    assert any("widened to the saved pose: Beyond" in note for note in notes)


def test_a_followers_limit_bounds_its_leader(tmp_path):
    _, robot, _ = both(with_limits(example("geared-screw"), "WheelBearing", turn_limits=(-1, 3)), tmp_path)
    limit = robot.joint_map["PinionBearing"].limit
    assert (limit.lower, limit.upper) == pytest.approx((-6, 2))


def test_a_cut_joint_keeps_its_limits_in_mjcf_and_its_link_keeps_its_mass(tmp_path):
    four_bar = example("crank-rocker")
    plain = both(four_bar, tmp_path)[0]
    for constraint in four_bar.constraints:
        four_bar = with_limits(
            four_bar, constraint.name, turn_limits=(-0.05, 0.05) if "RockerPin" in constraint.name else (-3, 3)
        )
    simulator, _, notes = both(four_bar, tmp_path)
    assert "RockerPin (revolute, with limits)" in cuts(notes)[0]
    assert simulator.model.body_mass.sum() == pytest.approx(plain.model.body_mass.sum())
    plain.fall(0.01), simulator.fall(0.01)
    assert simulator.data.joint("CrankPivot").qpos == pytest.approx(plain.data.joint("CrankPivot").qpos, rel=0.01)
    simulator.fall()
    assert abs(simulator.data.joint("RockerPin").qpos) == pytest.approx(0.05, abs=1e-3)


def test_a_limit_on_a_ball_is_kept_in_mjcf_and_named_as_cut_in_urdf(tmp_path):
    model = Builder("ball", "Base")
    model.join("spherical", "Base", "Arm", (0, 0, 0), name="Ball", turn_limits=(-0.2, 0.3))
    model.mark("tip", "Arm", (50, 0, 0))
    simulator, _, notes = both(model.build(), tmp_path)
    assert cuts(notes) == ["Cut: the limits of Ball, between Base and Arm."]
    assert simulator.wander(np.random.default_rng(0)) < 1e-6 and simulator.mobility() == 3
    x_axis = simulator.moves()["Arm"][:3, 0]
    assert simulator.data.joint("Ball_gauge_turn1").qpos == pytest.approx(math.atan2(x_axis[1], x_axis[0]), abs=1e-6)
    assert simulator.model.joint("Ball_gauge_turn1").range == pytest.approx([-0.2, 0.3])


def pendulum(unit="mm"):
    """A bar of 20 x 10 x 200 in two halves, which hangs from its top."""
    model = Builder("pendulum", "Wall")
    model.join("revolute", "Wall", "Upper", (0, 0, 0), (0, 1, 0), name="Pivot")
    model.join("fixed", "Upper", "Lower", (0, 0, -100))
    assembly = model.build()
    boxes = {"Upper": ((-10, -5, -120), (10, 5, 0)), "Lower": ((-10, -5, -200), (10, 5, -120))}
    return replace(assembly, bodies=[replace(b, box=boxes.get(b.id)) for b in assembly.bodies], unit=unit)


def test_a_rigid_group_is_one_link_with_the_mass_of_the_whole(tmp_path):
    simulator, robot, notes = both(pendulum(), tmp_path, density=2700)
    mass = 2700 * 0.02 * 0.01 * 0.2
    moments = mass / 12 * np.array([0.01**2 + 0.2**2, 0.02**2 + 0.2**2, 0.02**2 + 0.01**2])
    inertial = robot.link_map["Upper"].inertial
    assert parts_by_link(tmp_path / "robot.urdf") == {"Wall": ["Wall"], "Upper": ["Lower", "Upper"]}
    assert inertial.mass == pytest.approx(mass) and inertial.origin[:3, 3] == pytest.approx([0, 0, -0.1])
    assert inertial.inertia == pytest.approx(np.diag(moments), abs=1e-12)
    assert robot.scene.bounds[0, 2] == pytest.approx(-0.2)
    assert simulator.model.dof_M0 == pytest.approx([moments[1] + mass * 0.1**2])
    assert any("2700 kg/m3" in note and "not the real ones" in note for note in notes)


@pytest.mark.parametrize(
    ("unit", "factor", "given", "depth", "said"),
    [
        ("in", 1, None, 2.54, ""),
        ("", 1, None, 0.1, "taken to be mm"),
        ("", 0.001, None, 0.1, "taken to be m,"),
        ("", 1, "cm", 1, ""),
        ("ell", 1, None, 0.1, "'ell' is unknown"),
    ],
)
def test_lengths_become_metres_and_a_guess_is_stated(unit, factor, given, depth, said, tmp_path):
    _, robot, notes = both(scaled(pendulum(unit), factor), tmp_path, unit=given)
    assert robot.link_map["Upper"].inertial.origin[2, 3] == pytest.approx(-depth)
    assert [said in note for note in notes if "give the unit" in note] == [True] * bool(said)


@pytest.mark.parametrize("factor", [0.02, 1, 200])
@pytest.mark.parametrize("suffix", ["xml", "urdf"])
def test_mujoco_loads_both_formats_at_any_size(factor, suffix, tmp_path):
    analysis = analyze(scaled(example("stewart"), factor))
    export_robot(analysis, tmp_path / f"robot.{suffix}")
    assert Simulator(tmp_path / f"robot.{suffix}", analysis).model.nv == 27


def test_any_label_is_safe_and_stays_readable(tmp_path):
    labels = ["world", '<a b="c"> --> & $(x)\0', "底座", "World"]
    four_bar = example("crank-rocker")
    named = replace(
        four_bar,
        name="../<robot>",
        bodies=[replace(body, label=label) for body, label in zip(four_bar.bodies, labels, strict=True)],
        constraints=[replace(constraint, label="../j --->") for constraint in four_bar.constraints],
        warnings=["a warning that ends in -"],
    )
    simulator, robot, _ = both(named, tmp_path)
    assert set(robot.link_map) == {"world_2", "a_b_c_x", "Coupler", "World_3"}
    assert set(robot.joint_map) == {"j", "j_2", "j_3"} and simulator.mobility() == 1
    assert parts_by_link(tmp_path / "robot.xml")["Coupler"] == ["底座"]
    assert len(list(tmp_path.iterdir())) == 4


def test_what_the_analysis_mended_or_left_out_is_said(tmp_path):
    notes = export_robot(misplaced(example("crank-rocker"), "CrankPin", 0, degrees=(1, 0, 0)), tmp_path / "robot.xml")
    assert any("conflict mended" in note for note in notes)


def test_an_assembly_with_no_joints_still_loads(tmp_path):
    simulator, robot, notes = both(Assembly((Body("A", box=((0, 0, 0), (9, 9, 9))), Body("B"))), tmp_path)
    assert simulator.model.nv == 0 and set(robot.link_map) == {"base", "A", "B"}
    assert any("Nothing moves" in note for note in notes)


def test_a_large_mesh_is_split_for_mujoco(tmp_path, monkeypatch):
    monkeypatch.setattr(meshes, "_MOST_TRIANGLES", 50)
    simulator = both(example("crank-rocker"), tmp_path)[0]
    assert simulator.model.mesh_facenum.max() <= 50 and simulator.model.mesh_facenum.sum() == 4 * 160


def test_a_chain_too_long_for_mujoco_is_refused(tmp_path):
    model = Builder("chain", "L0")
    for index in range(500):
        model.join("revolute", f"L{index}", f"L{index + 1}", (10 * index, 0, 0))
    with pytest.raises(KinJointError, match="lead to L481"):
        export_robot(model.build(), tmp_path / "robot.xml")
    assert not contents(tmp_path)


def test_a_second_export_removes_only_its_own_old_meshes(tmp_path):
    path, folder = tmp_path / "robot.urdf", tmp_path / "robot_urdf_meshes"
    export_robot(example("crank-rocker"), tmp_path / "robot!.urdf")
    (folder / "Crank.stl").write_text("mine")
    others = contents(tmp_path)
    export_robot(example("jansen"), path)
    export_robot(example("hooke"), path)
    used = {tmp_path / mesh.get("filename") for mesh in ET.parse(path).iter("mesh")}
    assert others.items() <= contents(tmp_path).items()
    assert {tmp_path / name for name in contents(tmp_path).keys() - others.keys()} == {path, *used}


@pytest.mark.parametrize("earlier", [False, True])
def test_a_failed_export_changes_nothing(earlier, tmp_path, monkeypatch):
    path, rename = tmp_path / "robot.xml", os.replace
    if earlier:
        export_robot(example("crank-rocker"), path)
    before = contents(tmp_path)

    def full_disk(source, target):
        if target == path:
            raise OSError(28, "No space left on device")
        rename(source, target)

    monkeypatch.setattr(os, "replace", full_disk)
    with pytest.raises(KinJointError, match="No space left"):
        export_robot(example("triple-rocker"), path)
    assert contents(tmp_path) == before


def test_files_that_are_not_ours_are_not_overwritten(tmp_path):
    (tmp_path / "package.xml").write_text("<package/>")
    (tmp_path / "taken_xml_meshes").write_text("a file")
    export_robot(example("pliers"), tmp_path / "edited.urdf")
    next(tmp_path.glob("edited*/*.stl")).write_text("simplified")
    before = contents(tmp_path)
    for name, message in (("package.xml", "no robot"), ("taken.xml", "Cannot write"), ("edited.urdf", "been changed")):
        with pytest.raises(KinJointError, match=message):
            export_robot(example("pliers"), tmp_path / name)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("robot.sdf", {}, "End the name with .urdf"),
        ("absent/robot.xml", {}, "no folder"),
        ("robot.xml", {"unit": "yard"}, "Use one of"),
        *(("robot.xml", {"density": bad}, "positive number") for bad in (0, -1, math.nan, math.inf, "steel")),
    ],
)
def test_a_bad_call_is_refused(name, options, message, tmp_path):
    with pytest.raises(KinJointError, match=message):
        export_robot(example("pliers"), tmp_path / name, **options)
    assert not contents(tmp_path)
