"""A document's robot has its solids' shapes, and their exact masses."""

import math
import xml.etree.ElementTree as ET

import FreeCAD
import numpy as np
import Part
import pytest
from FreeCAD import Vector

import kinjoint_wb
from kinjoint import Assembly, Body, analyze
from kinjoint.model.builder import Builder
from kinjoint_wb.placed import Placed, pose_of
from kinjoint_wb.write.robot import export_robot
from robots import Simulator, cuts, load_urdf, urdf_miss
from workshop import RELEASE, Workshop, at, needs_assembly


def feature(document, name, shape, placement=None):
    obj = document.addObject("Part::Feature", name)
    obj.Shape, obj.Placement = shape, placement or at()
    return obj


def inertials(path):
    """Each link's mass, global centre and tensor, read with no help, for not every FreeCAD has yourdfpy."""
    root, found = ET.parse(path).getroot(), {}
    origins = {joint.find("child").get("link"): joint.find("origin").get("xyz") for joint in root.findall("joint")}
    for link in root.iterfind("link[inertial]"):
        places = link.find("inertial/origin").get("xyz"), origins.get(link.get("name"), "0 0 0")
        entries = link.find("inertial/inertia").attrib
        found[link.get("name")] = (
            float(link.find("inertial/mass").get("value")),
            sum(np.array(place.split(), dtype=float) for place in places),
            np.array([[float(entries["i" + "".join(sorted(a + b))]) for a in "xyz"] for b in "xyz"]),
        )
    return found


def weighed(objects, path, **options):
    """With each object as a loose part, and so as a link."""
    objects[0].Document.recompute()
    bodies = [Body(placed.id, pose_of(placed.placement)) for placed in map(Placed.of, objects)]
    notes = export_robot(objects[0].Document, analyze(Assembly(bodies)), path, **options)
    return inertials(path), notes


def mesh_of(folder, name):
    data = next(folder.glob(f"*_meshes/{name}-*.stl")).read_bytes()
    return np.frombuffer(data[84:], [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("rest", "<u2")])["corners"]


def test_a_tilted_tube_has_the_inertia_of_the_closed_form(tmp_path):
    placement = at(100, 20, -30, 25, 40, 10)
    tube = feature(FreeCAD.newDocument(), "Tube", Part.makeCylinder(10, 80).cut(Part.makeCylinder(6, 80)), placement)
    links, notes = weighed([tube], tmp_path / "robot.urdf", density=7850)
    mass, radii = 7850 * math.pi * (0.01**2 - 0.006**2) * 0.08, 0.01**2 + 0.006**2
    axis = np.array(placement.Rotation.multVec(Vector(0, 0, 1)))
    across, along = mass * (3 * radii + 0.08**2) / 12, mass * radii / 2
    assert links["Tube"][0] == pytest.approx(mass, rel=1e-9)
    assert links["Tube"][1] == pytest.approx(np.array([0.1, 0.02, -0.03]) + 0.04 * axis, abs=1e-11)
    assert links["Tube"][2] == pytest.approx(across * np.eye(3) + (along - across) * np.outer(axis, axis), rel=1e-8)
    assert "No material gives the density of Tube. It is taken to be 7850 kg/m3." in notes


def test_copies_that_are_linked_scaled_mirrored_or_inside_out(tmp_path):
    document = FreeCAD.newDocument()
    box = feature(document, "Box", Part.makeBox(10, 20, 30))
    objects = [box, feature(document, "Reversed", Part.makeBox(10, 20, 30).reversed())]
    scales = {"Copy": (1, 1, 1), "Double": (2, 2, 2), "Mirrored": (-1, 1, 1), "Long": (1, 1, 3)}
    for name, scale in scales.items():
        objects.append(link := document.addObject("App::Link", name))
        link.LinkedObject, link.Placement, link.ScaleVector = box, at(100), Vector(*scale)
    links, _ = weighed(objects, tmp_path / "robot.urdf")
    for name, scale in {**scales, "Box": (1, 1, 1), "Reversed": (1, 1, 1)}.items():
        sides = np.multiply(scale, (0.01, 0.02, 0.03))
        volume, corners = abs(sides.prod()), mesh_of(tmp_path, name)
        assert links[name][0] == pytest.approx(1000 * volume), name
        assert links[name][1] == pytest.approx(sides / 2 + (0.1 * (name in scales), 0, 0)), name
        assert links[name][2].diagonal() == pytest.approx(1000 * volume * (sides @ sides - sides**2) / 12), name
        assert np.linalg.det(corners).sum() / 6 == pytest.approx(volume, rel=1e-5), name
        assert (corners.min(axis=(0, 1)) + corners.max(axis=(0, 1))) == pytest.approx(sides, rel=1e-5), name


def test_each_feature_of_a_part_has_the_density_of_its_own_card(tmp_path):
    document = FreeCAD.newDocument()
    part = document.addObject("App::Part", "Hammer")
    part.Placement = at(0, 50)
    for name, x, density in (("Head", 0, "8 g/cm^3"), ("Handle", 10, "lots"), ("Hidden", 20, "1 kg/m^3")):
        part.addObject(piece := feature(document, name, Part.makeBox(10, 10, 10), at(x)))
        piece.addProperty("App::PropertyLink", "Material")
        piece.Material = document.addObject("App::MaterialObject", "Card")
        piece.Material.Material = {"Density": density}
    document.Hidden.Visibility = False
    links, _ = weighed([part], tmp_path / "robot.urdf", density=2000)
    assert links["Hammer"][0] == pytest.approx(0.008 + 0.002)
    assert links["Hammer"][1] == pytest.approx([0.007, 0.055, 0.005])


