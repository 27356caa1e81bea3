"""How far a part goes before it meets another, against closed forms."""

import math

import numpy as np
import pytest

from kinjoint.solids.axes import Line
from kinjoint.solids.distances.gaps import distance
from kinjoint.solids.distances.rays import room
from kinjoint.solids.parts import place_parts
from kinjoint_wb.read.shapes.solids import read_solids
from machines import box, document_of, made, rod
from workshop import at

SEEDS = range(4)


def placed(still, moving, seed):
    """The two parts at a random pose, and the lines along its x and z."""
    random = np.random.default_rng(seed)
    pose, document = at(*random.uniform(-90, 90, 6)), document_of({"A": still, "B": moving})
    document.A.Placement = document.B.Placement = pose
    matrix = np.reshape(pose.toMatrix().A, (4, 4))
    return *place_parts(read_solids(document).solids), *(Line(matrix[:3, 3], matrix[:3, n]) for n in (0, 2))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_block_in_a_channel_slides_to_its_stops_however_thin_they_are(seed):
    ahead, behind = np.random.default_rng(seed).uniform(1, 40, 2)
    stops = [box(20 + ahead, 20.05 + ahead, -5, 5, 0, 9), box(-behind - 0.05, -behind, -5, 5, 0, 9)]
    channel = made(box(-50, 80, -9, 9, -3, 0), box(-50, 80, 5, 9, 0, 9), *stops)
    still, moving, along, _ = placed(channel, box(0, 20, -5, 5, 0, 8), seed)
    assert room(still, moving, along, False)[:2] == pytest.approx((ahead, behind), abs=1e-3)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_bar_turns_until_its_corner_meets_a_wall(seed):
    wall = np.random.default_rng(seed).uniform(15, 40)
    frame = made(box(-70, 70, -70, 70, -3, 0), box(-70, 70, wall, wall + 2, 0, 9))
    still, moving, _, about = placed(frame, box(0, 50, -2, 2, 0, 5), seed)
    expected = math.asin(wall / math.hypot(50, 2)) - math.atan2(2, 50)
    assert room(still, moving, about, True).ahead == pytest.approx(expected, abs=0.03)


def test_a_shaft_that_is_drawn_too_thick_for_its_bore_still_turns_and_slides():
    still, moving, _, about = placed(
        made(box(-9, 9, -9, 9, 0, 20), less=[rod(4, 0, 0, 0, 20)]), rod(4.3, 0, 0, -9, 40), 0
    )
    assert [room(still, moving, about, turns)[:2] for turns in (True, False)] == [(math.inf, math.inf)] * 2


@pytest.mark.parametrize("gap", [0.1, 3.0])
def test_the_distance_between_two_faces(gap):
    still, moving, *_ = placed(box(-50, 50, -50, 50, -5, 0), box(0, 10, 0, 10, gap, 9), 1)
    assert distance(still, moving) == pytest.approx(gap, rel=0.05, abs=0.02)
