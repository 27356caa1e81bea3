"""Assembly3 documents. Freedoms are counted by hand: six, less the equations of the constraint."""

import math

import FreeCAD
import Part
import pytest
from FreeCAD import Placement, Rotation, Vector

import kinjoint_wb
from addons import DOWN, Assembly3, X, Y, Z, add, circle, cylinder, freedoms, line, plane, point, worst_miss

AT, FAR = (1, 2, 3), (9, 7, 8)
SLOPE = (math.cos(math.radians(25)), 0, math.sin(math.radians(25)))
ALONG_X, ALONG_Z = line((5, 2, 3), (9, 2, 3)), line((1, 2, 5), (1, 2, 9))
LOCK = {"LockAngle": True, "Angle": 30}
PITCHED = {"LockAngle": True, "AnglePitch": 65}
FLOOR, WALL = plane((0, 0, 0)), plane((0, 0, 0), X)
ARC = Part.makeCircle(3, Vector(), Vector(*Z), 0, 60)
# The kind, the part of each element, the elements, the properties, and the freedoms that are left.
CASES = [
    ("PlaneCoincident", "AB", [plane(AT), circle(AT, DOWN)], {}, 1),
    ("PlaneCoincident", "AB", [plane(AT), plane((0, 0, 0))], {"OffsetX": 1, "OffsetY": 2, "Offset": 3}, 1),
    ("PlaneCoincident", "AB", [plane(AT, spin=30), plane(AT)], LOCK, 0),
    ("PlaneCoincident", "AB", [plane(AT, spin=120), plane(AT)], LOCK, 0),
    ("PlaneAlignment", "AB", [plane(AT), plane(FAR, DOWN)], {"Offset": 5}, 3),
    ("PlaneAlignment", "AB", [plane(AT, spin=30), plane(FAR)], {"Offset": 5, **LOCK}, 2),
    ("PlaneAlignment", "AB", [plane(AT, SLOPE), plane((1, 9, 3))], PITCHED, 2),
    ("Attachment", "AB", [plane(AT), cylinder(AT)], {}, 0),
    ("AttachmentOffset", "AB", [point(*AT), ALONG_X], {}, 0),
    ("AxialAlignment", "AB", [cylinder(AT), ALONG_Z], {}, 2),
    ("AxialAlignment", "AB", [cylinder(AT).toNurbs().Faces[0], plane((1, 2, 9))], {}, 2),
    ("AxialAlignment", "AB", [cylinder(AT, spin=30), circle((1, 2, 9))], LOCK, 1),
    ("AxialAlignment", "AB", [cylinder(AT, SLOPE), plane((1, 2, 9))], PITCHED, 1),
    ("AxialAlignment", "AB", [cylinder(AT), ALONG_Z], {"LockAngle": True}, 2),
    ("SameOrientation", "AB", [plane(AT), plane(FAR)], {}, 3),
    ("MultiParallel", "AB", [plane(AT), plane(FAR, spin=10)], {}, 4),
    ("MultiParallel", "AB", [plane(AT, spin=30), plane(FAR)], LOCK, 3),
    ("MultiParallel", "AB", [plane(FAR), ALONG_X], {}, 5),
    ("MultiParallel", "AB", [cylinder(FAR), ALONG_Z], {}, 4),
    ("Angle", "AB", [plane(AT), plane(FAR, SLOPE)], {"Angle": 65}, 5),
    ("Angle", "AB", [plane(AT), plane(FAR, SLOPE)], {"Angle": 115, "Supplement": True}, 5),
    ("Angle", "AB", [plane(AT), line((0, 0, 0), SLOPE)], {"Angle": 115}, 5),
    ("Angle", "ABA", [ALONG_X, line((0, 0, 0), (1, 1, 5)), FLOOR], {"Angle": 45}, 5),
    ("Perpendicular", "AB", [plane(AT), plane(FAR, X)], {}, 5),
    ("Perpendicular", "AB", [plane(FAR), ALONG_Z], {}, 4),
    ("Perpendicular", "AB", [cylinder(FAR), ALONG_X], {}, 5),
    ("PointsCoincident", "AB", [point(7, 2, 3), ALONG_X], {}, 3),
    ("PointsCoincident", "ABB", [point(*AT), point(1, 2, 9), FLOOR], {}, 4),
    ("PointInPlane", "BAB", [point(*AT), plane((9, 9, 3)), point(7, 2, 3)], {}, 4),
    ("PointOnLine", "AB", [point(*AT), ALONG_X], {}, 4),
    ("PointOnLine", "ABB", [point(1, 2, 9), ALONG_X, FLOOR], {}, 5),
    ("PointsOnCircle", "AB", [point(4, 2, 9), circle(AT)], {}, 5),
    ("PointsDistance", "AB", [point(*AT), point(4, 6, 3)], {"Distance": 5}, 5),
    ("PointDistance", "AB", [point(*AT), point(4, 6, 3)], {"Distance": 5}, 5),
    ("PointDistance", "ABA", [point(*AT), point(4, 6, 9), FLOOR], {"Distance": 5}, 5),
    ("PointsPlaneDistance", "AB", [point(*AT), plane(FAR)], {"Distance": -5}, 5),
    ("PointLineDistance", "AB", [point(0, 5, 7), ALONG_X], {"Distance": 5}, 5),
    ("PointLineDistance", "BAA", [point(0, -1, 7), ALONG_X, FLOOR], {"Distance": 3}, 5),
    ("PointsProjectDistance", "ABA", [point(*FAR), point(*AT), ALONG_X], {"Distance": 8}, 5),
    ("PointsProjectDistance", "ABB", [point(*FAR), point(*AT), ALONG_X], {"Distance": 8}, 5),
    ("MidPoint", "AB", [point(7, 2, 3), ALONG_X], {}, 3),
    ("Colinear", "AB", [cylinder(AT), ALONG_Z], {}, 2),
    ("Colinear", "ABA", [ALONG_X, line((0, 2, 0), (4, 2, 9)), FLOOR], {}, 4),
    ("PointsHorizontal", "ABA", [point(*AT), point(9, 2, 8), FLOOR], {}, 5),
    ("PointsVertical", "ABB", [point(*AT), point(1, 7, 8), FLOOR], {}, 5),
    ("LineHorizontal", "BA", [line(AT, (9, 2, 8)), FLOOR], {}, 5),
    ("LineVertical", "BA", [line(AT, (1, 7, 8)), FLOOR], {}, 5),
    ("ArcLineTangent", "AB", [ARC, line((3, 0, 0), (3, 5, 0))], {}, 5),
    ("ArcLineTangent", "AB", [ARC, line((0, 0, 0), (3**0.5, -1, 0))], {"AtEnd": True}, 5),
    ("EqualAngle", "AAAB", [ALONG_X, line((0, 0, 0), SLOPE), plane(AT, X), plane(AT, SLOPE)], {}, 5),
    ("PointsSymmetric", "ABA", [point(*AT), point(1, 2, -3), FLOOR], {}, 3),
    ("PointsSymmetric", "BBA", [point(*AT), point(1, 2, -3), FLOOR], {}, 3),
    ("Symmetric", "ABA", [plane(AT, SLOPE), plane((-1, 2, 3), (-SLOPE[0], 0, SLOPE[2])), WALL], {}, 1),
    ("Symmetric", "ABA", [plane(AT), plane((1, 2, -3), DOWN), FLOOR], {"LockRotationZ": True}, 0),
    ("Locked", "B", [point(*AT)], {}, 3),
    ("Locked", "B", [ALONG_X], {}, 1),
]


