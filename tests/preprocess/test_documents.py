import numpy as np
import pytest

from otsuvulture.preprocess import documents
from otsuvulture.preprocess.local_contrast import LocalContrast
from otsuvulture.preprocess.regions import Regions


def test_a_stripe_with_darker_marks_carries_writing(grid_of):
    grid = grid_of([[80, 80, 80, 0, 80, 230, 80]])
    found = documents.carry_writing(grid, Regions(grid.mean > 0), np.float32(80), black=255)
    assert found.tolist() == [False, False, True]


@pytest.mark.parametrize(("has_letters", "level"), [(True, 20), (False, 240)])
def test_a_dark_bar_is_ink_only_if_it_has_white_letters(grid_of, has_letters, level):
    background = np.full((40, 40), 20, np.float32)
    background[:12] = 240
    image = background.copy()
    image[5:7, 5:35:3] = 20 if has_letters else 240
    documents.keep_reversed_text(grid_of(image), background, background.copy(), black=255, side=5)
    assert (background[2, 20], background[30, 20]) == (level, 20)


@pytest.mark.parametrize(("dtype", "unit"), [(np.uint8, 1), (np.uint16, 10), (float, 0.01)])
def test_chroma_counts_from_the_papers_colour(grid_of, dtype, unit):
    paper, grey_ink, red_ink = (220, 210, 180), (120, 110, 80), (220, 110, 80)
    pixels = (np.array([[paper, paper, paper, grey_ink, red_ink]]) * unit).astype(dtype)
    found = documents.ink_chroma(pixels, grid_of([[0] * 5]), -unit)
    assert found[0] == pytest.approx([0, 0, 0, 0, 100], abs=1e-3)


@pytest.mark.parametrize(("confidence", "faint"), [(0, [0, 0, 0, 1, 1]), (1, [0, 0, 0, 0, 0])])
def test_a_mark_without_a_core_is_faint_unless_it_is_sharp(grid_of, confidence, faint):
    contrast = np.array([[0.5, 1, 0, 0.5, 0.6]], np.float32)
    found = documents.faint_marks(contrast, contrast, np.float32(confidence), grid_of(contrast))
    assert found.tolist() == [faint]


def test_dense_strokes_are_text_and_a_lone_speck_is_not(grid_of):
    strokes = np.zeros((20, 60), bool)
    strokes[:, :20:2] = True
    cells = strokes.copy()
    cells[10, 50] = True
    assert np.array_equal(documents.in_text(cells, grid_of(cells)), strokes)


def test_one_erased_mark_of_four_is_a_quarter(grid_of):
    image = np.zeros((20, 80), np.float32)
    image[10, 10::20] = 100
    local, kept = LocalContrast(grid_of(image), 0, rounding=1), (image > 0) & (np.arange(80) < 60)
    assert documents.erased_share(local, image / 100, kept, typical=100) == 0.25
