import numpy as np
import pytest

from otsuvulture.preprocess.contrast import ContrastStatistics, measure_contrast
from otsuvulture.preprocess.tone import clipped_range, noise_floor, stretched_range


def values(counts):
    return np.repeat(np.float32([*counts]), [*counts.values()])[None]


@pytest.mark.parametrize(
    ("counts", "is_sparse"),
    [
        ({10: 80, 60: 20}, False),
        ({10: 20, 60: 80}, False),  # The objects are the majority.
        ({10: 80, 60: 18, 1000: 2}, False),  # Glare.
        ({10: 990, 60: 10}, True),
    ],
)
def test_the_background_and_the_contrast(counts, is_sparse):
    found = measure_contrast(values(counts), None, min_spread=1)
    assert found == ContrastStatistics(background=10, spread=1, contrast=50, is_sparse=is_sparse)


def test_the_spread_is_three_sigma_of_the_valid_background(rng):
    image = np.vstack([rng.normal(20, 2, (60, 60)), np.full((90, 60), -999)])
    found = measure_contrast(image, image > 0, min_spread=0)
    assert (found.background, found.spread) == pytest.approx((20, 6), abs=0.3)


def test_strong_marks_can_be_favoured_over_many_faint_ones():
    image = values({0: 700, 20: 200, 100: 100})
    assert measure_contrast(image, None, min_spread=1).contrast == 20
    assert measure_contrast(image, None, min_spread=1, favour_strong=True).contrast == 100


def test_a_stretch_spans_the_central_values():
    ramp, found = np.arange(1001.0), ContrastStatistics(0, spread=300, contrast=500)
    assert stretched_range(ramp, found, is_wide=False) == (10, 995)


def test_for_sparse_objects_it_spans_from_above_the_noise_to_their_contrast():
    found = ContrastStatistics(0, spread=6, contrast=80, is_sparse=True)
    assert stretched_range(values({-2: 500, 2: 499, 80: 1}), found, is_wide=False) == (6, 80)


@pytest.mark.parametrize(
    ("peaks", "texture", "low"), [((1, 1), 0.01, 0.2), ((1, 1), 0.5, 0), ((0.6, 1.4), 0.01, 0)]
)
def test_only_clean_uniform_objects_raise_the_clipped_range(peaks, texture, low):
    contrast = values({peaks[0]: 9}), np.zeros((1, 20), "f4"), values({peaks[1]: 9})
    contrast = np.hstack(contrast)
    assert clipped_range(contrast, contrast, texture, reach=1) == pytest.approx((low, 0.9))


@pytest.mark.parametrize(
    ("spread", "is_sparse", "floor"),
    [(5, False, 5), (5, True, 10), (80, False, 30), (80, True, 50)],
)
def test_the_noise_floor_stays_under_the_objects(spread, is_sparse, floor):
    found = ContrastStatistics(0, spread, 100, is_sparse)
    assert noise_floor(found, typical=100) == pytest.approx(floor)
