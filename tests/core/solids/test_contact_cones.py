"""Contact mechanics, on solids as built, after a STEP round trip in a random pose, and in inches."""

import functools
import re
from dataclasses import replace

import FreeCAD
import Import
import numpy as np
import Part
import pytest
from FreeCAD import Vector

import kinjoint_wb
import machines
from kinjoint import Pose
from kinjoint_wb.placed import placement_of
from kinjoint_wb.read.document import survey_document
from machines import X, Y, box, document_of, made, rod, shifted, turned
from variations import random_pose


def in_inches(text):
    """The same numbers, declared as inches."""
    pattern = r"#(\d+) = \( LENGTH_UNIT\(\) NAMED_UNIT\(\*\) SI_UNIT\(\.MILLI\.,\.METRE\.\) \);"
    inch = r"#\1 = ( CONVERSION_BASED_UNIT('INCH',#900001) LENGTH_UNIT() NAMED_UNIT(#900002) );"
    text, count = re.subn(pattern, inch, text)
    assert count
    units = (
        "#900001 = LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),#900003);\n"
        "#900002 = DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.);\n"
        "#900003 = ( LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.) );\n"
    )
    return text.replace("DATA;\n", "DATA;\n" + units)


class Seen:
    """A machine in one of its disguises. Answers are given back by label, in the machine's own axes."""

    def __init__(self, disguise, folder, machine):
        self.move = Pose() if disguise == "built" else random_pose(np.random.default_rng(len(machine)), 500)
        factor = 1 / 25.4 if disguise == "inches" else 1
        shapes = {
            name: shape.transformed(placement_of(self.move).toMatrix(), copy=True) for name, shape in machine.items()
        }
        for shape in shapes.values() if disguise == "inches" else ():
            shape.scale(factor)
        self.document = document_of(shapes)
        if disguise != "built":
            path = folder / "machine.step"
            Import.export(self.document.Objects, str(path))
            if disguise == "inches":
                path.write_text(in_inches(path.read_text()))
            FreeCAD.closeDocument(self.document.Name)
            self.document = kinjoint_wb.open_document(path)
        self.ground = next(iter(machine))

    def cone(self, hold=(), **questions):
        cone = kinjoint_wb.contact_cone(self.document, hold=[self.ground, *hold], **questions)
        label = cone.labels.get
        return replace(
            cone,
            pairs=[replace(pair, bodies=tuple(map(label, pair.bodies))) for pair in cone.pairs],
            removal={label(body): ways for body, ways in cone.removal.items()},
            twists={label(body): twists for body, twists in cone.twists.items()},
        )

    def own(self, directions):
        return np.reshape(directions, (-1, 3)) @ self.move.matrix[:3, :3]


@pytest.fixture(params=["built", "step", "inches"])
def seen(request, tmp_path):
    return functools.partial(Seen, request.param, tmp_path)


def along(found, *expected, either_way=False):
    agreement = np.reshape(expected, (-1, 3)) @ np.transpose(found)
    return len(found) == len(expected) and bool(
        ((np.abs(agreement) if either_way else agreement).max(axis=1) > 0.9999).all()
    )


def test_the_papers_arm_has_three_freedoms_and_lifts_off_its_base(seen):
    machine = seen(machines.arm())
    cone = machine.cone()
    assert (cone.unknowns, cone.keeping, cone.breaking) == (18, 3, 1)
    pairs = {frozenset(pair.bodies): pair for pair in cone.pairs}
    assert sorted(pair.type for pair in cone.pairs) == ["prismatic", "revolute", "revolute"]
    assert along(machine.own(pairs[frozenset(("Column", "Slider"))].axis), (0.5**0.5, 0, 0.5**0.5), either_way=True)
    assert [pair.bodies for pair in cone.pairs if pair.opens] == [("Base", "Column")]
    assert along(machine.own(pairs[frozenset(("Base", "Column"))].ways.one_way), (0, 0, 1))
    assert (machine.cone(["Column"]).keeping, machine.cone(["Column"]).breaking) == (2, 0)
    assert machine.cone(hold_rotation="Rotor").keeping == 1


def test_the_papers_four_bar(seen):
    machine = seen(machines.four_bar())
    cone = machine.cone()
    assert (cone.unknowns, cone.rank, cone.breaking) == (18, 17, 0)
    left, right, coupler = (machine.own(cone.twists[body][:, 0]) for body in ("Left", "Right", "Coupler"))
    rate = left[0, 2]
    assert np.array([left[0], right[0], coupler[0]]) / rate == pytest.approx(
        np.array([(0, 0, 1), (0, 0, 1), (0, 0, 0)]), abs=1e-6
    )
    assert coupler[1] / rate == pytest.approx((-39, 0, 0), abs=1e-4)


def test_a_shaft_lifts_out_of_a_half_bearing(seen):
    machine = seen(machines.bearing(180))
    cone = machine.cone()
    assert (cone.pairs[0].type, cone.breaking) == ("cylindrical", 2)
    assert along(machine.own(cone.removal["Shaft"].one_way), (0, 1, 0))
    assert along(machine.own(cone.removal["Shaft"].both), (0, 0, 1), either_way=True)


