"""Each rule of design intent, on a machine that needs it, and with the rule switched off."""

import math

import FreeCAD
import Import
import Part
import pytest
from FreeCAD import Vector

import kinjoint
import kinjoint_wb
import machines
from intent import analysed, moving, rules
from kinjoint import Choices, KinJointError
from machines import X, Y, box, document_of, gear, hinge, link, made, prism, rod, shifted, turned
from workshop import Workshop, at, needs_assembly


@pytest.mark.parametrize(
    ("build", "joints"),
    [
        (machines.arm, ["prismatic", "revolute", "revolute"]),
        (machines.four_bar, ["revolute"] * 4),
        (machines.end_stop, ["prismatic"]),
        (machines.ball_and_socket, ["spherical"]),
        (machines.dovetail, ["prismatic"]),
        (machines.keyed_shaft, ["prismatic"]),
        (lambda: machines.keyed_shaft(25), []),
        (machines.cone_seat, ["revolute"]),
    ],
)
def test_the_mechanics_machines_have_their_joints(build, joints):
    assert moving(analysed(build())) == joints


@pytest.mark.parametrize("name", ["crank-rocker", "slider-crank", "jansen", "bennett", "sarrus", "hooke", "stewart"])
def test_an_examples_solids_make_the_same_mechanism(name):
    expected = kinjoint.analyze(kinjoint.example(name))
    analysis = kinjoint_wb.analyze(kinjoint_wb.example(name), source="contacts", ground=expected.rigid_groups[0])
    assert (analysis.mobility, analysis.idle, moving(analysis)) == (expected.mobility, expected.idle, moving(expected))


@pytest.mark.parametrize("gap", [0, 7.5])
def test_an_empty_row_of_holes_implies_a_pin_and_says_that_it_is_a_guess(gap):
    (joint,) = analysed(hinge(gap=gap)).joints
    assert (joint.type, joint.guess, "implied-pin" in rules(joint)) == ("revolute", True, True)
    assert {text.split(".Face")[0] for text in joint.evidence if ".Face" in text} == {"Plate", "Lever"}
    assert moving(analysed(hinge(gap=gap), without="implied-pin")) == []


def test_holes_far_apart_imply_nothing_and_the_loose_part_is_reported():
    analysis = analysed(hinge(gap=20))
    assert (analysis.loose, "Nothing touches" in analysis.warnings[0]) == (("Lever",), True)


@pytest.mark.parametrize("radius", [4, 3.3, 4.1])
def test_a_pin_with_play_or_interference_is_idle_and_the_hinge_is_between_the_parts_on_it(radius):
    analysis = analysed(hinge(pin=radius))
    joint = analysis.joint("Plate", "Lever")
    assert (analysis.mobility, analysis.idle, joint.type, joint.implied, joint.guess) == (
        1,
        1,
        "revolute",
        False,
        False,
    )
    assert ("loose-fit" in rules(joint)) == (radius != 4)


@pytest.mark.parametrize("choice", [{"clearance": 0.2}, {"without": ["loose-fit"]}])
def test_with_a_smaller_clearance_a_loose_pin_is_no_fit_and_the_hinge_is_a_guess(choice):
    joint = analysed(hinge(pin=3.3), **choice).joint("Plate", "Lever")
    assert (joint.type, joint.guess, rules(joint)) == ("revolute", True, {"implied-pin"})


@pytest.mark.parametrize("choices", [{}, {"clearance": 1.6}])
def test_a_very_loose_pin_still_makes_a_hinge(choices):
    assert moving(analysed(hinge(pin=2.5), **choices)) == ["revolute"]


def test_without_the_rules_a_pin_is_a_part_like_any_other():
    assert analysed(hinge(pin=4), without=["pin"]).idle == 0
    assert moving(analysed(hinge(gap=3), without=["retained"])) == ["cylindrical"]


