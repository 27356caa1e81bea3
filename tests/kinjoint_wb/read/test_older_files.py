"""Documents that FreeCAD 1.0 saved, which later releases change when they open them."""

import math
import shutil

import FreeCAD
import numpy as np
import pytest

import kinjoint_wb
from commands import ROOT
from kinjoint_wb.release import release_of
from solving import corners_of
from workshop import RELEASE, needs_assembly

pytestmark = needs_assembly


@pytest.fixture
def saved(tmp_path):
    """Opens one as a user does, and not through KinJoint."""
    shutil.copytree(ROOT / "tests/support/saved_by_1_0", tmp_path / "old")
    return lambda name: FreeCAD.openDocument(str(tmp_path / "old" / f"{name}.FCStd"))


def values(model):
    found = {constraint.label: constraint for constraint in model.constraints}
    turns = [round(math.degrees(limit)) for limit in found["Journal"].turn_limits]
    return found["Thread"].value, found["Gap"].value, found["Guide"].slide_limits, turns


AS_MADE = (-2, -5, (-77, -7), [-720, 540])


def changes(model):
    return [warning for warning in model.warnings if "changed joints" in warning]


def reopened(document, path):
    kinjoint_wb.save(document, path)
    FreeCAD.closeDocument(document.Name)
    return FreeCAD.openDocument(str(path))


@pytest.mark.parametrize("name", ["negative", "flexible"])
def test_negative_and_large_values_are_read_as_the_file_stores_them(saved, name):
    document = saved(name)
    before = [obj.Content for obj in document.findObjects("App::FeaturePython")]
    analysis = kinjoint_wb.analyze(document)
    assert values(analysis.assembly) == AS_MADE
    assert analysis.joint("Screw", "Nut").pitch == pytest.approx(-2) and not analysis.conflicts
    assert [obj.Content for obj in document.findObjects("App::FeaturePython")] == before
    said = changes(analysis.assembly)
    assert ("Distance of Thread went from -2 to 0" in said[0]) if RELEASE >= (1, 1) else not said


def test_a_copy_has_the_stored_values_and_its_parts_have_not_moved(saved, tmp_path):
    document = saved("negative")
    places = corners_of(document.Assembly)
    copy = reopened(document, tmp_path / "copy.FCStd")
    assert float(copy.getObjectsByLabel("Thread")[0].Distance) == -2
    model = kinjoint_wb.read_assembly(copy)
    assert (values(model), changes(model)) == (AS_MADE, [])
    assert np.array_equal(corners_of(copy.Assembly), places)


@pytest.mark.parametrize("write", [kinjoint_wb.annotate, kinjoint_wb.make_assembly])
def test_what_changes_the_document_puts_the_values_back_in_the_same_undo_step(saved, write):
    document = saved("negative")
    (gap,), lid = document.getObjectsByLabel("Gap"), document.Lid.Placement
    opened_with = float(gap.Distance)
    write(document)
    assert float(gap.Distance) == -5 and document.Lid.Placement.isSame(lid, 1e-6)
    assert type(gap.Proxy).__name__ == "Joint"
    document.undo()
    assert float(gap.Distance) == opened_with and type(gap.Proxy).__name__ == "Joint"


def test_a_value_that_the_user_has_changed_since_is_left(saved):
    document = saved("negative")
    document.getObjectsByLabel("Thread")[0].Distance = 3
    assert values(kinjoint_wb.read_assembly(document))[0] == 3


def test_frames_on_an_origins_planes_and_axes_hold_where_freecad_solved_them(saved, tmp_path):
    document = saved("origins")
    places = corners_of(document.Assembly)

    def require_holding(document):
        model = kinjoint_wb.read_assembly(document)
        assert len(model.constraints) == 18
        for joint in model.constraints:
            first, second = (model.body(body).pose @ at for body, at in zip(joint.bodies, joint.frames, strict=True))
            assert np.abs((first.inverse() @ second).matrix) == pytest.approx(np.eye(4), abs=1e-7), joint.name

    require_holding(document)
    copy = reopened(document, tmp_path / "copy.FCStd")
    require_holding(copy)
    for joint in copy.Joints.Group:
        joint.touch()
    copy.recompute()
    assert copy.Assembly.solve() == 0 and corners_of(copy.Assembly) == pytest.approx(places, abs=1e-6)
    require_holding(copy)


def test_a_reference_that_freecad_cannot_shorten_is_not_lost(saved, tmp_path):
    document = saved("array")
    for _ in range(2):
        analysis = kinjoint_wb.analyze(document)
        assert (analysis.joint("Base", "Fingers.1").type, analysis.ignored) == ("revolute", ())
        document = reopened(document, tmp_path / f"copy{_}.FCStd")


@pytest.mark.parametrize("version", ["2024.1R35694 (Git)", "2024.3R38901", "0.21R33771", ""])
def test_ondsels_years_are_no_later_release(version):
    assert release_of(version) < (1, 0) < release_of("1.1R44227") < release_of("26.3R20260916")
