import numpy as np
import pytest
from scipy import ndimage
from skimage import measure, segmentation

from otsuvulture.segmentation.cleanup import clean_up

SHAPES = [(1, 1), (1, 9), (9, 1), (2, 2), (40, 53)]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("share", [0, 0.3, 0.6, 1])
def test_each_step_agrees_with_scipy_and_scikit_image(rng, shape, share):
    mask = rng.random(shape) < share
    labels = measure.label(mask, connectivity=2)
    large = mask & (np.bincount(labels.ravel())[labels] >= 4)
    inner = segmentation.clear_border(np.pad(labels, 1, mode="edge"))[1:-1, 1:-1] > 0
    np.testing.assert_array_equal(clean_up(mask, fill_holes=True), ndimage.binary_fill_holes(mask))
    np.testing.assert_array_equal(clean_up(mask, min_size=4), large)
    np.testing.assert_array_equal(clean_up(mask, clear_border=True), inner)


def test_a_filled_hole_counts_towards_the_size_and_the_input_is_kept():
    ring = np.pad(~np.pad([[True]], 1), 1)
    assert clean_up(ring.T, min_size=9, fill_holes=True).sum() == 9
    assert not clean_up(ring, min_size=9).any()
    assert ring.sum() == 8
