"""Points, bars and constraints on a document's geometry, and switching a document's assembly mode."""

import json
import math

import FreeCAD
import numpy as np
import Part
import pytest
from FreeCAD import Vector

import kinjoint_wb
from commands import in_freecadcmd
from kinjoint import KinJointError
from kinjoint_wb.read.shapes.splines import is_trimmed, spline_of
from oracle import on_spline
from sketches import four_bar
from workshop import needs_assembly


def feature(document, name, shape):
    obj = document.addObject("Part::Feature", name)
    obj.Shape = shape
    return obj


def periodic():
    curve = Part.BSplineCurve()
    curve.interpolate([Vector(30, 0, 0), Vector(0, 20, 5), Vector(-25, 0, 0), Vector(0, -35, 0)], PeriodicFlag=True)
    return curve


def stadium():
    """Out of order, and some of them backwards."""
    arcs = [Part.Arc(Vector(x, -10, 0), Vector(1.5 * x, 0, 0), Vector(x, 10, 0)).toShape() for x in (20, -20)]
    return [*arcs, *(Part.makeLine((-20, y, 0), (20, y, 0)) for y in (10, -10))]


SHAPES = {
    "line": lambda: [Part.makeLine((1, 2, 3), (9, -4, 5))],
    "circle": lambda: [Part.makeCircle(7, Vector(1, 2, 3), Vector(1, 1, 1))],
    "arc over the seam": lambda: [Part.makeCircle(7, Vector(), Vector(0, 0, 1), 300, 420)],
    "ellipse": lambda: [Part.Ellipse(Vector(), 9, 4).toShape()],
    "periodic": lambda: [periodic().toShape()],
    "part of a periodic": lambda: [periodic().toShape(10, 70)],
    "chain": stadium,
    "plane": lambda: Part.makeBox(3, 4, 5).Faces[:1],
    "cylinder": lambda: Part.makeCylinder(5, 20).Faces[:1],
    "part of a cone": lambda: Part.makeCone(5, 2, 9, Vector(), Vector(0, 0, 1), 100).Faces[:1],
    "torus": lambda: Part.makeTorus(20, 4).Faces,
    "sphere": lambda: Part.makeSphere(6).Faces,
    "extrusion": lambda: periodic().toShape().extrude(Vector(0, 3, 20)).Faces,
}


@pytest.mark.parametrize("name", SHAPES)
def test_a_spline_is_the_whole_edge_or_face_and_no_more(name):
    whole = Part.Compound(SHAPES[name]())
    whole.Placement = FreeCAD.Placement(Vector(5, -7, 100), FreeCAD.Rotation(Vector(1, 2, 3), 40))
    spline = spline_of(name, whole.Faces or whole.Edges)
    for share in np.linspace(0.01, 0.99, 7):
        point = on_spline(spline, [share, (3 * share) % 1][: len(spline.degrees)])
        assert whole.distToShape(Part.Vertex(*point))[0] < 1e-6
    if whole.Faces:
        assert not is_trimmed(whole.Faces[0])
    else:
        path = np.array([on_spline(spline, [share]) for share in np.linspace(0, 1, 300)])
        assert np.linalg.norm(np.diff(path, axis=0), axis=1).sum() == pytest.approx(whole.Length, rel=3e-3)


@pytest.fixture
def engine():
    """A pin on the rim of a wheel that lies in a container, and a piston on a line."""
    document = FreeCAD.newDocument("Engine")
    wheel, frame = document.addObject("Part::Cylinder", "Wheel"), document.addObject("App::Part", "Frame")
    wheel.Radius, frame.Placement.Base = 20, Vector(0, 0, -10)
    frame.addObject(wheel)
    bore, rod = feature(document, "Bore", Part.makeLine((20, 0, 0), (99, 0, 0))), document.addObject("Part::Box", "Rod")
    rod.Placement.Base = Vector(20, 0, 0)
    document.recompute()
    pin = kinjoint_wb.add_point(document, (frame, "Wheel.Edge3"), at=(21, 0, 0), name="pin")
    piston = kinjoint_wb.add_point(document, bore, at=(80, 3, 0), name="piston")
    kinjoint_wb.ride(document, rod, kinjoint_wb.add_bar(document, pin, piston, name="rod"))
    return document


def stroke(document):
    (branch,) = kinjoint_wb.branches(document).branches
    return pytest.approx([branch.traces["piston"][:, 0].min(), branch.traces["piston"][:, 0].max()], abs=0.01)


