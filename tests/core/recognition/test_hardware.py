"""Clips, screws and keys, which must add no freedom."""

import Part
import pytest
from FreeCAD import Vector

from intent import analysed, asked, moving
from machines import X, Y, box, gear, link, made, rod


def across(radius, z, start, end):
    return Part.makeCylinder(radius, end - start, Vector(start, 0, z), X)


def test_a_split_pin_goes_with_its_clevis_pin():
    bore = rod(4.1, 0, 0, -20, 30)
    machine = {
        "Frame": made(box(-200, -15, -30, 30, -5, 15), box(-15, 10, -10, 10, -5, 0), box(-15, 10, -10, 10, 10, 15)),
        "Lever": made(link((0, 0), (90, 0), 0.2, 9.8, 16), less=[bore]),
        "Pin": made(rod(4, 0, 0, -12, 15), rod(6, 0, 0, 15, 18), less=[across(1.1, -8, -9, 9)]),
        "Clip": made(across(1, -8, -6, 8), box(7, 10, -3, 3, -9.2, -6.8)),
    }
    machine["Frame"] = made(machine["Frame"], less=[bore])
    assert (analysed(machine).mobility, analysed(machine, without="split-pin").mobility > 1) == (1, True)


@pytest.mark.parametrize(("tip", "mobility"), [(4, 1), (6, 2)])
def test_two_arms_turn_together_if_their_set_screws_reach_the_shaft(tip, mobility):
    machine = {
        "Frame": made(box(-20, 20, -20, 20, 0, 40), less=[rod(4.05, 0, 0, 0, 40)]),
        "Shaft": rod(4, 0, 0, -13, 53),
    }
    for z in (-12, 40):
        holes = [rod(4, 0, 0, -20, 60), across(2, z + 6, 0, 20)]
        machine |= {f"Arm{z + 12}": made(link((0, 0), (-50, 0), z, z + 12, 20), less=holes)}
        machine |= {f"Screw{z + 12}": across(2, z + 6, tip, 10)}
    assert analysed(machine).mobility == mobility


def test_a_barrel_bolt_slides_though_its_knob_has_play():
    barrel = made(box(0, 60, -8, 8, -8, 8), less=[across(5.2, 0, 0, 60), box(12, 48, -2.3, 2.3, 0, 10)])
    analysis = analysed({"Frame": barrel, "Bolt": made(across(5, 0, 5, 85), rod(2, 25, 0, 0, 16))})
    assert [(joint.type, joint.guess) for joint in analysis.joints] == [("prismatic", True)]


@pytest.mark.parametrize(("play", "joints"), [(0.7, []), (6, ["revolute"])])
def test_a_block_on_one_bolt_cannot_turn_in_a_close_channel(play, joints):
    hole = rod(2.6, 0, 0, -9, 20)
    machine = {
        "Frame": made(box(-60, 60, -20, 20, -3, 20), less=[box(-60, 60, -11 - play, 11 + play, 0, 20), hole]),
        "Block": made(box(-10, 30, -11, 11, 0, 10), less=[hole]),
        "Bolt": made(rod(2.5, 0, 0, -3, 10), rod(4, 0, 0, 10, 13)),
    }
    assert moving(analysed(machine)) == joints


def test_a_pivot_bracket_bolted_through_slots_stays_put_in_a_four_bar():
    pivot, crank, rocker, bolts = (60, 0), (0, 15), (55, 35), (50, 75)

    def bar(start, end, z):
        return made(link(start, end, z, z + 4, 12), less=[rod(2.6, *at, 0, 20) for at in (start, end)])

    slots = [box(x - 7, x + 7, -22.8, -17.2, 0, 4) for x in bolts]
    base = made(box(-30, 100, -40, 60, -8, 0), rod(2.5, 0, 0, 0, 9), less=[rod(2.5, x, -20, -8, 0) for x in bolts])
    machine = {"Frame": base, "Bracket": made(box(38, 88, -28, 8, 0, 4), rod(2.5, *pivot, 4, 9), less=slots)}
    machine |= {f"Bolt{x}": made(rod(2.5, x, -20, -8, 4), rod(4.2, x, -20, 4, 7)) for x in bolts}
    machine |= {"Crank": bar((0, 0), crank, 5), "Rocker": bar(pivot, rocker, 5), "Coupler": bar(crank, rocker, 9.5)}
    machine |= {"A": rod(2.5, *crank, 5, 13.5), "B": rod(2.5, *rocker, 5, 13.5)}
    analysis = analysed(machine)
    assert (analysis.mobility, analysis.joint("Frame", "Bracket").type) == (1, "fixed")


def test_what_reaches_between_the_teeth_of_a_wheel_is_named():
    shaft = Part.makeCylinder(3, 40, Vector(45, -20, 3), Y)
    thread = Part.makeCylinder(15.5, 0.6, Vector(45, -0.3, 3), Y)
    frame = made(box(-40, 70, -30, 30, -20, -14), rod(3, 0, 0, -14, 6), box(35, 55, 10, 20, -14, 10), less=[shaft])
    analysis = analysed({"Frame": frame, "Wheel": gear(30, 0, 0.5), "Worm": made(shaft, thread)})
    assert any("Worm in Wheel" in warning for warning in analysis.warnings)


def test_arms_with_empty_holes_for_set_screws_are_asked_about():
    machine = {"Frame": made(box(-20, 20, -20, 20, 0, 40), less=[rod(4.05, 0, 0, 0, 40)])}
    machine["Shaft"] = rod(4, 0, 0, -13, 53)
    for name, z in (("Lower", -12), ("Upper", 40)):
        bores = [rod(4, 0, 0, -20, 60), across(2, z + 6, 0, 20)]
        machine[name] = made(link((0, 0), (-50, 0), z, z + 12, 20), less=bores)
    analysis = analysed(machine)
    assert (analysis.mobility, {"Lower", "Upper"} in asked(analysis)) == (2, True)


@pytest.mark.parametrize("part", ["WingNut", "ThumbScrew"])
def test_a_wing_nut_or_a_thumb_screw_is_asked_about(part):
    bore = rod(2.5, 0, 0, -20, 30)
    machine = {"Frame": made(box(-100, 100, -40, 40, -8, 0), less=[bore])}
    if part == "ThumbScrew":
        machine[part] = made(rod(2.5, 0, 0, -8, 0), rod(11, 0, 0, 0, 5))
    else:
        machine[part] = made(rod(5, 0, 0, 0, 6), box(-13, 13, -1.5, 1.5, 2, 12), less=[bore])
        machine["Bolt"] = made(rod(2.5, 0, 0, -8, 14), rod(4, 0, 0, -11, -8))
    assert asked(analysed(machine)) == [{"Frame", part}]


@pytest.mark.parametrize(("overhang", "joint"), [(5, "revolute"), (60, "cylindrical")])
def test_a_shaft_in_two_bushes_slides_only_if_it_has_room_beyond_them(overhang, joint):
    seats = [rod(11, 0, 0, z, z + 7) for z in (0, 43)]
    machine = {"Frame": made(box(-60, 60, -40, 40, 0, 50), less=[rod(8, 0, 0, 0, 50), *seats])}
    machine |= {f"Bush{n}": made(seat, less=[rod(4, 0, 0, 0, 50)]) for n, seat in enumerate(seats)}
    top = 50 + overhang
    machine["Lever"] = made(rod(4, 0, 0, -overhang, top), link((0, 0), (-50, 0), top, top + 10, 20))
    assert moving(analysed(machine)) == [joint]
