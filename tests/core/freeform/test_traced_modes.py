"""The branches of spatial linkages, and of those that can fold, against closed forms."""

import numpy as np
import pytest

import mechanisms
from kinjoint import analyze, branches, example, switched


@pytest.mark.parametrize("crank", [15, 25, 55])
def test_an_rssr_has_two_branches_if_its_crank_goes_round_and_else_one_for_each_swing(crank):
    model, turns = mechanisms.rssr(crank), np.linspace(0, 2 * np.pi, 3600, endpoint=False)
    coupler = np.linalg.norm((70 - crank, 30, 55))
    off_plane, from_axis = crank * np.sin(turns) - 30, np.abs(crank * np.cos(turns) - 70)
    closes = (np.hypot(off_plane, from_axis - 55) < coupler) & (np.hypot(off_plane, from_axis + 55) > coupler)
    found = branches(model)
    assert len(found.branches) == (2 if closes.all() else (closes & ~np.roll(closes, 1)).sum())
    assert found.branches[0].current and not found.complete
    for branch in found.branches:
        assert branch.closed
        assert np.linalg.norm(branch.traces["J2"] - branch.traces["J3"], axis=1) == pytest.approx(coupler)


def test_a_spherical_crank_rocker_has_two_and_can_be_switched():
    found = branches(mechanisms.spherical_four_bar())
    assert [(branch.closed, branch.current) for branch in found.branches] == [(True, True), (True, False)]
    other = analyze(switched(found, 2))
    assert (other.mobility, other.warnings) == (1, ())


@pytest.mark.parametrize("digits", [12, 3, 2])
def test_bennetts_linkage_has_one_even_when_rounded(digits):
    assert [branch.closed for branch in branches(mechanisms.rounded(example("bennett"), digits)).branches] == [True]


def test_peaucelliers_linkage_is_not_refused_and_draws_its_line():
    found = branches(mechanisms.peaucellier())
    assert found.branches[0].current and any("fold" in warning for warning in found.warnings)
    assert found.branches[0].traces["P"][found.branches[0].nearest, 0] == pytest.approx((100**2 - 45**2) / 80)


def test_a_scissor_lift_rises_and_sinks_by_its_whole_length():
    (drawn, *_) = branches(mechanisms.scissor(3)).branches
    assert drawn.closed and np.ptp(drawn.traces["top"], axis=0) == pytest.approx((0, 600, 0), abs=0.2)
