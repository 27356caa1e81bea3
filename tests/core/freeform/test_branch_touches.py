"""Mechanisms whose round dimensions put a dead point exactly on a seam, an end or a corner."""

import json

import pytest

import kinjoint


def crank_and_rail(tmp_path, *poles):
    curves = [{"name": "crank", "centre": [0, 0, 0], "radius": 20}, {"name": "rail", "poles": poles, "degree": 1}]
    points = [{"name": "a", "on": "crank"}, {"name": "b", "on": "rail"}]
    model = {"curves": curves, "points": points, "bars": [{"name": "rod", "points": ["a", "b"], "length": 60}]}
    (tmp_path / "m.json").write_text(json.dumps({"format": 1, "freeform": model}))
    return kinjoint.branches(kinjoint.load(tmp_path / "m.json"))


@pytest.mark.parametrize(("x", "y"), [(1, 0), (0, 1), (0.6, 0.8)])
def test_a_rod_that_just_reaches_the_end_of_its_rail_has_one_placement(tmp_path, x, y):
    found = crank_and_rail(tmp_path, [80 * x, 80 * y, 0], [100 * x, 100 * y, 0])
    assert (len(found.branches), len(found.placements)) == (0, 1)


@pytest.mark.parametrize(("apex", "proved"), [(80, False), (80.01, True), (79.99, True)])
def test_branches_that_meet_at_a_corner_are_not_called_apart(tmp_path, apex, proved):
    assert crank_and_rail(tmp_path, [-30, 60, 0], [0, apex, 0], [30, 60, 0]).complete == proved
