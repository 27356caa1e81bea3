import numpy as np
import pytest

from kinjoint.geometry.box_tree import BoxTree


@pytest.mark.parametrize("count", [1, 3, 16, 17, 300])
def test_it_finds_the_pairs_that_trying_all_finds(count):
    random = np.random.default_rng(count)
    (lows, highs), (floors, ceilings) = (np.sort(random.normal(size=(2, n, 3)), axis=0) for n in (count, 40))
    wanted = np.argwhere(((floors[:, None] <= highs) & (lows <= ceilings[:, None])).all(axis=2))
    assert sorted(zip(*BoxTree(lows, highs).meeting(floors, ceilings), strict=True)) == list(map(tuple, wanted))
