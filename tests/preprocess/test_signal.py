import tracemalloc

import numpy as np
import pytest
from scipy import ndimage

from otsuvulture.preprocess.grid import build_grid
from otsuvulture.preprocess.pyramid import Pyramid
from otsuvulture.preprocess.volumes import best_focused_planes

ALL = slice(None)


def test_dark_objects_read_as_bright(signal_of):
    image = np.array([[255, 200, 0]], np.uint8)
    assert signal_of(image, dark=True).read(ALL).tolist() == [[0, 55, 255]]


def test_any_other_type_spans_255_steps_from_its_median(signal_of):
    image = np.array([[1000, 1000, 1000, 1400, 3000]] * 2, np.uint16).repeat(2, axis=1)
    assert signal_of(image).read(ALL)[0, ::2] == pytest.approx([0, 0, 0, 51, 255])


def test_a_blur_does_not_meet_left_out_values(signal_of):
    image = np.full((9, 9), 50, np.uint8)
    image[4, 4] = 255
    assert signal_of(image, image < 255).smoothed(slice(0, 9), 1) == pytest.approx(50)


def test_a_long_thin_volume_is_blurred_like_scipy_in_little_memory(signal_of, rng):
    volume = rng.integers(0, 256, (4000, 1, 1), np.uint8)
    tracemalloc.start()
    blurred = signal_of(volume).smoothed(slice(0, 4000), 2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    expected = ndimage.gaussian_filter1d(volume.astype(float), 2, axis=0, truncate=2.5)
    np.testing.assert_allclose(blurred[5:-5], expected[5:-5], atol=0.01)
    assert peak < 4000**2 / 4


def test_a_cell_holds_its_mean_and_the_extremes_up_to_its_neighbours_edge(signal_of):
    grid = build_grid(signal_of(np.array([[0, 4, 8, 8, 2, 2]] * 2, np.uint8)), sigma=0, size=8)
    assert (grid.cell, grid.size) == (2, 4)
    assert grid.mean.tolist() == [[2, 8, 2]]
    assert grid.peak.tolist() == [[8, 8, 2]]
    assert grid.local_range.tolist() == [[8, 6, 0]]


def test_a_top_hat_sinks_no_lower_than_the_noise(grid_of):
    grid = grid_of([[0, 9, 30]], noise=2)
    assert grid.top_hat(grid.mean, 10).tolist() == [[-2, -1, 20]]


def test_each_octave_of_a_pyramid_averages_the_last(signal_of):
    pyramid = Pyramid(signal_of(np.arange(16, dtype=np.uint8).reshape(4, 4)))
    octaves = [image.tolist() for image, _ in pyramid.samples[1:]]
    assert octaves == [[[2.5, 4.5], [10.5, 12.5]], [[7.5]]]


def test_the_sharpest_plane_is_the_best_focused(signal_of):
    square = np.pad(np.full((8, 8), 200.0), 20)
    volume = np.array([ndimage.gaussian_filter(square, each) for each in (6, 3, 0, 3)], np.uint8)
    assert best_focused_planes(signal_of(volume)) == [2]
