"""Moving parts that look like fasteners, fixed parts or ordinary joints."""

import pytest

from intent import analysed, moving
from machines import box, gear, link, made, rod, shifted


def wrist(tool):
    return {
        "Base": made(box(-60, 60, -60, 60, -10, 0), rod(10, 0, 0, 0, 25)),
        "Arm": made(link((0, 0), (300, 0), 0, 25, 44), less=[rod(10, 0, 0, 0, 25), rod(6.1, 300, 0, 0, 25)]),
        "Tool": shifted(made(rod(6, 0, 0, 0, 25), tool), x=300),
    }


def test_a_slender_gripper_has_a_joint_and_a_bolt_of_its_size_is_idle():
    fork = made(box(-12, 12, -8, 8, -50, 0), less=[box(-8, 8, -8, 8, -50, -15)])
    found = [analysed(wrist(tool)) for tool in (fork, rod(12, 0, 0, -50, 0))]
    assert [(analysis.mobility, analysis.idle) for analysis in found] == [(2, 0), (1, 1)]


def test_a_thumb_screw_through_two_fixed_parts_adds_no_freedom():
    holes = [rod(3, x, 0, -9, 9) for x in (-80, 80)]
    machine = {name: made(box(-100, 100, -20, 20, z, z + 5), less=holes) for name, z in (("Base", -5), ("Lid", 0))}
    machine |= {f"Screw{x}": made(rod(3, x, 0, -5, 5), box(x - 8, x + 8, -3, 3, 5, 12)) for x in (-80, 80)}
    analysis = analysed(machine)
    assert (analysis.mobility, analysis.loose) == (0, ())


def oldham():
    grooves = [box(-30, 30, -3, 3, 0, 4), box(1, 7, -30, 30, 8, 12)]
    frame = made(box(-20, 20, -40, -30, -40, 52), box(-20, 20, -30, 12, -40, -25), box(-20, 20, -30, 12, 37, 52))
    return {
        "Frame": made(frame, less=[rod(5, 0, 0, -50, 0), rod(5, 4, 0, 0, 60)]),
        "In": made(rod(5, 0, 0, -42, -10), rod(18, 0, 0, -10, 0), box(-17, 17, -3, 3, 0, 4)),
        "Disc": made(rod(18, 4, 0, 0, 12), less=grooves),
        "Out": made(rod(5, 4, 0, 22, 54), rod(18, 4, 0, 12, 22), box(1, 7, -17, 17, 8, 12)),
    }


def test_the_tongues_of_an_oldham_coupling_slide_and_a_plate_in_a_groove_beside_it_does_not():
    machine = oldham() | {"Plate": box(-20, 20, -44, -35, 0, 4)}
    machine["Frame"] = made(machine["Frame"], less=[machine["Plate"]])
    analysis = analysed(machine)
    assert (analysis.mobility, moving(analysis)) == (1, ["prismatic", "prismatic", "revolute", "revolute"])
    assert analysis.joint("Frame", "Plate").type == "fixed"


def test_the_ends_of_a_reverted_train_turn_on_one_axle():
    machine = {
        "Frame": made(box(-45, 95, -45, 45, -6, 0), rod(3, 0, 0, 0, 13), rod(3, 48, 0, 0, 13)),
        "In": gear(12, 0),
        "Cluster": made(gear(36, 48, 0.5), shifted(gear(12, 48), z=6)),
        "Out": shifted(gear(36, 0, 0.5), z=6.5),
    }
    analysis = analysed(machine)
    assert (analysis.mobility, analysis.joint("In", "Out").type) == (1, "revolute")


def geneva(wheel, crank):
    return {
        "Frame": made(box(-50, 110, -50, 50, -8, 0), rod(4, 0, 0, 0, 10), rod(4, 60, 0, 0, 10)),
        "Crank": made(crank, less=[rod(4, 0, 0, 0, 20)]),
        "Wheel": made(rod(43, 60, 0, 5.5, 10), less=[rod(4, 60, 0, 0, 20), wheel]),
    }


@pytest.mark.parametrize(("start", "is_open"), [(0, True), (22, False)])
def test_a_slot_with_an_open_end_is_a_guess(start, is_open):
    analysis = analysed(
        geneva(box(start, 45, -3, 3, 0, 20), made(link((0, 0), (38, 0), 0, 5, 14), rod(3, 38, 0, 5, 10)))
    )
    assert (analysis.mobility, any("open at its end" in warning for warning in analysis.warnings)) == (1, is_open)
    assert any(joint.guess for joint in analysis.joints) == is_open


def test_a_locking_disc_is_reported():
    analysis = analysed(geneva(rod(33.2, 0, 0, 0, 20), rod(33, 0, 0, 0, 10)))
    assert "Crank on Wheel" in analysis.warnings[0]
