"""The subdivision solver, on the paper's mechanisms and on ones with known answers."""

import math
from dataclasses import replace

import numpy as np
import pytest

import kinjoint
from kinjoint import Bar, Condition, Face, Freeform, KinJointError, Node, Spline
from kinjoint.examples.freeform import terrain, three_surfaces
from kinjoint.freeform.solver import subdivide
from kinjoint.freeform.solver.system import Region
from kinjoint.freeform.spline_bounds import Patch
from kinjoint.progress import CancelledError
from oracle import check, length, off_branches, off_spline, on_spline, random_placements

ORIGIN = Node("o", (0, 0, 0), anchored=True)


def solved(model):
    return check(kinjoint.branches(model), model)


def line(name, start, end):
    return Spline(name, [(*start, 0, 0)[:3], (*end, 0, 0)[:3]])


def closedness(found):
    return sorted(branch.closed for branch in found.branches)


def piston(free, bore=(30, 90)):
    pin = Node("q", on="" if free else "circle")
    splines = line("bore", bore[:1], bore[1:]), Spline.circle("circle", (0, 0, 0), 20)
    return Freeform((ORIGIN, pin, Node("p", on="bore")), [Bar("rod", "pq", 60)] + [Bar("r", "oq", 20)] * free, splines)


@pytest.mark.parametrize("free", [False, True])
@pytest.mark.parametrize("bore", [(30, 90), (40, 80)])
def test_the_piston_follows_the_closed_form_in_both_formulations(free, bore):
    found = solved(piston(free, bore))
    (branch,) = found.branches
    (x, y, _), p = branch.traces["q"].T, branch.traces["p"][:, 0]
    assert np.abs(p - x - np.sqrt(60**2 - y**2)).max() < 1e-8 and np.abs(np.hypot(x, y) - 20).max() < 1e-8
    turns = np.diff(np.unwrap(np.arctan2(y, x)))
    assert branch.closed and abs(turns.sum()) == pytest.approx(math.tau) and (turns * turns.sum() > -1e-9).all()


def test_a_short_bore_leaves_two_open_branches_that_end_at_its_ends():
    found = solved(piston(False, (50, 70)))
    assert closedness(found) == [False, False]
    for branch in found.branches:
        assert sorted(branch.traces["p"][[0, -1], 0]) == pytest.approx([50, 70], abs=1e-8)


@pytest.mark.parametrize("share", [1e-3, 1e-6])
def test_straight_steps_stay_within_the_stated_tolerance(share):
    found = kinjoint.branches(piston(False), tolerance=share)
    for angle in np.linspace(0, math.tau, 200):
        x, y = 20 * math.cos(angle), 20 * math.sin(angle)
        assert off_branches(found, {"q": (x, y, 0), "p": (x + math.sqrt(3600 - y * y), 0, 0)}) < found.tolerance


def test_figure_2a_a_stretching_bar_stays_tangent_to_a_circle():
    points = Node("l", (-50, 0, 0), anchored=True), Node("r", (50, 0, 0), anchored=True), Node("p"), Node("q")
    bars = Bar("left", "lp", 30), Bar("right", "rq", 35), Bar("middle", "pq")
    touch = Condition("touch", "tangent", ("middle", "wheel"))
    found = solved(Freeform(points, bars, [Spline.circle("wheel", (0, 5, 0), 10)], [touch]))
    for branch in found.branches:
        p, way = branch.traces["p"], branch.traces["q"] - branch.traces["p"]
        assert np.abs(np.abs(np.cross(way, (0, 5, 0) - p)[:, 2]) / length(branch, "p", "q") - 10).max() < 1e-8
    for angle in np.linspace(0, math.tau, 150):
        normal, way = np.array([(math.cos(angle), math.sin(angle), 0), (-math.sin(angle), math.cos(angle), 0)])
        gaps = [10 + normal @ (-x, 5, 0) for x in (-50, 50)]
        if abs(gaps[0]) < 30 and abs(gaps[1]) < 35:
            p = (-50, 0, 0) + gaps[0] * normal + math.sqrt(30**2 - gaps[0] ** 2) * way
            q = (50, 0, 0) + gaps[1] * normal - math.sqrt(35**2 - gaps[1] ** 2) * way
            assert off_branches(found, {"p": p, "q": q}) < found.tolerance


