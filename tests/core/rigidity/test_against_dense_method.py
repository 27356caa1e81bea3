"""Random assemblies, against the paper's one dense kernel."""

import contextlib
import itertools
import json

import numpy as np
import pytest

from kinjoint import KinJointError, Tolerance, analyze, report, simulate
from kinjoint.formats.motion_data import motion_report
from kinjoint.model.builder import Builder
from reference import dense_kernel, relative_freedoms
from variations import misplaced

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


@pytest.mark.parametrize("seed", range(12))
def test_every_report_is_plain_json(seed):
    """With frames misplaced by a little or by much, so that there are conflicts of both sorts."""
    random, assembly = np.random.default_rng(seed), random_assembly(seed, 3 + seed % 3, 1 + seed % 2, seed % 3 == 0)
    miss = 10.0 ** -(seed % 4) * random.normal(size=(2, 3))
    assembly = misplaced(assembly, assembly.constraints[-1].name, 1, miss[0], 10 * miss[1] * (seed % 2))
    analysis = analyze(assembly, tolerance=Tolerance(np.float64(0.03), np.float64(0.005)))
    found = json.loads(json.dumps(report(analysis), allow_nan=False))
    assert [entry["absorbed"] for entry in found["conflicts"]] == [entry.absorbed for entry in analysis.conflicts]
    with contextlib.suppress(KinJointError):
        assert json.loads(json.dumps(motion_report(simulate(analysis, steps=2)), allow_nan=False))["time"]


def test_a_long_chain_needs_no_recursion():
    model = Builder("chain", "B0")
    for index in range(1100):
        model.join("revolute", f"B{index}", f"B{index + 1}", (10 * index, index % 2, 0))
    assert analyze(model.build()).mobility == 1100
