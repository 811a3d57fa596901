import numpy as np
import pytest
from scipy import ndimage

from otsuvulture.preprocess.background import estimate_background
from otsuvulture.preprocess.gain import normalising_divisor, shading_gain
from otsuvulture.preprocess.grid import Grid
from otsuvulture.preprocess.local_contrast import LocalContrast
from otsuvulture.preprocess.regions import Regions


def test_regions_are_summed_averaged_and_painted():
    regions = Regions(np.array([[1, 1, 0, 1]], bool))
    assert regions.sum(None).tolist() == [0, 2, 1]
    assert regions.painted(regions.mean(np.array([2, 4, 9]))).tolist() == [[3, 3, 0, 9]]


def test_the_background_follows_a_step_under_small_objects(grid_of):
    ground = np.tile(np.where(np.arange(60) < 30, 10, 50), (30, 1))
    image = ground.copy()
    image[10:12, 10:12] += 100
    image[20:22, 45:47] += 100
    found = estimate_background(grid_of(image), contrast=100, max_width=0)
    np.testing.assert_allclose(np.delete(found - ground, [28, 29, 30, 31], axis=1), 0, atol=0.5)


@pytest.mark.parametrize(("sigma", "share"), [(0, 0), (4, 1)])
def test_a_wide_shape_is_an_object_if_sharp_and_background_if_hazy(grid_of, sigma, share):
    image = ndimage.gaussian_filter(np.pad(np.full((20, 20), 100.0), 20), sigma)
    found = estimate_background(grid_of(image), contrast=100, max_width=30)
    assert found[30, 30] == pytest.approx(share * image[30, 30], abs=5)


def test_confidence_is_full_for_a_dim_sharp_object_and_none_for_a_blurred_one():
    sharp, blurred = np.zeros((2, 40, 120), np.float32)
    sharp[18:22, 18:22], sharp[18:22, 58:62], blurred[20, 100] = 100, 20, 1
    blurred = ndimage.gaussian_filter(blurred, 6)
    image = sharp + 20 * blurred / blurred.max()
    grid = Grid(1, 4, image, image, ndimage.morphological_gradient(image, 2))
    local = LocalContrast(grid, 0, rounding=1)
    assert local.confidence(image > 50, 100)[20, [5, 20, 60, 100]].tolist() == [0, 1, 1, 0]
    assert local.confidence(image > 50, 100, chroma=2 * image)[20, 100] == 1


def test_half_the_light_gets_twice_the_gain(grid_of):
    paper = np.tile(np.float32([55] * 12 + [155] * 8), (8, 1))  # Black is 255.
    local = LocalContrast(grid_of(paper), paper, rounding=1)
    assert shading_gain(local, paper, (0, 255), contrast=100)[0, [0, -1]].tolist() == [1, 2]


@pytest.mark.parametrize(
    ("peak", "confidence", "left"), [(0.2, 1, 1), (0.2, 0, 0.212), (1, 0, 1), (10, 0, 1.2)]
)
def test_normalising_brings_a_peak_near_one_unless_it_is_dim_and_uncertain(peak, confidence, left):
    divisor = normalising_divisor(np.full((5, 5), peak, "f4"), np.float32(confidence), reach=3)
    assert peak / divisor == pytest.approx(left, abs=0.001)
