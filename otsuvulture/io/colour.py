"""From an array of samples to what a viewer shows: transparency flattened, colour as luma."""

import os
import sys
from typing import TYPE_CHECKING, Any

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray

from otsuvulture.errors import InputError
from otsuvulture.preprocess.channels import LUMA, cast, full_scale, luma
from otsuvulture.strips import strips

if TYPE_CHECKING:
    from PIL.Image import Image

Pixels = NDArray[Any]
"""An image of any real type: ``(H, W)`` grey, or ``(H, W, samples)``."""

TRANSPOSING = (5, 6, 7, 8)
"""The orientations that swap width and height."""

_MAX_NOISE_IN_ALPHA = 0.1
"""The share of peaks and dips: 0.18 to 0.57 in the tests' noisy channels, 0.01 in lettering."""


def as_displayed(array: ArrayLike) -> Pixels:
    """Check an image and return it as ``(H, W)`` grey or ``(H, W, 3)`` RGB, in its own depth.

    Transparency is flattened onto white, or onto black where what is visible is mostly light.
    True becomes 255, and the masked pixels of a masked array become NaN. The result is
    contiguous and in the machine's byte order; it is the array itself where nothing had to change.
    """
    pixels = as_samples(array)
    if pixels.shape[2:] in ((2,), (4,)) and not (_is_pillow(array) or ends_in_alpha(pixels)):
        raise InputError(
            f"The last of the image's {pixels.shape[2]} channels is no transparency; pick one, "
            "as with channel_axis=-1, channel=1."
        )
    return flattened(pixels)


def flattened(pixels: Pixels) -> Pixels:
    """Do as ``as_displayed`` for checked samples, of which a second or fourth and last is alpha."""
    if pixels.ndim == 3 and pixels.shape[2] in (2, 4):
        pixels = _composited(pixels)
    if pixels.ndim == 3 and pixels.shape[2] == 1:
        pixels = pixels[..., 0]
    return np.ascontiguousarray(pixels)


