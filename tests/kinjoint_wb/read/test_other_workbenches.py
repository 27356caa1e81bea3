"""What A2plus, Assembly3 and Assembly4 documents have in common: the choice of source, motion, and public files."""

import json

import FreeCAD
import numpy as np
import Part
import pytest
from FreeCAD import Placement, Rotation, Vector

import kinjoint_wb
from addons import A2plus, Assembly3, Z, add, circle, freedoms, worst_miss
from kinjoint import Driver, KinJointError
from kinjoint_wb.placed import Placed
from kinjoint_wb.write.part_placer import PartPlacer

POST = Part.makeBox(90, 90, 10, Vector(-45, -45, -10)).fuse(Part.makeCylinder(5, 10)).removeSplitter().Solids[0]
LEVER = Part.makeBox(120, 100, 10, Vector(-20, -50, 0)).cut(Part.makeCylinder(5, 10)).Solids[0]


def a2plus():
    made = A2plus()
    made.part("A", POST), made.part("B", LEVER)
    made.constrain("circularEdge", circle((0, 0, 0)), circle((0, 0, 0)))
    return made.document


def assembly3(document=None):
    made = Assembly3(document, locked="")
    made.part("A", POST), made.part("B", LEVER)
    made.constrain("Locked", ("A", circle((0, 0, 0))))
    made.constrain("PlaneCoincident", ("A", circle((0, 0, 0))), ("B", circle((0, 0, 0))))
    made.part("B").Visibility = False
    return made.document


def attach(model, name, shape, to):
    """The source stays on show at the top of the document, as Assembly4 leaves it."""
    source = model.Document.addObject("App::Part", f"{name}Source")
    source.newObject("Part::Feature", f"{name}Shape").Shape = shape
    link = model.newObject("App::Link", name)
    link.LinkedObject = source
    return add(link, AttachedTo=f"Parent Assembly#{to}", AttachmentOffset=Placement(), SolverId="Asm4EE")


def assembly4():
    document = FreeCAD.newDocument()
    model = document.addObject("App::Part", "Assembly")
    model.newObject("PartDesign::CoordinateSystem", "LCS_Origin")
    model.newObject("PartDesign::CoordinateSystem", "LCS_Turning").setExpression("Placement.Rotation.Angle", "0")
    attach(model, "B", LEVER, "LCS_Turning")
    attach(model, "A", POST, "LCS_Origin")
    document.addObject("Part::Feature", "Unused").Shape = Part.makeBox(5, 5, 5)
    return document


def body_of(analysis, name):
    return next(body for body in analysis.assembly.bodies if body.id.partition(".")[0] == name)


@pytest.mark.parametrize("build", [a2plus, assembly3, assembly4])
def test_contacts_find_the_hinge_and_hold_what_the_author_fixed(build):
    analysis = kinjoint_wb.analyze(build(), source="contacts")
    assert (len(analysis.assembly.bodies), analysis.mobility) == (2, 1)
    assert body_of(analysis, "A").grounded, "although B is larger"


@pytest.mark.parametrize("build", [a2plus, assembly3, assembly4])
def test_the_puppet_moves_the_parts_as_simulated_and_puts_them_back(build):
    document = build()
    analysis = kinjoint_wb.analyze(document)
    body, placer = body_of(analysis, "B"), PartPlacer(document, analysis)
    motion = kinjoint_wb.simulate(analysis, Driver.between(analysis.joints[0].name, 0, np.pi / 2), steps=2)
    before, placed = document.B.Placement, Placed.find(document, body.id)
    start = placed.placement
    placer.show({part.id: motion.moves(part.id)[-1] for part in analysis.assembly.bodies})
    assert np.degrees((start.inverse() * placed.placement).Rotation.Angle) % 180 == pytest.approx(90)
    hinge = Vector(*analysis.joints[0].origin)
    assert placed.placement.multVec(start.inverse().multVec(hinge)).isEqual(hinge, 1e-7)
    placer.restore()
    assert (placer.stuck, document.B.Placement) == ([], before)


@pytest.mark.parametrize(
    ("build", "source"), [(a2plus, "constraints"), (assembly3, "constraints"), (assembly4, "contacts")]
)
def test_the_command_line_chooses_the_source(cli, tmp_path, build, source):
    build().saveAs(str(tmp_path / "old.FCStd"))
    report = json.loads(cli("analyze", "old.FCStd", "--json", "-").stdout)
    assert (report["source"], report["mobility"]) == (source, 1)


