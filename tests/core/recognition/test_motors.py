"""A motor that is one solid with its shaft still turns what is fixed on that shaft."""

import Part
import pytest
from FreeCAD import Vector

from intent import analysed, moving, rules
from machines import X, box, gear, link, made, rod

SCREWS = [(x, y) for x in (-15.5, 15.5) for y in (-15.5, 15.5)]


def d_shaft(z0, z1, play=0.0, flat_from=None):
    return made(rod(2.5 + play, 0, 0, z0, z1), less=[box(2 + play, 4, -4, 4, flat_from or z0, z1)])


def stepper(shaft):
    """The size of a NEMA 17, screwed under a plate."""
    holes = [rod(1.5, *at, -5, 3) for at in SCREWS]
    return {
        "Frame": made(box(-60, 120, -50, 50, 0, 3), less=[rod(11.2, 0, 0, 0, 3), *holes]),
        "Motor": made(box(-21, 21, -21, 21, -38, 0), rod(11, 0, 0, 0, 2), shaft, less=holes),
    } | {f"Screw{n}": made(rod(1.5, *at, -4, 3), rod(2.7, *at, 3, 5)) for n, at in enumerate(SCREWS)}


def arm(z, bore):
    return made(link((0, 0), (-50, 0), z, z + 8, 16), less=bore)


def hinge_by_motor(analysis, hub):
    joint = analysis.joint("Motor", hub)
    return (joint.type, joint.guess, "motor" in rules(joint)) == ("revolute", True, True)


@pytest.mark.parametrize(("z", "play"), [(9, 0), (16, 0), (12, 0.1)])
def test_an_arm_on_a_d_shaft_turns(z, play):
    machine = stepper(d_shaft(2, 24, flat_from=9)) | {"Arm": arm(z, [d_shaft(0, 30, play)])}
    analysis = analysed(machine)
    assert (analysis.mobility, moving(analysis), hinge_by_motor(analysis, "Arm")) == (1, ["revolute"], True)
    assert "revolute" not in moving(analysed(machine, without="motor"))


@pytest.mark.parametrize("flat", [False, True])
def test_a_pulley_with_a_set_screw_turns_as_one_with_it(flat):
    hole = Part.makeCylinder(1.5, 9, Vector(0, 0, 14), X)
    tip = 2 if flat else 2.5
    machine = stepper(d_shaft(2, 24, flat_from=9) if flat else rod(2.5, 0, 0, 2, 24)) | {
        "Pulley": made(rod(8, 0, 0, 10, 24), less=[rod(2.5, 0, 0, 10, 24), hole]),
        "Grub": Part.makeCylinder(1.5, 5, Vector(tip, 0, 14), X),
    }
    analysis = analysed(machine)
    assert (analysis.mobility, hinge_by_motor(analysis, "Pulley")) == (1, True)


def test_a_key_of_its_own_goes_with_the_hub():
    key = box(1.3, 3.5, -1, 1, 11, 21)
    machine = stepper(made(rod(2.5, 0, 0, 2, 24), less=[key]))
    machine |= {"Key": key, "Arm": arm(12, [rod(2.5, 0, 0, 0, 30), box(0, 3.5, -1, 1, 0, 30)])}
    analysis = analysed(machine)
    assert (analysis.mobility, hinge_by_motor(analysis, "Arm")) == (1, True)


def test_a_pinion_on_a_motor_drives_its_wheel():
    machine = stepper(d_shaft(2, 24, flat_from=9))
    machine["Frame"] = made(machine["Frame"], rod(3, 45, 0, 3, 24))
    pinion, wheel = made(gear(15, 0, bore=1), less=[d_shaft(-1, 30)]), gear(30, 45, 0.5)
    machine |= {"Pinion": pinion.translated(Vector(0, 0, 14)), "Wheel": wheel.translated(Vector(0, 0, 14))}
    analysis = analysed(machine)
    assert (analysis.mobility, hinge_by_motor(analysis, "Pinion")) == (1, True)


def test_a_part_that_lies_on_a_block_with_a_d_shaped_peg_stays_fixed():
    block = made(box(-21, 21, -21, 21, -30, 0), d_shaft(0, 8))
    assert moving(analysed({"Block": block, "Arm": arm(0, [d_shaft(0, 30)])})) == []


def test_a_drum_whose_stub_is_keyed_into_a_crank_is_no_motor():
    machine = {
        "Frame": made(box(-80, 80, -40, 40, 1, 6), less=[rod(6, 0, 0, 0, 9)]),
        "Drum": made(rod(15, 0, 0, -30, 0), d_shaft(0, 14)),
        "Crank": made(link((0, 0), (-50, 0), 7, 14, 16), rod(6, 0, 0, 0.8, 7), less=[d_shaft(0, 30)]),
    }
    analysis = analysed(machine)
    assert (analysis.mobility, analysis.joint("Drum", "Crank").type) == (1, "fixed")
