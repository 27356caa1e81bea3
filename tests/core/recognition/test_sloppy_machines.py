"""Generated machines with known joints. benchmarks/recognition.py tries many more, on seeds of its own."""

import numpy as np
import pytest

from sloppy import FAMILIES, sloppy_machine
from sloppy.trial import tried


@pytest.mark.parametrize("seed", range(2 * len(FAMILIES)))
def test_a_sloppy_machine_is_right_at_once(seed):
    assert tried(sloppy_machine(seed)).is_right


def test_the_trial_notices_a_false_joint_a_missing_one_and_a_wrong_mobility():
    machine = sloppy_machine(1)
    moved = machine.axes[0]._replace(origin=np.add(machine.axes[0].origin, (31, -17, 23)))
    wrong = [{"axes": machine.axes[1:]}, {"axes": [*machine.axes, moved]}, {"mobility": 5}]
    assert [tried(machine._replace(**change)).is_right for change in wrong] == [False] * 3
