import sys
from types import ModuleType

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

from otsuvulture.errors import InputError
from otsuvulture.io import as_displayed, draw_outline, to_grey
from otsuvulture.io.colour import as_samples

TYPES = ["u1", "i1", "u2", ">u2", "i2", "i4", "u4", "i8", "u8", "f2", "f4", ">f8"]


@pytest.mark.parametrize("dtype", TYPES)
def test_luma_follows_rec_601_in_any_type(dtype):
    primaries = (100 * np.eye(3)[None]).astype(dtype)
    assert_allclose(to_grey(primaries), [[29.9, 58.7, 11.4]], atol=0.5)
    assert to_grey(primaries).dtype.kind == primaries.dtype.kind


@pytest.mark.parametrize("dtype", TYPES)
def test_neutral_pixels_keep_their_exact_value(dtype):
    limits = np.finfo(dtype) if np.dtype(dtype).kind == "f" else np.iinfo(dtype)
    values = np.array([[limits.min, 1, 17, limits.max]], dtype)
    assert_array_equal(to_grey(np.dstack([values] * 3)), values)


def test_an_ordinary_array_is_not_copied(grey, rgb):
    assert as_displayed(grey) is grey
    assert as_displayed(rgb) is rgb


@pytest.mark.parametrize(("dtype", "white"), [("u1", 255), ("u2", 65535), ("f4", 1), ("i8", 255)])
@pytest.mark.parametrize("samples", [2, 4])
def test_transparency_is_flattened_onto_the_opposite_of_what_is_visible(dtype, white, samples):
    image = np.zeros((1, 3, samples), dtype)
    image[0, 1, -1] = white
    assert to_grey(image).tolist() == [[white, 0, white]]
    image[..., :-1] = white
    assert to_grey(image).tolist() == [[0, white, 0]]


def test_partial_cover_blends():
    assert as_displayed(np.array([[[0, 255], [0, 51]]], np.uint8)).tolist() == [[0, 204]]


def test_masked_pixels_become_nan():
    assert_array_equal(as_displayed(np.ma.masked_equal([[1, 9]], 9)), [[1, np.nan]])


@pytest.mark.parametrize(
    ("array", "words"),
    [
        (np.zeros((0, 3)), "empty"),
        (np.zeros((2, 2), complex), "magnitude"),
        (np.zeros(5), "not one image"),
        (np.zeros((3, 9, 9)), "volume=True"),
        ("cat.png", "read_image"),
        ([[1, 2], [3]], "rectangular"),
        (None, "not real numbers"),
    ],
)
def test_what_is_no_image_is_refused_with_a_remedy(array, words):
    with pytest.raises(InputError, match=words):
        as_displayed(array)


def test_the_outline_marks_the_edge_of_an_object_and_nothing_else():
    mask = np.zeros((7, 7), bool)
    mask[1:6, 1:6] = True
    drawn = draw_outline(np.full((7, 7), 90, np.uint8), mask)
    mask[2:5, 2:5] = False
    assert_array_equal((drawn != 90).any(axis=2), mask)


@pytest.mark.parametrize("mode", ["P", "PA", "CMYK", "YCbCr", "HSV", "LA", "RGBX", "I;16", "F"])
def test_a_pillow_image_is_taken_as_it_looks(mode):
    grey = np.array([[200, 30, 120]], np.uint8)
    picture = Image.fromarray(grey)
    picture = picture if mode == "I;16" else picture.convert("RGB")
    picture = picture.quantize(3) if mode.startswith("P") else picture
    assert_allclose(to_grey(picture.convert(mode)), grey, atol=1)


@pytest.mark.parametrize("bits", [8, 10, 12, 16])
def test_alpha_is_opaque_at_the_top_of_any_customary_depth(bits):
    white = 2**bits - 1
    assert as_displayed(np.uint16([[[9, white], [9, 0]]])).tolist() == [[9, white]]


def test_an_array_is_read_while_another_thread_imports_pillow(monkeypatch):
    monkeypatch.setitem(sys.modules, "PIL.Image", ModuleType("PIL.Image"))
    assert as_samples(np.eye(2, dtype=np.uint8)).tolist() == [[1, 0], [0, 1]]
