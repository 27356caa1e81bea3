"""An exported robot moves as the analysis does, in MuJoCo and in yourdfpy."""

import math
from dataclasses import replace

import numpy as np
import pytest

import kinjoint
from kinjoint import Body, Driver, Pose, analyze, example, simulate
from kinjoint.examples import EXAMPLES
from kinjoint.export.robot.export import export_robot
from kinjoint.model.builder import Builder
from kinjoint.model.kinds import COUPLINGS, KINDS, VALUES
from robots import Simulator, broken_by, cuts, link_moves, load_urdf, urdf_miss, urdf_moves
from variations import moved, random_pose

LOOPS = {"crank-rocker": 1, "slider-crank": 1, "jansen": 3, "bennett": 1, "hooke": 1, "stewart": 5}


def exported(assembly, folder):
    analysis = analyze(assembly)
    export_robot(analysis, folder / "robot.xml")
    return analysis, Simulator(folder / "robot.xml", analysis), export_robot(analysis, folder / "robot.urdf")


def assert_same_motion(analysis, simulator, freedoms):
    """MuJoCo has as many freedoms, and wherever they take it our constraints hold."""
    assert simulator.wander(np.random.default_rng(1)) < 1e-6
    assert np.abs(simulator.data.qpos - simulator.model.qpos0).max() > 1e-4
    assert simulator.mobility() == freedoms
    assert broken_by(analysis, simulator.path, simulator.moves()) < 1e-5


def assert_urdf_is_exact(analysis, path):
    robot = load_urdf(path)
    assert robot.num_actuated_joints == analysis.mobility + analysis.idle
    values = [0.02 if joint.type == "prismatic" else 0.7 for joint in robot.actuated_joints]
    values *= np.random.default_rng(2).uniform(0.3, 1, len(values))
    assert broken_by(analysis, path, urdf_moves(robot, values)) < 1e-5


@pytest.mark.parametrize("name", sorted(EXAMPLES.keys() - {"pegboard", "geneva", "vise"}))
def test_our_frames_satisfy_mujocos_equalities_and_stepping_keeps_them(name, tmp_path):
    analysis, simulator, _ = exported(moved(example(name), random_pose(np.random.default_rng(0))), tmp_path)
    motion = simulate(analysis, steps=2 if name == "stewart" else 12)
    assert simulator.follow(motion) < 1e-6
    if name != "flat-parallelogram":
        simulator.data.qpos[:] = simulator.model.qpos0
        assert_same_motion(analysis, simulator, analysis.mobility + analysis.idle)
    gap, travel = simulator.fall(0.15)
    assert gap < 5e-4 and travel > 10 * gap


def test_the_comparison_notices_a_loop_that_is_closed_at_the_wrong_point(tmp_path):
    analysis, simulator, _ = exported(example("crank-rocker"), tmp_path)
    simulator.model.eq_data[:, [0, 3]] += 0.01
    assert simulator.follow(simulate(analysis, steps=8)) > 1e-3


@pytest.mark.parametrize("name", LOOPS)
def test_urdf_lists_each_cut_in_the_file_and_in_the_notes(name, tmp_path):
    notes = export_robot(example(name), tmp_path / "robot.urdf")
    assert len(cuts(notes)) == LOOPS[name] and "freer than the assembly" in notes[0]
    assert all(note in (tmp_path / "robot.urdf").read_text() for note in notes)


@pytest.mark.parametrize(
    "name", ["crank-rocker", "slider-crank", "jansen", "bennett", "hooke", "geared-screw", "pliers"]
)
def test_urdf_links_stand_where_ours_do_at_our_joint_values(name, tmp_path):
    analysis = analyze(moved(example(name), random_pose(np.random.default_rng(0))))
    export_robot(analysis, tmp_path / "robot.urdf")
    assert urdf_miss(tmp_path / "robot.urdf", simulate(analysis, steps=12)) < 1e-8


