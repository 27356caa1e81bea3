"""The pebble game against the definition of sparsity, and the prismatic test against the numeric answer."""

import itertools

import numpy as np
import pytest

from kinjoint import KinJointError, Pose, analyze, example, pebble_game, prismatic_test
from kinjoint.model.builder import Builder


def spare(edges, vertices, k, l):  # noqa: E741
    spanned = sum(set(edge) <= set(vertices) for edge in edges)
    return k * len(vertices) - l - spanned if spanned else None


@pytest.mark.parametrize(("k", "l"), [(1, 1), (2, 3), (3, 3), (6, 6), (6, 7)])
@pytest.mark.parametrize("seed", range(8))
def test_the_game_agrees_with_counting_every_subset(k, l, seed):  # noqa: E741
    random = np.random.default_rng(seed)
    edges = [tuple(random.choice(5, 2, replace=False).tolist()) for _ in range(random.integers(k, 6 * k))]
    subsets = [frozenset(s) for size in range(2, 6) for s in itertools.combinations(range(5), size)]
    accepted, rejected = [], []
    for index, edge in enumerate(edges):
        sparse = all((spare([*accepted, edge], subset, k, l) or 0) >= 0 for subset in subsets)
        accepted.append(edge) if sparse else rejected.append(index)
    tight = [subset for subset in subsets if spare(accepted, subset, k, l) == 0]
    result = pebble_game(edges, k, l)
    assert list(result.rejected) == rejected
    assert set(result.components) == {a for a in tight if not any(a < b for b in tight)}


def test_a_long_path_needs_no_recursion():
    assert len(pebble_game([(index, index + 1) for index in range(1200)], 1, 1).components) == 1


def test_an_impossible_game_is_refused():
    with pytest.raises(KinJointError, match="does not exist"):
        pebble_game([], 3, 6)


def generic_framework(seed):
    """Angle and distance constraints in general position, five rows to most pairs."""
    random = np.random.default_rng(seed)
    model = Builder("generic", "B0")
    for body in range(1, 5):
        angular = int(random.integers(2, 4))
        for row in range(5):
            ends = f"B{random.integers(body) if random.random() < 0.25 else body - 1}", f"B{body}"
            if row < angular:
                first, second = (Pose.along(*random.normal(size=(2, 3))) for _ in range(2))
                angle = np.arccos(first.matrix[:3, 2] @ second.matrix[:3, 2])
                model.constrain("line-line-angle", *ends, first, second, value=angle)
            else:
                model.join("point-plane-coincident", *ends[::-1], *random.normal(size=(2, 3)))
    return model.build()


def test_the_prismatic_test_agrees_with_the_numeric_answer_where_its_conditions_hold(monkeypatch):
    # One random pair is a screw so steep that a report calls it a slide.
    monkeypatch.setattr("kinjoint.geometry.screws._FAR_AXIS", 0.0)
    compared = sliders = 0
    for seed in range(30):
        assembly = generic_framework(seed)
        test = prismatic_test(assembly)
        if not test.failed:
            analysis = analyze(assembly)
            pairs = itertools.combinations([f"B{index}" for index in range(5)], 2)
            assert test.pairs == tuple(pair for pair in pairs if analysis.joint(*pair).type == "prismatic"), seed
            compared, sliders = compared + 1, sliders + len(test.pairs)
    assert compared >= 15
    assert sliders >= 10


@pytest.mark.parametrize(("name", "conditions"), [("pliers", "AB"), ("prismatic", "B"), ("blind-prismatic", "C")])
def test_the_condition_that_fails_is_named(name, conditions):
    test = prismatic_test(example(name))
    assert ("".join(test.failed), test.pairs) == (conditions, ())
