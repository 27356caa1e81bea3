"""What slides, and what only has end play."""

import Part
import pytest
from FreeCAD import Vector

from intent import analysed, moving
from machines import X, box, link, made, rod


def test_a_guide_whose_faces_a_boolean_has_split_still_slides():
    bar = box(-4, 4, -4, 4, -40, 0).fuse([box(-4, 4, -4, 4, 0, 20), box(-4, 4, -4, 4, 20, 60)])
    assert len(bar.Faces) == 14
    assert moving(analysed({"Sleeve": made(box(-9, 9, -9, 9, 0, 20), less=[bar]), "Bar": bar})) == ["prismatic"]


@pytest.mark.parametrize("gap", [0.2, 0.6, 2.0])
def test_a_knuckle_between_two_others_is_a_hinge_whatever_its_end_play(gap):
    bore, notch = rod(4.1, 0, 0, 0, 90), rod(7.5, 0, 0, 30 - gap, 60 + gap)
    machine = {
        "Post": made(box(-40, -2, -8, -5, 0, 90), rod(7, 0, 0, 0, 90), less=[bore, notch]),
        "Leaf": made(box(2, 40, -8, -5, 30, 60), rod(7, 0, 0, 30, 60), less=[bore]),
        "Pin": rod(4, 0, 0, -1, 91),
    }
    assert moving(analysed(machine)) == ["revolute"]


def engine():
    """The cylinder lies along X, with its piston in the middle of a blind bore."""

    def along_x(radius, start, end):
        return Part.makeCylinder(radius, end - start, Vector(start, 0, 0), X)

    crank_pin, wrist = (0, 20), (75, 0)
    holes = [rod(5, *crank_pin, -9, 9), rod(4, *wrist, -30, 30)]
    block = made(box(-40, 130, -40, 40, -40, -22), box(50, 130, -28, 28, -22, 28))
    return {
        "Block": made(block, less=[along_x(20, 50, 120), rod(8, 0, 0, -40, -22)]),
        "Crank": made(rod(8, 0, 0, -44, -12), rod(30, 0, 0, -12, -5), rod(5, *crank_pin, -5, 6)),
        "Rod": made(link(crank_pin, wrist, -4, 4, 15), less=holes),
        "Piston": made(along_x(19.95, 60, 96), less=[box(60, 86, -14, 14, -5, 5), holes[1]]),
        "Gudgeon": rod(4, *wrist, -17, 17),
    }


def test_a_trunk_piston_slides_and_the_end_float_of_its_crank_does_not():
    analysis = analysed(engine())
    assert (analysis.mobility, moving(analysis)) == (1, ["prismatic", "revolute", "revolute", "revolute"])
    assert abs(analysis.joint("Block", "Piston").axis[0]) == pytest.approx(1)


def test_joints_that_lock_each_other_are_reported():
    analysis = analysed(engine(), pairs=[("Block", "Piston", "revolute")])
    assert analysis.mobility == 0
    assert any("lock each other" in warning for warning in analysis.warnings)


def test_a_piston_on_a_rod_has_a_stroke_and_a_sunk_screw_has_none():
    barrel = made(rod(20, 0, 0, 0, 120), less=[rod(16, 0, 0, 5, 112), rod(6, 0, 0, 112, 120)])
    piston = made(rod(15.9, 0, 0, 40, 55), rod(6, 0, 0, 55, 180))
    assert moving(analysed({"Barrel": barrel, "Piston": piston})) == ["cylindrical"]
    block = made(box(-50, 50, -50, 50, 0, 60), less=[rod(3, 0, 0, 0, 30), rod(5, 0, 0, 30, 60)])
    assert moving(analysed({"Block": block, "Screw": made(rod(3, 0, 0, 0, 30), rod(4.9, 0, 0, 30, 35))})) == []


@pytest.mark.parametrize(("play", "pulled"), [(0.3, 0), (1, 0), (1, 150)])
def test_a_drawer_slides_as_a_guess(play, pulled):
    machine = {
        "Cabinet": made(box(0, 400, 0, 420, 0, 186), less=[box(18, 382, 0, 402, 18, 168)]),
        "Drawer": box(18 + play, 382 - play, -pulled, 380 - pulled, 18, 168 - 2 * play),
    }
    (joint,) = analysed(machine).joints
    assert (joint.type, joint.guess, abs(joint.axis[1])) == ("prismatic", True, pytest.approx(1))
    assert "Fixed by a guess: Cabinet and Drawer (" in str(analysed(machine, without="drawer"))


def tube(outer, inner, bottom, top):
    return made(rod(outer, 0, 0, bottom, top), less=[rod(inner, 0, 0, bottom, top)])


def test_a_ram_of_separate_solids_has_a_stroke():
    machine = {
        "Tube": made(tube(14, 11, 0, 100), rod(14, 0, 0, -5, 0), tube(14, 5.05, 100, 108)),
        "Piston": tube(10.95, 4, 40, 52),
        "Rod": made(rod(4, 0, 0, 40, 52), rod(5, 0, 0, 52, 160)),
    }
    assert moving(analysed(machine)) == ["cylindrical"]


def test_each_stage_of_a_telescope_slides():
    machine = {"Outer": tube(20, 18, 0, 300), "Middle": tube(17.9, 16, 180, 480), "Inner": tube(15.9, 14, 360, 660)}
    assert moving(analysed(machine)) == ["cylindrical"] * 2


def test_a_pulley_on_a_short_key_turns_with_its_shaft():
    key = box(7, 13, -3, 3, 135, 165)
    frame = made(box(-20, 80, -20, 20, 0, 20), box(-20, 80, -20, 20, 280, 300), box(70, 80, -20, 20, 0, 300))
    machine = {
        "Frame": made(frame, less=[rod(10.02, 0, 0, 0, 300)]),
        "Shaft": made(rod(10, 0, 0, -10, 310), key),
        "Pulley": made(tube(50, 10.02, 135, 165), less=[key]),
    }
    assert moving(analysed(machine)) == ["revolute"]


def test_a_wide_washer_is_idle_and_a_nut_is_tight_on_a_thread():
    machine = {
        "Base": made(box(-40, 40, -40, 40, 0, 15), less=[rod(6.05, 0, 0, 0, 15)]),
        "Washer": tube(15, 6.2, 15, 16),
        "Arm": made(box(-12, 60, -12, 12, 16, 22), less=[rod(6.05, 0, 0, 16, 22)]),
        "Bolt": made(rod(6, 0, 0, -10, 22), rod(9, 0, 0, 22, 28)),
        "Nut": tube(9, 5.1, -8, 0),
    }
    analysis = analysed(machine)
    assert (moving(analysis), analysis.joint("Bolt", "Nut").type) == (["revolute"], "fixed")
    assert analysed(machine, without="threaded").idle == analysis.idle + 1


def test_a_gland_stays_with_its_tube():
    machine = {
        "Tube": made(tube(14, 11, 0, 100), box(-14, 60, -14, 14, -8, 0)),
        "Gland": made(tube(11, 5.05, 90, 100), tube(14, 5.05, 100, 104)),
        "Arm": made(rod(5, 0, 0, 20, 190), box(-8, 70, -8, 8, 190, 200)),
    }
    assert analysed(machine).joint("Tube", "Gland").type == "fixed"
