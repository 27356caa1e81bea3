"""Printable links, judged by the kernel's own intersections and by the contact analysis."""

import functools
import itertools
import os

import FreeCAD
import numpy as np
import pytest

import kinjoint
import kinjoint_wb
from kinjoint import KinJointError
from kinjoint.editing.layers import stacked
from kinjoint.editing.sweeps import Sweep
from kinjoint.examples.planar import four_bar
from linkages import sliding

pytestmark = pytest.mark.xdist_group("links")
MODELS = {
    "crank-rocker": lambda: kinjoint.example("crank-rocker"),
    "jansen": lambda: kinjoint.example("jansen"),
    "klann": lambda: kinjoint.example("klann"),
    "slider-crank": lambda: kinjoint.example("slider-crank"),
    "drag-link": lambda: four_bar("drag-link", 25, 60, 70, 65, degrees=60),
    "two-legs": lambda: kinjoint.example("jansen", legs=2),
    **{kind: lambda kind=kind: sliding(kind) for kind in ("quick-return", "scotch-yoke")},
}


@functools.cache
def _built(name):
    editor = kinjoint.Editor(MODELS[name]())
    document = kinjoint_wb.make_links(editor.apply())
    document.saveAs(path := f"{os.environ['KINJOINT_TEST_SOLIDS']}/links-{name}-{os.getpid()}.FCStd")
    FreeCAD.closeDocument(document.Name)
    return path


def links_of(name):
    return FreeCAD.openDocument(_built(name))


@pytest.mark.parametrize("name", MODELS)
def test_contact_analysis_finds_the_same_mechanism_in_them(name):
    editor = kinjoint.Editor(MODELS[name]())
    document = links_of(name)
    assert all(len(obj.Shape.Solids) == 1 and obj.Shape.isValid() for obj in document.findObjects("Part::Feature"))
    analysis = kinjoint_wb.analyze(document)
    crank = next(
        j.name for j in analysis.joints if j.type == "revolute" and not j.idle and np.hypot(*j.origin[:2]) < 1e-6
    )
    again = kinjoint_wb.edit(document, analysis, drive=crank)
    assert (analysis.mobility, analysis.conflicts, len(again._planar.links)) == (1, (), len(editor._planar.links))
    found = [again.path(point) for point in again.points]
    joints = [c.name for c in MODELS[name]().constraints if c.kind == "revolute"]
    assert all(min(np.abs(path - editor.path(joint)).max() for path in found) < 1e-4 for joint in joints)


@pytest.mark.parametrize("name", ["jansen", "slider-crank", "drag-link", "two-legs", "scotch-yoke"])
def test_no_two_of_them_meet_anywhere_in_the_cycle(name):
    edit = kinjoint.Editor(MODELS[name]()).apply()
    drawing, parts = stacked(edit).drawing, links_of(name).findObjects("Part::Feature")
    links = [plate.link for plate in drawing.plates] + [pin.link for pin in drawing.pins for _ in "12"]
    sweep = Sweep(edit._program, edit._program.planar.places, np.random.default_rng(0).uniform(0, 2 * np.pi, 4))
    for turns, shifts in zip(sweep.turns.T, sweep.shifts.T, strict=True):
        shapes = [part.Shape.copy() for part in parts]
        for shape, link in zip(shapes, links, strict=True):
            turn = FreeCAD.Rotation(FreeCAD.Vector(0, 0, 1), np.degrees(np.angle(turns[link])))
            shape.Placement = (
                FreeCAD.Placement(FreeCAD.Vector(shifts[link].real, shifts[link].imag, 0), turn) * shape.Placement
            )
        for (a, first), (b, second) in itertools.combinations(zip(links, shapes, strict=True), 2):
            overlap = first.BoundBox.intersected(second.BoundBox) if first.BoundBox.intersect(second.BoundBox) else None
            if a != b and overlap and overlap.ZLength > 1e-3:
                assert first.common(second).Volume < 1e-6


def test_six_legs_stack_on_one_crankshaft():
    assert max(stacked(kinjoint.Editor(kinjoint.example("jansen", legs=6)).apply()).layers.values()) >= 12


def test_pins_that_leave_no_room_are_refused_by_name():
    with pytest.raises(KinJointError, match="the pins a and CrankPivot come too near"):
        kinjoint_wb.make_links(kinjoint.Editor(kinjoint.example("crank-rocker")).apply(), pin=20)
