"""Damaged input gets a KinJointError or finite answers: never another exception, nor numpy's warnings."""

import pytest

from kinjoint import KinJointError
from mutation import four_bar_asmt, mutant, use

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.mark.parametrize("kind", ["asmt", "json", "formula", "table"])
def test_seeded_damage(kind, tmp_path):
    refusals = []
    for seed in range(40):
        try:
            use(kind, mutant(kind, seed), tmp_path)
        except KinJointError as error:
            refusals.append(str(error))
    assert 0 < len(refusals) < 40
    assert all(refusal.isprintable() for refusal in refusals)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("100\t0\t0", "-1e200\t0\t0", r"line \d+: Position3D is not below"),
        ("0\t1\t0", "0\t1e308\t0", "no rotation"),
        ("RevoluteJoint\n", "PlanarJoint\n\t\t\t\toffset\n\t\t\t\t\t1e308\n", "offset of 'In' is not below"),
    ],
)
def test_numbers_whose_squares_overflow(old, new, message, tmp_path):
    with pytest.raises(KinJointError, match=message):
        use("asmt", four_bar_asmt().replace(old, new, 1), tmp_path)