def test_a_shaft_stays_in_a_bearing_of_200_degrees(seen):
    cone = seen(machines.bearing(200)).cone()
    assert (cone.pairs[0].type, cone.breaking, cone.removal["Shaft"].one_way) == ("cylindrical", 0, ())


def test_a_slider_at_an_end_stop_moves_one_way(seen):
    machine = seen(machines.end_stop())
    cone = machine.cone()
    assert (cone.keeping, cone.breaking, cone.removal["Slider"].both) == (0, 1, ())
    assert along(machine.own(cone.removal["Slider"].one_way), (1, 0, 0))


@pytest.mark.parametrize(
    ("build", "joint", "breaking"),
    [
        (machines.ball_and_socket, "spherical", 0),
        (machines.dovetail, "prismatic", 0),
        (machines.keyed_shaft, "prismatic", 0),
        (machines.cone_seat, "revolute", 5),
    ],
)
def test_one_pair(seen, build, joint, breaking):
    machine = seen(build())
    (pair,) = machine.cone().pairs
    assert (pair.type, pair.breaking, pair.approximate) == (joint, breaking, False)
    assert joint == "spherical" or along(machine.own(pair.axis), (0, 0, 1), either_way=True)


def contacts(**machine):
    return survey_document(document_of(machine)).contacts


def test_overlap_is_that_of_the_trimmed_faces():
    frame = made(box(0, 60, 0, 60, -5, 0), less=[rod(10, 15, 15, -5, 0), box(30, 60, 30, 60, -5, 0)])
    (contact,) = contacts(Frame=frame, Lid=box(0, 50, 0, 50, 0, 5))
    assert contact.area == pytest.approx(50 * 50 - 20 * 20 - np.pi * 100, rel=1e-3)
    for hovering in (rod(8, 15, 15, 0, 5), box(35, 55, 35, 55, 0, 5)):
        assert contacts(Frame=frame, Hovering=hovering) == []


def test_faces_that_meet_only_at_their_edges_have_no_patch():
    assert [
        c for c in contacts(One=box(0, 10, 0, 10, 0, 10), Other=box(10, 20, 0, 10, 10, 20)) if c.kind == "plane"
    ] == []


def test_a_partial_cylinder_has_its_true_area_and_arc():
    (contact,) = contacts(**machines.bearing(200))
    assert (np.degrees(contact.arc), contact.area) == pytest.approx((200, np.radians(200) * 10 * 20), rel=1e-3)


TABLE = box(-50, 50, -50, 50, -10, 0)
LOG = Part.makeCylinder(5, 40, Vector(-20, 0, 5), X)


@pytest.mark.parametrize(
    ("first", "second", "kind", "keeping"),
    [
        (TABLE, LOG, "line", 4),
        (TABLE, Part.makeSphere(6, Vector(3, 4, 6)), "point", 5),
        (LOG, shifted(LOG, 5, 6, 8), "line", 4),
        (LOG, Part.makeCylinder(3, 40, Vector(0, -20, 13), Y), "point", 5),
        (Part.makeSphere(6), Part.makeSphere(4, Vector(6, 0, 8)), "point", 5),
        (made(box(-20, 20, -20, 20, 0, 30), less=[rod(12, 0, 0, 0, 30)]), rod(4, 8, 0, 5, 25), "line", 4),
        (
            made(box(-20, 20, -20, 20, 0, 30), less=[rod(6, 0, 0, 0, 30)]),
            Part.makeSphere(6, Vector(0, 0, 15)),
            "line",
            4,
        ),
    ],
)
def test_line_and_point_contacts(first, second, kind, keeping):
    assert [contact.kind for contact in contacts(First=first, Second=second)] == [kind]
    assert kinjoint_wb.contact_cone(hold="First").keeping == keeping


def test_a_shaft_beside_a_table_does_not_touch_it():
    assert contacts(Table=made(TABLE, less=[box(-30, 30, -10, 10, -10, 0)]), Log=LOG) == []


@pytest.mark.parametrize(
    "shape",
    [Part.makeTorus(20, 4, Vector(0, 0, 4)), turned(box(0, 10, -10, 10, 0, 10), Y, -45)],
    ids=["a ring", "a block on its edge"],
)
def test_a_free_form_face_or_an_edge_gives_a_sampled_contact_marked_approximate(shape):
    cone = kinjoint_wb.contact_cone(document_of({"Table": TABLE, "Thing": shape}), hold="Table")
    assert (cone.pairs[0].approximate, "(approximate)" in str(cone)) == (True, True)
    assert cone.removal["Thing"].one_way[0] == pytest.approx((0, 0, 1))


@pytest.mark.parametrize("build", [machines.four_bar, machines.ball_and_socket, machines.cone_seat])
def test_analytic_surfaces_are_found_in_splines(build):
    exact = kinjoint_wb.contact_cone(document_of(build()))
    splined = kinjoint_wb.contact_cone(document_of({name: shape.toNurbs() for name, shape in build().items()}))
    assert [(pair.type, pair.breaking, pair.approximate) for pair in splined.pairs] == [
        (p.type, p.breaking, False) for p in exact.pairs
    ]