def counted(document):
    assembly = kinjoint_wb.read_assembly(document)
    assert worst_miss(assembly) < 1e-7
    return freedoms(kinjoint_wb.analyze(document))


@pytest.mark.parametrize(("kind", "parts", "shapes", "properties", "count"), CASES, ids=[case[0] for case in CASES])
def test_each_constraint_holds_as_saved_and_leaves_its_freedoms(kind, parts, shapes, properties, count):
    made = Assembly3()
    source = made.constrain(kind, *zip(parts, shapes, strict=True), **properties)
    assert counted(made.document) == count
    for name, value in properties.items():
        if type(value) is int:
            setattr(source, name, value - 1.0)
            assert worst_miss(kinjoint_wb.read_assembly(made.document)) > 0.001, name
            setattr(source, name, float(value))


def hinged(document=None, parts="AB", locked="A"):
    made = Assembly3(document, locked)
    return made, made.constrain("PlaneCoincident", *((name, circle(AT)) for name in parts))


def test_joints_are_global_and_the_same_after_reopening(tmp_path):
    made, _ = hinged()
    frame = made.assembly.Placement
    analysis = kinjoint_wb.analyze(made.saved(tmp_path))
    joint, axis = analysis.joint("A", "B"), frame.Rotation.multVec(Vector(*Z))
    assert (analysis.assembly.source, joint.type, analysis.warnings) == ("constraints", "revolute", ())
    assert Vector(*joint.axis).cross(axis).Length < 1e-9
    assert Vector(*joint.origin).distanceToLine(frame.multVec(Vector(*AT)), axis) < 1e-7


