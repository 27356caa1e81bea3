"""Each constraint's rows: their number, their zero, and their gradient."""

import math

import numpy as np
import pytest

from kinjoint import Pose
from kinjoint.geometry.transforms import exp, log
from kinjoint.model.kinds import KINDS, VALUES, rows_of
from kinjoint.rigidity.equations import Equations
from variations import random_pose

# (angular, blind), from Haller et al.
BODY_AND_CAD = {
    "point-point": {"coincident": (0, 3), "distance": (0, 1)},
    "point-line": {"coincident": (0, 2), "distance": (0, 1)},
    "point-plane": {"coincident": (0, 1), "distance": (0, 1)},
    "line-line": {
        "coincident": (2, 2),
        "distance": (0, 1),
        "parallel": (2, 0),
        "perpendicular": (1, 0),
        "angle": (1, 0),
    },
    "line-plane": {
        "coincident": (1, 1),
        "distance": (1, 1),
        "parallel": (1, 0),
        "perpendicular": (2, 0),
        "angle": (1, 0),
    },
    "plane-plane": {
        "coincident": (2, 1),
        "distance": (2, 1),
        "parallel": (2, 0),
        "perpendicular": (1, 0),
        "angle": (1, 0),
    },
}


def test_the_21_body_and_cad_constraints_have_their_row_counts():
    table = {f"{pair}-{relation}": n for pair, relations in BODY_AND_CAD.items() for relation, n in relations.items()}
    assert len(table) == 21
    for kind, (angular, blind) in table.items():
        flags = [row.angular for row in rows_of(kind, 0.7)]
        assert (flags.count(True), flags.count(False)) == (angular, blind), kind


@pytest.mark.parametrize("kind", KINDS)
def test_rows_match_finite_differences(kind):
    random = np.random.default_rng(KINDS.index(kind))
    rows = rows_of(kind, 0.7 if kind in VALUES else 0.0)
    for _ in range(5):
        frames = np.array([[random_pose(random, 3).matrix, random_pose(random, 3).matrix]])
        equations = Equations([rows], frames)
        wrenches = equations.evaluate(frames)[1]
        twists = random.normal(size=(2, 6))
        ahead, behind = (equations.evaluate(exp(step * twists) @ frames)[0] for step in (1e-6, -1e-6))
        assert (ahead - behind) / 2e-6 == pytest.approx(wrenches @ (twists[1] - twists[0]), rel=1e-6, abs=1e-7)
        assert not wrenches[[row.angular for row in rows], 3:].any()


@pytest.mark.parametrize(
    ("kind", "value", "first", "second"),
    [
        ("point-point-distance", 13, Pose((3, 4, 12)), Pose()),
        ("point-line-distance", 5, Pose((3, 4, 12)), Pose()),
        ("point-plane-distance", -12, Pose((3, 4, -12)), Pose()),
        ("line-line-distance", 4, Pose(), Pose.along((9, 4, 2), (1, 0, 1))),
        ("line-line-distance", 5, Pose(), Pose((3, 4, 12))),
        ("line-plane-distance", 12, Pose.along((3, 4, 12), (1, 1, 0)), Pose()),
        ("plane-plane-distance", 12, Pose(), Pose.along((3, 4, 12), (0, 0, -1))),
        ("line-line-angle", math.radians(30), Pose(), Pose.along((3, 4, 5), (1, 0, 3**0.5))),
        ("plane-plane-angle", math.radians(-210), Pose(), Pose.along((3, 4, 5), (1, 0, -(3**0.5)))),
        ("line-plane-angle", math.radians(60), Pose.along((3, 4, 5), (1, 0, 3**0.5)), Pose()),
        ("parallel-axes", 5, Pose(), Pose((3, 4, 12))),
        ("parallel-hinges", 5, Pose(), Pose((3, 4, 0))),
    ],
)
def test_a_value_means_what_its_name_says(kind, value, first, second):
    frames = np.array([[first.matrix, second.matrix]])
    assert Equations([rows_of(kind, value)], frames).evaluate(frames)[0] == pytest.approx(0, abs=1e-12)
    assert np.abs(Equations([rows_of(kind, value + 0.1)], frames).evaluate(frames)[0]).max() == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("kind", "value", "same"),
    [
        ("point-point-distance", 0, "point-point-coincident"),
        ("point-line-distance", 0, "point-line-coincident"),
        ("line-line-distance", 0, "line-line-coincident"),
        ("parallel-axes", 0, "cylindrical"),
        ("line-line-angle", 0, "line-line-parallel"),
        ("plane-plane-angle", math.pi, "plane-plane-parallel"),
        ("line-plane-angle", math.pi / 2, "line-plane-perpendicular"),
    ],
)
def test_a_zero_distance_or_angle_is_a_coincidence_or_a_parallel(kind, value, same):
    assert rows_of(kind, value) == rows_of(same)


@pytest.mark.parametrize("size", [0, 1e-9, 1e-4, 1e-3, 0.5, 1.0])
def test_exp_is_the_matrix_exponential_and_log_undoes_it(size):
    from scipy.linalg import expm

    (a, b, c), slide = size * np.array([0.6, -1.1, 2.0]), [1.0, 2.0, 3.0]
    generator = np.array([[0, -c, b, slide[0]], [c, 0, -a, slide[1]], [-b, a, 0, slide[2]], [0, 0, 0, 0]])
    assert exp(np.r_[a, b, c, slide]) == pytest.approx(expm(generator), abs=1e-12)
    assert log(expm(generator)) == pytest.approx(np.r_[a, b, c, slide], abs=1e-11)