def test_points_and_bars_follow_their_geometry(engine):
    assert stroke(engine) == [40, 80]
    engine.Wheel.Radius, engine.Frame.Placement.Base = 15, Vector(5, 0, -10)
    engine.KinJointBar.Length = 50
    engine.recompute()
    assert stroke(engine) == [40, 70]
    engine.Frame.Placement.Base = Vector(9, 0, -10)
    engine.recompute()
    assert engine.KinJointPoint.Shape.Point.distanceToPoint(Vector(24, 0, 0)) < 1e-6
    assert engine.KinJointBar.Shape.Length == pytest.approx(56)


def test_a_riding_solid_is_posed_and_each_step_is_undone(engine):
    found, before = kinjoint_wb.branches(engine), engine.Rod.Placement
    kinjoint_wb.switch_branch(engine, found, 1, 90)
    pin, piston = (Vector(*found.mode(1).traces[name][90]) for name in ("pin", "piston"))
    assert engine.Rod.Placement.Base.distanceToPoint(pin) < 1e-7 and abs(pin.y) > 5
    assert engine.Rod.Placement.multVec(Vector(60, 0, 0)).distanceToPoint(piston) < 1e-7
    assert np.allclose(kinjoint_wb.branches(engine).mode(1).moves["Rod"][0], np.eye(4), atol=1e-6)
    for _ in range(2):
        (drawn,) = kinjoint_wb.draw_branches(engine, found).Group
    assert sorted(wire.Length for wire in drawn.Shape.Wires) == pytest.approx([80, 40 * math.pi], rel=1e-3)
    for _ in range(3):
        engine.undo()
    assert engine.Rod.Placement == before and not engine.getObject("KinJointBranches")
    assert engine.KinJointPoint.Shape.Point.distanceToPoint(Vector(20, 0, 0)) < 1e-6


def test_a_cam_that_rides_on_a_bar_takes_its_profile_along():
    document = kinjoint_wb.example("cam-follower")
    found = kinjoint_wb.branches(document)
    for placement in (60, 130, 190):
        kinjoint_wb.switch_branch(document, found, 1, placement)
        roller = Part.Vertex(*found.mode(1).traces["roller"][placement])
        assert document.Cam.Shape.distToShape(roller)[0] == pytest.approx(8, abs=1e-5)
    assert [b.current for b in kinjoint_wb.branches(document).branches] == [True, False, False, False]


def test_a_bar_tangent_to_a_face_and_one_at_an_angle_to_a_plane():
    document = FreeCAD.newDocument()
    post = feature(document, "Post", Part.makeCylinder(10, 80, Vector(0, 0, -40)))
    top = kinjoint_wb.add_point(document, at=(-20, 0, 0), anchored=True)
    tip = kinjoint_wb.add_point(document, at=(10, 17, 0), name="tip")
    bar = kinjoint_wb.add_bar(document, top, tip, 40)
    kinjoint_wb.add_condition(document, "tangent", bar, (post, "Face1"))
    kinjoint_wb.add_condition(document, "angle", (post, "Face2"), bar, math.pi / 6)
    tips = [each.traces["tip"][0] for each in kinjoint_wb.branches(document).placements]
    assert len(tips) == 8 and np.allclose(np.abs(np.add(tips, (20, 0, 0))), (30, 10 * math.sqrt(3), 20))


def test_a_face_gets_its_missing_bars_and_a_trimmed_support_is_reported():
    document = FreeCAD.newDocument()
    disc = feature(document, "Disc", Part.Face(Part.Wire(Part.makeCircle(30))))
    block = feature(document, "Block", Part.makeBox(5, 5, 5, Vector(0, 0, 10)))
    points = [kinjoint_wb.add_point(document, (block, name)) for name in ("Vertex1", "Vertex8")]
    points.append(kinjoint_wb.add_point(document, (disc, "Face1"), at=(3, 8, 0)))
    kinjoint_wb.add_bar(document, *points[:2], stretches=True)
    kinjoint_wb.add_face(document, *points)
    found = kinjoint_wb.branches(document)
    assert [bar.length is None for bar in found.assembly.freeform.bars] == [True, False, False]
    assert [each.current for each in found.placements] == [True, False] and "trimmed" in found.warnings[0]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda d: kinjoint_wb.add_point(d, (d.Wheel, "Edge9")), "Edge9 of 'Wheel', which is not there"),
        (lambda d: kinjoint_wb.add_point(d, d.Rod), "no curve or surface"),
        (lambda d: kinjoint_wb.add_point(d, (d.Rod, "Edge1", "Edge7")), "do not make one chain"),
        (lambda d: kinjoint_wb.add_point(d, "Rod"), "Give an object"),
        (lambda d: kinjoint_wb.add_point(d), "needs a place"),
        (lambda d: kinjoint_wb.add_point(d, at=(1, 2)), "no position"),
        (lambda d: kinjoint_wb.add_bar(d, d.KinJointPoint, d.Rod), "'Rod' is no KinJoint point"),
        (lambda d: kinjoint_wb.add_bar(d, d.KinJointPoint, d.KinJointPoint), "must differ"),
        (lambda d: kinjoint_wb.add_condition(d, "tangent", d.KinJointPoint, d.Bore), "no tangent constraint"),
        (lambda d: kinjoint_wb.add_condition(d, "distance", d.KinJointPoint, d.Bore, -1), "not negative"),
        (lambda d: kinjoint_wb.ride(d, d.Bore, d.KinJointBar), "carry each other"),
    ],
)
def test_a_bad_call_changes_nothing(engine, call, message):
    before = [obj.Name for obj in engine.Objects], engine.KinJointBar.BodyIds
    with pytest.raises(KinJointError, match=message):
        call(engine)
    assert ([obj.Name for obj in engine.Objects], engine.KinJointBar.BodyIds) == before


