"""Guides and slots with a printer's play, and the fasteners that look like them."""

import math

import pytest

from intent import analysed, moving, rules
from machines import box, link, made, rod


def crank(pin_top):
    return made(link((0, 0), (0, 12), 3.3, 7), rod(2, 0, 12, 7, pin_top), less=[rod(2.2, 0, 0, 0, 20)])


def slider_crank(play):
    channel = box(30, 91, -4 - play, 4 + play, -3 - play, 8)
    wrist = math.sqrt(50**2 - 12**2)
    return {
        "Frame": made(box(-40, 90, -10, 10, -6, 3), box(30, 90, -10, 10, 3, 7), rod(2, 0, 0, 3, 7), less=[channel]),
        "Crank": crank(11),
        "Rod": made(link((0, 12), (wrist, 0), 7.3, 11), less=[rod(2.2, 0, 12, 0, 20), rod(2.2, wrist, 0, 0, 20)]),
        "Block": made(box(wrist - 5, wrist + 5, -4, 4, -3, 3), rod(2, wrist, 0, 3, 11)),
    }


@pytest.mark.parametrize("play", [0.3, 0.8])
def test_a_small_block_in_a_loose_channel_slides_as_a_guess(play):
    analysis = analysed(slider_crank(play))
    assert (analysis.mobility, analysis.idle, moving(analysis)) == (1, 0, ["prismatic", *["revolute"] * 3])
    (slider,) = (joint for joint in analysis.joints if joint.type == "prismatic")
    assert (abs(slider.axis[0]), slider.guess, "loose-guide" in rules(slider)) == (pytest.approx(1), True, True)


@pytest.mark.parametrize("choices", [{"without": "loose-guide"}, {"clearance": 0.25}])
def test_the_user_can_say_that_it_does_not(choices):
    assert moving(analysed(slider_crank(0.3), **choices)) == ["revolute"] * 3


def test_one_screw_in_a_loose_slot_keeps_a_bracket_from_turning_on_the_other():
    holes = [rod(2.5, x, 0, -8, 0) for x in (0, 40)]
    machine = {
        "Frame": made(box(-30, 80, -40, 40, -8, 0), less=holes),
        "Bracket": made(box(-10, 60, -12, 12, 0, 4), less=[rod(2.7, 0, 0, 0, 4), box(31, 49, -2.8, 2.8, 0, 4)]),
    }
    analysis = analysed(machine | {f"Bolt{x}": made(rod(2.5, x, 0, -8, 4), rod(4.2, x, 0, 4, 7)) for x in (0, 40)})
    assert (analysis.mobility, analysis.joint("Frame", "Bracket").type) == (0, "fixed")


def test_a_loose_scotch_yoke_has_one_freedom_though_nothing_touches_the_yoke():
    way = box(40, 80, -3.9, 3.9, 6.4, 13.9)
    machine = {
        "Frame": made(box(-40, 90, -10, 10, -6, 3), rod(2, 0, 0, 3, 7), box(45, 75, -10, 10, 3, 16), less=[way]),
        "Crank": crank(13),
        "Yoke": made(box(-6, 6, -20, 20, 7.3, 13), box(6, 90, -3, 3, 7.3, 13), less=[box(-2.6, 2.6, -16, 16, 0, 20)]),
    }
    analysis = analysed(machine)
    assert (analysis.mobility, analysis.joint("Frame", "Yoke").type, analysis.warnings) == (1, "prismatic", ())


def test_a_bracket_on_nuts_in_a_rail_or_on_screws_in_slots_stays_put():
    places, angle = (50, 70), made(box(35, 85, -10, 10, 0, 4), box(35, 39, -10, 10, 0, 40))
    screws = {f"Screw{x}": made(rod(2.5, x, 0, -5.5, 4), rod(4.2, x, 0, 4, 8)) for x in places}
    holes, groove = [rod(2.5, x, 0, -9, 5) for x in places], [box(0, 200, -3, 3, -2, 0), box(0, 200, -5.5, 5.5, -6, -2)]
    railed = {"Rail": made(box(0, 200, -10, 10, -20, 0), less=groove), "Bracket": made(angle, less=holes)}
    railed |= {f"Nut{x}": made(box(x - 5, x + 5, -5, 5, -5.3, -2), less=holes) for x in places}
    slots = [box(x - 6, x + 6, -2.9, 2.9, 0, 4) for x in places]
    slotted = {"Plate": made(box(0, 100, -20, 20, -6, 0), less=holes), "Bracket": made(angle, less=slots)}
    assert [analysed(machine | screws).mobility for machine in (railed, slotted)] == [0, 0]
