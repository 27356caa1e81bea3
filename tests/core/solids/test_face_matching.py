"""The short cuts in face matching lose nothing, and areas agree with FreeCAD's own booleans."""

import itertools

import Part
import pytest
from FreeCAD import Vector

import machines
from kinjoint.solids.survey import exact_contacts, match_faces
from kinjoint_wb.read.shapes.solids import read_solids
from machines import X, box, document_of, made, rod, shifted, turned


def rollers():
    lying = turned(rod(5, 0, 0, -20, 20), X, 90)
    return {
        "Table": box(-50, 50, -50, 50, -10, -5),
        "Roller": lying,
        "Neighbour": shifted(lying, x=10),
        "Across": shifted(turned(lying, machines.Z, 90), z=10),
        "Ball": Part.makeSphere(4, Vector(30, 30, -1)),
        "Tube": made(rod(12, -30, 30, -5, 20), less=[rod(9, -30, 30, -5, 20)]),
        "Inside": rod(3, -24, 30, 0, 30),
    }


@pytest.mark.parametrize(
    "build", [rollers, machines.arm, machines.cone_seat, machines.ball_and_socket, machines.keyed_shaft]
)
def test_sifting_the_candidates_drops_no_contact(build):
    found = match_faces(read_solids(document_of(build())).solids)
    unsifted = [c for a, b in itertools.combinations(found.parts, 2) for c in exact_contacts(a, b, found.clearance)]

    def names(contacts):
        return sorted((contact.kind, sorted(contact.faces)) for contact in contacts)

    assert names(found.contacts) == names(unsifted) != []


@pytest.mark.parametrize(
    "cut",
    [[], [box(-2, 2, 0, 9, 8, 12)], [box(-9, 9, 0, 9, 15, 40)], [turned(box(-20, 20, -20, 20, 16, 40), X, 15)]],
    ids=["plain", "cross-hole", "notch", "slanted"],
)
def test_the_area_of_a_fit_is_that_of_the_common_faces(cut):
    shaft, sleeve = made(rod(5, 0, 0, 5, 30), less=cut), made(rod(9, 0, 0, 0, 20), less=[rod(5, 0, 0, 0, 20)])
    found = match_faces(read_solids(document_of({"Sleeve": sleeve, "Shaft": shaft})).solids)
    area = sum(contact.area for contact in found.contacts)
    assert area == pytest.approx(sleeve.Shells[0].common(shaft.Shells[0]).Area, rel=0.01)