def constrain_somehow(model, kind, first, second, random):
    """With frames at which it holds, and that have nothing else in common."""
    value = {"length": 17.0, "angle": 0.8, "ratio": 0.6}[VALUES[kind].unit] if kind in VALUES else 0.0
    pair = Builder("pair", "A")
    frame = random_pose(random, 40)
    facing = Pose((0, 0, 0), (1, 0, 0.2, 0.3)) if kind == "constant-velocity" else Pose((9, 5, 7), (0.2, 0.1, 0.3, 1))
    pair.constrain(kind, "A", "B", frame, frame @ facing, value=value)
    solved = analyze(pair.build()).assembly.body("B").pose
    model.constrain(kind, first, second, frame, solved @ frame @ facing, value=value, name="Tested")


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("kind", sorted(set(KINDS) - COUPLINGS - {"fixed"}))
def test_every_constraint_can_carry_a_link(kind, order, tmp_path):
    model = Builder("pair", "Base")
    constrain_somehow(model, kind, *("Base", "Part")[::order], np.random.default_rng(3))
    analysis, simulator, notes = exported(model.build(), tmp_path)
    assert not cuts(notes)
    if kind in ("spherical", "revolute"):
        assert any("lock as a gimbal" in note for note in notes) == (kind == "spherical")
    assert_same_motion(analysis, simulator, analysis.mobility)
    assert_urdf_is_exact(analysis, tmp_path / "robot.urdf")


@pytest.mark.parametrize("kind", sorted(set(KINDS) - {"fixed"}))
def test_every_constraint_can_close_a_loop(kind, tmp_path):
    random, model = np.random.default_rng(KINDS.index(kind)), Builder("arm", "L0")
    for index in range(7):
        model.join("revolute", f"L{index}", f"L{index + 1}", random.uniform(-60, 60, 3), random.normal(size=3))
    ends = ("L0", "L7") if KINDS.index(kind) % 3 else ("L1", "L7")
    constrain_somehow(model, kind, *ends[:: random.choice([1, -1])], random)
    analysis, simulator, notes = exported(model.build(), tmp_path)
    assert len(cuts(notes)) == 1
    assert_same_motion(analysis, simulator, analysis.mobility)
    assert simulator.fall(0.05)[0] < 5e-4


def built_from_pieces(kind):
    """The joint, made of constraints that are each freer than it."""
    model = Builder(kind, "Base")
    pieces = {
        "cylindrical": [
            ("point-line-coincident", (0, 0, 0), (0, 0, 1)),
            ("point-line-coincident", (0, 0, 30), (0, 0, 1)),
        ],
        "spherical": [("point-plane-coincident", (5, 6, 7), axis) for axis in np.eye(3)],
        "planar": [("point-plane-coincident", at, (0, 0, 1)) for at in ((0, 0, 0), (30, 0, 0), (0, 20, 0))],
        "pin-slot": [
            ("plane-plane-coincident", (30, 0, 0), (0, 0, 1)),
            ("point-plane-coincident", (0, 0, 0), (0, 1, 0)),
        ],
        "general": [("point-plane-coincident", (0, 0, 0), (1, 0, 0)), ("point-line-coincident", (40, 9, 0), (1, 2, 3))],
    }
    if kind == "helical":
        model.join("cylindrical", "Base", "Part", (0, 0, 0))
        model.join("screw", "Base", "Part", (0, 0, 20), value=-3)
    elif kind == "universal":
        model.join("spherical", "Base", "Part", (0, 0, 0))
        model.constrain("line-line-perpendicular", "Base", "Part", Pose((20, 0, 0)), Pose.along((0, 9, 0), (1, 0, 0)))
    for piece, at, axis in pieces.get(kind, ()):
        model.join(piece, "Part", "Base", at, axis)
    return model.build()


