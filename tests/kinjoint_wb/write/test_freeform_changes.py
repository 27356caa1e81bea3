"""Branches of a document that changes after they were found."""

import FreeCAD
import Part
import pytest

import kinjoint_wb
from kinjoint import KinJointError


@pytest.fixture
def engine():
    document = FreeCAD.newDocument()
    for name, shape in (("Wheel", Part.makeCircle(20)), ("Rail", Part.makeLine((-100, 0, 0), (100, 0, 0)))):
        document.addObject("Part::Feature", name).Shape = shape
    document.addObject("Part::Feature", "Link").Shape = Part.makeBox(60, 4, 4, FreeCAD.Vector(20, 0, 0))
    ends = [
        kinjoint_wb.add_point(document, (document.getObject(n), "Edge1"), at=(x, 0, 0))
        for n, x in (("Wheel", 20), ("Rail", 80))
    ]
    kinjoint_wb.ride(document, document.Link, kinjoint_wb.add_bar(document, *ends))
    return document


def test_old_branches_are_refused_and_a_rider_that_was_left_behind_is_named(engine):
    found = kinjoint_wb.branches(engine)
    for placement in (40, 90):
        kinjoint_wb.switch_branch(engine, found, 2, placement)
    assert kinjoint_wb.branches(engine).warnings == ()
    engine.Wheel.Shape = Part.makeCircle(30)
    with pytest.raises(KinJointError, match=r"'Wheel.Edge1' has changed"):
        kinjoint_wb.switch_branch(engine, found, 1)
    assert "'Link' is 10 mm from where it was put" in kinjoint_wb.branches(engine).warnings[0]


def test_drawing_again_keeps_what_is_built_on_a_branch(engine):
    curves = kinjoint_wb.draw_branches(engine, kinjoint_wb.branches(engine)).Group
    walls = [engine.addObject("Part::Extrusion") for _ in curves]
    for wall, curve in zip(walls, curves, strict=True):
        wall.Base = curve
    engine.Rail.Shape = Part.makeLine((0, 0, 0), (100, 0, 0))
    kinjoint_wb.draw_branches(engine, kinjoint_wb.branches(engine))
    assert [wall.Base.Label for wall in walls] == ["Branch 1", "Former branch 2"]
