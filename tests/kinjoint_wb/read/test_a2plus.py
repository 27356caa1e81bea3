"""A2plus documents. Freedoms are counted by hand: six, less the equations of the constraint."""

import math

import FreeCAD
import Part
import pytest

import kinjoint_wb
from addons import DOWN, A2plus, X, Y, Z, add, circle, cylinder, freedoms, line, plane, point, sphere, worst_miss

AT, OPPOSED, LOCKED = (1, 2, 3), {"directionConstraint": "opposed"}, {"lockRotation": True}
SLOPE = (math.cos(math.radians(25)), 0, math.sin(math.radians(25)))
TRIANGLE = Part.Face(Part.makePolygon([(0, 0, 3), (3, 0, 3), (0, 6, 3), (0, 0, 3)]))
CASES = [
    ("pointIdentity", point(*AT), circle(AT), {}, 3),
    ("sphereCenterIdent", sphere(*AT), point(*AT), {}, 3),
    ("pointOnLine", point(*AT), line((5, 2, 3), (9, 2, 3)), {}, 4),
    ("pointOnLine", sphere(*AT), cylinder((1, 9, 3), Y), {}, 4),
    ("pointOnPlane", point(*AT), plane((9, 9, 3)), {}, 5),
    ("pointOnPlane", point(*AT), plane((9, 9, 1)), {"offset": 2}, 5),
    ("circularEdge", circle(AT), circle(AT, radius=5), {}, 1),
    ("circularEdge", circle(AT), circle((1, 2, -1)), {"offset": 4}, 1),
    ("circularEdge", circle(AT), circle((1, 2, -1), DOWN), {"offset": 4, **OPPOSED}, 1),
    ("circularEdge", circle(AT), circle(AT, DOWN), LOCKED | OPPOSED, 0),
    ("circularEdge", circle(AT).toNurbs().Edges[0], circle(AT), {}, 1),
    ("axial", cylinder(AT), cylinder((1, 2, 20)), {}, 2),
    ("axial", cylinder(AT), line((1, 2, 9), (1, 2, 4)), OPPOSED, 2),
    ("axial", cylinder(AT), sphere(1, 2, 9), {}, 2),
    ("axial", cylinder(AT), cylinder((1, 2, 20), spin=33), LOCKED, 1),
    ("axisParallel", line((0, 0, 0), (0, 4, 0)), cylinder(AT, Y), {}, 4),
    ("axisPlaneParallel", cylinder(AT, X), plane((9, 9, 9)), {}, 5),
    ("axisPlaneNormal", cylinder(AT), plane((9, 9, 9)), {}, 4),
    ("axisPlaneVertical", cylinder(AT), plane((9, 9, 9), DOWN), OPPOSED, 4),
    ("axisPlaneAngle", cylinder(AT, SLOPE), plane(AT), {"angle": 25, **OPPOSED}, 5),
    ("axisPlaneAngle", cylinder(AT, SLOPE), plane(AT, DOWN), {"angle": 25}, 5),
    ("axisPlaneAngle", cylinder(AT), plane(AT, DOWN), {"angle": 90}, 4),
    ("planesParallel", plane(AT), plane((9, 9, 9)), {}, 4),
    ("plane", TRIANGLE, plane((9, 9, 3)), {}, 3),
    ("plane", plane(AT), plane((9, 9, 8)), {"offset": -5}, 3),
    ("plane", plane(AT).toNurbs().Faces[0], plane((9, 9, -2), DOWN), {"offset": 5, **OPPOSED}, 3),
    ("angledPlanes", plane(AT), plane(AT, SLOPE), {"angle": 65}, 5),
    ("angledPlanes", plane(AT), plane(AT, DOWN), {"angle": 180}, 4),
    ("CenterOfMass", TRIANGLE, circle((1, 2, 1)), {"offset": 2}, 1),
    ("CenterOfMass", TRIANGLE, plane(AT), LOCKED, 0),
]


