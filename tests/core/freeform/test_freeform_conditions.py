"""Each constraint, on lines, circles and cylinders, for which distances and angles have closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest

import kinjoint
from kinjoint import Bar, Condition, Face, Freeform, KinJointError, Node, Spline
from kinjoint.formats.model_json import model_text, parse_model
from kinjoint.geometry.transforms import apply, cross, dot, norm, unit
from oracle import check, off_branches, on_spline

RING = Spline.circle("ring", (0, 0, 0), 10)
TUBE = Spline(
    "tube", [np.add(RING.poles, (0, 0, z)) for z in (-90, 90)], (1, 2), ((0, 0, 1, 1), *RING.knots), [RING.weights] * 2
)
BOWL = Spline("bowl", [[(30 * i, 30 * j, 18 * (2 * i * i + 2 * j * j - 2)) for j in (-1, 0, 1)] for i in (-1, 0, 1)])
FLOOR = Spline("floor", [[(0, 0, 0), (0, 9, 0)], [(9, 0, 0), (9, 9, 0)]])
ANCHORS = {"k": (3, -7, 0), "m": (20, 6, 0), "n": (1, 30, 0)}
K, M, N = map(np.array, ANCHORS.values())
UP = np.array([0.0, 0, 1])
RAILS = {
    "plane": ([(-30, -35, 0), (-34, 35, 0)], [(35, -33, 0), (31, 38, 0)]),
    "space": ([(-30, -35, -12), (-34, 35, 25)], [(35, -33, 30), (31, 38, -15)]),
}


def off_line(point, start, end):
    return norm(cross(point - start, unit(end - start)))


def between_lines(p, q, start, end):
    return np.abs(dot(unit(cross(q - p, end - start + 0 * p)), p - start))


def degrees(first, second):
    return np.degrees(np.arctan2(norm(cross(first, second + 0 * first)), dot(first, second)))


def from_ring(radius):
    """The nearest and the furthest spot are both at right angles."""
    return np.array([np.abs(radius - 10), radius + 10])


def over_bowl(p, q):
    """The least height of the line above z = (x^2 + y^2) / 50."""
    way = q - p
    a, b, c = (
        -dot(way[:, :2], way[:, :2]) / 50,
        way[:, 2] - dot(p[:, :2], way[:, :2]) / 25,
        p[:, 2] - dot(p[:, :2], p[:, :2]) / 50,
    )
    return c - b * b / (4 * a)


def to_circle_in_space(p, q):
    """Wherever the distance from the ring to the line is stationary."""
    found = []
    for start, end in zip(p, q, strict=True):
        spots = 10 * np.exp(1j * math.tau * np.arange(8) / 8)
        squares = off_line(np.c_[spots.real, spots.imag, 0 * spots.real], start, end) ** 2
        orders = np.arange(2, -3, -1)
        roots = np.roots(np.fft.fft(squares)[orders] * orders)
        roots = np.where(np.abs(np.abs(roots) - 1) < 1e-5, roots, roots[np.abs(np.abs(roots) - 1).argmin()])
        found.append(off_line(10 * np.c_[roots.real, roots.imag, np.zeros(4)], start, end))
    return np.transpose(found)


# A stretching bar pq between two rails has two freedoms, and each of these takes one.
CASES = [
    ("plane", "distance", ("p", "q"), 70, lambda p, q: norm(p - q)),
    ("plane", "distance", ("k", "pq"), 9, lambda p, q: off_line(K, p, q)),
    ("space", "distance", ("pq", "k"), 12, lambda p, q: off_line(K, p, q)),
    ("plane", "distance", ("k", "pq"), 0, lambda p, q: off_line(K, p, q)),
    ("space", "distance", ("pq", "kn"), 4, lambda p, q: between_lines(p, q, K, N)),
    ("space", "distance", ("pq", "kn"), 0, lambda p, q: between_lines(p, q, K, N)),
    ("plane", "distance", ("p", "ring"), 30, lambda p, q: from_ring(norm(p))),
    ("space", "distance", ("p", "ring"), 30, lambda p, q: np.hypot(from_ring(norm(p[:, :2])), p[:, 2])),
    ("space", "distance", ("p", "tube"), 30, lambda p, q: from_ring(norm(p[:, :2]))),
    ("plane", "distance", ("pq", "ring"), 4, lambda p, q: from_ring(off_line(0 * UP, p, q))),
    ("space", "distance", ("pq", "ring"), 6, to_circle_in_space),
    ("space", "distance", ("pq", "tube"), 4, lambda p, q: from_ring(between_lines(p, q, 0 * UP, UP))),
    ("plane", "angle", ("pq", "km"), 25, lambda p, q: degrees(q - p, M - K)),
    ("space", "angle", ("pq", "kn"), 110, lambda p, q: degrees(q - p, N - K)),
    ("plane", "angle", ("km", "pq"), 0, lambda p, q: degrees(q - p, M - K)),
    ("space", "angle", ("pq", "kmn"), 15, lambda p, q: np.abs(90 - degrees(q - p, UP))),
    ("space", "angle", ("floor", "pq"), 0, lambda p, q: np.abs(90 - degrees(q - p, UP))),
    ("plane", "tangent", ("pq", "ring"), 0, lambda p, q: off_line(0 * UP, p, q) - 10),
    ("space", "tangent", ("pq", "tube"), 0, lambda p, q: between_lines(p, q, 0 * UP, UP) - 10),
    ("space", "tangent", ("bowl", "pq"), 0, over_bowl),
    ("plane", "parallel", ("pq", "km"), 0, lambda p, q: degrees(q - p, M - K)),
]


def on_rails(space, kind, between, value):
    points = [Node("p", on="u"), Node("q", on="v"), *(Node(name, at, anchored=True) for name, at in ANCHORS.items())]
    splines = [*map(Spline, "uv", RAILS[space]), *(s for s in (RING, TUBE, BOWL, FLOOR) if s.name in between)]
    condition = Condition("it", kind, between, math.radians(value) if kind == "angle" else value)
    return Freeform(
        points, [Bar(name, name) for name in ("pq", "km", "kn")], splines, [condition], [Face("kmn", "kmn")]
    )


@pytest.mark.parametrize(("space", "kind", "between", "value", "measure"), CASES)
def test_a_constraint_holds_at_every_placement(space, kind, between, value, measure):
    model = on_rails(space, kind, between, value)
    found = check(kinjoint.branches(model))
    assert found.branches
    for branch in found.branches:
        assert np.abs(np.atleast_2d(measure(branch.traces["p"], branch.traces["q"])) - value).min(0).max() < 1e-8
    if value and between != ("pq", "ring"):
        # Wherever the measure passes its value on a grid, a branch is within one step of that grid.
        p, q = (np.linspace(*rail, 41) for rail in RAILS[space])
        p, q = np.repeat(p, 41, axis=0), np.tile(q, (41, 1))
        signs = np.sign(np.atleast_2d(measure(p, q)) - value).reshape(-1, 41, 41)
        rows = np.flatnonzero((np.diff(signs, axis=1) != 0).any(0))
        assert max(off_branches(found, {"p": p[row], "q": q[row]}) for row in rows[::3]) < 2.2


@pytest.mark.parametrize(
    ("space", "kind", "between", "value", "measure"),
    [
        ("plane", "distance", ("pq", "km"), 3, lambda p, q: np.array([off_line(p, K, M), off_line(q, K, M)])),
        ("space", "parallel", ("pq", "km"), 0, lambda p, q: degrees(q - p, M - K)),
    ],
)
def test_constraints_that_take_two_freedoms(space, kind, between, value, measure):
    found = check(kinjoint.branches(on_rails(space, kind, between, value)))
    assert (len(found.branches), len(found.placements)) == (0, 1)
    assert all(np.allclose(measure(each.traces["p"], each.traces["q"]), value) for each in found.placements)


@pytest.mark.parametrize(
    "condition", [Condition("c", "parallel", ("pq", "up")), Condition("c", "angle", ("pq", "floor"), math.pi / 2)]
)
def test_an_upright_bar_in_space_carries_a_circle_onto_a_bowl(condition):
    points = (
        Node("p", on="ring"),
        Node("q", on="bowl"),
        Node("a", (0, 0, 0), anchored=True),
        Node("b", UP, anchored=True),
    )
    model = Freeform(points, (Bar("pq", "pq"), Bar("up", "ab")), (RING, BOWL, FLOOR), [condition])
    (branch,) = check(kinjoint.branches(model)).branches
    assert branch.closed and np.abs(branch.traces["q"] - branch.traces["p"] - 2 * UP).max() < 1e-8


def test_a_bar_in_space_touches_a_curve():
    points = Node("p", on="wide"), Node("q", on="wall")
    wall = Spline("wall", [[(30, y, z) for z in (-9, 7)] for y in (-20, 20)])
    touch = Condition("touch", "tangent", ("pq", "ring"))
    model = Freeform(
        points,
        [Bar("pq", "pq")],
        (RING, wall, replace(wall, name="wide", poles=np.multiply(wall.poles, (-1, 3, 1)))),
        [touch],
    )
    found = check(kinjoint.branches(model))
    assert len(found.branches) == 2
    for p, q in (branch.traces.values() for branch in found.branches):
        assert np.abs([off_line(0 * UP, p, q) - 10, p[:, 2], q[:, 2]]).max() < 1e-8


def test_a_roller_keeps_its_radius_from_a_turning_cam():
    model = kinjoint.example("cam-follower")
    found = check(kinjoint.branches(model), model.freeform)
    assert [(branch.closed, branch.current) for branch in found.branches] == [(True, True)] + [(True, False)] * 3
    rim = np.array([on_spline(model.freeform.splines[0], [t]) for t in np.linspace(0, 1, 3000)])
    for branch in found.branches:
        for move, roller in list(zip(branch.moves["Cam"], branch.traces["roller"], strict=True))[::9]:
            assert norm(apply(move, rim) - roller).min() == pytest.approx(8, abs=1e-3)
    assert np.allclose(found.mode(1).moves["Follower"][0], np.eye(4), atol=1e-8)
    switched = kinjoint.switched(found, 3, 40).freeform
    turned = np.array([on_spline(switched.splines[0], [t]) for t in np.linspace(0, 1, 3000)])
    assert norm(turned - switched.elements["roller"].position).min() == pytest.approx(8, abs=1e-3)


def test_undercuts_corners_and_boxes_are_reported():
    def rolling(outline, **box):
        roll = Condition("roll", "distance", ("p", outline.name), 5)
        return kinjoint.branches(Freeform([Node("p", **box)], (), [outline], [roll]))

    assert "would cut into it" in str(rolling(Spline.loop("c", [(-40, 0, 0), (0, 9, 0), (40, 0, 0), (0, -9, 0)])))
    cornered = rolling(Spline("c", [(0, 0, 0), (40, 0, 0), (40, 40, 0)], (1,)))
    assert (cornered.complete, len(cornered.branches), "corner" in cornered.warnings[0]) == (False, 4, True)
    snug = rolling(Spline.circle("c", (0, 0, 0), 5))
    assert (len(snug.branches), len(snug.placements)) == (1, 1)
    boxed = rolling(RING, box=((0, -20, 0), (20, 20, 0)))
    assert (boxed.complete, [b.closed for b in boxed.branches]) == (False, [False, False])
    assert "leaves the searched box" in str(boxed)


def test_a_planar_mechanism_may_lie_in_layers_and_carry_a_point():
    points = Node("o", (0, 0, -4), anchored=True), Node("p", (3, 0, 0)), Node("t", (3, 2, 7), on="op")
    model = Freeform(points, [Bar("op", "op", 5)], [RING])
    (branch,) = check(kinjoint.branches(model), model).branches
    assert np.allclose(branch.traces["t"] @ (1, 1j, 0), branch.traces["p"] @ (1, 1j, 0) * (3 + 2j) / 3)
    assert np.allclose(branch.traces["t"][:, 2], 7)


def test_riders_in_space_follow_their_points():
    model = kinjoint.example("three-surfaces")
    bars = tuple(replace(bar, riders=("Leg",)) if bar.name == "left-a" else bar for bar in model.freeform.bars)
    model = replace(model, bodies=(*model.bodies, kinjoint.Body("Leg")), freeform=replace(model.freeform, bars=bars))
    for branch in kinjoint.branches(model).branches:
        for body, name in (("Plate", "a"), ("Plate", "b"), ("Plate", "c"), ("Leg", "left"), ("Leg", "a")):
            moves = branch.moves[body]
            assert np.allclose(apply(moves, np.array(model.freeform.elements[name].position)), branch.traces[name])
            assert np.allclose(np.linalg.det(moves), 1) and np.abs(np.diff(moves[:, :3, :3], axis=0)).max() < 0.1


@pytest.mark.parametrize("case", CASES[8::4])
def test_a_model_survives_json(case):
    model = kinjoint.Assembly((), freeform=replace(on_rails(*case[:4]), planar=False))
    assert parse_model(model_text(model)) == model


@pytest.mark.parametrize(
    ("part", "message"),
    [
        ('"points": [{"name": "p", "on": "rial"}]', "no bar or face or curve or surface called 'rial'"),
        ('"points": [{"name": "p", "anchored": true}]', "needs a position"),
        ('"points": [{"name": "p"}, {"name": "p"}]', "2 elements are called 'p'"),
        ('"points": [{"name": "p"}, {"name": "q"}], "bars": [{"name": "b", "points": ["p", "q"]}]', "'length' must"),
        ('"bars": [{"name": "b", "points": ["p", "p"], "length": 1}]', "2 different points"),
        ('"bars": [{"name": "b", "points": ["p", "q"], "length": -1}]', "positive length"),
        ('"curves": [{"name": "c", "poles": [[0, 0, 0], [1, 0]]}]', "rows of one length"),
        ('"curves": [{"name": "c", "poles": [[0, 0, 0], [1, 0, "0"]]}]', "finite numbers"),
        ('"curves": [{"name": "c", "poles": [[0, 0, 0], [1, 0, 0]], "degree": 2}]', "from 1 to 1"),
        ('"curves": [{"name": "c", "poles": [[0, 0, 0], [1, 0, 0]], "knots": [0, 1]}]', "need 4 knots"),
        ('"curves": [{"name": "c", "poles": [[0, 0, 0], [1, 0, 0]], "weights": [1, 0]}]', "positive weight"),
        ('"curves": [{"name": "c", "centre": [0, 0, 0], "radius": 0}]', "positive radius"),
        ('"curves": [{"name": "c", "poles": [[0, 0, 0], [1, 0, 0]], "closed": true}]', "three or more"),
        (
            '"points": [{"name": "p"}, {"name": "q"}], '
            '"constraints": [{"name": "c", "kind": "tangent", "between": ["p", "q"]}]',
            "Use one of: bar-curve",
        ),
        (
            '"points": [{"name": "p", "on": "b"}, {"name": "q"}], '
            '"bars": [{"name": "b", "points": ["p", "q"], "length": 1}]',
            "carry each other",
        ),
    ],
)
def test_a_faulty_model_is_refused_by_name(part, message):
    with pytest.raises(KinJointError, match=message):
        parse_model(f'{{"format": 1, "freeform": {{{part}}}}}')
