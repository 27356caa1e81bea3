import numpy as np
import pytest

from kinjoint.export import raster


@pytest.mark.parametrize("seed", range(5))
def test_each_pixel_shows_the_nearest_triangle_that_holds_it(seed):
    random, buffer = np.random.default_rng(seed), raster.blank(40, 30)
    corners = random.uniform((0, 0, 1), (39, 29, raster.DEPTHS), (6, 3, 3))
    raster.draw(buffer, corners, np.c_[np.arange(6) + 0.5, np.zeros((6, 2))] / 255)
    pixels = np.stack([*np.meshgrid(np.arange(40), np.arange(30)), np.ones((30, 40))], axis=-1)
    shares = np.array([pixels @ np.linalg.inv(np.c_[each[:, :2], np.ones(3)]) for each in corners])
    depths = np.where((shares >= 0).all(axis=-1), np.einsum("tyxc,tc->tyx", shares, corners[..., 2]), 0)
    assert np.array_equal(buffer & 255, np.where(depths.any(axis=0), depths.argmax(axis=0), 255))
