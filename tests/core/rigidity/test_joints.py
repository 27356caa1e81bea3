"""Joint types, axes and pitches; rigid groups; ground; idle freedoms."""

from dataclasses import replace

import numpy as np
import pytest

from kinjoint import Body, KinJointError, Pose, Tolerance, analyze, example
from kinjoint.examples.planar import four_bar
from kinjoint.model.builder import Builder
from variations import disguises

AT, AXIS = np.array([10.0, -20, 30]), np.array([2.0, -1, 2]) / 3


def pair(kind, **details):
    model = Builder(kind, "A")
    model.join(kind, "A", "B", AT, AXIS, **details)
    return model.build()


@pytest.mark.parametrize(
    ("kind", "freedoms"),
    [
        ("fixed", 0),
        ("revolute", 1),
        ("prismatic", 1),
        ("cylindrical", 2),
        ("spherical", 3),
        ("planar", 3),
        ("pin-slot", 2),
    ],
)
def test_each_lower_pair_is_itself(kind, freedoms):
    (joint,) = analyze(pair(kind)).joints
    assert (joint.type, joint.freedoms, joint.evidence) == (kind, freedoms, ("Joint1",))
    assert joint.origin == pytest.approx(AT)
    assert joint.axis == (None if kind in ("fixed", "spherical") else pytest.approx(AXIS))


@pytest.mark.parametrize("pitch", [1.5, -40, 0.02])
def test_a_helical_joint_has_its_pitch_and_hand(pitch):
    (joint,) = analyze(pair("helical", value=pitch)).joints
    assert (joint.type, joint.pitch) == ("helical", pytest.approx(pitch))


def test_two_crossed_hinges_imply_a_universal_joint():
    model = Builder("gimbal", "Shaft")
    model.join("revolute", "Shaft", "Cross", (5, 5, 25), (0, 0, 1))
    model.join("revolute", "Cross", "Fork", (30, 5, 0), (1, 0, 0))
    (joint,) = (joint for joint in analyze(model.build()).joints if joint.implied)
    assert (joint.type, joint.bodies) == ("universal", ("Shaft", "Fork"))
    assert np.array([joint.origin, joint.axis, joint.second_axis]) == pytest.approx(
        np.array([(5, 5, 0), (0, 0, 1), (1, 0, 0)])
    )


def test_hinges_that_miss_each_other_imply_nothing():
    model = Builder("arm", "Base")
    model.join("revolute", "Base", "Link", (0, 0, 0), (0, 0, 1))
    model.join("revolute", "Link", "Hand", (0, 0.5, 30), (1, 0, 0))
    assert analyze(model.build()).joint("Base", "Hand").type == "general"


@pytest.mark.parametrize(("kind", "sense"), [("gear", -1), ("belt", 1)])
def test_a_coupling_has_its_ratio_and_sense(kind, sense):
    assembly = example("geared-screw")
    constraints = [replace(c, kind=kind) if c.name == "Mesh" else c for c in assembly.constraints]
    analysis = analyze(replace(assembly, constraints=constraints))
    assert analysis.mobility == 1
    assert analysis.joint("Carriage", "Wheel").pitch == pytest.approx(4)
    assert analysis.joint("Carriage", "Pinion").pitch == pytest.approx(sense * 2)


def test_a_rack_rolls_on_its_pitch_line():
    model = Builder("rack", "Frame")
    model.join("revolute", "Frame", "Pinion", (0, 12, 0))
    model.join("prismatic", "Frame", "Rack", (40, 0, 0), (1, 0, 0))
    model.constrain("rack", "Rack", "Pinion", Pose(), Pose((0, 12, 0)), value=12)
    assert analyze(model.build()).mobility == 1


def test_a_slow_gear_train_is_not_taken_for_rigid():
    model = Builder("train", "Frame")
    for stage in range(5):
        model.join("revolute", "Frame", f"Shaft{stage}", (30 * stage, 0, 0))
        if stage:
            frames = Pose((30 * stage - 30, 0, 0)), Pose((30 * stage, 0, 0))
            model.constrain("gear", f"Shaft{stage - 1}", f"Shaft{stage}", *frames, value=0.05)
    analysis = analyze(model.build())
    assert (analysis.mobility, len(analysis.rigid_groups)) == (1, 6)