@pytest.mark.parametrize("ground", ["Base", "Part"])
@pytest.mark.parametrize("kind", ["helical", "cylindrical", "spherical", "planar", "universal", "pin-slot", "general"])
def test_a_recognised_joint_takes_the_place_of_its_constraints(kind, ground, tmp_path):
    assembly = built_from_pieces(kind)
    assembly = replace(assembly, bodies=[replace(body, grounded=body.id == ground) for body in assembly.bodies])
    analysis, simulator, notes = exported(assembly, tmp_path)
    assert analysis.joint("Base", "Part").type == kind
    assert_same_motion(analysis, simulator, analysis.mobility)
    assert len(cuts(notes)) == (kind == "general")
    if kind != "general":
        assert_urdf_is_exact(analysis, tmp_path / "robot.urdf")


def test_a_train_of_couplings_mimics_its_first_shaft(tmp_path):
    assert not cuts(export_robot(example("geared-screw"), tmp_path / "robot.urdf"))
    joints = load_urdf(tmp_path / "robot.urdf").joint_map
    assert {joints[name].mimic.joint for name in ("WheelBearing", "Guide")} == {"PinionBearing"}
    assert joints["WheelBearing"].mimic.multiplier == -0.5
    assert abs(joints["Guide"].mimic.multiplier) == pytest.approx(0.5 * 0.004 / math.tau)


@pytest.mark.parametrize(("kind", "value", "ratio"), [("gear", 0.25, -0.25), ("belt", 2, 2), ("rack", 12, 0.012)])
def test_couplings_have_their_ratio(kind, value, ratio, tmp_path):
    model = Builder("drive", "Frame")
    model.join("revolute", "Frame", "Wheel", (0, 0, 0), name="In")
    if kind == "rack":
        model.join("prismatic", "Frame", "Driven", (0, -12, 0), (1, 0, 0), name="Out")
        model.constrain(kind, "Driven", "Wheel", Pose((0, -12, 0)), Pose(), value=value)
    else:
        model.join("revolute", "Frame", "Driven", (50, 0, 0), name="Out")
        model.constrain(kind, "Wheel", "Driven", Pose(), Pose((50, 0, 0)), value=value)
    analysis, simulator, notes = exported(model.build(), tmp_path)
    assert simulator.follow(simulate(analysis, Driver.between("In", 0, 2), steps=4)) < 1e-6
    assert simulator.data.joint("Out").qpos == pytest.approx(2 * ratio)
    assert not cuts(notes)
    assert load_urdf(tmp_path / "robot.urdf").joint_map["Out"].mimic.multiplier == pytest.approx(ratio)


def test_a_differential_is_kept_in_mjcf_and_named_as_cut_in_urdf(tmp_path):
    model = Builder("planetary", "Frame")
    model.join("revolute", "Frame", "Sun", (0, 0, 0), name="SunShaft")
    model.join("revolute", "Frame", "Carrier", (0, 0, 10), name="CarrierShaft")
    model.join("revolute", "Carrier", "Planet", (30, 0, 0), name="PlanetShaft")
    model.constrain("gear", "Sun", "Planet", Pose(), Pose((30, 0, 0)), value=2, name="Mesh")
    analysis, simulator, notes = exported(model.build(), tmp_path)
    assert_same_motion(analysis, simulator, 2)
    sun, carrier, planet = (simulator.data.joint(f"{name}Shaft").qpos for name in ("Sun", "Carrier", "Planet"))
    assert planet == pytest.approx(-2 * (sun - carrier))
    assert ["Mesh" in note for note in cuts(notes)] == [True]


def test_a_parallelogram_is_closed_by_mimics(tmp_path):
    model = Builder("gripper", "Palm")
    corners = [(0, 0, 0), (10, 30, 0), (60, 30, 0), (50, 0, 0)]
    for first, second, at in zip(("Palm", "A", "Finger", "B"), ("A", "Finger", "B", "Palm"), corners, strict=True):
        model.join("revolute", first, second, at)
    analysis, _, notes = exported(model.build(), tmp_path)
    assert not cuts(notes) and "Mimic joints close the loops" in notes[0]
    assert_urdf_is_exact(analysis, tmp_path / "robot.urdf")


