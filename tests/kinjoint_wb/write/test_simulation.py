"""Motion in documents: clashes, stored simulations, traces, and moving the parts."""

import json
import math

import FreeCAD
import numpy as np
import pytest

import kinjoint_wb
from kinjoint import Driver
from kinjoint_wb.placed import Placed
from kinjoint_wb.write.part_placer import PartPlacer
from machines import box, document_of, hinge, made
from workshop import Workshop, at, needs_assembly


def lever(post=None, on_plate=False):
    machine = hinge(pin=4)
    if post and on_plate:
        machine["Plate"] = made(machine["Plate"], post)
    elif post:
        machine["Post"] = post
    document = document_of(machine)
    analysis = kinjoint_wb.analyze(document, ground="Plate")
    (joint,) = (j for j in analysis.joints if j.type == "revolute" and not j.idle)
    sense = joint.axis[2] * (1 if joint.bodies[0] == "Plate" else -1)
    return document, kinjoint_wb.simulate(analysis, Driver.between(joint.name, 0, sense * math.tau), steps=4)


@pytest.mark.parametrize("on_plate", [True, False])
def test_the_first_clash_is_found_between_frames(on_plate):
    document, motion = lever(box(10, 20, 30, 38, 8, 20), on_plate)
    clash = kinjoint_wb.first_clash(document, motion)
    # The lever's side, 6.4 from its middle, meets the post's corner at (20, 30).
    expected = math.atan2(30, 20) - math.asin(6.4 / math.hypot(20, 30))
    assert set(clash.bodies) == {"Lever", "Plate" if on_plate else "Post"}
    assert abs(clash.values[0]) == pytest.approx(expected, abs=math.radians(2 if on_plate else 0.5))


def test_the_command_line_stops_at_a_clash_and_stores_the_motion(tmp_path, cli):
    document, motion = lever(box(10, 20, 30, 38, 8, 20), on_plate=True)
    kinjoint_wb.save(document, tmp_path / "lever.FCStd")
    drive = f"{motion.drivers[0].joint}=0:{math.degrees(motion.drivers[0].table[1][1])}"
    options = "--ground", "Plate", "--drive", drive, "--steps", 36, "--stop-at-clash", "-o", "kept.FCStd"
    data = json.loads(cli("simulate", "lever.FCStd", *options, "--json", "-").stdout)
    # The clash comes at 46 degrees.
    assert (data["stop"]["kind"], len(data["time"])) == ("clash", 5)
    assert json.loads(cli("simulate", "kept.FCStd", "--json", "-").stdout)["time"][1] == pytest.approx(1 / 36)


def test_parts_that_only_rub_do_not_clash():
    assert kinjoint_wb.first_clash(*lever()) is None


def test_a_stored_simulation_and_its_trace_come_back_after_reopening(tmp_path, cli):
    document, motion = lever()
    kinjoint_wb.store_simulation(document, motion)
    trace = kinjoint_wb.draw_trace(document, motion, "Lever", (90, 0, 14))
    assert trace.Shape.Length == pytest.approx(4 * 90 * math.sqrt(2))
    kinjoint_wb.save(document, tmp_path / "lever.FCStd")
    data = json.loads(cli("simulate", "lever.FCStd", "--json", "-").stdout)
    assert data["poses"]["Lever"][1] == pytest.approx([0, 0, 0, 0, 0, 0.5**0.5, 0.5**0.5], abs=1e-9)
    assert len(kinjoint_wb.simulate(kinjoint_wb.open_document(tmp_path / "lever.FCStd")).time) == 5


def test_parts_in_a_moved_container_are_posed_and_put_back_exactly():
    document = document_of(hinge(pin=4))
    holder = document.addObject("App::Part", "Holder")
    holder.Group, holder.Placement = [document.Plate, document.Lever, document.Bolt], at(5, 6, 7, pitch=40)
    document.recompute()
    document.UndoMode = 1
    analysis = kinjoint_wb.analyze(document, ground="Plate")
    motion, placer, before = (
        kinjoint_wb.simulate(analysis, steps=4),
        PartPlacer(document, analysis),
        document.Lever.Placement.Matrix.A,
    )
    moves = {body.id: motion.moves(body.id)[2] for body in analysis.assembly.bodies}
    placer.show(moves)
    assert tuple(document.Lever.Placement.multVec(FreeCAD.Vector(90, 0, 0))) == pytest.approx((-90, 0, 0), abs=1e-9)
    spare = document.addObject("Part::Box")
    placer.restore()
    assert "Touched" in spare.State
    assert (document.Lever.Placement.Matrix.A, document.Lever.State, document.UndoCount) == (before, ["Up-to-date"], 0)
    placer.show(moves)
    placer.keep()
    assert document.Lever.Placement.Rotation.Angle == pytest.approx(math.pi)
    document.undo()
    assert before == document.Lever.Placement.Matrix.A