def sphere(name, centre, radius):
    """Its band between latitudes of 45 degrees, about the x axis."""
    ring, half = Spline.circle("ring", (0, 0, 0), 1, (1, 0, 0)), math.sqrt(0.5)
    rows = [(-half, half), (0, 1 / half), (half, half)]
    poles = [centre + radius * (np.array(ring.poles) * r + (x, 0, 0)) for x, r in rows]
    return Spline(name, poles, (2, 2), ((0, 0, 0, 1, 1, 1), ring.knots[0]), np.outer([1, half, 1], ring.weights))


def test_figure_2b_a_face_with_a_stretching_side_stays_tangent_to_a_sphere():
    rails = line("a", (30, -20, -5), (30, -20, 45)), line("b", (-30, 25, -5), (-30, 25, 45))
    points = Node("o", (0, -40, 20), anchored=True), Node("p", on="a"), Node("q", on="b")
    touch = Condition("touch", "tangent", ("face", "ball"))
    model = Freeform(points, [Bar("s", "pq")], [*rails, sphere("ball", (0, 0, 0), 15)], [touch], [Face("face", "opq")])
    found = solved(model)
    assert found.branches
    for o, p, q in (branch.traces.values() for branch in found.branches):
        normal = np.cross(p - o, q - o)
        assert np.abs(np.abs((normal * o).sum(1)) / np.linalg.norm(normal, axis=1) - 15).max() < 1e-8


def test_figure_4_two_stretching_bars_keep_thirty_degrees():
    wave = Spline("wave", [(-60, 70, 0), (-30, 95, 0), (0, 60, 0), (30, 100, 0), (60, 70, 0), (140, 85, 0)])
    splines = line("floor", (-90, -40), (-20, -40)), Spline.circle("circle", (0, -30, 0), 12), wave
    points = Node("p", on="floor"), Node("q", on="circle"), ORIGIN, Node("w", on="wave")
    bars = Bar("rod", "pq", 50), Bar("lower", "qo"), Bar("upper", "ow")
    found = solved(Freeform(points, bars, splines, [Condition("bend", "angle", ("lower", "upper"), math.pi / 6)]))
    assert closedness(found) == [False, True]
    for branch in found.branches:
        q, w = (branch.traces[name] @ (1, 1j, 0) for name in "qw")
        assert np.abs(np.abs(np.angle(w / -q)) - math.pi / 6).max() < 1e-8
        assert off_spline(wave, branch.traces["w"][::40]) < 1e-8


def agrees_with_random_starts(model, count):
    found, placements = solved(model), random_placements(model, count)
    assert len(placements) > count // 8
    assert max(off_branches(found, placement) for placement in placements) < found.tolerance
    for node in (node for node in model.points if node.on):
        assert (
            off_spline(model.elements[node.on], np.vstack([b.traces[node.name][7::60] for b in found.branches])) < 1e-8
        )
    return found


@pytest.mark.parametrize("spans", [1, 4])
def test_figure_5_three_points_on_surfaces(spans):
    agrees_with_random_starts(three_surfaces(spans).freeform, 16)


def test_figure_6_a_triangle_on_two_curves_and_a_surface():
    first = Spline("first", [(-40, -20, 30), (-15, -30, 45), (10, -10, 20), (25, -25, 35), (40, -20, 30)])
    second = Spline.loop("second", [(-30, 10, 30), (0, 0, 40), (30, 12, 25), (0, 30, 35)])
    points = Node("a", on="first"), Node("b", on="second"), Node("c", on="floor")
    bars = Bar("ab", "ab", 40), Bar("bc", "bc", 42), Bar("ca", "ca", 45)
    agrees_with_random_starts(Freeform(points, bars, (first, second, terrain("floor", 0, 0, 1, 2))), 24)


@pytest.mark.parametrize("seed", range(4))
def test_a_bar_between_random_rational_curves_misses_nothing(seed):
    random = np.random.default_rng(seed)
    curves = [
        Spline(name, random.uniform(-50, 50, (9, 3)), (2 + seed,), weights=random.uniform(0.5, 2, 9)) for name in "uv"
    ]
    model = Freeform((Node("a", on="u"), Node("b", on="v")), [Bar("bar", "ab", 45)], curves)
    found, placements = solved(model), random_placements(model, 30, seed)
    assert len(placements) > 10 and max(off_branches(found, each) for each in placements) < found.tolerance


