import numpy as np
import pytest

from otsuvulture.preprocess.blank import is_blank
from otsuvulture.preprocess.pyramid import Pyramid
from otsuvulture.preprocess.size import (
    TypicalObject,
    estimate_noise,
    estimate_object_size,
    width_at_peak,
)
from otsuvulture.preprocess.volumes import noise_in_haze


def test_noise_is_measured_despite_edges(rng):
    image = rng.normal(0, 7, (200, 200)) + 500 * (np.hypot(*np.mgrid[-100:100, -100:100]) < 60)
    assert estimate_noise(image.astype(np.float32), None) == pytest.approx(7, rel=0.06)


@pytest.mark.parametrize("width", [4, 8, 16])
def test_the_width_contrast_and_noise_of_stripes(signal_of, rng, width):
    stripes = np.arange(192) % (4 * width) // width == 1
    image = rng.normal(50 + 100 * stripes, 3, (192, 192)).round().astype(np.uint8)
    found = estimate_object_size(Pyramid(signal_of(image)))
    assert found.size == pytest.approx(width, rel=0.3)
    assert (found.contrast, found.noise) == pytest.approx((100, 3), rel=0.25)


@pytest.mark.parametrize(
    ("spectrum", "width"),
    [
        ([0, 0, 0], 4),
        ([1, 9, 1], 8),
        ([0, 9, 9, 0], 8 * 2**0.5),
        ([0, 5, 0, 9], 8),  # Strokes win over stronger stains,
        ([0, 2, 0, 9], 32),  # but grain does not,
        ([0, 5, 4, 9, 4], 32),  # nor does a shoulder.
    ],
)
def test_the_width_is_at_the_finest_prominent_peak(spectrum, width):
    assert width_at_peak(spectrum) == pytest.approx(width)


@pytest.mark.parametrize(("noise", "sigma"), [(0, 0), (25, 1.95), (10_000, 12)])
def test_the_blur_grows_with_the_noise_up_to_a_third_of_the_width(noise, sigma):
    assert TypicalObject(size=36, contrast=100, noise=noise).denoising_sigma == pytest.approx(sigma)


@pytest.mark.parametrize("slope", [0, 0.5])
def test_noise_on_a_slope_is_blank_until_it_holds_a_square(signal_of, rng, slope):
    image = rng.normal(100 + slope * np.arange(96), 4, (96, 96)).astype(np.uint8)
    assert is_blank(Pyramid(signal_of(image)))
    image[40:46, 40:46] += 20
    assert not is_blank(Pyramid(signal_of(image)))


def test_the_noise_in_haze_lies_between_the_backgrounds_and_the_objects(rng):
    plane = np.hstack([rng.normal(0, 1, (200, 192)), rng.normal(500, 9, (200, 8))]).astype("f4")
    assert noise_in_haze(plane, None, noise=1) == pytest.approx(3, rel=0.15)
