"""Sketches as linkages: read, simulated, edited and written back."""

import json
import math

import FreeCAD
import numpy as np
import pytest

import kinjoint
import kinjoint_wb
from kinjoint import Driver, KinJointError
from linkages import SLIDING, sliding, xy
from sketches import Draft, four_bar, slider_crank

GROUNDS = ["bar", "construction", "locks", "axis"]


def lengths(draft):
    return [abs(draft.place(line, 2) - draft.place(line, 1)) for line in range(3)]


@pytest.mark.parametrize("posed", [False, True])
@pytest.mark.parametrize("ground", GROUNDS)
def test_a_four_bar_is_read_however_its_ground_is_drawn(ground, posed):
    analysis = kinjoint_wb.analyze(four_bar(ground, posed).document)
    motion = kinjoint_wb.simulate(analysis, steps=720)
    assert (analysis.mobility, analysis.ignored, motion.stop) == (1, (), None)
    # The rocker's ends of travel, where crank and coupler lie in line.
    ends = [math.pi - math.acos((100**2 + 70**2 - reach**2) / 14000) for reach in (120, 60)]
    swing = np.angle(xy(motion, "Vertex4") - 100)
    assert [swing.min(), swing.max()] == pytest.approx(ends, abs=1e-3)
    assert any("taken to pose" in warning for warning in analysis.warnings) == posed


@pytest.mark.parametrize("guide", ["axis", "line", "level", "circle"])
def test_a_slider_crank_is_read_however_its_guide_is_drawn_and_takes_an_edit(guide):
    draft, tip = slider_crank(guide), "Vertex2" if guide == "circle" else "Vertex4"
    stroke = xy(kinjoint_wb.simulate(draft.document, steps=720), tip)
    assert (stroke.real.min(), stroke.real.max(), np.ptp(stroke.imag)) == pytest.approx((40, 80, 0), abs=0.01)
    edit = kinjoint_wb.edit(draft.document).move_path(tip, (0, 3), scale=1.25).apply()
    kinjoint_wb.accept_edit(draft.document, edit)
    stroke = xy(kinjoint_wb.simulate(draft.document, steps=720), tip)
    assert (np.ptp(stroke.real), *np.abs(stroke.imag).max(keepdims=True)) == pytest.approx((50, 0), abs=0.5)
    assert edit.short


def test_a_sketch_with_no_ground_is_held_at_the_bar_that_is_named():
    analysis = kinjoint_wb.analyze(four_bar("none").document, ground="Edge4")
    assert (analysis.mobility, kinjoint_wb.simulate(analysis).stop) == (1, None)


@pytest.mark.parametrize("posed", [False, True])
@pytest.mark.parametrize("ground", GROUNDS)
def test_accepting_an_edit_updates_the_dimensions_in_one_undo_step(ground, posed):
    draft = four_bar(ground, posed)
    draft.sketch.Placement = FreeCAD.Placement(FreeCAD.Vector(5, 6, 7), FreeCAD.Rotation(20, 30, 40))
    wanted, undos = draft.place(1, 2) + 15 + 20j, draft.document.UndoCount
    edit = kinjoint_wb.edit(draft.sketch).move("Vertex4", (15, 20)).apply()
    assert kinjoint_wb.accept_edit(draft.document, edit) == draft.sketch
    dimensions = [c.Value for c in draft.sketch.Constraints[:3] if c.Driving]
    assert draft.sketch.solve() == 0 and draft.place(1, 2) == pytest.approx(wanted, abs=0.01)
    assert dimensions == pytest.approx(lengths(draft)) and dimensions[2] > 75
    assert (draft.document.UndoCount, len(draft.document.Objects)) == (undos + 1, 1)
    draft.document.undo()
    assert lengths(draft) == pytest.approx([30, 90, 70]) and draft.sketch.Constraints[2].Value == 70


def test_a_dimension_with_an_expression_and_equal_lengths_are_kept():
    draft = four_bar()
    draft.sketch.renameConstraint(0, "Throw")
    draft.sketch.setExpression("Constraints.Throw", "2 * 15")
    draft.sketch.delConstraint(1)
    draft.add("Equal", 1, 2)
    kinjoint_wb.accept_edit(draft.document, kinjoint_wb.edit(draft.done().sketch).move("Vertex4", (9, 20)).apply())
    crank, coupler, rocker = lengths(draft.done())
    assert (crank, coupler) == pytest.approx((30, rocker)) and rocker > 75


def test_a_pin_in_the_middle_of_a_bar_and_a_triangle_are_rigid():
    draft = four_bar()
    a, b = draft.place(1, 1), draft.place(1, 2)
    stay, post = draft.line(a, 40 + 90j), draft.line((a + b) / 2, 40 + 90j)
    draft.add("Coincident", stay, 1, 1, 1)
    draft.add("Coincident", stay, 2, post, 2)
    draft.add("PointOnObject", post, 1, 1)
    draft.add("Distance", 1, 2, post, 1, 45.0)
    analysis = kinjoint_wb.analyze(draft.done().document)
    assert analysis.mobility == 1 and ("Sketch.Edge2", "Sketch.Edge5", "Sketch.Edge6") in analysis.rigid_groups
    kinjoint_wb.accept_edit(draft.document, kinjoint_wb.edit(draft.sketch).move("Vertex10", (5, 5)).apply())
    assert "Pivot1 (revolute)" in [obj.Label for obj in kinjoint_wb.annotate(draft.document).Group]


