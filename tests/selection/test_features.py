import math

import numpy as np
import pytest

from otsuvulture.preprocess import Findings
from otsuvulture.selection.candidates import TrialMask
from otsuvulture.selection.features import describe
from otsuvulture.selection.trials import pairwise_dice
from otsuvulture.selection.views import detail_view, whole_view


def trial(grey, mask):
    return TrialMask(whole_view(grey, None), mask, grey, grey, 100, False, Findings())


@pytest.fixture
def squares():
    mask = np.zeros((40, 40), bool)
    mask[4:16, 4:16] = mask[24:28, 24:28] = True
    return np.where(mask, 200, 20).astype(np.uint8), mask


def test_the_features_of_two_squares(squares):
    found = describe(trial(*squares))
    expected = {"share": math.log(1 / 9), "border": 0, "largest": 0.9, "largest_gap": 1}
    expected |= {"separability": 1, "contrast": 1, "chroma": 0, "specks": 0}
    assert {name: found[name] for name in expected} == pytest.approx(expected, abs=0.01)


def test_an_outline_off_the_edges_has_less_gradient(squares):
    grey, mask = squares
    on, off = (describe(trial(grey, each)) for each in (mask, np.roll(mask, 18, axis=0)))
    assert on["fine_to_all"] > 1 > off["fine_to_all"]


def test_an_empty_or_a_full_mask_has_no_features(squares):
    grey, mask = squares
    assert describe(trial(grey, mask & False)) is describe(trial(grey, mask | True)) is None


def test_a_half_and_its_quarter_have_a_dice_of_two_thirds():
    grey, columns = np.zeros((96, 96), np.uint8), np.indices((96, 96))[1]
    table = pairwise_dice([trial(grey, columns < 48), trial(grey, columns < 24)])
    np.testing.assert_allclose(table, [[1, 2 / 3], [2 / 3, 1]], 1e-5)


def test_the_whole_view_is_reduced_and_the_detail_lies_on_the_texture(rng):
    image = np.full((800, 1600), 100, np.uint8)
    image[500:700, 1200:1400] = rng.integers(0, 255, (200, 200))
    whole = whole_view(image, None)
    assert (whole.factor, whole.image.shape) == (4, (200, 400))
    rows, columns = detail_view(image, None, whole).box
    assert rows.start <= 500 < 700 <= rows.stop < rows.start + 300
    assert columns.start <= 1200 < 1400 <= columns.stop < columns.start + 300
