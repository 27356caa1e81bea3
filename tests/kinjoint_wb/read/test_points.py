"""Datums and typed points: read, stored, kept in an edit, and rebuilt as solids."""

import json
import math

import FreeCAD
import numpy as np
import Part
import pytest

import kinjoint_wb
from kinjoint import KinJointError
from machines import document_of, hinge
from workshop import at, needs_assembly


def test_the_datums_of_a_part_are_points_wherever_it_is_linked():
    document = FreeCAD.newDocument()
    body = document.addObject("PartDesign::Body", "Finger")
    body.newObject("PartDesign::AdditiveBox", "Box")
    body.newObject("PartDesign::Point", "Tip").Placement = at(10, 5, 5)
    body.newObject("PartDesign::CoordinateSystem", "Root").Placement = at(0, 5, 5)
    body.Visibility = False
    for name, place in (("Left", at()), ("Right", at(20, 10, yaw=180))):
        link = document.addObject("App::Link", name)
        link.LinkedObject, link.Placement = body, place
    document.recompute()
    model = kinjoint_wb.read_assembly(document)
    found = {p.name: (model.body(p.body).pose.matrix @ (*p.position, 1))[:3] for p in model.points}
    assert set(found) == {"Left.Tip", "Left.Root", "Right.Tip", "Right.Root"}
    assert found["Right.Root"] == pytest.approx((20, 5, 5))


@needs_assembly
def test_a_named_point_is_stored_and_stays_in_place_through_make_assembly():
    document = document_of(hinge(pin=4))
    kinjoint_wb.name_point(document, "end", "Lever", (90, 0, 11))
    for _ in range(2):
        path = kinjoint_wb.simulate(document).trace("end")
        assert path[0] == pytest.approx((90, 0, 11)) and np.hypot(path[:, 0], path[:, 1]) == pytest.approx(90)
        kinjoint_wb.make_assembly(document)


def test_a_typed_point_drives_and_is_kept_in_the_copy(cli):
    cli("example", "slider-crank", "-o", "m.step")
    cli("simulate", "m.step", "--point", "pin=Slider@67.4,0,0", "--drive", "pin.x=0:-1cm", "-o", "m.FCStd")
    assert json.loads(cli("simulate", "m.FCStd", "--json", "-").stdout)["traces"]["pin"][-1] == pytest.approx(
        [57.4, 0, 0]
    )
    assert "tip=Arm@120,0,35" in cli("analyze", "m.step", "--point", "pin=Slider", status=2).stderr


@pytest.mark.parametrize(("name", "point", "by"), [("crank-rocker", "Hinge4", (9, 6)), ("jansen", "Hinge7", (-3, 2))])
def test_rebuilt_solids_have_true_holes_at_the_new_joints_and_move_again(cli, tmp_path, name, point, by):
    cli("example", name, "-o", "m.step")
    document = kinjoint_wb.open_document(tmp_path / "m.step")
    before = kinjoint_wb.analyze(document, ground="Frame")
    edit = kinjoint_wb.edit(document, before).move(point, by).apply()
    kinjoint_wb.accept_edit(document, edit, solids=True)
    after = kinjoint_wb.analyze(document.EditedLinks)
    shift = document.EditedLinks.Placement.Base
    hinges = [
        (j.origin[0] - shift.x, j.origin[1] - shift.y) for j in after.joints if j.type == "revolute" and not j.implied
    ]
    assert (after.mobility, len(after.assembly.bodies)) == (1, len(before.assembly.bodies))
    assert max(min(math.dist(hinge, place) for place in edit.points.values()) for hinge in hinges) < 0.01
    assert min(math.dist(hinge, edit.points[point]) for hinge in hinges) < 0.01
    assert all(
        any(isinstance(f.Surface, Part.Cylinder) for f in part.Shape.Faces) for part in document.EditedLinks.Group
    )


def test_a_guide_that_has_moved_is_not_rebuilt_and_nothing_changes(cli, tmp_path):
    cli("example", "slider-crank", "-o", "m.step")
    document = kinjoint_wb.open_document(tmp_path / "m.step")
    edit, count = kinjoint_wb.edit(document).move("Slider1", (0, 4)).apply(), len(document.Objects)
    with pytest.raises(KinJointError, match="Lock that slider"):
        kinjoint_wb.accept_edit(document, edit, solids=True)
    assert len(document.Objects) == count
