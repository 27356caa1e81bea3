"""Other ways in which people draft linkages, and edits that a sketch must not take."""

import cmath

import FreeCAD
import numpy as np
import Part
import pytest

import kinjoint_wb
from kinjoint import KinJointError
from linkages import xy
from sketches import Draft, four_bar


def point(draft, place):
    return draft.sketch.addGeometry(Part.Point(FreeCAD.Vector(place.real, place.imag, 0)))


def edited(draft, name="Vertex2", by=(3, 2)):
    """Whether the sketch takes an edit, with every point of the linkage where the edit has it."""
    edit = kinjoint_wb.edit(draft.done().sketch).move(name, by).apply()
    kinjoint_wb.accept_edit(draft.document, edit)
    again = kinjoint_wb.edit(draft.done().sketch).apply()
    return not edit.short and all(again.points[p] == pytest.approx(edit.points[p], abs=1e-4) for p in edit.points)


@pytest.mark.parametrize("how", ["symmetric", "distance"])
def test_a_scissor_is_pinned_at_a_point_on_both_bars(how):
    draft = Draft()
    first, second, pin = draft.line(0, 80 + 60j, 100), draft.line(80, 60j, 100), point(draft, 40 + 30j)
    draft.add("Coincident", first, 1, -1, 1)
    draft.add("PointOnObject", second, 1, -1)
    for bar in (first, second):
        if how == "symmetric":
            draft.add("Symmetric", bar, 1, bar, 2, pin, 1)
        else:
            draft.add("PointOnObject", pin, 1, bar)
            draft.add("Distance", bar, 1, pin, 1, 50.0)
    lift = xy(kinjoint_wb.simulate(draft.done().document), "Vertex4")
    assert kinjoint_wb.analyze(draft.document).mobility == 1
    assert np.ptp(lift.imag) > 50 and lift.real == pytest.approx(0, abs=1e-3)


def test_a_tracer_point_a_bystander_and_reference_dimensions_go_with_an_edit():
    draft = four_bar()
    a, b = draft.place(1, 1), draft.place(1, 2)
    draft.add("Symmetric", 1, 1, 1, 2, point(draft, (a + b) / 2), 1)
    draft.add("PointOnObject", crossing := point(draft, -20), 1, 1)
    draft.add("PointOnObject", crossing, 1, -1)
    for words in (("DistanceX", -1, 1, 1, 2, b.real), ("Distance", 0, 1, 1, 2, abs(b))):
        draft.sketch.setDriving(draft.add(*words), False)
    assert edited(draft, "Vertex9", (4, 9))
    assert draft.sketch.Constraints[-1].Value == pytest.approx(abs(draft.place(1, 2)))
    assert not draft.sketch.Constraints[-1].Driving


@pytest.mark.parametrize("coupler", ["arc", "distance"])
def test_a_coupler_may_be_an_arc_or_only_a_distance(coupler):
    draft = four_bar()
    a, b = draft.place(1, 1), draft.place(1, 2)
    draft.sketch.delGeometry(1)
    if coupler == "arc":
        through = (FreeCAD.Vector(z.real, z.imag, 0) for z in (a, a + (b - a) * (0.5 - 0.2j), b))
        arc = draft.sketch.addGeometry(Part.ArcOfCircle(*through))
        draft.add("Coincident", arc, 1, 0, 2)
        draft.add("Coincident", arc, 2, 1, 1)
    else:
        draft.add("Distance", 0, 2, 1, 1, 90.0)
    assert edited(draft)


def test_a_line_square_to_the_end_of_another_is_joined_to_it():
    draft = four_bar()
    a, b = draft.place(1, 1), draft.place(1, 2)
    draft.add("Perpendicular", 1, 2, draft.line(b, b + 0.3j * (b - a)), 1)
    assert ("Sketch.Edge2", "Sketch.Edge5") in kinjoint_wb.analyze(draft.done().document).rigid_groups


def test_a_length_called_drive_is_a_ram():
    draft = Draft()
    boom, ram = draft.line(0, 60 + 80j, 100), draft.line(50, 60 + 80j, 80.6)
    draft.add("Coincident", boom, 1, -1, 1)
    draft.add("Coincident", boom, 2, ram, 2)
    draft.add("DistanceX", ram, 1, 50.0)
    draft.add("PointOnObject", ram, 1, -1)
    assert kinjoint_wb.analyze(draft.done().document).mobility == 0
    draft.sketch.renameConstraint(1, "Drive")
    assert kinjoint_wb.analyze(draft.document).mobility == 1


def test_pivots_that_are_symmetric_about_the_origin_are_fixed():
    draft = Draft()
    bars = draft.line(-50 - 9j, -9j, 50), draft.line(-9j, 9j, 18), draft.line(9j, 50 + 9j, 50)
    for bar in bars[:2]:
        draft.add("Coincident", bar, 2, bar + 1, 1)
    draft.add("Symmetric", 0, 1, 2, 2, -1, 1)
    draft.add("DistanceX", 0, 1, 2, 2, 100.0)
    draft.add("DistanceY", 2, 2, 9.0)
    analysis = kinjoint_wb.analyze(draft.done().document)
    assert (analysis.mobility, analysis.ignored) == (1, ())


def test_a_dimension_that_an_expression_reads_stays_as_it_is():
    draft = four_bar()
    draft.sketch.renameConstraint(0, "Throw")
    draft.sketch.setExpression("Constraints[1]", "Constraints.Throw * 3")
    assert edited(draft, "Vertex4", (-9, 5))
    assert [c.Value for c in draft.sketch.Constraints[:2]] == pytest.approx([30, 90])


def test_an_edit_is_refused_if_the_sketch_has_changed_since():
    draft = four_bar()
    edit = kinjoint_wb.edit(draft.sketch).move("Vertex2", (1, 0)).apply()
    draft.sketch.setDatum(2, 80.0)
    with pytest.raises(KinJointError, match="has changed since"):
        kinjoint_wb.accept_edit(draft.document, edit)
    assert draft.sketch.Constraints[2].Value == 80


def test_an_edit_that_would_lock_the_sketch_is_refused_and_changes_nothing():
    draft, a = Draft(), cmath.rect(30, 1)
    bars = draft.line(0, a), draft.line(a, a + 100), draft.line(a + 100, 100)
    for bar in bars[:2]:
        draft.add("Coincident", bar, 2, bar + 1, 1)
    for words in (
        ("Coincident", 0, 1, -1, 1),
        ("PointOnObject", 2, 2, -1),
        ("DistanceX", 2, 2, 100.0),
        ("Horizontal", 1),
    ):
        draft.add(*words)
    with pytest.raises(KinJointError, match="would lock it"):
        edited(draft)
    assert draft.place(0, 2) == pytest.approx(a)