def test_many_elements_pair_with_the_first_or_in_a_cascade():
    for cascade, heights in ((False, (0, 4, 4)), (True, (0, -4, -8))):
        made = Assembly3()
        picks = ((name, plane((0, 0, height))) for name, height in zip("ABC", heights, strict=True))
        made.constrain("PlaneAlignment", *picks, Offset=4, Cascade=cascade)
        assert counted(made.document) == 6
        names = [c.name for c in kinjoint_wb.read_assembly(made.document).constraints]
        assert names == ["PlaneAlignment.1", "PlaneAlignment.2"]


@pytest.mark.parametrize("way", ["first part", "workplane", "read-only"])
def test_what_is_held_when_nothing_is_locked(way):
    made, _ = hinged(parts="BA", locked="")
    if way == "workplane":
        add(made.part("A"), Fixed=True, Length=1.0, Width=1.0)
    elif way == "read-only":
        made.part("A").setPropertyStatus("Placement", "ReadOnly")
    held = [body.id for body in kinjoint_wb.read_assembly(made.document).bodies if body.grounded]
    assert held == ["B" if way == "first part" else "A"]


def test_offsets_of_elements_and_of_links_move_the_frame():
    made = Assembly3()
    source = made.constrain("PlaneCoincident", ("A", plane(AT)), ("B", plane((0, 0, 0), X)))
    source.Group[0].Offset = Placement(Vector(-1, -2, 0), Rotation(Vector(*Y), 90))
    source.Group[1].LinkedObject.Placement = Placement(Vector(0, 0, 3), Rotation())
    assert counted(made.document) == 1


def test_an_element_follows_a_part_that_moved_since():
    made, _ = hinged()
    made.part("B").Placement = Placement(Vector(0, 0, 5), Rotation()) * made.part("B").Placement
    assert worst_miss(kinjoint_wb.read_assembly(made.document)) == pytest.approx(5)


def test_an_early_element_has_no_shape_of_its_own():
    made, _ = hinged()
    for element in made.elements.Group:
        element.Shape = Part.Shape()
    assert counted(made.document) == 1


@pytest.mark.parametrize(
    ("fault", "reason", "words"),
    [
        ("disabled", "suppressed", "disabled"),
        ("lost edge", "broken", "Edge99 of 'B' no longer exists"),
        ("lost feature", "broken", "'Pad', which no longer exists"),
        ("deleted part", "broken", "is deleted"),
        ("deleted element", "broken", "is deleted"),
        ("outside", "broken", "not a part of the assembly"),
        ("one element", "broken", "fewer than two"),
        ("sketch", "unsupported", "number 9"),
        ("wire", "unsupported", "reshapes the wire 'B'"),
    ],
)
def test_an_unusable_constraint_is_named_and_holds_nothing(fault, reason, words):
    made, source = hinged()
    element, part = source.Group[1].LinkedObject, made.part("B")
    {
        "disabled": lambda: add(source, Disabled=True),
        "lost edge": lambda: add(element, LinkedObject=(part, "Edge99")),
        "lost feature": lambda: add(element, LinkedObject=(part, "Pad.Edge1")),
        "deleted part": lambda: made.document.removeObject("B"),
        "deleted element": lambda: made.document.removeObject(element.Name),
        "outside": lambda: add(made.parts, Group=[made.part("A")]),
        "one element": lambda: add(source, Group=source.Group[:1]),
        "sketch": lambda: add(source, _ConstraintType=9),
        "wire": lambda: add(part, Points=[made.part("A")], Subdivisions=0, Base="", Tool=""),
    }[fault]()
    assembly = kinjoint_wb.read_assembly(made.document)
    (ignored,) = assembly.ignored
    assert (ignored.name, ignored.reason, assembly.constraints) == (source.Name, reason, ())
    assert words in ignored.message