def test_one_pin_through_three_parts_joins_them_all():
    machine = hinge(pin=4)
    machine["Lower"] = made(link((0, 0), (0, 90), -6, 0, 16), less=[rod(4, 0, 0, -6, 0)])
    analysis = analysed(machine)
    assert (analysis.mobility, analysis.idle, analysis.joint("Lever", "Lower").type) == (2, 1, "revolute")


def bolted(count):
    places = [(12 * (index % 10) - 54, 12 * (index // 10) - 54) for index in range(count)]
    holes = [rod(2, *place, 0, 12) for place in places]
    machine = {
        "Base": made(box(-70, 70, -70, 70, 0, 8), less=holes),
        "Cover": made(box(-65, 65, -65, 65, 8, 12), less=holes),
    }
    screw = made(rod(2, 0, 0, -5, 12), rod(3.5, 0, 0, 12, 15))
    nut = made(
        shifted(prism([(4 * math.cos(i * math.pi / 3), 4 * math.sin(i * math.pi / 3)) for i in range(6)], 3), z=-3),
        less=[screw],
    )
    for index, place in enumerate(places):
        machine[f"Screw{index}"], machine[f"Nut{index}"] = shifted(screw, *place), shifted(nut, *place)
    return machine


def test_one_screw_is_a_hinge_and_two_make_a_rigid_group():
    one, two = analysed(bolted(1)), analysed(bolted(2))
    assert (one.mobility, one.idle, two.mobility, two.idle) == (1, 2, 0, 4)
    assert (two.rigid_groups[0], rules(two.joint("Base", "Cover"))) == (("Base", "Cover"), {"fasteners"})


def test_a_hundred_spinning_fasteners_do_not_bury_one_hinge():
    machine = bolted(50)
    machine["Cover"] = made(machine["Cover"], rod(4, 0, 40, 12, 22))
    machine["Lever"] = made(link((0, 40), (0, 140), 12, 18, 16), less=[rod(4, 0, 40, 12, 22)])
    document = document_of(machine)
    analysis = kinjoint_wb.analyze(document)
    assert (analysis.mobility, analysis.idle, moving(analysis)) == (1, 100, ["revolute"])
    assert len(str(analysis).splitlines()) < 25
    assert len(kinjoint_wb.annotate(document, analysis).Group) == 1 + 1


def test_a_cylinder_in_two_halves_and_one_that_is_an_extrusion_or_a_revolution_are_one_hole():
    arcs = [Part.makeCircle(4, Vector(), Vector(0, 0, 1), start, start + 180) for start in (0, 180)]
    halves = Part.Face(Part.Wire(arcs)).extrude(Vector(0, 0, 30))
    extruded = Part.Face(Part.Wire(Part.makeCircle(4).toNurbs().Edges)).extrude(Vector(0, 0, 30))
    profile = Part.Wire(
        Part.makePolygon([Vector(x, 0, z) for x, z in ((0, 0), (4, 0), (4, 30), (0, 30), (0, 0))]).toNurbs().Edges
    )
    for pin in (halves, extruded, Part.Face(profile).revolve(Vector(), Vector(0, 0, 1), 360)):
        joint = analysed({**hinge(), "Pin": pin}).joint("Plate", "Lever")
        assert (joint.type, rules(joint)) == ("revolute", {"fit", "pin"})


@pytest.mark.parametrize("bottom", [8, 2], ids=["butted", "sunk"])
def test_a_pin_that_is_butted_on_or_sunk_in_belongs_to_its_part(bottom):
    machine = {**hinge(gap=1), "Plate": box(-60, 60, -40, 40, 0, 8), "Pin": rod(4, 0, 0, bottom, 18)}
    analysis = analysed(machine)
    assert (analysis.mobility, analysis.idle, rules(analysis.joint("Plate", "Pin"))) == (1, 0, {"embedded"})


def test_the_pieces_of_one_product_are_one_part_though_each_has_a_hinge():
    machine = machines.four_bar()
    coupler = machine.pop("Coupler")
    document = document_of(machine)
    product = document.addObject("App::Part", "Top").newObject("App::Part", "Coupler")
    for name, span in (("Near", (-10, 20)), ("Far", (20, 50))):
        product.newObject("Part::Feature", name).Shape = coupler.common(box(*span, 0, 50, -1, 10))
    analysis = kinjoint_wb.analyze(document, ground="Ground")
    assert (analysis.mobility, rules(analysis.joint("Near", "Far"))) == (1, {"product-tree"})
    kinjoint_wb.set_choices(document, Choices(without=["product-tree"]))
    assert rules(kinjoint_wb.analyze(document, ground="Ground").joint("Near", "Far")) == {"resting"}


def test_a_block_in_a_pocket_is_seated_and_one_on_a_table_is_reported_as_resting():
    table = made(box(-50, 50, -50, 50, -10, 0), less=[box(-10.5, 10.5, -10, 10, -5, 0)])
    analysis = analysed({"Table": table, "Seated": box(-10, 10, -10, 10, -5, 5), "Resting": box(20, 30, 20, 30, 0, 5)})
    assert [(rules(joint), joint.guess) for joint in analysis.joints] == [({"seated"}, True), ({"resting"}, True)]
    assert "taken as fixed: Resting with Table" in analysis.warnings[0]


def test_a_closed_lid_keeps_its_hinge():
    stop = made(hinge(pin=4)["Plate"], box(30, 50, 6.4, 15, 8, 14))
    machine = {**hinge(pin=4), "Plate": stop}
    (joint,) = (joint for joint in analysed(machine).joints if not joint.idle)
    assert (joint.type, joint.guess, "end-stop" in rules(joint)) == ("revolute", True, True)
    assert moving(analysed(machine, without="end-stop")) == []


def test_a_carriage_on_two_rods_slides_and_a_cover_on_two_dowels_does_not():
    def machine(length):
        rods = [rod(4, x, 0, 0, length) for x in (-20, 20)]
        frame = made(
            box(-35, 35, -10, 10, 0, 10),
            box(-35, 35, -10, 10, length - 10, length),
            box(30, 35, -10, 10, 0, length),
            less=rods,
        )
        return {
            "Frame": frame,
            "Carriage": made(box(-28, 28, -9, 9, 11, 25), less=rods),
            "Left": rods[0],
            "Right": rods[1],
        }

    assert (moving(analysed(machine(150))), moving(analysed(machine(36)))) == (["prismatic"], [])


def test_a_pin_in_a_slot():
    slot = made(box(-30, 30, -3, 3, 0, 8), rod(3, -30, 0, 0, 8), rod(3, 30, 0, 0, 8))
    machine = {
        "Plate": made(box(-60, 60, -40, 40, 0, 8), less=[slot]),
        "Lever": made(link((0, 0), (0, 70), 8, 12, 12), rod(3, 0, 0, 0, 8)),
    }
    (joint,) = analysed(machine).joints
    assert (joint.type, abs(joint.axis[2]), abs(joint.second_axis[0])) == (
        "pin-slot",
        pytest.approx(1),
        pytest.approx(1),
    )


def gear_train():
    posts = [rod(3, x, 0, 0, 20) for x in (0, 36)]
    return {
        "Frame": made(box(-40, 80, -40, 40, -6, 0), *posts),
        "Pinion": gear(12, 0),
        "Wheel": gear(24, 36, phase=0.5),
    }


def test_meshing_gears_are_coupled_with_their_ratio():
    analysis = analysed(gear_train())
    (coupling,) = kinjoint.report(analysis)["couplings"]
    assert (analysis.mobility, coupling["kind"], coupling["bodies"], coupling["value"]) == (
        1,
        "gear",
        ("Pinion", "Wheel"),
        0.5,
    )
    assert analysed(gear_train(), without="gears").mobility == 2


def test_gears_drawn_through_each_other_are_still_not_welded():
    assert analysed({**gear_train(), "Wheel": gear(24, 36)}).mobility == 1


def test_a_gear_drives_the_crank_on_its_shaft():
    machine = {**gear_train(), "Crank": made(link((36, 0), (36, 60), 8, 12, 12), less=[rod(3, 36, 0, 0, 20)])}
    machine["Frame"] = made(box(-40, 80, -40, 40, -6, 0), rod(3, 0, 0, 0, 20), less=[rod(3, 36, 0, -6, 0)])
    machine["Shaft"] = rod(3, 36, 0, -6, 12)
    assert (analysed(machine).mobility, analysed(machine, without="drive-shaft").mobility) == (1, 2)


def test_a_ball_bearing_turns():
    track = Part.makeTorus(11, 2.5, Vector(0, 0, 4))
    machine = {
        "Housing": made(box(-60, 60, -60, 60, 0, 8), less=[rod(16, 0, 0, 0, 8)]),
        "Outer": made(rod(16, 0, 0, 0, 8), less=[rod(12.5, 0, 0, 0, 8), track]),
        "Inner": made(rod(9.5, 0, 0, 0, 8), less=[rod(6, 0, 0, 0, 8), track]),
        "Crank": made(rod(6, 0, 0, 0, 20), link((0, 0), (80, 0), 15, 20, 14)),
    }
    machine |= {f"Ball{i}": turned(Part.makeSphere(2.5, Vector(11, 0, 4)), machines.Z, 45 * i) for i in range(8)}
    analysis = analysed(machine)
    assert (analysis.mobility, analysis.loose, "bearing" in rules(analysis.joint("Housing", "Crank"))) == (1, (), True)


def test_two_brackets_on_a_floor_that_was_not_modelled_stand_still():
    shaft = Part.makeCylinder(4, 120, Vector(-60, 0, 30), X)
    bracket = made(
        box(-5, 5, -10, 10, 0, 40), box(-5, 5, -25, 25, 0, 5), less=[shaft, rod(2, 0, 18, 0, 5), rod(2, 0, -18, 0, 5)]
    )
    machine = {
        "Left": shifted(bracket, -40),
        "Right": shifted(bracket, 40),
        "Crank": made(shaft, box(-35, 35, -2, 2, 30, 55)),
    }
    assert (analysed(machine).mobility, analysed(machine, without="mounted").mobility) == (1, 2)


def test_a_servo_whose_horn_is_part_of_its_case_still_turns():
    bolts = [rod(1, x, y, 30, 40) for x, y in ((7, 0), (0, 7), (-7, 0), (0, -7))]
    machine = {
        "Case": made(box(-14, 14, -14, 40, 0, 32), rod(10, 0, 0, 32, 35), less=[*bolts, rod(10, 0, 0, 0, 2)]),
        "Idler": rod(10, 0, 0, -1, 2),
        "Arm": made(link((0, 0), (90, 0), 35, 39, 24), less=bolts),
    }
    assert (moving(analysed(machine)), moving(analysed(machine, without="servo-horn"))) == (["revolute"], [])


def test_a_loop_with_one_crooked_pin_still_moves():
    machine = machines.four_bar()
    machine |= {name: turned(machine[name], Y, 0.3, (20, 0, 3)) for name in ("Left", "Coupler", "Right")}
    assert analysed(machine).mobility == 1


def test_parts_that_overlap_deeply_are_reported():
    machine = {**hinge(pin=4), "Plate": made(hinge()["Plate"], box(40, 55, -20, 20, 8, 20))}
    assert "overlap deeply: Lever in Plate" in analysed(machine).warnings[0]


@pytest.mark.parametrize(
    ("kind", "mobility", "loose"),
    [("fixed", 0, ()), ("free", 0, ("Lever",)), ("cylindrical", 2, ()), ("planar", 3, ())],
)
def test_a_pair_can_be_welded_freed_or_retyped_and_the_choice_survives_saving(kind, mobility, loose, tmp_path):
    document = document_of(hinge())
    document.Lever.Label = "my lever"
    kinjoint_wb.set_choices(document, Choices(0.3, ["gears"], [("my lever", "Plate", kind)]))
    kinjoint_wb.save(document, tmp_path / "chosen.FCStd")
    reopened = kinjoint_wb.open_document(tmp_path / "chosen.FCStd")
    assert kinjoint_wb.get_choices(reopened) == Choices(0.3, ["gears"], [("Lever", "Plate", kind)])
    analysis = kinjoint_wb.analyze(reopened, ground="Plate")
    assert (analysis.mobility, analysis.loose, [rules(joint) for joint in analysis.joints]) == (
        mobility,
        loose,
        [{"user"}] * (not loose),
    )


def test_a_choice_about_a_deleted_part_is_a_warning_and_a_wrong_name_an_error():
    document = document_of(hinge(pin=4))
    with pytest.raises(KinJointError, match="no part called 'Leaver'"):
        kinjoint_wb.set_choices(document, Choices(pairs=[("Leaver", "Plate", "fixed")]))
    kinjoint_wb.set_choices(document, Choices(pairs=[("Bolt", "Plate", "fixed")]))
    document.removeObject("Bolt")
    assert "'Bolt Plate fixed' names a part that is not here" in kinjoint_wb.analyze(document).warnings[0]


def test_links_arrays_mirrors_and_bodies_are_read_and_hidden_or_source_parts_are_not():
    document = FreeCAD.newDocument()
    source = document.addObject("Part::Feature", "Source")
    top = document.addObject("App::Part", "Top")
    top.Placement = at(5, 6, 7, 10, 20, 30)
    plate = top.newObject("PartDesign::Body", "Plate")
    plate.newObject("PartDesign::Feature", "Stock").Shape = made(box(-60, 60, -40, 40, 0, 8), rod(4, 0, 0, 8, 40))
    top.newObject("Part::Box", "Hidden").Visibility = False
    document.recompute()
    source.Shape = made(link((0, 0), (90, 0), 0, 6, 16), less=[rod(4, 0, 0, 0, 6)])
    source.Placement = at(900, 0, 0)
    array, mirrored = top.newObject("App::Link", "Array"), top.newObject("App::Link", "Mirrored")
    array.LinkedObject = mirrored.LinkedObject = source
    array.ShowElement, array.ElementCount = False, 2
    array.PlacementList = [at(z=8), at(z=14, yaw=90)]
    mirrored.ScaleVector, mirrored.Placement = (-1, 1, 1), at(z=20)
    analysis = kinjoint_wb.analyze(document, ground="Plate")
    assert [body.id for body in analysis.assembly.bodies] == ["Array.0", "Array.1", "Mirrored", "Plate"]
    assert (moving(analysis), analysis.warnings) == (["revolute"] * 3, ())
    kinjoint_wb.annotate(document, kinjoint_wb.analyze(document, ground="Array.1"))
    document.recompute()
    assert all(obj.isValid() for obj in document.Objects)


@pytest.mark.parametrize("suffix", [".STEP", ".igs", ".brep"])
def test_each_exchange_format(suffix, tmp_path):
    path = str(tmp_path / f"four bär{suffix}")
    parts = document_of(machines.four_bar()).Objects
    Part.Compound([part.Shape for part in parts]).exportBrep(path) if suffix == ".brep" else Import.export(parts, path)
    analysis = kinjoint_wb.analyze(kinjoint_wb.open_document(path))
    assert (analysis.mobility, moving(analysis)) == (1, ["revolute"] * 4)


def test_a_lone_compound_is_taken_apart_and_a_lone_solid_is_refused():
    document = document_of({"All": Part.Compound(list(machines.four_bar().values()))})
    assert kinjoint_wb.annotate(document).Mobility == 1
    with pytest.raises(KinJointError, match="only one solid"):
        kinjoint_wb.analyze(document_of({"One": box(0, 1, 0, 1, 0, 1)}))


def test_progress_is_reported_and_raising_from_it_cancels():
    document, stages = document_of(machines.four_bar()), []
    kinjoint_wb.analyze(document, progress=lambda stage, done, total: stages.append(stage))
    assert list(dict.fromkeys(stages))[:2] == ["Reading faces", "Matching faces"]
    document = document_of(machines.four_bar())
    with pytest.raises(ZeroDivisionError):
        kinjoint_wb.analyze(document, progress=lambda stage, done, total: 1 / (stage != "Matching faces"))


@needs_assembly
def test_joints_are_checked_against_the_solids():
    shop = Workshop()
    shop.ground(shop.part("Base", made(box(0, 40, 0, 40, 0, 10), less=[box(10, 30, 10, 30, 5, 10)])))
    shop.part("Peg", box(10, 30, 10, 30, 5, 20))
    shop.part("Flag", box(0, 5, 0, 5, 0, 5))
    floor = next(
        i
        for i, face in enumerate(shop.document.Base.Shape.Faces, 1)
        if abs(face.CenterOfMass.z - 5) < 1e-9 and face.Area == pytest.approx(400) and face.BoundBox.ZLength < 1e-6
    )
    shop.join("Revolute", f"Base.Face{floor}", "Peg.Face5")
    shop.join("Revolute", "Peg.Face6", "Flag.Face5", Offset1=at(z=15))
    assert [(entry.kind, entry.bodies) for entry in kinjoint_wb.compare(shop.document)] == [
        ("blocked", ("Base", "Peg")),
        ("unsupported", ("Flag",)),
    ]
    assert kinjoint_wb.compare(kinjoint_wb.example("slider-crank")) == ()


def test_a_cover_on_both_leaves_of_a_hinge_goes_with_one():
    cover = made(box(40, 50, 0, 30, 14, 16), box(40, 50, 20, 30, 8, 14))
    assert moving(analysed({**hinge(pin=4), "Cover": cover})) == ["revolute"]


def frameless():
    return document_of({name: shape for name, shape in gear_train().items() if name != "Frame"})


def test_gears_with_no_frame_turn_on_an_implied_one_and_their_hinges_are_drawn():
    analysis = kinjoint_wb.analyze(document := frameless())
    assert (analysis.mobility, moving(analysis), "Implied frame is held" in str(analysis)) == (
        1,
        ["revolute"] * 2,
        True,
    )
    assert sum(hasattr(obj, "JointType") for obj in kinjoint_wb.annotate(document, analysis).Group) == 2


@needs_assembly
def test_an_implied_frame_becomes_a_grounded_part_of_the_assembly():
    kinjoint_wb.make_assembly(document := frameless())
    analysis = kinjoint_wb.analyze(document)
    held = [body.label for body in analysis.assembly.bodies if body.grounded]
    assert (analysis.assembly.source, analysis.mobility, held) == ("constraints", 1, ["Implied frame"])


def test_a_spring_neither_welds_nor_stops_a_plunger():
    coil = Part.Wire(Part.makeHelix(6, 36, 8)).makePipeShell(
        [Part.Wire(Part.makeCircle(1, Vector(8, 0, 0), Y))], True, True
    )
    machine = {
        "Guide": made(box(-20, 20, -20, 20, -30, -0.5), less=[rod(5.1, 0, 0, -30, 0)]),
        "Plunger": made(rod(5, 0, 0, -45, 36.5), box(-12, 30, -12, 12, 36.5, 42)),
    }
    analysis = analysed(machine | {"Spring": coil})
    assert (moving(analysis), [rules(j) for j in analysis.joints if "Spring" in j.bodies]) == (
        ["cylindrical"],
        [{"flexible"}],
    )