def test_coaxial_gears_are_left_out_by_name():
    model = Builder("reducer", "Case")
    model.join("revolute", "Case", "In", (0, 0, 0))
    model.join("revolute", "Case", "Out", (0, 0, 50))
    model.constrain("gear", "In", "Out", Pose(), Pose((0, 0, 50)), value=3, name="Mesh")
    analysis = analyze(model.build())
    assert [(ignored.name, ignored.reason) for ignored in analysis.ignored] == [("Mesh", "unsupported")]
    assert analysis.mobility == 2


def test_a_triangle_on_a_hinge_is_one_rigid_group():
    model = Builder("truss", "Frame")
    model.join("revolute", "Frame", "A", (-20, 0, 0))
    for first, second, at in (("A", "B", (0, 0, 0)), ("B", "C", (40, 0, 0)), ("C", "A", (10, 30, 0))):
        model.join("revolute", first, second, at)
    analysis = analyze(model.build())
    assert analysis.rigid_groups == (("Frame",), ("A", "B", "C"))
    assert [joint.type for joint in analysis.joints] == ["revolute", "fixed", "fixed", "fixed"]


def test_two_couplers_that_move_alike_are_one_rigid_group_though_they_do_not_touch():
    model = Builder("gears", "Frame")
    model.join("revolute", "Frame", "Long", (30, 0, 0))
    for name, z in (("Low", 0), ("High", 20)):
        model.join("revolute", "Frame", name, (0, 0, z))
        model.constrain("gear", "Long", name, Pose((30, 0, z)), Pose((0, 0, z)), value=2)
    assert ("High", "Low") in analyze(model.build()).rigid_groups


def test_a_flat_triangle_is_rigid_though_it_can_start_to_move():
    model = Builder("flat", "Frame")
    for first, second, x in (("Frame", "A", 0), ("A", "B", 40), ("B", "Frame", 100)):
        model.join("revolute", first, second, (x, 0, 0))
    for assembly in disguises(model.build()).values():
        analysis = analyze(assembly)
        assert (analysis.mobility, analysis.instantaneous, len(analysis.rigid_groups)) == (0, 1, 1)


def test_a_tangent_constraint_that_is_singular_everywhere_adds_no_freedom():
    """A roller on a plane, with its axis also held at the radius from a line that lies in that plane."""
    model = Builder("tangent", "Frame")
    model.join("line-line-parallel", "Frame", "Roller", (0, 10, 0))
    model.constrain(
        "point-plane-distance", "Roller", "Frame", Pose((0, 10, 0)), Pose.along((0, 0, 0), (0, 1, 0)), value=10
    )
    model.constrain("point-line-distance", "Roller", "Frame", Pose((0, 10, 0)), Pose(), value=10)
    for assembly in disguises(model.build()).values():
        analysis = analyze(assembly)
        assert (analysis.mobility, analysis.instantaneous, analysis.joints[0].type) == (2, 3, "cylindrical")


@pytest.mark.parametrize(("coupler", "rocker", "degrees"), [(50, 40, 62.72), (25, 15.2, 0), (25, 15.01, 0)])
def test_a_four_bar_near_the_end_of_its_travel_still_moves(coupler, rocker, degrees):
    analysis = analyze(four_bar("tight", 100, 60, coupler, rocker, degrees))
    assert (analysis.mobility, len(analysis.rigid_groups)) == (1, 4)
    assert not any(joint.implied for joint in analysis.joints)


def test_a_rocker_at_its_dead_point_is_no_part_of_the_frame():
    stretched = np.degrees(np.arccos((120**2 + 100**2 - 70**2) / (2 * 120 * 100)))
    analysis = analyze(four_bar("dead", 100, 30, 90, 70, stretched))
    assert (len(analysis.rigid_groups), analysis.joint("Frame", "Coupler").type) == (4, "general")