def test_a_detached_element_needs_no_face():
    made, source = hinged()
    add(source.Group[1].LinkedObject, Detach=True, LinkedObject=(made.part("B"), "Pad.Edge99"))
    assert counted(made.document) == 1


def test_a_measurement_holds_nothing_and_a_sketch_plane_projects_what_follows():
    made = Assembly3()
    made.constrain("MeasurePoints", ("A", point(*AT)), ("B", point(*FAR)))
    made.constrain("SketchPlane", ("A", FLOOR))
    made.constrain("PointsCoincident", ("A", point(*AT)), ("B", point(1, 2, 9)))
    made.constrain("SketchPlane")
    made.constrain("PointsCoincident", ("A", point(*FAR)), ("C", point(*FAR)))
    assert (counted(made.document), kinjoint_wb.read_assembly(made.document).ignored) == (4 + 3, ())


def test_a_third_part_is_unsupported_unless_it_is_fixed_with_one_of_the_others():
    for locked, ignored in (("C", ["unsupported"]), ("AC", [])):
        made = Assembly3(locked=locked)
        made.constrain("PointsSymmetric", ("A", point(*AT)), ("B", point(1, 2, -3)), ("C", FLOOR))
        assert [entry.reason for entry in kinjoint_wb.read_assembly(made.document).ignored] == ignored
    assert counted(made.document) == 3


@pytest.mark.parametrize(
    ("kind", "first", "repeat", "count"),
    [
        ("PlaneCoincident", circle(AT), (circle((21, 2, 3)), circle((21.4, 2, 3))), 0),
        ("AxialAlignment", cylinder(AT), (cylinder(FAR, (0, 0.01, 1)), cylinder(FAR)), 1),
        ("PlaneAlignment", plane(AT), (plane(FAR, X), plane(FAR, (1, 0, 0.01))), 1),
    ],
)
def test_a_repeat_that_does_not_hold_is_relaxed_as_the_solver_does(kind, first, repeat, count):
    made = Assembly3()
    made.constrain(kind, ("A", first), ("B", first))
    source = made.constrain(kind, *zip("AB", repeat, strict=True))
    analysis = kinjoint_wb.analyze(made.document)
    assert (counted(made.document), analysis.conflicts) == (count, ())
    assert analysis.warnings[0].endswith(f"as it relaxes them: {source.Label}.")


def test_a_third_coincidence_counts_only_if_it_holds():
    made = Assembly3()
    for here, there in ((0, 0), (10, 10), (20, 20), (30, 31)):
        source = made.constrain("PlaneCoincident", ("A", circle((here, 0, 0))), ("B", circle((there, 0, 0))))
    assembly = kinjoint_wb.read_assembly(made.document)
    assert len(assembly.constraints) == 3
    assert [(entry.name, entry.reason) for entry in assembly.ignored] == [(source.Name, "suppressed")]


