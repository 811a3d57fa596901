import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy import ndimage
from skimage import measure, segmentation

import otsuvulture as ov
from otsuvulture.io import Raster
from otsuvulture.pipeline.objects import find_objects
from otsuvulture.postprocess.cleanup import without_specks
from otsuvulture.settings import Settings

SHAPES = [(1, 1), (1, 9), (9, 1), (2, 2), (40, 53), (9, 12, 14)]


def clean_up(mask, valid=None, **steps):
    image = Raster(mask.view(np.uint8), is_volume=mask.ndim == 3)
    return find_objects(
        mask.copy("K"), valid, None, image, lambda: image.pixels, Settings.create(**steps)
    ).mask


def test_specks_are_found_across_strips(rng, monkeypatch):
    monkeypatch.setattr("otsuvulture.strips.STRIP_PIXELS", 10)
    mask = rng.random((400, 30)) < 0.3
    labels = measure.label(mask)
    assert np.array_equal(without_specks(mask, 5), mask & (np.bincount(labels.ravel())[labels] > 4))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("share", [0, 0.05, 0.3, 0.6, 0.85, 1])
def test_each_step_agrees_with_scipy_and_scikit_image(rng, shape, share):
    mask = rng.random(shape) < share
    labels = measure.label(mask)
    large = mask & (np.bincount(labels.ravel())[labels] >= 4)
    inner = (
        segmentation.clear_border(np.pad(labels, 1, mode="edge"))[(np.s_[1:-1],) * mask.ndim] > 0
    )
    np.testing.assert_array_equal(clean_up(mask, fill_holes=True), ndimage.binary_fill_holes(mask))
    np.testing.assert_array_equal(clean_up(mask, min_size=4), large)
    np.testing.assert_array_equal(clean_up(mask, max_size=3), mask & ~large)
    np.testing.assert_array_equal(clean_up(mask, clear_border=True), inner)


def test_a_filled_hole_counts_towards_the_size():
    ring = np.pad(~np.pad([[True]], 1), 1)
    assert clean_up(ring.T, min_size=9, fill_holes=True).sum() == 9
    assert not clean_up(ring, min_size=9).any()


@given(
    arrays(
        np.uint8,
        array_shapes(min_dims=2, max_dims=2, max_side=12),
        elements=st.integers(0, 4),
        fill=st.nothing(),
    ),
    st.integers(0, 12),
    st.booleans(),
    st.booleans(),
)
def test_clean_up_keeps_its_promises(drawn, min_size, fill_holes, clear_border):
    mask, valid = drawn > 1, drawn != 1
    steps = {"min_size": min_size, "fill_holes": fill_holes, "clear_border": clear_border}
    cleaned = clean_up(mask, valid, **steps)
    labels = measure.label(cleaned, connectivity=2)
    assert (np.bincount(labels.ravel())[1:] >= min_size).all()
    assert not cleaned[~valid].any()
    assert not (cleaned & ~(ndimage.binary_fill_holes(mask) if fill_holes else mask)).any()
    assert not clear_border or cleaned.sum() == cleaned[1:-1, 1:-1].sum()
    assert np.array_equal(clean_up(cleaned, valid, **steps), cleaned)


@pytest.mark.parametrize(
    "where", [{"region": (10, 0, 50, 40)}, {"roi": np.indices((40, 60))[1] > 9}]
)
def test_the_edge_of_a_region_is_a_border(where):
    image = np.zeros((40, 60), np.uint8)
    image[10:20, 5:15] = image[10:20, 30:40] = 200
    image[15, 35] = 255
    keywords = {"window": 1, "ignore": 255, **where}
    assert ov.segment(image, **keywords).objects["touches_border"].tolist() == [True, False]
    assert ov.segment(image, clear_border=True, **keywords).objects["pixels"].tolist() == [99]
