"""Assemblies made and solved by FreeCAD itself. A joint read rightly holds where FreeCAD's solver put it."""

import itertools
import math

import FreeCAD
import Part
import pytest
from FreeCAD import Vector

import kinjoint
import kinjoint_wb
from kinjoint_wb.placed import placement_of
from workshop import Workshop, at, element, needs_assembly, sampler

pytestmark = needs_assembly


def holding(shop):
    analysis = kinjoint_wb.analyze(shop.document)
    assert (analysis.conflicts, analysis.ignored, analysis.warnings) == ((), (), ())
    return analysis


def state(document):
    return [(obj.Name, obj.State, repr(getattr(obj, "Placement", None))) for obj in document.Objects]


def freedoms(analysis):
    return analysis.mobility + analysis.idle


def exported(shop, folder):
    """The analysis of what FreeCAD hands to its own solver."""
    shop.assembly.exportAsASMT(str(folder / "export.asmt"))
    return kinjoint.analyze(kinjoint.load(folder / "export.asmt"))


@pytest.mark.parametrize(
    ("joint_type", "properties", "count", "recognised"),
    [
        ("Fixed", {}, 0, "fixed"),
        ("Revolute", {}, 1, "revolute"),
        ("Cylindrical", {}, 2, "cylindrical"),
        ("Slider", {}, 1, "prismatic"),
        ("Ball", {}, 3, "spherical"),
        ("Parallel", {}, 4, "general"),
        ("Perpendicular", {}, 5, "general"),
        ("Angle", {"Angle": 35}, 5, "general"),
        ("Angle", {"Angle": 0}, 4, "general"),
        ("Revolute", {"Offset1": at(1, 2, 3, roll=20), "Offset2": at(0, 4, 0, yaw=15)}, 1, "revolute"),
    ],
)
def test_each_joint_type(joint_type, properties, count, recognised, tmp_path):
    shop = Workshop()
    shop.ground(shop.part("Base", placement=at(3, 4, 5, 10, 20, 30)))
    shop.part("Arm", placement=at(50, 30, 20, 40, 30, -10))
    shop.join(joint_type, "Base.Face6", "Arm.Face5", **properties)
    analysis = holding(shop)
    assert (freedoms(analysis), analysis.joints[0].type) == (count, recognised)
    assert freedoms(exported(shop, tmp_path)) == count


ELEMENTS = (
    "Plane",
    "Cylinder",
    "Cone",
    "Toroid",
    "Sphere",
    "SurfaceOfExtrusion",
    "Line",
    "Circle",
    "Ellipse",
    "Vertex",
)


@pytest.mark.parametrize(("first", "second"), list(itertools.product(ELEMENTS, repeat=2)))
def test_every_case_of_distance(first, second, tmp_path):
    shop, shape = Workshop(), sampler()
    shop.ground(shop.part("Base", shape, at(1, 2, 3, 5, 10, 15)))
    shop.part("Other", shape, at(7, 30, 25, 20, 15, 25))
    picks = f"Base.{element(shape, first)}", f"Other.{element(shape, second)}"
    joint = shop.join("Distance", *picks, Distance=6)
    # On a free-form element FreeCAD would pick a new frame at every solve.
    joint.Detach1 = joint.Detach2 = True
    # From far away FreeCAD's solver often gives up, so start it where we say that the joint holds.
    shop.document.Other.Placement = placement_of(kinjoint_wb.analyze(shop.document).assembly.body("Other").pose)
    assert shop.assembly.solve() == 0
    analysis, by_solver = holding(shop), exported(shop, tmp_path)
    assert (by_solver.ignored, freedoms(analysis)) == ((), freedoms(by_solver))
    # Solving puts the elements in FreeCAD's order. A file saved before that has them as they were picked.
    if joint.Reference1[1] != shop.reference(picks[0])[1]:
        joint.Reference1, joint.Reference2 = joint.Reference2, joint.Reference1
        joint.Placement1, joint.Placement2 = joint.Placement2, joint.Placement1
        assert freedoms(holding(shop)) == freedoms(analysis)


def wheels(joint_type, **properties):
    shop = Workshop()
    posts = [Part.makeCylinder(2, 5, Vector(x, 0, 0)) for x in (0, 30)]
    shop.ground(shop.part("Base", Part.Compound(posts)))
    for name, top in (("Small", "Face2"), ("Large", "Face5")):
        shop.part(name, Part.makeCylinder(10, 3))
        shop.join("Revolute", f"Base.{top}", f"{name}.Face3")
    return shop, shop.join(joint_type, "Small.Face2", "Large.Face2", **properties)


@pytest.mark.parametrize(("joint_type", "kind"), [("Gears", "gear"), ("Belt", "belt")])
def test_gears_and_belts(joint_type, kind, tmp_path):
    shop, joint = wheels(joint_type, Distance=10, Distance2=20)
    analysis = holding(shop)
    for read in (analysis, exported(shop, tmp_path)):
        (coupling,) = (c for c in read.assembly.constraints if c.name.endswith(joint.Name))
        assert (freedoms(read), coupling.kind, coupling.value) == (1, kind, 0.5)