@pytest.mark.parametrize(
    ("name", "message"), [("Bore", "'piston' was on has been deleted"), ("KinJointPoint", "'rod' has lost")]
)
def test_what_has_lost_its_support_is_named(engine, name, message):
    engine.removeObject(name)
    engine.recompute()
    with pytest.raises(KinJointError, match=message):
        kinjoint_wb.branches(engine)


def test_a_later_format_is_refused(engine):
    engine.KinJointBar.KinJointFormat = 99
    with pytest.raises(KinJointError, match="Update KinJoint"):
        kinjoint_wb.branches(engine)


def test_a_document_loses_nothing_by_being_saved_without_the_add_on(engine, tmp_path, cli):
    kinjoint_wb.draw_branches(engine, kinjoint_wb.branches(engine))
    kinjoint_wb.save(engine, tmp_path / "saved.FCStd")
    script = (
        "import json,sys;d=App.openDocument('saved.FCStd');d.Wheel.Radius=10;d.recompute();d.saveAs('again.FCStd');"
        "json.dump([[o.isValid() for o in d.Objects],'kinjoint' in sys.modules],open('seen','w'))"
    )
    in_freecadcmd(script, tmp_path)
    assert json.loads((tmp_path / "seen").read_text()) == [[True] * len(engine.Objects), False]
    (branch,) = json.loads(cli("branches", "again.FCStd", "--json", "-", "-o", "drawn.FCStd").stdout)["branches"]
    assert np.ptp(branch["traces"]["piston"], axis=0) == pytest.approx([20, 0, 0], abs=0.01)
    assert FreeCAD.openDocument(str(tmp_path / "drawn.FCStd")).KinJointBranch.Shape.Length == pytest.approx(
        40 + 20 * math.pi, rel=1e-3
    )


@pytest.mark.parametrize("posed", [False, True])
def test_a_sketch_is_switched_to_its_other_mode(posed):
    draft = four_bar(posed=posed)
    a, b = draft.place(1, 1), draft.place(1, 2)
    found = kinjoint_wb.branches(draft.document)
    kinjoint_wb.switch_branch(draft.document, found, 2)
    mirrored = a + ((b - a) / (100 - a)).conjugate() * (100 - a)
    assert (len(found.branches), draft.place(1, 1), draft.place(1, 2)) == pytest.approx((2, a, mirrored))


@needs_assembly
def test_an_assembly_is_switched_by_the_command_and_its_own_solver_leaves_it_so(cli, tmp_path):
    cli("example", "crank-rocker", "-o", "m.FCStd")
    report = json.loads(cli("branches", "m.FCStd", "--switch", 2, "-o", "other.FCStd", "--json", "-").stdout)
    document = FreeCAD.openDocument(str(tmp_path / "other.FCStd"))
    assert document.Assembly.solve() == 0
    joints = {joint.name: joint.origin for joint in kinjoint_wb.analyze(document).joints}
    assert joints["RockerPin"][:2] == pytest.approx((55.769, -54.255), abs=1e-3)
    assert [branch["closed"] for branch in report["branches"]] == [True, True]


def test_a_step_file_has_the_branches_of_its_contacts(cli):
    cli("example", "triple-rocker", "-o", "m.step")
    assert "1 branch. There are no others." in cli("branches", "m.step", "--ground", "Frame").stdout
