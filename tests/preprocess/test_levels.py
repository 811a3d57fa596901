import numpy as np
import pytest

from otsuvulture.preprocess.levels import RankScale, Scale, ToneScale
from otsuvulture.preprocess.value_range import fit_scale


@pytest.mark.parametrize(
    ("dtype", "low", "high"),
    [("u1", 0, 255), ("i1", -128, 127), ("u2", 100, 140), ("u2", 7, 517), ("u2", 0, 65535),
     ("u2", 900, 1155), ("i2", -1024, 3071), ("i8", -5, 1000), ("f4", 0, 1)],
)  # fmt: skip
def test_a_reported_threshold_splits_values_as_its_level_splits_levels(dtype, low, high):
    values = np.linspace(low, high, 70_000).astype(dtype)[None]
    scale = fit_scale(values)
    levels = scale.to_levels(values)
    assert (levels.min(), levels.max()) == (0, 255)
    for level in range(-1, 256):
        threshold = scale.to_units(level)
        assert np.array_equal(levels > level, values.astype(float) > threshold)
        assert scale.from_units(threshold) == level


def test_values_beyond_the_scale_are_clipped():
    values = np.array([[0, 100, 150, 200, 60000]], np.uint16)
    assert Scale(100, 200).to_levels(values).tolist() == [[0, 0, 127, 255, 255]]


def test_pixels_left_out_do_not_widen_the_range():
    values = np.array([[-9999.0, 1, 2, 3]])
    assert fit_scale(values, values > 0) == Scale(1, 3, whole=False)


def test_a_hot_pixel_widens_the_range_by_no_more_than_its_width():
    values = np.tile(np.arange(100, 200, dtype=np.uint16), (100, 1))
    values[50, 50] = 65535
    assert fit_scale(values) == Scale(100, 298)


def test_a_rank_scale_spaces_distinct_values_evenly():
    values = np.array([[0, 1, 2, 60000]], np.uint16)
    assert RankScale.of(values[0]).to_levels(values).tolist() == [[0, 85, 170, 255]]


def test_a_tone_scale_is_a_gamma_curve_with_the_objects_high():
    scale = ToneScale(0, 100, whole=False, is_reversed=True, power=0.5)
    assert scale.to_levels(np.float32([[100, 96, 64, 0]])).tolist() == [[0, 51, 153, 255]]