def carriage_and_wheel(wheel_face):
    shop = Workshop()
    shop.ground(shop.part("Base"))
    shop.part("Carriage")
    shop.part("Wheel", Part.makeCylinder(4, 30))
    slider = shop.join("Slider", "Base.Face6", "Carriage.Face6")
    shop.join("Revolute", f"Base.{wheel_face}", "Wheel.Face3", Offset1=at(0, 0, 8))
    return shop, slider


def test_a_screw_has_its_pitch_and_needs_a_slider_as_in_freecad():
    shop, slider = carriage_and_wheel("Face6")
    screw = shop.join("Screw", "Wheel.Face2", "Carriage.Face6", Distance=3)
    assert holding(shop).joint("Carriage", "Wheel").pitch == pytest.approx(3)
    shop.document.removeObject(slider.Name)
    (ignored,) = kinjoint_wb.analyze(shop.document).ignored
    assert (ignored.name, "Slider" in ignored.message) == (screw.Name, True)


def test_a_rack_moves_along_its_slider():
    shop, _ = carriage_and_wheel("Face4")
    shop.join("RackPinion", "Carriage.Face6", "Wheel.Face2", Distance=4)
    analysis = holding(shop)
    assert (freedoms(analysis), len(analysis.rigid_groups)) == (1, 3)


def test_limits_are_read_in_order():
    shop = Workshop()
    shop.ground(shop.part("Base"))
    shop.part("Arm")
    enabled = {"EnableAngleMin": True, "EnableAngleMax": True, "EnableLengthMax": True}
    joint = shop.join("Cylindrical", "Base.Face6", "Arm.Face6", AngleMin=-30, AngleMax=45, LengthMax=9, **enabled)
    joint.AngleMin, joint.AngleMax = 45, -30
    (constraint,) = kinjoint_wb.read_assembly(shop.document).constraints
    assert constraint.turn_limits == pytest.approx((math.radians(-30), math.radians(45)))
    assert constraint.slide_limits == (None, 9)


def test_a_suppressed_joint_leaves_its_part_loose():
    shop = Workshop()
    joint = shop.hinged_pair()
    setattr(joint, *(("Suppressed", True) if hasattr(joint, "Suppressed") else ("Activated", False)))
    analysis = kinjoint_wb.analyze(shop.document)
    assert ([(i.name, i.reason) for i in analysis.ignored], analysis.loose) == ([(joint.Name, "suppressed")], ("Arm",))


def test_a_lost_face_or_part_is_named_and_never_becomes_a_weld():
    shop = Workshop()
    shop.hinged_pair()
    shop.document.Arm.Shape = Part.makeSphere(5)
    for expected in ("Face5 of 'Arm' no longer exists", "Joint is left out"):
        analysis = kinjoint_wb.analyze(shop.document)
        assert [(i.reason, expected in i.message) for i in analysis.ignored] == [("broken", True)]
        assert (analysis.joints, analysis.rigid_groups) == ((), (("Base",),))
        if shop.document.getObject("Arm"):
            shop.document.removeObject("Arm")


def test_a_moved_container_moves_the_axis_and_reading_changes_nothing():
    shop = Workshop()
    shop.hinged_pair()
    shop.assembly.Placement = at(1000, 0, 0, pitch=90)
    shop.document.Arm.Placement = at(0, 9, 9)
    before = state(shop.document)
    (joint,) = kinjoint_wb.analyze(shop.document).joints
    assert joint.origin == pytest.approx((1005, 5, -20))
    assert abs(joint.axis[0]) == pytest.approx(1)
    assert state(shop.document) == before


def test_a_body_in_a_container_and_the_inputs_of_a_boolean():
    shop = Workshop()
    shop.ground(shop.part("Base"))
    container = shop.assembly.newObject("App::Part", "Container")
    body = container.newObject("PartDesign::Body", "Body")
    block = body.newObject("PartDesign::AdditiveBox", "Block")
    body.Placement, block.Placement = at(5, 6, 7, yaw=30), at(1, 1, 1, roll=90)
    cut = shop.assembly.newObject("Part::Cut", "Cut")
    cut.Base, cut.Tool = shop.part("Stock"), shop.part("Tool", Part.makeSphere(3))
    cut.Base.Visibility = cut.Tool.Visibility = False
    shop.document.recompute()
    shop.join("Revolute", "Base.Face6", "Container.Body.Block.Face6")
    analysis = holding(shop)
    assert (analysis.joints[0].bodies, analysis.loose) == (("Base", "Container"), ("Cut",))


