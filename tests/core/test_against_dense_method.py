"""Random assemblies, against the paper's one dense kernel."""

import itertools

import numpy as np
import pytest

from kinjoint import analyze
from kinjoint.model.builder import Builder
from reference import dense_kernel, relative_freedoms

SPATIAL = ("fixed", "revolute", "revolute", "prismatic", "cylindrical", "spherical", "planar", "line-line-parallel")
SPATIAL += ("point-line-coincident", "point-plane-coincident")


def random_assembly(seed, count, loops, flat):
    random = np.random.default_rng(seed)
    model = Builder("random", "B0")
    tree = [(int(random.integers(max(0, body - 4), body)), body) for body in range(1, count)]
    chords = [tuple(random.choice(count, 2, replace=False)) for _ in range(loops)]
    for first, second in tree + chords:
        ends, at = (f"B{first}", f"B{second}"), random.normal(size=3)
        if flat:
            model.join("revolute", *ends, at)
        elif random.random() < 0.1:
            model.space(*ends, at, random.normal(size=3))
        else:
            model.join(str(random.choice(SPATIAL)), *ends, at, random.normal(size=3))
    return model.build()


@pytest.mark.parametrize("flat", [False, True])
@pytest.mark.parametrize(
    ("seed", "count", "loops"), [(seed, 3 + seed % 8, seed % 5) for seed in range(25)] + [(1, 45, 14), (2, 60, 25)]
)
def test_counts_groups_and_pair_freedoms_agree(seed, count, loops, flat):
    assembly = random_assembly(seed, count, loops, flat)
    twists, redundant = dense_kernel(assembly)
    analysis = analyze(assembly)
    freedoms = twists["B0"].shape[1]
    assert (analysis.instantaneous, analysis.mobility + analysis.idle, analysis.redundant) == (
        freedoms,
        freedoms,
        redundant,
    )
    group = {body: index for index, bodies in enumerate(analysis.rigid_groups) for body in bodies}
    for first, second in itertools.combinations(sorted(twists)[:14], 2):
        expected = relative_freedoms(twists, first, second)
        assert analysis.joint(first, second).freedoms == expected, (first, second)
        assert (group[first] == group[second]) == (expected == 0)


def test_a_long_chain_needs_no_recursion():
    model = Builder("chain", "B0")
    for index in range(1100):
        model.join("revolute", f"B{index}", f"B{index + 1}", (10 * index, index % 2, 0))
    assert analyze(model.build()).mobility == 1100