def test_a_card_that_refers_to_a_solid_as_fems_do_gives_its_density(tmp_path):
    document = FreeCAD.newDocument()
    block, card = feature(document, "Block", Part.makeBox(10, 10, 10)), document.addObject("App::MaterialObjectPython")
    card.addProperty("App::PropertyLinkSubList", "References")
    card.References, card.Material = [(block, "Solid1")], {"Density": "7900 kg/m^3"}
    assert weighed([block], tmp_path / "robot.urdf")[0]["Block"][0] == pytest.approx(0.0079)


@pytest.mark.skipif(RELEASE < (1, 0), reason="shapes have a material from FreeCAD 1.0 on")
def test_a_chosen_material_counts_and_the_default_one_does_not(tmp_path):
    import Materials

    document = FreeCAD.newDocument()
    metal, plain = (feature(document, name, Part.makeBox(10, 10, 10)) for name in ("Metal", "Plain"))
    metal.ShapeMaterial = next(
        m for m in Materials.MaterialManager().Materials.values() if m.Name == "Aluminum-6061-T6"
    )
    link = document.addObject("App::Link", "Copy")
    link.LinkedObject = metal
    links, notes = weighed([metal, plain, link], tmp_path / "robot.urdf")
    assert [links[name][0] for name in ("Metal", "Copy", "Plain")] == pytest.approx([0.0027, 0.0027, 0.001])
    assert any("density of Plain." in note for note in notes)


def test_each_solid_of_a_lone_compound_is_weighed_by_itself(tmp_path):
    document = FreeCAD.newDocument()
    base = Part.makeBox(60, 60, 10, Vector(-30, -30, 0)).fuse(Part.makeCylinder(4, 16))
    arm = Part.makeBox(90, 16, 6, Vector(-8, -8, 10)).cut(Part.makeCylinder(4, 16))
    feature(document, "Both", Part.Compound([base.Solids[0], arm.Solids[0]]), at(5, 6, 7, 30))
    export_robot(document, kinjoint_wb.analyze(document), tmp_path / "robot.urdf")
    masses = sorted(mass for mass, *_ in inertials(tmp_path / "robot.urdf").values())
    assert masses == pytest.approx([1e-6 * (90 * 16 * 6 - math.pi * 96), 1e-6 * (36000 + math.pi * 96)])


def test_a_wire_weighs_nothing_unless_it_is_a_link_by_itself_and_nothing_is_weighed_twice(tmp_path):
    document, model = FreeCAD.newDocument(), Builder("wires", "Holder")
    document.addObject("App::Part", "Holder").addObject(feature(document, "Block", Part.makeBox(10, 10, 10)))
    for name in ("Guide", "Lever"):
        feature(document, name, Part.makeLine(Vector(), Vector(500, 0, 0)))
    model.join("revolute", "Holder", "Block", (0, 0, 0))
    model.join("fixed", "Block", "Guide", (500, 0, 0))
    model.join("revolute", "Block", "Lever", (0, 90, 0))
    notes = export_robot(document, analyze(model.build()), tmp_path / "robot.urdf")
    links = inertials(tmp_path / "robot.urdf")
    assert links.keys() == {"Block", "Lever"} and links["Block"][0] == pytest.approx(0.001)
    assert "no solids for Lever." in notes[-2] and "no mass in the robot: Holder and Guide." in notes[-1]


@needs_assembly
def test_an_assembly_keeps_its_joint_and_its_limits(tmp_path):
    workshop = Workshop()
    joint = workshop.hinged_pair()
    joint.EnableAngleMin = joint.EnableAngleMax = True
    joint.AngleMin, joint.AngleMax = -100, 170
    export_robot(workshop.document, kinjoint_wb.analyze(workshop.document), tmp_path / "robot.urdf")
    limit = ET.parse(tmp_path / "robot.urdf").find("joint[@type='revolute']/limit")
    assert float(limit.get("upper")) - float(limit.get("lower")) == pytest.approx(math.radians(270))
    centre = workshop.document.Arm.Shape.Solids[0].CenterOfMass
    assert inertials(tmp_path / "robot.urdf")["Arm"][1] == pytest.approx(np.array(centre) / 1000)


def test_solids_in_robot_out(tmp_path):
    document = kinjoint_wb.example("crank-rocker")
    analysis = kinjoint_wb.analyze(document, source="contacts")
    export_robot(document, analysis, tmp_path / "robot.xml")
    assert len(cuts(export_robot(document, analysis, tmp_path / "robot.urdf"))) == 1
    simulator, motion = Simulator(tmp_path / "robot.xml", analysis), kinjoint_wb.simulate(analysis, steps=12)
    assert simulator.mobility() == 1 and simulator.follow(motion) < 1e-6 and simulator.fall(0.2)[0] < 1e-4
    assert urdf_miss(tmp_path / "robot.urdf", motion) < 1e-8
    shapes = [Part.getShape(Placed.find(document, body.id).object) for body in analysis.assembly.bodies]
    box = Part.Compound(shapes).optimalBoundingBox()
    assert simulator.model.body_mass.sum() == pytest.approx(1e-6 * sum(shape.Volume for shape in shapes))
    assert load_urdf(tmp_path / "robot.urdf", meshes=True).scene.bounds.ravel() * 1000 == pytest.approx(
        [box.XMin, box.YMin, box.ZMin, box.XMax, box.YMax, box.ZMax], abs=0.5
    )
