"""Writing built-in joints, judged by FreeCAD's own solver and by reading them back."""

import math
from dataclasses import replace

import FreeCAD
import numpy as np
import Part
import pytest
from FreeCAD import Vector

import kinjoint
import kinjoint_wb
from kinjoint import KinJointError, Pose
from kinjoint.model.builder import Builder
from kinjoint_wb.write.examples import build_analysed, build_example
from kinjoint_wb.write.native.assembling import make_assembly
from kinjoint_wb.write.native.joints import JointWriter
from kinjoint_wb.write.saving import save_copy
from solving import connectors, joints_of, largest_gap, moved_by_solving, parts_of
from workshop import RELEASE, Workshop, at, needs_assembly


def solids(name):
    return build_example(kinjoint.example(name), joints=False)


def state(document):
    def of(obj):
        placement = getattr(obj, "Placement", FreeCAD.Placement())
        return obj.Label, obj.Visibility, placement.Matrix.A, [o.Name for o in getattr(obj, "Group", ())]

    return {obj.Name: of(obj) for obj in document.Objects}


def centres(shapes):
    return np.array(sorted(tuple(np.round(solid.CenterOfMass, 5)) for shape in shapes for solid in shape.Solids))


def checked(document, analysis, redundant=0):
    made = make_assembly(document, analysis)
    assert moved_by_solving(made.assembly) < 1e-6
    read = kinjoint_wb.analyze(document, source="constraints")
    assert (read.mobility, read.idle, read.conflicts) == (analysis.mobility, analysis.idle, ())
    assert read.redundant == redundant
    return made


@pytest.mark.skipif(RELEASE >= (1, 0), reason="This FreeCAD has the Assembly workbench")
def test_an_old_freecad_says_what_is_needed():
    document = solids("crank-rocker").document
    with pytest.raises(KinJointError, match=r"Use 1\.0 or later"):
        make_assembly(document, kinjoint_wb.analyze(document))


@needs_assembly
@pytest.mark.parametrize(
    ("name", "mobility", "redundant"),
    [("crank-rocker", 1, 0), ("slider-crank", 1, 0), ("jansen", 1, 0), ("bennett", 1, 0), ("sarrus", 1, 1)],
)
def test_step_in_and_assembly_out(name, mobility, redundant, tmp_path):
    solids(name).write(tmp_path / "in.step")
    document = kinjoint_wb.open_document(tmp_path / "in.step")
    analysis = kinjoint_wb.analyze(document, ground=kinjoint.example(name).bodies[0].label)
    save_copy(document, tmp_path / "out.FCStd", checked(document, analysis, redundant).looks)
    reopened = kinjoint_wb.open_document(tmp_path / "out.FCStd")
    assert kinjoint_wb.analyze(reopened, source="constraints").mobility == mobility
    assert moved_by_solving(reopened.Assembly) < 1e-6
    assert max(np.abs(np.subtract(*connectors(joint))).max() for joint in joints_of(reopened.Assembly)) < 1e-9
    assert {part.Label for part in parts_of(reopened.Assembly)} == {body.label for body in analysis.assembly.bodies}


@needs_assembly
def test_the_excavator_solves_at_every_pose(corpus):
    document = kinjoint_wb.open_document(corpus / "step/excavator/excavator.step")
    analysis = kinjoint_wb.analyze(document)
    assert analysis.mobility == 4
    assembly = checked(document, analysis).assembly
    random = np.random.default_rng(0)
    for part in parts_of(assembly) * 2:
        part.Placement = at(*random.normal(size=3)) * part.Placement
        assert assembly.solve() == 0 and largest_gap(assembly) < 1e-6


def nested(built):
    inner, outer = (built.document.addObject("App::Part", name) for name in ("Inner", "Outer"))
    inner.Group, inner.Placement = built.parts[:2], at(5, 6, 7, 30, 20, 10)
    for part in built.parts[:2]:
        part.Placement = inner.Placement.inverse() * part.Placement
    outer.Group, outer.Placement = [inner, *built.parts[2:]], at(100, 0, -40, 10, 50, 0)
    return outer


def linked(built, scale=1.0):
    link = built.document.addObject("App::Link", "Copy")
    link.LinkedObject, link.Placement, link.Scale = nested(built), at(-30, 8, 0, 0, 0, 75), scale
    link.LinkedObject.Visibility = False
    return link


def scaled(built):
    return linked(built, 2.0)


