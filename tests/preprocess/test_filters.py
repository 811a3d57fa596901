import numpy as np
import pytest
from scipy import ndimage

from otsuvulture.preprocess.filters import (
    blur,
    dilation,
    erosion,
    fill_gaps,
    median,
    opening,
    reduce,
    restored,
    with_depth,
)


@pytest.mark.parametrize("sigma", [1, 5, 12, 40])
def test_a_blur_of_any_width_is_close_to_the_true_one(sigma):
    image = np.zeros((301, 403), np.float32)
    image[90:200, 150:330] = 1
    np.testing.assert_allclose(blur(image, sigma), ndimage.gaussian_filter(image, sigma), atol=0.02)


def test_gaps_continue_their_surroundings_and_valid_pixels_stay():
    ramp = np.tile(np.arange(200, dtype=np.float32), (90, 1))
    valid = np.ones(ramp.shape, bool)
    valid[30:50, 60:80] = False
    image = np.where(valid, ramp, np.float32("nan"))
    fill_gaps(image, valid)
    np.testing.assert_array_equal(image[valid], ramp[valid])
    np.testing.assert_allclose(image, ramp, atol=8)


def test_an_opening_removes_narrow_peaks_and_keeps_a_slope_up_to_the_border():
    row = np.array([[0, 9, 9, 0, 5, 5, 5, 0, 1, 2, 3]], np.float32)
    assert opening(row, 3).tolist() == [[0, 0, 0, 0, 5, 5, 5, 0, 1, 2, 3]]


@pytest.mark.parametrize("side", [3, 9, 999])
@pytest.mark.parametrize("shape", [(1, 50), (20, 2), (2, 3, 40)])
def test_dilation_and_erosion_of_values_and_masks_agree_with_scipy(rng, shape, side):
    for image in (rng.random(shape, np.float32), rng.random(shape) > 0.9):
        assert np.array_equal(dilation(image, side), ndimage.maximum_filter(image, min(side, 101)))
        assert np.array_equal(erosion(image, side), ndimage.minimum_filter(image, min(side, 101)))


def test_reducing_averages_blocks_and_repeats_the_border():
    assert reduce(np.array([[1, 3, 8], [5, 7, 10]], np.float32), 2).tolist() == [[4, 9]]


def test_restoring_interpolates_between_the_cells_centres():
    large = restored(np.array([[0, 8]], np.float32), 2, (2, 4))
    assert large.tolist() == [[0, 2, 6, 8]] * 2


def test_the_median_is_of_the_valid_values():
    values = np.array([[1, 2, 3, 90, 99]])
    assert (median(values), median(values, values < 50)) == (3, 2)


def test_resampling_the_depth_averages_planes():
    volume = np.array([0, 2, 4, 8], np.float32).reshape(4, 1, 1)
    assert with_depth(volume, 2).ravel().tolist() == [1, 6]
