"""One body, held by every exact set of the paper's marker constraints, with each either way round."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from kinjoint import Pose, analyze
from kinjoint.motion.driven_links import DrivenLinks
from kinjoint.motion.kinematic_pairs import Mechanism
from kinjoint.motion.planning.planner import make_plan
from linkages import hinges
from variations import random_pose

# Coincident, in-line, in-plane, parallel-z, perpendicular-z and co-oriented. The screw is a coupling.
KINDS = {
    "P": "spherical",
    "L": "point-line-coincident",
    "E": "point-plane-coincident",
    "Z": "line-line-parallel",
    "Q": "line-line-perpendicular",
    "C": "no-rotation",
}
# These fix a direction or two points by themselves, which leaves at most one angle to find.
CLOSED = ["PC", "PLE", "PLQ", "PEZ", "PZQ", "LLZ", "LEC", "LEEZ", "LEZQ", "EEEC", "EEEEZ", "EEEZQ"]
REDUNDANT = ["PZL", "PPE", "PPQ", "PLL", "ZQLL", "ZZEEE"]
# These leave three angles that depend on each other.
ITERATED = ["LLL", "PEEE", "PEEQ", "PEQQ", "PQQQ", "LLEE", "LLEQ", "LLQQ"]
ITERATED += ["LEEEE", "LEEEQ", "LEEQQ", "LEQQQ", "EEEEEE", "EEEEEQ", "EEEEQQ", "EEEQQQ"]


def plan_on_a_turntable(letters, turned_round, seed):
    rng, model = np.random.default_rng(seed), hinges("markers", ("In", "Frame", "Table", 0j))
    for letter, backwards in zip(letters, turned_round, strict=True):
        frame = random_pose(rng, 50)
        other = frame @ Pose.along((0, 0, 0), (1, 0, 0)) if letter == "Q" else frame
        model.constrain(KINDS[letter], *("Body", "Table")[:: -1 if backwards else 1], frame, other)
    analysis = analyze(model.build())
    # The analysis would merge the body with the table, so they are kept apart by hand.
    mechanism = Mechanism(replace(analysis, rigid_groups=(("Frame",), ("Table",), ("Body",)), joints=()))
    linkage = DrivenLinks(mechanism, [(mechanism.tie_named("In"), False)])
    plan = make_plan(linkage)
    state = plan.run(linkage, np.linspace(0, 2, 70)[:, None])
    assert analysis.mobility + analysis.idle == 1
    assert state.body_moves("Body") == pytest.approx(state.body_moves("Table"), abs=1e-7)
    return plan


@pytest.mark.parametrize("letters", CLOSED + REDUNDANT)
def test_it_is_placed_with_no_newton_step(letters):
    """Merely leaving it on the table would give the same poses, so the plan is read too."""
    ways = itertools.product(*([False, True] if letter in "LE" else [False] for letter in letters))
    for seed, turned_round in enumerate(ways):
        plan = plan_on_a_turntable(letters, turned_round, seed)
        assert any(step.text.startswith("Move Body onto") for step in plan.steps), turned_round


@pytest.mark.parametrize("letters", ITERATED)
def test_no_closed_form_is_claimed_where_three_angles_are_coupled(letters):
    assert not any("Move Body" in step.text for step in plan_on_a_turntable(letters, [False] * len(letters), 1).steps)
