"""Overlap of flat regions, and cones, against answers found another way."""

import numpy as np
import pytest
from matplotlib.path import Path
from scipy.optimize import linprog

from kinjoint.geometry.regions import overlap
from kinjoint.solids.cones.cone import can_open, translations


def star(random, count):
    angles = (np.arange(count) + random.uniform(0, 0.9, count)) * 2 * np.pi / count
    return random.uniform(-0.4, 0.4, 2) + random.uniform(0.3, 1, (count, 1)) * np.column_stack(
        [np.cos(angles), np.sin(angles)]
    )


def segments(corners):
    return np.stack([corners, np.roll(corners, -1, axis=0)], axis=1)


@pytest.mark.parametrize("seed", range(12))
def test_the_area_of_two_concave_outlines_is_that_counted_on_a_grid(seed):
    random = np.random.default_rng(seed)
    first, second = star(random, 5 + seed), star(random, 4 + 3 * seed)
    grid = np.stack(np.meshgrid(*[np.linspace(-1.5, 1.5, 601)] * 2), axis=-1).reshape(-1, 2)
    counted = (Path(first).contains_points(grid) & Path(second).contains_points(grid)).sum() * 0.005**2
    assert overlap(segments(first), segments(second), 1e-9)[0] == pytest.approx(counted, abs=3e-3)


@pytest.mark.parametrize("seed", range(15))
def test_one_linear_program_finds_the_rows_that_one_program_for_each_row_finds(seed):
    random = np.random.default_rng(seed)
    rows = random.integers(-1, 2, (9, 4)).astype(float)
    each = [-linprog(-row, -rows, np.zeros(9), bounds=(-1, 1)).fun > 1e-9 for row in rows]
    assert can_open(rows).tolist() == each


def test_a_way_out_that_follows_no_face_is_found():
    """Three walls whose only common way out is along none of their normals and none of the axes."""
    out = np.array([1.0, 2, 3]) / 14**0.5
    across = np.linalg.svd(out[None])[2][1:]
    walls = [np.cos(angle) * across[0] + np.sin(angle) * across[1] for angle in (0, 2, 4)]
    both, one_way = translations(np.array([*walls, (0, 0, 1)]))
    assert (len(both), one_way) == (0, pytest.approx(out[None]))