def compound(built):
    lump = built.document.addObject("Part::Feature", "Lump")
    lump.Shape, lump.Placement = Part.Compound([part.Shape for part in built.parts]), at(3, 4, 5, 20)
    for part in built.parts:
        built.document.removeObject(part.Name)
    return lump


def inserted(built):
    """A whole tree as the one part of an assembly."""
    shop, tree = Workshop(built.document), nested(built)
    shop.assembly.addObject(tree)
    shop.ground(tree)
    return tree


@needs_assembly
@pytest.mark.parametrize("arrange", [nested, linked, scaled, compound, inserted])
def test_parts_stay_where_they_are_and_one_undo_takes_everything_back(arrange, capfd):
    built = solids("crank-rocker")
    document, top = built.document, arrange(built)
    document.recompute()
    before, where, analysis = state(document), centres([Part.getShape(top)]), kinjoint_wb.analyze(document)
    assert analysis.mobility == 1
    made = checked(document, analysis)
    assert centres(map(Part.getShape, parts_of(made.assembly))) == pytest.approx(where, abs=1e-4)
    assert centres([Part.getShape(top)]) == pytest.approx(where, abs=1e-4) and not top.Visibility
    count = len(document.Objects)
    for again in (analysis, kinjoint_wb.analyze(document)):
        assert make_assembly(document, again).assembly == made.assembly and len(document.Objects) == count
    assert document.UndoNames == ["Make assembly"]
    document.undo()
    assert state(document) == before and "Exception" not in capfd.readouterr().err


@needs_assembly
def test_elements_of_an_array_become_parts():
    document = FreeCAD.newDocument()
    rail, door = (document.addObject("Part::Feature", name) for name in ("Rail", "Door"))
    pins = [Part.makeCylinder(3, 20, Vector(x, 15, 0)) for x in (30, 130)]
    rail.Shape = Part.makeBox(200, 30, 10).fuse(pins)
    door.Shape, door.Visibility = Part.makeBox(40, 12, 10, Vector(-6, -6, 0)).cut(Part.makeCylinder(3, 10)), False
    array = document.addObject("App::Link", "Doors")
    array.LinkedObject, array.ShowElement, array.ElementCount = door, False, 2
    array.PlacementList = [at(30, 15, 10, 20), at(130, 15, 10, 70)]
    analysis = kinjoint_wb.analyze(document)
    assert analysis.mobility == 2
    assert [part.TypeId for part in parts_of(checked(document, analysis).assembly)] == ["App::Link"] * 3


@needs_assembly
def test_a_failure_leaves_nothing_behind(monkeypatch, capfd):
    document = solids("crank-rocker").document
    before, write = state(document), JointWriter.write
    monkeypatch.setattr(JointWriter, "write", lambda *arguments: write(*arguments) or 1 / 0)
    with pytest.raises(ZeroDivisionError):
        make_assembly(document, kinjoint_wb.analyze(document))
    assert state(document) == before and not document.UndoCount and "Exception" not in capfd.readouterr().err


@needs_assembly
def test_the_analysis_of_another_document_is_refused():
    with pytest.raises(KinJointError, match="'Frame' is not in"):
        make_assembly(FreeCAD.newDocument(), kinjoint.analyze(kinjoint.example("crank-rocker")))


@needs_assembly
def test_redundant_joints_of_an_assembly_are_suppressed_and_the_rest_untouched():
    document = kinjoint_wb.example("crank-rocker")
    old = joints_of(document.Assembly)
    made = checked(document, kinjoint_wb.analyze(document))
    now = joints_of(made.assembly)
    assert made.assembly == document.Assembly and all(joint in document.Objects for joint in old)
    assert sorted(joint.JointType for joint in now) == ["Ball", "Cylindrical", "Revolute", "Revolute"]
    assert all(joint.Label in " ".join(made.notes) for joint in set(old) - set(now)) and len(set(old) & set(now)) == 2
    document.undo()
    assert joints_of(made.assembly) == old and kinjoint_wb.analyze(document).redundant == 3
    document.redo()
    assert kinjoint_wb.analyze(document).redundant == 0 and moved_by_solving(made.assembly) < 1e-6