@pytest.mark.parametrize("expanded", [False, True])
def test_a_multiplied_constraint_puts_each_copy_on_its_nearest_circle(expanded):
    made = Assembly3()
    pin = made.document.addObject("Part::Feature", "Pin")
    pin.Shape = Part.makeCylinder(3, 9)
    pins = made.adopt(made.document.addObject("App::Link", "Pins"))
    pins.ShowElement, pins.LinkedObject, pins.ElementCount = False, pin, 3
    pins.PlacementList = [Placement(Vector(x, 0, 0), Rotation()) for x in (20, 0, 10)]
    if expanded:
        pins.ShowElement = True
    first = made.element(pins, "0.Edge3", circle((20, 0, 0)), Placement(Vector(20, 0, 0), Rotation()))
    holes = made.element(made.part("A"), "Edge1", Part.Compound([circle((x, 0, 0)) for x in (0, 10, 20)]))
    made.constrain("PlaneCoincident", first, holes, Multiply=True)
    assert counted(made.document) == 3
    assert len(kinjoint_wb.read_assembly(made.document).bodies) == 4


def test_a_frozen_sub_assembly_has_the_shape_that_it_kept():
    inner = Assembly3(locked="")
    inner.assembly.Group = [inner.constraints, inner.elements, inner.document.addObject("Part::FeaturePython", "Kept")]
    add(inner.document.Kept, Group=[]).Shape = Part.makeBox(1, 2, 3)
    outer = Assembly3(inner.document)
    outer.adopt(add(inner.assembly, Freeze=True))
    box = kinjoint_wb.read_assembly(inner.document, source="constraints").body(inner.assembly.Name).box
    assert box == (pytest.approx((0, 0, 0), abs=1e-6), pytest.approx((1, 2, 3)))


def test_a_link_to_a_missing_file_breaks_its_constraints(tmp_path):
    source, made = Assembly3(locked=""), Assembly3()
    source.part("Wheel")
    for document, name in ((source.document, "wheel"), (made.document, "cart")):
        document.saveAs(str(tmp_path / f"{name}.FCStd"))
    link = made.adopt(made.document.addObject("App::Link", "Link"))
    link.LinkedObject = source.document.Wheel
    made.constrain("PlaneCoincident", ("A", circle(AT)), made.element(link, "Edge1", circle(AT)))
    made.document.save()
    for name in list(FreeCAD.listDocuments()):
        FreeCAD.closeDocument(name)
    (tmp_path / "wheel.FCStd").unlink()
    (ignored,) = kinjoint_wb.read_assembly(kinjoint_wb.open_document(tmp_path / "cart.FCStd")).ignored
    assert ignored.reason == "broken" and "wheel.FCStd" in ignored.message


def test_parts_in_a_folder_are_parts():
    made, _ = hinged()
    folder = made.document.addObject("App::DocumentObjectGroup", "Folder")
    folder.Group, made.parts.Group = [made.part("B")], [made.part("A"), folder]
    assert counted(made.document) == 1


@pytest.mark.parametrize("held_as", ["itself", "link", "array"])
def test_a_sub_assembly_is_one_part_until_it_is_picked(held_as):
    inner, hinge = hinged(parts="CD", locked="C")
    outer, part = Assembly3(inner.document), inner.assembly
    if held_as != "itself":
        part = inner.document.addObject("App::Link", "Link")
        part.LinkedObject, part.Placement = inner.assembly, outer.anywhere()
    if held_as == "array":
        part.ShowElement, part.ElementCount = False, 1
    body, step = (f"{part.Name}.0", "0.") if held_as == "array" else (part.Name, "")
    outer.parts.Group = [outer.part("A"), part]
    rim = circle(AT).transformed(part.Placement.Matrix, copy=True)
    exported = hinge.Group[1].LinkedObject
    outer.constrain("AxialAlignment", ("A", rim), outer.element(part, f"{step}1.${exported.Label}.", rim))
    analysis = kinjoint_wb.analyze(inner.document)
    assert (counted(inner.document), {body.id for body in analysis.assembly.bodies}) == (2, {"A", body})
    assert analysis.assembly.body(body).box == (pytest.approx((0, 0, 0), abs=1e-6), pytest.approx((40, 30, 20)))
    assert f"moves a sub-assembly as one part: {part.Label}" in analysis.warnings[0]
    assert counted(inner.assembly) == 1
    exported.LinkedObject = (inner.part("D"), "Edge99")
    assert "Edge99 of 'D'" in kinjoint_wb.read_assembly(inner.document).ignored[0].message
