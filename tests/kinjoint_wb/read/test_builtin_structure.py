"""Rigid groups, arrays, sub-assemblies and missing files in FreeCAD's own assemblies."""

import math

import FreeCAD
import numpy as np
import pytest

import kinjoint
import kinjoint_wb
from kinjoint import KinJointError
from kinjoint_wb.placed import placement_of
from solving import connectors
from workshop import RELEASE, Workshop, at, needs_assembly

pytestmark = needs_assembly
needs_weekly = pytest.mark.skipif(RELEASE <= (1, 1), reason="Only FreeCAD's weekly build has this")
needs_simulations = pytest.mark.skipif(RELEASE < (1, 1), reason="FreeCAD has simulations from 1.1 on")


def counts(document):
    analysis = kinjoint_wb.analyze(document)
    return analysis.mobility, [entry.message for entry in analysis.ignored], analysis.loose, analysis.conflicts


def holds_as_saved(document):
    model = kinjoint_wb.read_assembly(document)
    moved = {body.id: body.pose.matrix for body in kinjoint.analyze(model).assembly.bodies}
    return all(np.allclose(body.pose.matrix, moved[body.id], atol=1e-6) for body in model.bodies)


def saved_shop(path):
    shop = Workshop()
    shop.document.saveAs(str(path))
    return shop


def flexible(shop, name, source):
    source.document.save()
    link = shop.link(name, source.assembly, type_id="Assembly::AssemblyLink")
    link.Rigid = False
    link.recompute()
    for copy in link.Group:
        if hasattr(copy, "JointType"):
            copy.Proxy.updateJCSPlacements(copy)
    return link


@needs_weekly
def test_a_rigid_group_holds_its_parts_as_freecad_does():
    import JointObject

    shop = Workshop()
    shop.hinged_pair()
    parts = [shop.document.Arm, shop.part("Hand", placement=at(9, 8, 7, 6, 5, 4)), shop.part("Thumb")]
    group = shop.joints.newObject("App::FeaturePython", "Group")
    JointObject.RigidGroupJoint(group, parts)
    parts[1].Placement = at(1, 2, 3, 4, 5, 6)
    assert shop.assembly.solve() == 0 and parts[1].Placement.isSame(at(1, 2, 3, 4, 5, 6), 1e-7)
    assert counts(shop.document) == (1, [], (), ()) and holds_as_saved(shop.document)
    assert kinjoint_wb.analyze(shop.document).rigid_groups[1] == ("Arm", "Hand", "Thumb")
    count = len(shop.document.Objects)
    kinjoint_wb.make_assembly(shop.document)
    assert len(shop.document.Objects) == count
    group.Suppressed = True
    assert counts(shop.document)[1:3] == (["Group is left out: it is suppressed."], ("Hand", "Thumb"))


def test_anything_unknown_among_the_joints_is_listed_as_ignored():
    shop = Workshop()
    shop.hinged_pair()
    shop.joints.newObject("App::FeaturePython", "Cam")
    shop.joints.newObject("App::DocumentObjectGroup", "More").newObject("App::FeaturePython", "Spring")
    ignored = kinjoint_wb.analyze(shop.document).ignored
    assert sorted((entry.name, entry.reason) for entry in ignored) == [
        ("Cam", "unsupported"),
        ("Spring", "unsupported"),
    ]


@needs_weekly
def test_a_suppressed_element_of_an_array_is_not_there():
    shop = Workshop()
    shop.ground(shop.part("Base"))
    array = shop.assembly.newObject("Part::LinkArrayLinear", "Fingers")
    array.LinkedObject, array.Occurrences = shop.document.addObject("Part::Box", "Finger"), 3
    shop.document.recompute()
    for element in array.ElementList[:2]:
        joint = shop.join("Revolute", "Base.Face6", "Base.Face6")
        joint.Reference2 = element, ["Face5", "Face5"]
    for element in array.ElementList[1:]:
        element.Suppressed = True
    mobility, (message,), loose, _ = counts(shop.document)
    assert (mobility, loose, f"'{array.ElementList[1].Label}' is suppressed" in message) == (1, (), True)
    assert len(kinjoint_wb.read_assembly(shop.document, source="contacts").bodies) == 2


@needs_simulations
@pytest.mark.parametrize("expanded", [False, True])
def test_a_link_array_of_draft_is_one_part_with_joints_on_its_copies(expanded):
    import Draft

    shop = Workshop()
    shop.ground(shop.part("Plate"))
    post = shop.document.addObject("Part::Box", "Post")
    array = Draft.make_ortho_array(post, FreeCAD.Vector(30, 0, 0), n_x=3, n_y=1, use_link=True)
    array.ExpandArray = expanded
    shop.assembly.addObject(array)
    shop.part("Arm")
    shop.document.recompute()
    names = [element.Name for element in array.ElementList] or "012"
    shop.join("Fixed", "Plate.Face6", f"Array.{names[1]}.Face5")
    hinge = shop.join("Revolute", f"Array.{names[2]}.Face6", "Arm.Face5")
    assert counts(shop.document) == (1, [], (), ())
    model = kinjoint_wb.read_assembly(shop.document)
    ours = model.body("Array").pose @ model.constraints[1].frames[0]
    assert ours.matrix == pytest.approx(connectors(hinge)[0], abs=1e-7)