def ends_in_alpha(samples: Pixels) -> bool:
    """Tell whether the last of ``(H, W, samples)`` could be alpha, where no file says so.

    Alpha is even, or else reaches opaque or is paint on a clear background; and it has no noise.
    """
    if samples.shape[2] not in (2, 4):
        return False
    last = np.nan_to_num(samples[..., -1])
    low, top = float(last.min()), float(last.max())
    if low == top:
        return bool(top > 0 or (samples == samples[0, 0]).all())
    # Resampling makes floating-point alpha overshoot by up to a fifth.
    opaque = full_scale(np.array([top / 1.2]) if last.dtype.kind == "f" else last)
    if low < -0.2 * opaque or not (top >= 0.98 * opaque or (low <= 0 and opaque <= 255)):
        return False
    top = min(top, opaque)
    rows = np.array(last[:: 1 + len(last) // 256], np.float64, order="C")
    partial = (rows > 0.001 * top) & (rows < 0.98 * top)
    # Thin strokes have peaks too, but not in the midst of a wide translucent area.
    inner = cv2.erode(partial.view(np.uint8), np.ones((7, 7), np.uint8))[:, 1:-1] > 0
    steps = np.sign(np.diff(rows))
    turns = (steps[:, 1:] * steps[:, :-1] < 0) & inner
    return bool(turns.sum() <= _MAX_NOISE_IN_ALPHA * (rows > 0).sum())


def to_grey(array: ArrayLike) -> Pixels:
    """Return an image's Rec. 601 luma in the same depth. A neutral pixel keeps its exact value.

    >>> to_grey(np.array([[[255, 0, 0], [7, 7, 7]]], np.uint8)).tolist()
    [[76, 7]]
    """
    return luma(as_displayed(array))


def from_pillow(picture: "Image") -> Pixels:
    """Give grey or RGB(A) samples, where numpy alone would give palette indices or inks."""
    if picture.mode.startswith(("I", "F")):  # Converting would cut these to eight bits.
        return np.array(picture)
    if picture.has_transparency_data:
        return np.array(picture.convert("RGBA"))
    return np.array(picture if picture.mode in ("1", "L", "RGB") else picture.convert("RGB"))


def oriented(pixels: Pixels, orientation: int) -> Pixels:
    """Turn stored pixels upright by their Exif or TIFF orientation, 1 to 8."""
    if orientation in TRANSPOSING:
        pixels = pixels.swapaxes(0, 1)
    down = -1 if orientation in (3, 4, 7, 8) else 1
    across = -1 if orientation in (2, 3, 6, 7) else 1
    return pixels[::down, ::across]


def from_cmyk(inks: Pixels, white: float) -> Pixels:
    """Convert four inks to RGB as viewers do without a profile."""
    colour = np.empty((*inks.shape[:2], 3), inks.dtype)
    for rows in strips(inks.shape):
        paper = 1 - inks[rows] / white
        colour[rows] = cast(paper[..., :3] * paper[..., 3:] * white, inks.dtype)
    return colour


def unpremultiplied(pixels: Pixels) -> Pixels:
    """Undo the scaling of colour by alpha, the last sample."""
    opaque = full_scale(pixels[..., -1])
    straight = pixels.copy()
    for rows in strips(pixels.shape):
        share = pixels[rows, :, -1:] / opaque
        colour = pixels[rows, :, :-1] / np.where(share > 0, share, 1)
        straight[rows, :, :-1] = cast(colour, pixels.dtype)
    return straight


def stretched(pixels: Pixels, white: int) -> Pixels:
    """Spread data of fewer than eight bits over 0 to 255."""
    levels = np.rint(np.arange(256).clip(0, white) * (255 / white)).astype(np.uint8)
    return np.asarray(levels[pixels.astype(np.uint8, copy=False)])


def rescaled(stored: Pixels, slope: float, intercept: float) -> Pixels:
    """Apply a file's straight line from stored to real values. Whole numbers stay whole."""
    if (slope, intercept) == (1, 0):
        return stored
    with np.errstate(all="ignore"):
        values = stored * np.float64(slope) + intercept
    is_whole = stored.dtype.kind != "f" and slope.is_integer() and intercept.is_integer()
    return values.astype(np.int32) if is_whole and np.abs(values).max() < 2**31 else values


def from_ycbcr(samples: Pixels, bits: int) -> Pixels:
    """Convert full-range luma and chroma to RGB, by the inverse of Rec. 601's matrix."""
    centred = samples[..., [0, 2, 1]].astype(np.float32, order="C")
    centred[..., 1:] -= 2 ** (bits - 1) - 0.5  # OpenCV centres floating-point chroma on a half.
    return cast(cv2.cvtColor(centred, cv2.COLOR_YCrCb2RGB).clip(0, 2**bits - 1), samples.dtype)


def is_grey(palette: Pixels) -> bool:
    """Tell whether an ``(entries, 3)`` palette holds no colour."""
    return bool((palette == palette[:, :1]).all())


def as_samples(array: Any, channel_axis: int | None = None) -> Pixels:
    """Check an image, and return it in a type that can be worked on, with any channels last."""
    pixels = as_numbers(array)
    _check_axes(pixels.shape, channel_axis)
    pixels = _in_a_working_type(pixels)
    return pixels if channel_axis is None else np.moveaxis(pixels, channel_axis, -1)


def as_numbers(array: Any) -> Pixels:
    """Check that an array of any shape holds real numbers. Masked ones become NaN."""
    if isinstance(array, str | os.PathLike):
        raise InputError("The image is a path, not an array; pass read_image(path).")
    if _is_pillow(array):
        array = from_pillow(array)
    try:
        pixels = np.asarray(array)
    except (ValueError, TypeError) as error:
        raise InputError("The image is not a rectangular array; pass a numpy array.") from error
    if pixels.dtype.kind not in "biuf":
        remedy = "pass a numeric array, such as read_image(path) returns"
        if pixels.dtype.kind == "c":
            remedy = "pass its magnitude, abs(image)"
        raise InputError(f"The image holds {pixels.dtype.name}, not real numbers; {remedy}.")
    if pixels.size == 0:
        raise InputError(f"The image is empty (shape {pixels.shape}); pass at least one pixel.")
    # Asking isinstance would import numpy.ma, which few runs need.
    if type(array) is not np.ndarray and np.ma.is_masked(array):
        return np.where(np.ma.asarray(array).mask, np.nan, _in_a_working_type(pixels))
    return pixels


def _is_pillow(array: object) -> bool:
    # Another thread may be halfway through importing the module.
    return isinstance(array, getattr(sys.modules.get("PIL.Image"), "Image", ()))


def _check_axes(shape: tuple[int, ...], channel_axis: object) -> None:
    if channel_axis is None:
        if len(shape) != 2 and not (len(shape) == 3 and shape[2] <= 4):
            raise InputError(
                f"An array of shape {shape} is not one image; pass (height, width) for grey or "
                "(height, width, 3 or 4) for colour, other channels with channel_axis and channel, "
                "and a z-stack with volume=True."
            )
    elif len(shape) != 3:
        raise InputError(
            f"An array of shape {shape} is not one image with channels; with 'channel_axis', pass "
            "three axes."
        )
    elif isinstance(channel_axis, bool) or not (
        isinstance(channel_axis, int | np.integer) and -3 <= channel_axis < 3
    ):
        raise InputError(f"'channel_axis' must be an axis from -3 to 2, not {channel_axis!r}.")


def _in_a_working_type(pixels: Pixels) -> Pixels:
    if pixels.dtype.kind == "b":
        return np.multiply(pixels, 255, dtype=np.uint8)
    if pixels.dtype.kind == "f":
        return pixels.astype(np.float32 if pixels.itemsize <= 4 else np.float64, copy=False)
    return pixels.astype(pixels.dtype.newbyteorder("="), copy=False)


def _composited(pixels: Pixels) -> Pixels:
    colour, alpha = pixels[..., :-1], pixels[..., -1:]
    if alpha.min() == alpha.max() > 0:
        return colour
    opaque = full_scale(alpha)
    white = max(opaque, full_scale(colour))

    def opacity(rows: slice) -> Pixels:
        return np.clip(np.nan_to_num(alpha[rows] / opaque), 0, 1)

    light = 0.0
    for rows in strips(pixels.shape):
        is_light = _luma(colour[rows]) > white / 2
        light += float(np.where(is_light, 1, -1).ravel() @ opacity(rows).ravel())
    background = 0 if light > 0 else white
    flat = np.empty(colour.shape, pixels.dtype)
    for rows in strips(pixels.shape):
        share = opacity(rows)
        visible = np.where(share > 0, colour[rows], 0)
        flat[rows] = cast(visible * share + background * (1 - share), pixels.dtype)
    return flat


def _luma(colour: Pixels) -> Pixels:
    if colour.shape[-1] == 1:
        return colour[..., 0]
    with np.errstate(invalid="ignore"):
        return np.asarray(colour @ np.array(LUMA))