def test_a_linked_part_called_solid001_is_not_taken_for_a_solid_of_its_container():
    document = document_of({f"Solid00{k}": shape for k, shape in enumerate(hinge(pin=4).values(), 1)})
    parts = document.Objects
    holder, link = document.addObject("App::Part", "Holder"), document.addObject("App::Link", "Link")
    holder.Group, holder.Visibility, link.LinkedObject = parts, False, holder
    document.recompute()
    bodies = kinjoint_wb.read_assembly(document).bodies
    assert [body.id for body in bodies] == ["Link.Solid001", "Link.Solid002", "Link.Solid003"]
    assert [Placed.find(document, body.id).object for body in bodies] == parts


def simulation_of(shop, joint):
    """The objects that FreeCAD 1.1 makes, by their properties, so that this also runs on 1.0. Returns the motion."""
    study, motion = (shop.assembly.newObject("App::FeaturePython", name) for name in ("Simulation", "Motion"))
    study.addExtension("App::GroupExtensionPython")
    for name, value in (("aTimeStart", 1), ("bTimeEnd", 3), ("cTimeStepOutput", 0.5)):
        setattr(study.addProperty("App::PropertyTime", name), name, value)
    motion.addProperty("App::PropertyXLinkSubHidden", "Joint").Joint = joint
    motion.addProperty("App::PropertyString", "Formula").Formula = "pi/4*time"
    motion.addProperty("App::PropertyEnumeration", "MotionType").MotionType = ["Angular", "Linear"]
    study.Group = [motion]
    return motion


@needs_assembly
def test_the_motions_of_a_freecad_simulation_drive_it():
    shop = Workshop()
    motion = simulation_of(shop, joint := shop.hinged_pair())
    result = kinjoint_wb.simulate(shop.document)
    assert result.time.tolist() == [1, 1.5, 2, 2.5, 3]
    assert result.joint(joint.Name) == pytest.approx(math.pi / 4 * result.time)
    motion.Formula = "nonsense("
    assert [ignored.name for ignored in kinjoint_wb.analyze(shop.document).ignored] == ["Motion"]


@needs_assembly
@pytest.mark.parametrize("kind", ["Angular", "Linear"])
def test_initial_value_in_a_freecad_formula_is_the_saved_pose(kind):
    shop = Workshop()
    motion = simulation_of(shop, joint := shop.hinged_pair())
    joint.JointType, arm = "Cylindrical", shop.document.Arm
    on_axis = arm.Placement * joint.Placement2
    arm.Placement = on_axis * at(z=-3, yaw=-70) * on_axis.inverse() * arm.Placement
    motion.MotionType, motion.Formula = kind, "initialValue + (time - 1)/4"
    moves = kinjoint_wb.simulate(shop.document).moves("Arm")
    assert moves[0] == pytest.approx(np.eye(4), abs=1e-9)
    assert (abs(moves[-1, 2, 3]), moves[-1, 0, 0]) == pytest.approx(
        (0.5, 1) if kind == "Linear" else (0, math.cos(0.5))
    )


@needs_assembly
def test_a_public_simulation_that_1_1_saved_runs_as_stored(corpus):
    result = kinjoint_wb.simulate(kinjoint_wb.open_document(corpus / "builtin/cardan-joint/Kreuzgelenk.FCStd"))
    assert (result.stop, result.time) == (None, pytest.approx(np.linspace(0, 1, 201)))
    assert result.joint("Joint") == pytest.approx(4 * math.pi * result.time)


@needs_assembly
def test_a_public_loop_with_a_small_miss_runs_a_full_turn(cli, corpus):
    data = json.loads(
        cli("simulate", corpus / "builtin/crank-slider/crank_and_slider_assembly.FCStd", "--json", "-").stdout
    )
    values = data["joints"][0]["values"]
    assert (data["stop"], values[-1] - values[0]) == (None, pytest.approx(360))


def test_a_public_excavator_with_no_joints_digs_on_its_three_rams(corpus):
    file = corpus / "step/excavator/excavator.step"
    analysis = kinjoint_wb.analyze(kinjoint_wb.open_document(file), ground="Part__Feature")
    rams = [joint.name for joint in analysis.joints if joint.name.startswith("Slider")]
    motion = kinjoint_wb.simulate(
        analysis, [Driver.between(ram, 0, way) for ram, way in zip(rams, (15, -30, -25), strict=True)]
    )
    turns = [np.abs(np.degrees(motion.joint(j.name))).max() for j in analysis.joints if j.type == "revolute"]
    assert motion.stop is None and set(motion.methods.values()) == {"closed form"} and max(turns) > 20