def coaxial_wheels(kind, flipped):
    shop = Workshop()
    shop.ground(shop.part("Frame"))
    for name in "AB":
        shop.part(name)
        shop.join("Revolute", "Frame.Face6", f"{name}.Face6").Label = f"Hinge{name}"
    mesh = shop.join(kind, "A.Face6", "B.Face6", solve=False, Distance=10, Distance2=40)
    if flipped:
        mesh.Detach2, mesh.Placement2 = True, mesh.Placement2 * at(roll=180)
    return shop


def turn_of(matrix):
    return math.atan2(matrix[1, 0], matrix[0, 0])


@pytest.mark.parametrize("flipped", [False, True])
@pytest.mark.parametrize(("kind", "sense"), [("Gears", -1), ("Belt", 1)])
def test_wheels_on_one_axis_turn_by_their_ratio_against_their_carrier(kind, sense, flipped, tmp_path):
    shop = coaxial_wheels(kind, flipped)
    assert counts(shop.document) == (1, [], (), ())
    motion = kinjoint_wb.simulate(shop.document, kinjoint.Driver("HingeA", "2*time"), steps=20)
    turned = turn_of(motion.moves("B")[-1])
    assert turned == pytest.approx(0.5 * sense)
    if RELEASE > (1, 1):
        study = shop.simulation("Run", shop.document.getObjectsByLabel("HingeA")[0], "2*time")
        assert shop.simulated(study, shop.document.B)[-1] == pytest.approx(turned, abs=1e-5)
        kinjoint_wb.make_assembly(shop.document)
    else:
        with pytest.raises(KinJointError, match="crashes on gears or belts between wheels on one axis"):
            kinjoint_wb.make_assembly(shop.document)
    kinjoint_wb.annotate(shop.document)
    kinjoint_wb.export_robot(shop.document, tmp_path / "wheels.urdf")
    assert counts(shop.document) == (1, [], (), ()) and "<mimic" in (tmp_path / "wheels.urdf").read_text()


def test_wheels_on_one_axis_with_no_common_carrier_are_listed_as_ignored():
    shop = coaxial_wheels("Gears", False)
    shop.part("Arm")
    shop.join("Revolute", "Frame.Face6", "Arm.Face6", solve=False)
    shop.document.getObjectsByLabel("HingeB")[0].Reference1 = shop.reference("Arm.Face6")
    assert "hinge wheels that share an axis on one part" in counts(shop.document)[1][0]


@needs_simulations
def test_a_joint_reaches_across_two_flexible_levels_in_each_copy(tmp_path):
    inner, middle, top = (saved_shop(tmp_path / f"{name}.FCStd") for name in ("inner", "middle", "top"))
    inner.hinged_pair()
    middle.ground(middle.part("Plate"))
    flexible(middle, "Inner", inner)
    middle.join("Slider", "Plate.Face6", "Inner.Base.Face5")
    top.ground(top.part("Floor"))
    for name, face in (("Left", "Face5"), ("Right", "Face6")):
        plate = next(obj for obj in flexible(top, name, middle).Group if obj.Name.startswith("Plate"))
        top.join("Fixed", f"Floor.{face}", f"{name}.{plate.Name}.Face5")
    assert counts(top.document) == (4, [], (), ())
    kinds = sorted(joint.type for joint in kinjoint_wb.analyze(top.document).joints if not joint.implied)
    assert kinds == ["fixed"] * 2 + ["prismatic"] * 2 + ["revolute"] * 2


