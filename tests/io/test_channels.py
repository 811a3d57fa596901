import cv2
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image
from running import raster

from otsuvulture.errors import InputError
from otsuvulture.io import as_displayed, read_image

DISC = cv2.circle(np.zeros((80, 90), np.uint8), (40, 40), 20, 255, -1)
SOFT = cv2.GaussianBlur(DISC, (0, 0), 6)


def lettering():
    page = np.zeros_like(DISC)
    for line in range(8, 80, 9):
        cv2.putText(page, "illuminated millimetre", (0, line), 0, 0.3, 255, 1, cv2.LINE_AA)
    return page


ALPHAS = {
    "opaque": np.full_like(DISC, 255),
    "even": np.full_like(DISC, 100),
    "binary": DISC,
    "soft": SOFT,
    "half-covering paint": DISC // 2,
    "ramp": np.tile(np.linspace(0, 255, 90).astype(np.uint8), (80, 1)),
    "lettering": lettering(),
    "16-bit": SOFT * np.uint16(257),
    "float": SOFT / 255,
    "resampled": cv2.resize(DISC[::3, ::3] / 255, (90, 80), interpolation=cv2.INTER_CUBIC),
}
CHANNELS = {
    "camera": lambda rng: rng.poisson(100 + 8.0 * SOFT).astype(np.uint16),
    "saturated": lambda rng: rng.poisson(10 + 2.0 * SOFT).clip(0, 255).astype(np.uint8),
    "few photons": lambda rng: rng.poisson(1 + SOFT / 9).astype(np.uint8),
    "no background": lambda rng: rng.poisson(DISC / 2).astype(np.uint8),
    "normalised": lambda rng: cv2.normalize(rng.normal(SOFT, 9), None, 0, 1, cv2.NORM_MINMAX),
    "noiseless": lambda rng: DISC * np.uint16(12),
    "noiseless on grey": lambda rng: DISC // 2 + 20,
    "empty": lambda rng: 0 * DISC,
}


def select_channel(array, channel, axis):
    return raster(array, channel, axis).pixels


@pytest.mark.parametrize("count", [2, 4])
@pytest.mark.parametrize("kind", ALPHAS)
def test_real_transparency_is_flattened(kind, count, tmp_path):
    alpha = ALPHAS[kind]
    image = np.dstack([np.zeros_like(alpha)] * (count - 1) + [alpha])
    white = {"u1": 255, "u2": 65535, "f8": 1}[alpha.dtype.str[1:]]
    np.save(tmp_path / "a.npy", image)
    greys = select_channel(image, "red", None), read_image(tmp_path / "a.npy", channel="red")
    for grey in (*greys, np.atleast_3d(as_displayed(image))[..., 0]):
        if kind != "resampled":
            assert_array_equal(grey, 0 if kind in ("opaque", "even") else white - alpha)
        assert grey[0, 0] >= grey[40, 40]


@pytest.mark.parametrize("count", [2, 4])
@pytest.mark.parametrize("kind", CHANNELS)
def test_a_microscopes_channels_must_be_picked_from(kind, count, rng, tmp_path):
    last, path = CHANNELS[kind](rng), tmp_path / "a.npy"
    image = np.dstack([rng.integers(0, 99, (80, 90, count - 1)).astype(last.dtype), last])
    np.save(path, image)
    with pytest.raises(InputError, match="channel_axis=-1, channel=1"):
        as_displayed(image)
    with pytest.raises(InputError, match=f"--channel 1 to {count}"):
        read_image(path)
    for index in range(count):
        assert_array_equal(select_channel(image, index + 1, None), image[..., index])
        assert_array_equal(read_image(path, channel=index + 1), image[..., index])


def test_alpha_that_is_declared_may_be_anything(rng, tmp_path):
    alpha = rng.integers(0, 256, (20, 30), np.uint8)
    picture = Image.fromarray(np.dstack([0 * alpha, alpha]))
    picture.save(tmp_path / "a.png")
    assert_array_equal(read_image(tmp_path / "a.png"), 255 - alpha)
    assert_array_equal(as_displayed(picture)[..., 0], 255 - alpha)


@pytest.mark.parametrize("axis", [0, 1, 2, -1, -3, np.int64(1)])
def test_channels_may_lie_on_any_axis(axis, rng, rgb):
    planes = rng.integers(0, 999, (6, 4, 3))
    assert_array_equal(select_channel(np.moveaxis(planes, 0, axis), "5", axis), planes[4])
    assert_array_equal(select_channel(np.moveaxis(rgb, 2, axis), None, axis), rgb)
    assert_array_equal(select_channel(np.moveaxis(rgb, 2, axis), "Blue", axis), rgb[..., 2])


def test_an_array_is_left_alone_unless_asked_and_keeps_its_hidden_pixels(grey):
    assert np.shares_memory(select_channel(grey, None, None), grey)
    assert_array_equal(select_channel(grey, "green", None), grey)
    hidden = np.ma.masked_equal([[[1, 2]], [[3, 9]]], 9)
    assert_array_equal(select_channel(hidden, 2, 0), [[3, np.nan]])


@pytest.mark.parametrize(
    ("shape", "channel", "axis", "words"),
    [
        ((2, 9, 9), None, 0, "channel=1 to 2"),
        ((2, 9, 9), 0, 0, "count from 1 to 2"),
        ((2, 9, 9), 1, None, "channel_axis"),
        ((2, 9, 9), 1, 3, "from -3 to 2"),
        ((2, 9, 9), 1, "0", "from -3 to 2"),
        ((9, 9), 1, 0, "three axes"),
        ((9, 9), 2, None, "no channel 2"),
        ((9, 9, 3), "gren", None, "did you mean 'green'"),
    ],
)
def test_a_wrong_choice_is_explained(shape, channel, axis, words):
    with pytest.raises(InputError, match=words):
        select_channel(np.ones(shape), channel, axis)