@pytest.mark.parametrize("across", [1e-2, 1e-4])
def test_a_tiny_closed_component_is_found(across):
    plane = Spline("plane", [[(-37, -58, 10), (-37, 42, 10)], [(63, -58, 10), (63, 42, 10)]])
    found = solved(Freeform((ORIGIN, Node("p", on="plane")), [Bar("bar", "op", math.hypot(10, 50 * across))], [plane]))
    (branch,) = found.branches
    assert branch.closed and np.ptp(branch.traces["p"][:, 0]) == pytest.approx(100 * across, rel=0.05)


def test_a_tiny_component_is_found_beside_a_large_one():
    """The second curve dips just within the bar's reach of the first, far from where they cross."""
    dip = Spline("v", [(-50, -30, 0), (-30, 60, 0), (0, 60, 0), (20, -20, 0), (50, 60, 0)], (2,))
    lowest = min(on_spline(dip, [t])[1] for t in np.linspace(0.6, 1, 4001))
    model = Freeform(
        (Node("a", on="u"), Node("b", on="v")), [Bar("bar", "ab", lowest + 0.005)], [line("u", (-99,), (99,)), dip]
    )
    spans = sorted(np.ptp(branch.traces["a"][:, 0]) for branch in solved(model).branches if branch.closed)
    assert len(spans) == 2 and spans[0] < 2 and spans[1] > 10


def test_arcs_are_joined_at_the_corners_and_the_seam_of_a_polygon():
    square = Spline("square", [(0, 0, 0), (40, 0, 0), (40, 40, 0), (0, 40, 0), (0, 0, 0)], (1,))
    found = solved(Freeform((Node("a", on="square"), Node("b", on="square")), [Bar("bar", "ab", 15)], [square]))
    assert closedness(found) == [True, True]
    assert all(np.ptp(branch.traces["a"], axis=0) == pytest.approx([40, 40, 0]) for branch in found.branches)


def test_a_motion_along_a_knot_is_given_once():
    roof = Spline("roof", [[(x, y, z) for y in (-30, 30)] for x, z in ((-20, 0), (0, 10), (20, 0))], (1, 1))
    points = (
        Node("o", (0, 0, 40), anchored=True),
        Node("k", (0, 9, 50), anchored=True),
        Node("m", (0, -9, 50), anchored=True),
    )
    level = Condition("level", "angle", ("bar", "wall"), 0)
    (branch,) = solved(
        Freeform((*points, Node("p", on="roof")), [Bar("bar", "op")], [roof], [level], [Face("wall", "okm")])
    ).branches
    assert sorted(branch.traces["p"][[0, -1], 1]) == pytest.approx([-30, 30])


def test_a_system_with_no_motion_gives_its_isolated_placements():
    points = ORIGIN, Node("k", (8, 0, 0), anchored=True), Node("p")
    found = solved(Freeform(points, (Bar("a", "op", 5), Bar("b", "kp", 5), Bar("ground", "ok", 8))))
    assert not found.branches
    assert sorted(each.traces["p"][0].round(9).tolist() for each in found.placements) == [[4, -3, 0], [4, 3, 0]]
    assert "cannot be assembled" in str(solved(Freeform(points, (Bar("a", "op", 3), Bar("b", "kp", 4)))))
    touching = kinjoint.branches(Freeform(points, (Bar("a", "op", 3), Bar("b", "kp", 5))))
    assert (touching.complete, len(touching.placements), len(touching.singular)) == (False, 1, 1)


def test_a_placement_on_a_seam_is_given_once():
    model = Freeform(
        (Node("k", (20, 20, 0), anchored=True), Node("p", on="c")),
        [Bar("b", "kp", 20)],
        [Spline.circle("c", (0, 0, 0), 20)],
    )
    assert sorted(each.traces["p"][0].round(7).tolist() for each in solved(model).placements) == [
        [0, 20, 0],
        [20, 0, 0],
    ]