@needs_simulations
@pytest.mark.parametrize("grounded", [True, False])
def test_a_sub_assemblys_own_datum_goes_with_its_grounded_part(tmp_path, grounded):
    inner, top = saved_shop(tmp_path / "inner.FCStd"), saved_shop(tmp_path / "top.FCStd")
    base = inner.part("Base", placement=at(1, 2, 3, 20))
    inner.part("Arm")
    inner.assembly.newObject("Part::LocalCoordinateSystem", "Pivot").Placement = at(50, 0, 9, roll=90)
    inner.join("Revolute", "Pivot.", "Arm.Face5")
    inner.ground(base) if grounded else inner.join("Fixed", "Pivot.", "Base.Face5")
    pivot = base.Placement.inverse() * inner.document.Pivot.Placement
    top.ground(top.part("Floor", placement=at(0, 70, 0, pitch=30)))
    flexible(top, "Sub", inner)
    top.join("Fixed", "Floor.Face6", "Sub.Base.Face5")
    assert counts(top.document) == (1, [], (), ())
    analysis = kinjoint_wb.analyze(top.document)
    hinge, expected = analysis.joint("Base", "Arm"), placement_of(analysis.assembly.body("Base").pose) * pivot
    axis = expected.Rotation.multVec(FreeCAD.Vector(0, 0, 1))
    assert abs(np.dot(hinge.axis, axis)) == pytest.approx(1)
    assert np.cross(np.subtract(hinge.origin, expected.Base), axis) == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("kind", "below", "usable"),
    [("Revolute", "Block.", True), ("Revolute", "Moved.", False), ("Distance", "Block.", False)],
)
def test_saved_frames_stand_in_for_a_missing_file_where_they_are_enough(tmp_path, kind, below, usable):
    library = FreeCAD.newDocument()
    container = library.addObject("App::Part", "Container")
    container.newObject("Part::Box", "Block")
    container.newObject("Part::Box", "Moved").Placement = at(30, 0, 0)
    library.recompute()
    library.saveAs(str(tmp_path / "library.FCStd"))
    shop = saved_shop(tmp_path / "top.FCStd")
    shop.ground(shop.part("Base"))
    shop.link("Arm", container)
    shop.join(kind, "Base.Face6", f"Arm.{below}Face5")
    shop.document.save()
    for document in (shop.document, library):
        FreeCAD.closeDocument(document.Name)
    (tmp_path / "library.FCStd").unlink()
    analysis = kinjoint_wb.analyze(kinjoint_wb.open_document(tmp_path / "top.FCStd"))
    assert (analysis.mobility, len(analysis.ignored)) == ((1, 0) if usable else (0, 1))
    assert any("library.FCStd" in warning for warning in analysis.warnings)


@needs_simulations
def test_a_distance_to_a_datum_point_says_that_freecad_takes_it_for_a_plane(tmp_path):
    shop = Workshop()
    shop.ground(shop.part("Base"))
    body = shop.assembly.newObject("PartDesign::Body", "Body")
    body.newObject("PartDesign::AdditiveBox", "Block")
    shop.document.recompute()
    shop.join("Distance", "Base.Face6", f"Body.{body.Origin.Name}.{body.Origin.OriginFeatures[6].Name}.", Distance=4)
    shop.assembly.exportAsASMT(str(tmp_path / "solver.asmt"))
    analysis = kinjoint_wb.analyze(shop.document)
    assert analysis.mobility == kinjoint.analyze(kinjoint.load(tmp_path / "solver.asmt")).mobility == 3
    assert "two planes" in analysis.warnings[0]


@needs_simulations
@pytest.mark.parametrize(
    "formula",
    [
        "rampstep(time, 0.2, 0.1, 0.6, 1.5)",
        "piecewise(time, functions(time, 0.5, 1 - 0.7*time), transitions(0.5, 0.75))",
        "integral(time, rampstep(time, 0.2, 0.3, 0.6, 1))",
        "integral(time, rampstep(time, -0.5, 0.3, 0.6, 1))",
        "initialValue + 0.5*sin(3*time)",
    ],
)
def test_a_formula_moves_a_hinge_as_freecads_own_simulation_does(formula):
    shop = Workshop()
    shop.ground(shop.part("Base"))
    shop.part("Arm")
    formula = formula if RELEASE > (1, 1) else formula.replace("initialValue", "0")
    study = shop.simulation("Run", shop.join("Revolute", "Base.Face6", "Arm.Face6"), formula)
    ours = [turn_of(move) for move in kinjoint_wb.simulate(shop.document).moves("Arm")]
    assert ours == pytest.approx(shop.simulated(study, shop.document.Arm), abs=1e-6)


@needs_simulations
def test_one_of_several_simulations_is_chosen_and_every_driven_joint_is_kept(tmp_path, cli):
    shop = Workshop.of(kinjoint_wb.example("crank-rocker"))
    hinges = [joint for joint in shop.joints.Group if hasattr(joint, "JointType")]
    for label, hinge in zip(("First", "Second", "Third", "Fourth"), hinges, strict=True):
        shop.simulation("Simulation", hinge, "0.1*time").Label = label
    first = kinjoint_wb.simulate(shop.document)
    assert first.drivers[0].joint == hinges[0].Name and "and not 'Second', 'Third' and 'Fourth'" in first.warnings[0]
    for name in ("Second", "Simulation001"):
        motion = kinjoint_wb.simulate(shop.document, simulation=name)
        assert (motion.drivers[0].joint, motion.warnings) == (hinges[1].Name, ())
    with pytest.raises(KinJointError, match="no simulation called 'Fifth'. Use one of: First, Second"):  # noqa: RUF043
        kinjoint_wb.simulate(shop.document, simulation="Fifth")
    with pytest.raises(KinJointError, match="drives none of the joints that were read, from contacts"):
        kinjoint_wb.analyze(shop.document, source="contacts", simulation="Second")
    kinjoint_wb.make_assembly(shop.document)
    assert not any(hinge.Suppressed for hinge in hinges)
    kinjoint_wb.store_simulation(shop.document, first)
    kinjoint_wb.save(shop.document, tmp_path / "four.FCStd")
    assert hinges[2].Label in cli("simulate", "four.FCStd", "--simulation", "Third").stdout
    assert "'KinJoint simulation' gives the drivers" in cli("simulate", "four.FCStd").stdout
