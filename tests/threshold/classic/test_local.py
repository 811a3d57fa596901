from dataclasses import replace

import numpy as np
import pytest
from drawing import dice
from numpy.testing import assert_array_equal
from scipy import ndimage
from skimage import filters

import otsuvulture as ov
from otsuvulture.io import Raster
from otsuvulture.pipeline import Pipeline
from otsuvulture.pipeline.pool import thresholder_for
from otsuvulture.settings import Settings
from otsuvulture.threshold.classic import LOCAL


@pytest.fixture
def page(rng):
    return rng.integers(1, 256, (70, 90), np.uint8)


@pytest.fixture
def spots(rng):
    """Dark spots on a page whose one side is darker than the other's spots, and their mask."""
    y, x = np.indices((200, 300))
    truth = np.hypot(y % 40 - 20, x % 50 - 25) < 9
    light = np.interp(x, (0, 299), (250, 130))
    return light - 125 * truth + rng.normal(0, 1.5, truth.shape), truth


def ink(page, name, **parameters):
    return ov.segment(page, name, foreground="dark", parameters=parameters).mask


@pytest.mark.parametrize("radius", [1, 7, 95])
def test_the_masks_are_scikit_images(page, radius):
    side = 2 * radius + 1
    expected = page < filters.threshold_sauvola(page, side, k=0.3)
    assert_array_equal(ink(page, "sauvola", radius=radius, k=0.3), expected)
    expected = page < filters.threshold_niblack(page, side, k=0.41)
    assert_array_equal(ink(page, "niblack", radius=radius, k=0.41, offset=0), expected)
    expected = page < filters.threshold_local(page, side, "mean", 4.5, mode="mirror")
    assert_array_equal(ink(page, "local-mean", radius=radius, offset=4.5), expected)


def test_phansalkar_follows_its_formula(page):
    page = page // 4 + 1
    values = page / 255
    mean, deviation = (
        ndimage.generic_filter(values, f, 5, mode="mirror") for f in (np.mean, np.std)
    )
    threshold = mean * (1 + 2 * np.exp(-10 * mean) + 0.25 * (deviation / 0.5 - 1))
    assert_array_equal(ink(page, "phansalkar", radius=2), values < threshold)


def test_a_wide_square_of_white_does_not_overflow(rng):
    page = rng.integers(235, 256, (60, 60), np.uint8)
    expected = page < filters.threshold_niblack(page, 201, k=1)
    assert_array_equal(ink(page, "niblack", radius=100, k=1, offset=0), expected)


@pytest.mark.parametrize("name", LOCAL)
@pytest.mark.parametrize(
    ("convert", "keywords"),
    [
        (lambda page: page.clip(0, 255).astype(np.uint8), {"foreground": "dark"}),
        (lambda page: (255 - page).clip(0, 255).astype(np.uint8), {}),
        (lambda page: (page * 12 + 30_000).astype(np.uint16), {"foreground": "dark"}),
        (lambda page: page / -1000, {}),
        (lambda page: page, {"preset": "document", "drop_faint": False}),
        (lambda page: 300 - page, {"preset": "fluorescence"}),
    ],
)
def test_spots_are_found_in_uneven_light(name, convert, keywords, spots):
    result = ov.segment(convert(spots[0]), name, **keywords)
    assert dice(result.mask, spots[1]) > 0.9
    assert (result.status, result.thresholds, result.warnings) == ("ok", (), ())
    assert (result.variance, result.gap) == (None, None)
    assert_array_equal(result.labels, result.mask == (result.settings.foreground == "bright"))


@pytest.mark.parametrize("name", LOCAL)
def test_dim_bright_spots_are_found(name, spots, rng):
    image = (8 + 22 * spots[1] + rng.normal(0, 1, spots[1].shape)).round().astype(np.uint8)
    assert dice(ov.segment(image, name).mask, spots[1]) > 0.95


def test_a_dim_empty_frame_is_not_brightened_into_objects(rng):
    frame = rng.normal(12, 3, (200, 200)).clip(0).round().astype(np.uint8)
    assert ov.segment(frame, "sauvola").mask.mean() < 0.01


def test_a_flat_area_is_background_and_solid_black_is_ink():
    page = np.full((40, 80), 200, np.uint8)
    page[:, :30] = 0
    assert_array_equal(ink(page, "local-mean", radius=3, offset=0), page == 0)


@pytest.mark.parametrize("name", LOCAL)
def test_pixels_that_are_left_out_have_no_say(name, page):
    roi = np.indices(page.shape).sum(axis=0) < 90
    black, white = (
        ov.segment(np.where(roi, page, fill), name, foreground="dark", roi=roi).mask
        for fill in np.uint8([0, 255])
    )
    assert_array_equal(black, white)
    assert black[roi].any()
    assert not black[~roi].any()


def test_strips_leave_no_seams(page, monkeypatch):
    whole = ink(page, "sauvola", radius=4)
    monkeypatch.setattr("otsuvulture.strips.STRIP_PIXELS", 23 * 90)
    assert_array_equal(ink(page, "sauvola", radius=4), whole)


def test_a_volume_is_labelled_plane_by_plane(rng):
    volume, valid = rng.integers(0, 256, (3, 40, 50), np.uint8), rng.random((3, 40, 50)) < 0.8
    settings = Settings.create(method="sauvola", foreground="dark", parameters="radius=3")
    image = Pipeline(Raster(volume[0])).preprocessed(settings)
    thresholder = thresholder_for(settings)
    report = thresholder.choose(image.histogram, image.scale, None, None)
    labels = thresholder.label(replace(image, levels=volume, valid=valid), report)
    for plane, roi, found in zip(volume, valid, labels, strict=True):
        assert_array_equal(found, Pipeline(Raster(plane), roi).run(settings).labels)