def test_links_to_another_file_and_that_file_gone(tmp_path):
    library = FreeCAD.newDocument("Library")
    library.addObject("Part::Box", "Bar").Placement = at(500, 0, 0)
    library.recompute()
    library.saveAs(str(tmp_path / "bar & rod.FCStd"))
    shop = Workshop()
    shop.document.saveAs(str(tmp_path / "main.FCStd"))
    shop.ground(shop.part("Base"))
    shop.link("First", library.Bar)
    shop.link("Second", library.Bar)
    shop.join("Revolute", "Base.Face6", "First.Face5")
    shop.join("Slider", "First.Face2", "Second.Face1")
    assert [(j.type, j.bodies) for j in holding(shop).joints] == [
        ("revolute", ("Base", "First")),
        ("prismatic", ("First", "Second")),
    ]
    shop.document.save()
    for name in list(FreeCAD.listDocuments()):
        FreeCAD.closeDocument(name)
    (tmp_path / "bar & rod.FCStd").unlink()
    analysis = kinjoint_wb.analyze(FreeCAD.openDocument(str(tmp_path / "main.FCStd")))
    assert ["bar & rod.FCStd" in warning for warning in analysis.warnings] == [True] * 2
    assert (analysis.mobility, analysis.ignored, analysis.loose) == (2, (), ())


def test_the_elements_of_a_link_array_are_separate_bodies_and_their_source_is_none():
    shop = Workshop()
    source = shop.document.addObject("Part::Box", "Source")
    source.recompute()
    shop.ground(shop.part("Base"))
    array = shop.link("Array", source)
    array.ElementCount = 3
    shop.document.recompute()
    first, second, third = (part.Name for part in array.ElementList)
    shop.join("Revolute", "Base.Face6", f"Array.{first}.Face5")
    shop.join("Ball", f"Array.{first}.Vertex1", f"Array.{second}.Vertex8")
    analysis = holding(shop)
    assert (freedoms(analysis), analysis.loose, len(analysis.assembly.bodies)) == (4, (third,), 4)


@pytest.mark.parametrize(("rigid", "count", "bodies"), [(True, 1, 2), (False, 2, 3)])
def test_a_sub_assembly_is_one_body_unless_it_is_flexible(rigid, count, bodies):
    inner = Workshop(name="Inner")
    inner.hinged_pair()
    outer = Workshop(inner.document, "Outer")
    outer.ground(outer.part("Floor"))
    sub = outer.link("Sub", inner.assembly, type_id="Assembly::AssemblyLink")
    sub.Rigid = rigid
    inner.document.recompute()
    base = next(link for link in sub.Group if getattr(link, "LinkedObject", None) == inner.document.Base)
    outer.join("Slider", "Floor.Face6", f"Sub.{base.Name}.Face5")
    analysis = holding(outer)
    assert (freedoms(analysis), len(analysis.assembly.bodies)) == (count, bodies)
    assert kinjoint_wb.analyze(inner.assembly).joints[0].bodies == ("Base", "Arm")


def test_two_separate_assemblies_are_counted_together_with_a_warning():
    shop = Workshop()
    shop.hinged_pair()
    other = Workshop(shop.document, "Other")
    other.ground(other.part("Rail"))
    other.part("Car")
    other.join("Slider", "Rail.Face6", "Car.Face5")
    analysis = kinjoint_wb.analyze(shop.document)
    assert (analysis.mobility, "Assembly, Other" in analysis.warnings[0]) == (2, True)


def test_a_bolt_on_a_hinge_is_idle_and_a_square_lever_is_not():
    shop = Workshop()
    shop.ground(shop.part("Base", Part.makeBox(200, 100, 10)))
    hexagon = Part.makePolygon(
        [Vector(6 * math.cos(i * math.pi / 3), 6 * math.sin(i * math.pi / 3), 0) for i in range(7)]
    )
    shop.part("Bolt", Part.Face(hexagon).extrude(Vector(0, 0, 4)).fuse(Part.makeCylinder(3, 30)))
    shop.part("Square", Part.makeBox(10, 10, 3))
    shop.join("Revolute", "Base.Face6", f"Bolt.{element(shop.document.Bolt.Shape, 'Circle')}")
    shop.join("Revolute", "Base.Face5", "Square.Face6")
    assert [(joint.bodies[1], joint.idle) for joint in holding(shop).joints] == [("Bolt", True), ("Square", False)]


@pytest.mark.parametrize("name", ["slider-crank", "jansen", "sarrus", "geared-screw", "blind-prismatic", "pegboard"])
def test_an_example_is_an_assembly_that_freecad_leaves_as_it_is(name):
    document = kinjoint_wb.example(name)
    before = {obj.Name: obj.Placement for obj in document.Objects if obj.TypeId == "Part::Feature"}
    assert document.Assembly.solve() == 0
    assert all(document.getObject(part).Placement.isSame(placement, 1e-6) for part, placement in before.items())
    analysis, expected = kinjoint_wb.analyze(document), kinjoint.analyze(kinjoint.example(name))
    assert (freedoms(analysis), analysis.redundant) == (freedoms(expected), expected.redundant)