@needs_assembly
def test_a_turntable_is_not_read_back_as_an_idle_pin():
    document = solids("crank-rocker").document
    disc = document.addObject("Part::Feature", "Disc")
    disc.Shape = Part.makeCylinder(5, 2, Vector(100, 0, -2))
    model = kinjoint.example("crank-rocker")
    frame, box = Pose((100, 0, -2)), ((95, -5, -2), (105, 5, 0))
    hinge = kinjoint.Constraint("Turn", "revolute", ("Frame", "Disc"), (frame, frame))
    model = replace(
        model, bodies=(*model.bodies, kinjoint.Body("Disc", box=box)), constraints=(*model.constraints, hinge)
    )
    assert kinjoint.analyze(model).mobility == 2
    checked(document, kinjoint.analyze(model))


@needs_assembly
def test_a_stored_simulation_still_runs_and_drawn_joints_are_hidden():
    document = solids("crank-rocker").document
    analysis = kinjoint_wb.analyze(document, ground="Frame")
    kinjoint_wb.store_simulation(document, motion := kinjoint_wb.simulate(analysis, steps=5))
    drawn = kinjoint_wb.annotate(document, analysis)
    checked(document, analysis)
    again = kinjoint_wb.simulate(document)
    assert again.moves(again.analysis.assembly.body("Rocker").id) == pytest.approx(motion.moves("Rocker"), abs=1e-6)
    assert not drawn.Visibility


@needs_assembly
def test_limits_keep_their_range_from_the_written_pose():
    model = Builder("limited", "Base")
    turned = Pose.along((0, 0, 7), (0, 0, -1), (math.cos(0.5), math.sin(0.5), 0))
    model.constrain("cylindrical", "Base", "Arm", Pose(), turned, turn_limits=(0.2, 1.5), slide_limits=(None, 10))
    (joint,) = joints_of(build_analysed(kinjoint.analyze(model.build())).document.Assembly)
    assert [float(joint.AngleMin), float(joint.AngleMax)] == pytest.approx(np.degrees([-0.3, 1.0]))
    assert (joint.EnableLengthMin, joint.EnableLengthMax, float(joint.LengthMax)) == (False, True, pytest.approx(3))


@needs_assembly
@pytest.mark.parametrize(("own", "given", "millimetres"), [("in", None, 25.4), ("", "m", 1000), ("", None, 1)])
def test_a_model_in_another_unit_is_written_in_millimetres(own, given, millimetres):
    model = Builder("slide", "Base")
    model.join("prismatic", "Base", "Arm", (2, 0, 0), slide_limits=(None, 3))
    built = build_analysed(kinjoint.analyze(replace(model.build(), unit=own)), given)
    (slider,) = kinjoint_wb.analyze(built.document).joints
    assert slider.origin[0] == pytest.approx(2 * millimetres)
    assert float(joints_of(built.document.Assembly)[0].LengthMax) == pytest.approx(3 * millimetres)
    assert any("--unit" in note for note in built.notes) == (millimetres == 1)


@needs_assembly
def test_contacts_replace_the_joints_of_an_assembly_once():
    document = kinjoint_wb.example("slider-crank")
    old = joints_of(document.Assembly)
    made = checked(document, kinjoint_wb.analyze(document, source="contacts"))
    assert not set(old) & set(joints_of(made.assembly)) and all(joint in document.Objects for joint in old)
    count = len(document.Objects)
    make_assembly(document, kinjoint_wb.analyze(document, source="contacts"))
    assert len(document.Objects) == count


@needs_assembly
@pytest.mark.parametrize("file", ["a2plus/drone-gimbal/Assembly.FCStd", "asm3/carriage/carriage_assembly.FCStd"])
def test_an_older_workbenchs_assembly_moves_over_and_keeps_its_constraints(file, corpus):
    document = kinjoint_wb.open_document(corpus / file)
    before, analysis = state(document), kinjoint_wb.analyze(document)
    checked(document, analysis)
    assert all(state(document)[name][2] == entry[2] for name, entry in before.items())
    document.undo()
    assert state(document) == before


@needs_assembly
def test_scripted_originals_go_into_a_hidden_container():
    """FreeCAD shows them again on opening, if their add-on is absent."""
    built = solids("crank-rocker")
    for part in built.parts:
        built.document.addObject("Part::FeaturePython", "Imported").Shape = Part.Compound([part.Shape])
        built.document.removeObject(part.Name)
    made = checked(built.document, kinjoint_wb.analyze(built.document))
    assert len(built.document.Originals.Group) == 4 and made.looks["Originals"] == {"Visibility": False}