def test_a_spatial_loop_whose_joints_move_in_proportion_is_closed_too(tmp_path):
    analysis, _, notes = exported(example("sarrus"), tmp_path)
    assert not cuts(notes)
    assert_urdf_is_exact(analysis, tmp_path / "robot.urdf")


def test_a_part_that_only_a_coupling_holds_keeps_its_five_freedoms(tmp_path):
    model = Builder("nut", "Frame")
    model.join("screw", "Frame", "Nut", (0, 0, 0), value=3)
    model.mark("far", "Nut", (30, 0, 0))
    analysis, simulator, notes = exported(model.build(), tmp_path)
    assert_same_motion(analysis, simulator, 5)
    assert cuts(notes)


def pinned_lever(on_base, on_lever):
    model = Builder("lever", "Base")
    model.join(on_base, "Base", "Pin", (0, 0, 0))
    model.join(on_lever, "Pin", "Lever", (0, 0, 10))
    model.join("cylindrical", "Pin", "Washer", (0, 0, 15))
    assembly = model.build()
    boxes = {"Base": ((-50, -50, -5), (50, 50, 0)), "Lever": ((-5, -5, 5), (80, 5, 12))}
    round_part = {"box": ((-3, -3, 0), (3, 3, 16)), "round_about": Pose()}
    bodies = [replace(b, box=boxes[b.id]) if b.id in boxes else replace(b, **round_part) for b in assembly.bodies]
    return replace(assembly, bodies=bodies)


@pytest.mark.parametrize("on_base", ["revolute", "cylindrical"])
@pytest.mark.parametrize("on_lever", ["revolute", "cylindrical"])
def test_idle_parts_are_merged_and_take_no_freedom_with_them(on_base, on_lever, tmp_path):
    analysis, simulator, notes = exported(pinned_lever(on_base, on_lever), tmp_path)
    assert analysis.idle >= 2 and simulator.model.nbody == 3
    assert_same_motion(analysis, simulator, 1 + ("cylindrical" in (on_base, on_lever)))
    assert any("fixed to a part beside them: Pin and Washer" in note for note in notes)
    assert simulator.model.body_mass.sum() == pytest.approx(1e-6 * (100 * 100 * 5 + 85 * 10 * 7 + 2 * 36 * 16))


def test_a_rod_that_spins_between_balls_is_said_to(tmp_path):
    assert any("keeps 6 idle freedoms" in note for note in export_robot(example("stewart"), tmp_path / "robot.xml"))


def test_loose_parts_are_fixed_where_they_lie_and_named(tmp_path):
    four_bar = example("crank-rocker")
    spare = Body("Spare", Pose((0, 200, 0)), box=((0, 0, 0), (10, 10, 10)))
    analysis, simulator, notes = exported(replace(four_bar, bodies=(*four_bar.bodies, spare)), tmp_path)
    assert any("Nothing holds Spare" in note for note in notes)
    assert simulator.data.body("Spare").xipos == pytest.approx([0.005, 0.205, 0.005])
    assert load_urdf(tmp_path / "robot.urdf").get_transform("Spare")[:3, 3] == pytest.approx([0, 0.2, 0])
    assert "Spare" not in link_moves(simulator.path, simulate(analysis, steps=2))


def test_the_public_models_move_alike(corpus, tmp_path):
    files = sorted(corpus.glob("asmt/*.asmt"))
    assert files
    for file in files:
        analysis = analyze(kinjoint.load(file))
        export_robot(analysis, tmp_path / "robot.xml", unit="mm")
        simulator = Simulator(tmp_path / "robot.xml", analysis)
        if analysis.mobility:
            assert simulator.wander(np.random.default_rng(1), 0.05) < 1e-5, file
            assert simulator.mobility() == analysis.mobility, file
            assert broken_by(analysis, simulator.path, simulator.moves()) < 1e-4, file