@pytest.mark.parametrize(("kind", "first", "second", "properties", "count"), CASES, ids=[case[0] for case in CASES])
def test_each_constraint_holds_as_saved_and_leaves_its_freedoms(kind, first, second, properties, count):
    made = A2plus()
    source = made.constrain(kind, first, second, **properties)
    assembly, analysis = kinjoint_wb.read_assembly(made.document), kinjoint_wb.analyze(made.document)
    assert [c.name for c in assembly.constraints] == [source.Name], "the mirror does not count"
    assert worst_miss(assembly) < 1e-7
    assert (freedoms(analysis), analysis.redundant, analysis.warnings) == (count, 0, ())
    for name in properties.keys() & {"offset", "angle"}:
        setattr(source, name, properties[name] - 1)
        assert worst_miss(kinjoint_wb.read_assembly(made.document)) > 0.01


def hinged():
    made = A2plus()
    return made, made.constrain("circularEdge", circle(AT), circle(AT))


def test_fixed_parts_are_ground_and_unconstrained_ones_are_loose(tmp_path):
    made, _ = hinged()
    made.part("Spare")
    made.part("Post").fixedPosition = True
    made.document.addObject("Part::Feature", "Native").Shape = Part.makeBox(1, 1, 1)
    analysis = kinjoint_wb.analyze(made.saved(tmp_path))
    assert {body.id for body in analysis.assembly.bodies if body.grounded} == {"A", "Post"}
    assert (analysis.assembly.source, analysis.loose) == ("constraints", ("Native", "Spare"))
    assert analysis.joint("A", "B").axis == pytest.approx(Z)


@pytest.mark.parametrize(
    ("change", "reason", "words"),
    [
        ({"Suppressed": True}, "suppressed", "suppressed"),
        ({"Object2": "Gone"}, "broken", "'Gone' is deleted"),
        ({"Object2": "A"}, "broken", "all its elements are on 'A'"),
        ({"SubElement2": "Edge99"}, "broken", "Edge99 of 'B' no longer exists"),
        ({"SubElement2": "Edge0"}, "broken", "Edge0 of 'B' no longer exists"),
        ({"SubElement1": "INVALID"}, "broken", "of 'A' no longer exists"),
        ({"SubElement2": "Edge1"}, "broken", "Edge1 of 'B' is now a straight edge"),
        ({"Type": "gear"}, "unsupported", "gear constraints"),
    ],
)
def test_an_unusable_constraint_is_named_and_holds_nothing(change, reason, words):
    made, source = hinged()
    add(source, **change)
    analysis = kinjoint_wb.analyze(made.document)
    ((ignored,), loose) = analysis.ignored, analysis.loose
    assert (ignored.name, ignored.reason, loose) == (source.Name, reason, ("B",))
    assert words in ignored.message


def test_parts_saved_against_their_direction_are_named():
    made, source = hinged()
    source.directionConstraint = "opposed"
    (warning,) = kinjoint_wb.analyze(made.document).warnings
    assert f"face against the direction set in {source.Label}" in warning


def test_a_left_handed_surface_keeps_its_axis():
    mirrored = cylinder(AT).mirror(FreeCAD.Vector(*AT), FreeCAD.Vector(*X)).Faces[0]
    made = A2plus()
    made.constrain("axial", cylinder(AT, tuple(mirrored.Surface.Axis)), mirrored)
    assert mirrored.Surface.Rotation.multVec(FreeCAD.Vector(*Z)).dot(mirrored.Surface.Axis) < 0
    assert kinjoint_wb.analyze(made.document).warnings == ()


def test_a_tilted_face_is_where_the_solver_took_it_to_be():
    """The middle of this face's box is (3, 3, 3), which is 1.7 mm off it."""
    corner = Part.Face(Part.makePolygon([(6, 0, 0), (0, 6, 0), (0, 0, 6), (6, 0, 0)]))
    for through in ((3, 3, 3), (2, 2, 2)):
        made = A2plus()
        made.constrain("plane", corner, plane(through, (1, 1, 1)))
        assert worst_miss(kinjoint_wb.read_assembly(made.document)) < 1e-6


def test_a_constraint_far_from_holding_raises_the_doubt_of_renumbered_faces():
    made = A2plus()
    made.constrain("plane", plane(AT), plane(AT, (1, 0, 1)))
    assert any("far from holding as saved: plane." in w for w in kinjoint_wb.analyze(made.document).warnings)