def test_assembly4_says_that_its_joints_come_from_contacts():
    document = assembly4()
    attach(document.Assembly, "Skeleton", Part.makeLine((0, 0, 0), Z), "LCS_Turning")
    array = document.Assembly.newObject("Part::FeaturePython", "Array")
    array.addExtension("App::LinkExtensionPython")
    array.addProperty("App::PropertyLink", "SourceObject").SourceObject = document.A
    for target in (document, document.Assembly):
        first, second, third = kinjoint_wb.analyze(target).warnings
        assert "fix only a pose" in first and "taken from contacts" in first
        assert "'Array' has no shape, as the Assembly4 add-on" in second
        assert "No solid is drawn for Skeleton" in third
    with pytest.raises(KinJointError, match=r"fix only a pose.*Read its contacts"):
        kinjoint_wb.analyze(document, source="constraints")


def test_a_second_workbench_in_the_document_is_named():
    document = assembly3()
    A2plus(document).constrain("circularEdge", circle((0, 0, 0)), circle((0, 0, 0)), parts="CD")
    assert kinjoint_wb.analyze(document).warnings == (
        "Only the joints of Assembly3 are read, and not those of A2plus.",
    )


@pytest.mark.parametrize("ears", [(-14, 10), (10,)])
def test_an_eye_by_one_ear_or_two_is_guessed_to_be_a_hinge_although_its_bushes_are_missing(ears):
    document = FreeCAD.newDocument()
    eye = Part.makeBox(80, 30, 12, Vector(-15, -15, -6)).cut(Part.makeCylinder(8, 12, Vector(0, 0, -6)))
    fork = Part.makeBox(10, 40, 28, Vector(-40, -20, -14))
    for height in ears:
        fork = fork.fuse(Part.makeBox(60, 40, 4, Vector(-40, -20, height)))
    for name, shape in (("Eye", eye), ("Fork", fork.cut(Part.makeCylinder(12, 40, Vector(0, 0, -20))))):
        part = document.addObject("Part::Feature", name)
        part.Shape, part.Placement = Part.Compound([shape.removeSplitter()]), Placement(Vector(), Rotation(10, 20, 30))
    assert [(c.kind, c.guess) for c in kinjoint_wb.read_assembly(document).constraints] == [("revolute", True)]


# Each solver's own accuracy. The freedoms are model-labelled, from a count of each file's constraints.
SOLVED = {
    "a2plus/crane/CraneAssembly2": (0.01, 20),
    "a2plus/drone-gimbal/Assembly": (0.01, 10),
    "a2plus/wing-hinge/assembly": (0.01, 10),
    "asm3/carriage/carriage_assembly": (1e-6, 8),
}
# The largest miss of a file that was saved unsolved, in millimetres. A2plus's own solver measures the first alike.
UNSOLVED = {"a2plus/autopatzer/assembly": 21.0, "asm3/bearing-ujoint/bearing_ujoint": 8.7}


@pytest.mark.parametrize("name", SOLVED)
def test_public_files_hold_at_their_saved_pose(corpus, name):
    document = kinjoint_wb.open_document(corpus / f"{name}.FCStd")
    assembly, (accuracy, count) = kinjoint_wb.read_assembly(document), SOLVED[name]
    assert (assembly.source, assembly.ignored) == ("constraints", ())
    assert [warning for warning in assembly.warnings if "saved this document" not in warning] == []
    assert worst_miss(assembly) < accuracy
    assert freedoms(kinjoint_wb.analyze(document)) == count


@pytest.mark.parametrize("name", UNSOLVED)
def test_public_files_that_are_unsolved_say_so(corpus, name):
    assembly = kinjoint_wb.read_assembly(kinjoint_wb.open_document(corpus / f"{name}.FCStd"))
    assert (worst_miss(assembly), assembly.ignored) == (pytest.approx(UNSOLVED[name], abs=0.05), ())
    assert "far from holding as saved" in assembly.warnings[0]


def test_a_public_assembly4_engine_has_its_pistons_and_their_pins(corpus):
    assembly = kinjoint_wb.read_assembly(kinjoint_wb.open_document(corpus / "asm4/v4-engine/asm_V4.FCStd"))
    joined = {frozenset(body.partition(".")[0] for body in c.bodies) for c in assembly.constraints}
    assert all({f"Piston_{n}", f"{other}_{n}"} in joined for n in "1234" for other in ("Cylindre", "Bielle"))
    assert any("No solid is drawn for Crankshaft" in warning for warning in assembly.warnings)
