import numpy as np
import pytest

from otsuvulture.preprocess.padding import detect_padding
from otsuvulture.preprocess.valid import NoPixelsError, region_pixels, valid_pixels


@pytest.fixture
def field(rng):
    return rng.normal(100, 3, (60, 60)).astype(np.uint8)


def test_a_frame_is_padding_with_a_seam_of_two_pixels(field):
    assert detect_padding(field, None) is None
    expected = np.pad(np.zeros((56, 56), bool), 7, constant_values=True)
    assert np.array_equal(detect_padding(np.pad(field, 5), None), expected)


def test_the_background_of_a_small_or_a_noiseless_object_is_no_padding(field):
    assert detect_padding(np.pad(field[:10, :10], 25), None) is None
    assert detect_padding(np.pad(np.full_like(field, 100), 5), None) is None


def test_a_data_bar_is_padding_with_its_lettering(field):
    image = np.vstack([field, field, np.zeros((16, 60), np.uint8)])
    image[126:130, 10:40] = 255
    assert np.array_equal(detect_padding(image, None).all(axis=1), np.arange(136) >= 118)


def test_only_the_constant_planes_at_the_ends_are_padding(field):
    volume = np.array([0 * field, 0 * field, field, 0 * field, field, 0 * field])
    assert detect_padding(volume, None).mean(axis=(1, 2)).tolist() == [1, 1, 0, 0, 0, 1]


def test_left_out_voxels_do_not_hide_padding(field):
    volume = np.array([field * np.nan, 0 * field, field])
    volume[1, 0, 0] = np.nan
    assert detect_padding(volume, np.isfinite(volume))[1:, 9, 9].tolist() == [True, False]


def test_the_empty_end_planes_of_a_clean_or_a_binary_volume_are_background(field):
    assert detect_padding(np.pad(field[None, :10, :10], ((2, 2), (25, 25), (25, 25))), None) is None
    assert detect_padding(np.array([0 * field, field > 99, 0 * field]), None) is None


def test_a_pixel_takes_part_if_it_is_finite_not_ignored_and_in_both_regions():
    image = np.array([[1, 1, np.nan, 7, 1, 1]])
    region = region_pixels(image.shape, (1, 0, 5, 1), [[1, 1, 1, 1, 1, 0]])
    assert valid_pixels(image, image.shape, (7,), region).tolist() == [[0, 1, 0, 0, 1, 0]]
    with pytest.raises(NoPixelsError):
        valid_pixels(image, image.shape, (1, 7), None)