def test_what_a_sketch_lacks_is_said():
    draft = four_bar()
    draft.line(draft.place(1, 2), 50 + 200j)
    draft.add("DistanceX", 0, 2, 2, 1, draft.place(2, 1).real - draft.place(0, 2).real)
    draft.add("DistanceY", 0, 2, 4, 2, 200 - draft.place(0, 2).imag)
    analysis = kinjoint_wb.analyze(draft.document)
    assert "Ends touch at Vertex4" in str(analysis) and [each.reason for each in analysis.ignored] == ["unsupported"]
    with pytest.raises(KinJointError, match="no lines"):
        kinjoint_wb.analyze(Draft().document)
    draft.document.addObject("Sketcher::SketchObject", "Other")
    with pytest.raises(KinJointError, match="several sketches"):
        kinjoint_wb.analyze(draft.document)


@pytest.mark.parametrize("name", ["jansen", "klann", "slider-crank", *SLIDING])
def test_a_skeleton_sketch_has_one_freedom_and_moves_like_the_edited_linkage(name):
    model, document = sliding(name) if name in SLIDING else kinjoint.example(name), FreeCAD.newDocument()
    editor, tip = kinjoint.Editor(model), model.points[-1].name
    edit = editor.move(tip, (3, 2)).apply()
    sketch = kinjoint_wb.accept_edit(document, edit)
    assert sketch.solve() == 0 and not sketch.FullyConstrained
    again = kinjoint_wb.edit(sketch)
    paths = [again.path(point) for point in again.points]
    assert min(np.abs(path - editor.path(tip)).max() for path in paths) < 1e-5
    assert document.KinJointLengths.get("E2").Value == pytest.approx(edit.lengths[0].new, abs=1e-5)


def test_solids_are_left_as_they_are_and_labels_stay_text():
    document = kinjoint_wb.example("crank-rocker")
    document.Crank.Label = "=1+1"
    solids = {obj: (obj.Shape.hashCode(), obj.Placement) for obj in document.Objects if obj.TypeId == "Part::Feature"}
    editor = kinjoint_wb.edit(document, kinjoint_wb.analyze(document, source="contacts", ground="Frame"))
    kinjoint_wb.accept_edit(document, editor.move(editor.points[0], (2, 2)).apply())
    assert solids == {obj: (obj.Shape.hashCode(), obj.Placement) for obj in solids}
    assert "=1+1" in [document.KinJointLengths.get(f"A{row}") for row in range(2, 6)]
    document.undo()
    assert not {"Skeleton", "KinJointLengths"} & {obj.Name for obj in document.Objects}


def test_the_command_line_edits_a_sketch_and_a_model(cli, tmp_path):
    draft = four_bar()
    kinjoint_wb.save(draft.document, tmp_path / "draft.FCStd")
    assert "Vertex6: 100.000, 0.000" in cli("edit", "draft.FCStd").stdout
    cli("edit", "draft.FCStd", "--move", "Vertex4=0,9", "--lock-length", "Vertex1", "Vertex2", "-o", "new.FCStd")
    sketch = kinjoint_wb.open_document(tmp_path / "new.FCStd").Sketch
    assert (sketch.getPoint(1, 2).y, sketch.Constraints[0].Value) == pytest.approx(
        (draft.place(1, 2).imag + 9, 30), abs=0.01
    )
    cli("example", "jansen", "-o", "leg.json")
    data = json.loads(
        cli("edit", "leg.json", "--move", "hip=-8,0", "--keep", "foot", "-o", "new.json", "--json", "-").stdout
    )
    hip = kinjoint.simulate(kinjoint.load(tmp_path / "new.json"), Driver("Crankshaft", "0")).trace("hip")[0]
    assert (data["short"], hip[0]) == ([], pytest.approx(-82.8, abs=0.05))
    goals = "--pull", "foot@180=0,5", "--path", "hip=0,0,5,1.1", "--box", -200, -200, 100, 25
    assert "the box" in cli("edit", "leg.json", *goals, "-o", "leg.FCStd", "--links", "links.step").stdout
    assert (tmp_path / "links.step").stat().st_size > 10_000
    assert "like hip=8" in cli("edit", "leg.json", "--move", "hip=8", status=2).stderr


def test_a_check_skips_the_sketches_in_a_folder_unless_they_expect_a_mobility(cli, tmp_path):
    kinjoint_wb.save(document := four_bar().document, tmp_path / "profile.FCStd")
    kinjoint_wb.expect_mobility(document, 1)
    kinjoint_wb.save(document, tmp_path / "linkage.FCStd")
    assert [file["status"] for file in json.loads(cli("check", ".", "--json", "-").stdout)["files"]] == [
        "passed",
        "skipped",
    ]