def test_a_singular_point_is_named_and_the_answer_is_not_called_complete():
    circles = Spline.circle("u", (0, 0, 0), 40), Spline.circle("v", (100, 0, 0), 40)
    found = kinjoint.branches(Freeform((Node("a", on="u"), Node("b", on="v")), [Bar("bar", "ab", 100)], circles))
    assert (found.complete, closedness(found)) == (False, [True, True])
    assert sorted(round(spot["a"][0], 2) for spot in found.singular) == [-40, 40]
    assert "not proved" in str(found) and "singular point" in str(found)
    assert sorted(np.ptp(b.traces["b"] - b.traces["a"], axis=0).max() < 1e-6 for b in found.branches) == [False, True]


def test_a_bar_that_only_just_spans_two_rails_is_refused():
    rails = Spline("u", [(0, 0, 0), (40, 0, 0)]), Spline("v", [(0, 20, 0), (40, 20, 0)])
    with pytest.raises(KinJointError, match="dead point"):
        kinjoint.branches(Freeform((Node("a", on="u"), Node("b", on="v")), [Bar("bar", "ab", 20)], rails))


def test_a_motion_that_only_repeated_constraints_allow_is_traced():
    model = piston(True)
    found = solved(replace(model, conditions=[Condition("again", "distance", "oq", 20)]))
    assert closedness(found) == [True] and "repeat" in found.warnings[0]


def chain(count):
    names = ["o", *(f"p{k}" for k in range(count))]
    return Freeform((ORIGIN, *map(Node, names[1:])), [Bar(f"b{k}", names[k : k + 2], 10) for k in range(count)])


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (chain(2), "at least 2 freedoms"),
        (chain(7), "14 unknowns.*up to 12"),
        (replace(chain(2), conditions=[Condition("again", "distance", ("p0", "p1"), 10)]), "p0 and p1 more than one"),
        (Freeform((ORIGIN, Node("p"))), "Nothing bounds point 'p'"),
        (Freeform((ORIGIN,)), "No point"),
        (replace(piston(True), points=(ORIGIN, Node("q", (0, 9, 9)), Node("p", on="bore"))), "set it to be planar"),
        (Freeform((Node("p"),)), "Nothing holds"),
        (replace(three_surfaces().freeform, planar=True), "no surface"),
    ],
)
def test_what_cannot_be_solved_is_refused_before_any_search(model, message):
    with pytest.raises(KinJointError, match=message):
        kinjoint.branches(model, progress=lambda *_: pytest.fail("It searched"))


def test_the_search_has_a_budget_and_can_be_cancelled(monkeypatch):
    def cancel(*_):
        raise CancelledError

    with pytest.raises(CancelledError):
        kinjoint.branches(piston(True), progress=cancel)
    monkeypatch.setattr(subdivide, "MOST_BOXES", 20)
    with pytest.raises(KinJointError, match="given up"):
        kinjoint.branches(piston(True))


@pytest.mark.parametrize("shape", [(12,), (9, 8)])
def test_bounds_hold_every_point_tangent_and_gradient_in_a_box(shape):
    random, axes = np.random.default_rng(1), list(range(len(shape)))
    spline = Spline("s", random.normal(size=(*shape, 3)), weights=random.uniform(0.5, 2, shape))
    patch, cells = Patch(spline, np.array(spline.poles), tangents=True), np.zeros((300, len(shape)), int)
    low, high = np.sort(random.random((2, 300, len(shape))) ** random.uniform(0.02, 1, (300, 1)), axis=0)
    inside = low + random.random(low.shape) * (high - low)
    (box, box_ways), (point, ways) = (
        patch.jets(Region(*where, cells, cells), axes)
        for where in (((low + high) / 2, (high - low) / 2), (inside, None))
    )
    assert np.allclose(point.mid[0].T, [on_spline(spline, each) for each in inside])
    assert np.allclose(
        point.mid[1].T,
        [
            (on_spline(spline, x + step) - on_spline(spline, x - step)) / 2e-6
            for x in inside
            for step in [1e-6 * np.eye(len(shape))[0]]
        ],
        atol=1e-5,
    )
    for bounds, exact in zip(
        [box, *box_ways, box.squared().root()], [point, *ways, point.squared().root()], strict=True
    ):
        assert (np.abs(exact.mid - bounds.mid) <= bounds.spread + 1e-12).all()