def test_without_ground_each_set_is_held_at_its_largest_body_and_loose_ones_are_left_out():
    model = Builder("floating")
    model.join("revolute", "Lid", "Box", (0, 0, 0))
    model.join("prismatic", "Drawer", "Desk", (500, 0, 0))
    for name, side in (("Lid", 5), ("Box", 50), ("Drawer", 30), ("Desk", 90), ("Spare", 200)):
        model.bodies[name] = Body(name, box=((0, 0, 0), (side, side, side)))
    analysis = analyze(model.build())
    assert (analysis.mobility, analysis.loose) == (2, ("Spare",))
    assert {body.id for body in analysis.assembly.bodies if body.grounded} == {"Box", "Desk"}
    assert "Desk and Box" in analysis.warnings[0]
    with pytest.raises(KinJointError, match="'Spare' is loose"):
        analysis.joint("Box", "Spare")


def test_another_ground_can_be_chosen_and_a_wrong_name_lists_the_right_ones():
    assert analyze(example("crank-rocker"), ground="Coupler").rigid_groups[0] == ("Coupler",)
    assert analyze(example("crank-rocker"), ground=["Frame", "Crank"]).mobility == 0
    with pytest.raises(KinJointError, match=r"no part called 'Crnak'.*Crank"):
        analyze(example("crank-rocker"), ground="Crnak")


def pinned_lever(pin_kind="revolute", **pin_shape):
    model = Builder("lever", "Frame")
    model.join(pin_kind, "Frame", "Pin", (0, 0, 0))
    model.join(pin_kind, "Pin", "Lever", (0, 0, 10))
    model.bodies["Pin"] = Body("Pin", **pin_shape)
    model.bodies["Lever"] = Body("Lever", box=((-5, -5, 5), (100, 5, 15)))
    return model.build()


@pytest.mark.parametrize("shape", [{}, {"box": ((-2, -2, 0), (2, 2, 20)), "round_about": Pose()}])
def test_a_pin_is_idle_and_the_hinge_through_it_is_implied(shape):
    analysis = analyze(pinned_lever(**shape))
    assert (analysis.mobility, analysis.idle) == (1, 1)
    assert [(j.type, j.idle, j.implied) for j in analysis.joints] == [
        *[("revolute", True, False)] * 2,
        ("revolute", False, True),
    ]


def test_a_second_lever_on_the_same_axis_is_not_idle():
    analysis = analyze(pinned_lever(box=((-5, -5, 0), (80, 5, 5))))
    assert (analysis.mobility, analysis.idle) == (2, 0)


def test_a_floating_pin_is_said_to_slide_and_turn():
    analysis = analyze(pinned_lever("cylindrical"))
    assert analysis.idle == 2
    assert "Pin slides along and turns about Z" in str(analysis)


@pytest.mark.parametrize(("radius", "idle"), [(4, 1), (60, 0)])
def test_a_washer_is_idle_and_a_flywheel_is_not(radius, idle):
    model = Builder("wheel", "Frame")
    model.join("revolute", "Frame", "Disc", (0, 0, 0))
    model.bodies["Frame"] = Body("Frame", grounded=True, box=((-80, -80, -20), (80, 80, 0)))
    model.bodies["Disc"] = Body("Disc", box=((-radius, -radius, 0), (radius, radius, 2)), round_about=Pose())
    assert analyze(model.build()).idle == idle


def test_a_hinge_that_is_locked_only_by_a_slight_skew_is_flagged():
    model = Builder("door", "Frame")
    model.join("revolute", "Frame", "Door", (0, 0, 0))
    model.join("revolute", "Frame", "Door", (0.05, 0, 100))
    assert analyze(model.build()).play == pytest.approx(0.025, rel=0.02)
    analysis = analyze(model.build(), tolerance=Tolerance(fraction=0.00005))
    assert analysis.mobility == 0
    assert "only just blocked" in analysis.warnings[0]


def test_limits_are_checked_at_the_saved_pose():
    assert analyze(pair("revolute", turn_limits=(-1, 1))).warnings == ()
    assert analyze(pair("revolute", turn_limits=(6, 7))).warnings == ()
    assert analyze(pair("prismatic", slide_limits=(2, None))).warnings == ("Joint1 stands outside its limits.",)
