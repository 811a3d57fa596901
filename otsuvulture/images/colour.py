"""From an array of samples to what a viewer shows: transparency flattened, colour as luma."""

import os
import sys
from typing import TYPE_CHECKING, Any

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray

from otsuvulture.errors import InputError
from otsuvulture.strips import strips

if TYPE_CHECKING:
    from PIL.Image import Image

Pixels = NDArray[Any]
"""An image of any real type: ``(H, W)`` grey, or ``(H, W, samples)``."""

SIDEWAYS = (5, 6, 7, 8)
"""The orientations that swap width and height."""

_LUMA = (0.299, 0.587, 0.114)  # Rec. 601


def as_displayed(array: ArrayLike) -> Pixels:
    """Check an image and return it as ``(H, W)`` grey or ``(H, W, 3)`` RGB, in its own depth.

    Transparency is flattened onto white, or onto black where what is visible is mostly light.
    True becomes 255, and the masked pixels of a masked array become NaN. The result is
    contiguous and in the machine's byte order; it is the array itself where nothing had to change.
    """
    pixels = _checked(array)
    if pixels.ndim == 3 and pixels.shape[2] in (2, 4):
        pixels = _flattened(pixels)
    if pixels.ndim == 3 and pixels.shape[2] == 1:
        pixels = pixels[..., 0]
    return np.ascontiguousarray(pixels)


def to_grey(array: ArrayLike) -> Pixels:
    """Return an image's Rec. 601 luma in the same depth. A neutral pixel keeps its exact value.

    >>> to_grey(np.array([[[255, 0, 0], [7, 7, 7]]], np.uint8)).tolist()
    [[76, 7]]
    """
    pixels = as_displayed(array)
    if pixels.ndim == 2:
        return pixels
    if pixels.dtype in (np.uint8, np.uint16):
        return cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY)
    grey = pixels[..., 1].copy()
    for rows in strips(pixels.shape):
        red, green, blue = np.moveaxis(pixels[rows], -1, 0)
        coloured = (red != green) | (blue != green)
        grey[rows][coloured] = _cast(_luma(pixels[rows][coloured]), pixels.dtype)
    return grey


def from_pillow(picture: "Image") -> Pixels:
    """Give grey or RGB(A) samples, where numpy alone would give palette indices or inks."""
    if picture.mode.startswith(("I", "F")):  # Converting would cut these to eight bits.
        return np.array(picture)
    if picture.has_transparency_data:
        return np.array(picture.convert("RGBA"))
    return np.array(picture if picture.mode in ("1", "L", "RGB") else picture.convert("RGB"))


def full_scale(pixels: Pixels) -> float:
    """Return the value that stands for white: the lowest customary one that holds the data."""
    if pixels.dtype == np.uint8:
        return 255
    if pixels.dtype.kind == "f":
        top = float(pixels.max(initial=0, where=np.isfinite(pixels)))
        return next((scale for scale in (1.0, 255.0, 65535.0) if top <= scale * 1.001), top)
    top, limit = int(pixels.max()), np.iinfo(pixels.dtype).max
    return min(limit, next((scale for scale in (255, 1023, 4095, 65535) if top <= scale), limit))


def oriented(pixels: Pixels, orientation: int) -> Pixels:
    """Turn stored pixels upright by their Exif or TIFF orientation, 1 to 8."""
    if orientation in SIDEWAYS:
        pixels = pixels.swapaxes(0, 1)
    down = -1 if orientation in (3, 4, 7, 8) else 1
    across = -1 if orientation in (2, 3, 6, 7) else 1
    return pixels[::down, ::across]


def from_cmyk(inks: Pixels, white: float) -> Pixels:
    """Convert four inks to RGB as viewers do without a profile."""
    colour = np.empty((*inks.shape[:2], 3), inks.dtype)
    for rows in strips(inks.shape):
        paper = 1 - inks[rows] / white
        colour[rows] = _cast(paper[..., :3] * paper[..., 3:] * white, inks.dtype)
    return colour


def unpremultiplied(pixels: Pixels) -> Pixels:
    """Undo the scaling of colour by alpha, the last sample."""
    opaque = full_scale(pixels[..., -1])
    straight = pixels.copy()
    for rows in strips(pixels.shape):
        share = pixels[rows, :, -1:] / opaque
        colour = pixels[rows, :, :-1] / np.where(share > 0, share, 1)
        straight[rows, :, :-1] = _cast(colour, pixels.dtype)
    return straight


def stretched(pixels: Pixels, white: int) -> Pixels:
    """Spread data of fewer than eight bits over 0 to 255."""
    levels = np.rint(np.arange(256).clip(0, white) * (255 / white)).astype(np.uint8)
    return np.asarray(levels[pixels.astype(np.uint8, copy=False)])


def is_grey(palette: Pixels) -> bool:
    """Tell whether an ``(entries, 3)`` palette holds no colour."""
    return bool((palette == palette[:, :1]).all())


def _checked(array: ArrayLike) -> Pixels:
    if isinstance(array, str | os.PathLike):
        raise InputError("The image is a path, not an array; pass read_image(path).")
    if (pillow := sys.modules.get("PIL.Image")) and isinstance(array, pillow.Image):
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
    if pixels.ndim != 2 and not (pixels.ndim == 3 and pixels.shape[2] <= 4):
        raise InputError(
            f"An array of shape {pixels.shape} is not one image; pass (height, width) for grey or "
            "(height, width, 3 or 4) for colour, and a stack one plane at a time."
        )
    pixels = _in_a_working_type(pixels)
    # Asking isinstance would import numpy.ma, which few runs need.
    if type(array) is not np.ndarray and np.ma.is_masked(array):
        return np.where(np.ma.asarray(array).mask, np.nan, pixels)
    return pixels


def _in_a_working_type(pixels: Pixels) -> Pixels:
    if pixels.dtype.kind == "b":
        return np.multiply(pixels, 255, dtype=np.uint8)
    if pixels.dtype.kind == "f":
        return pixels.astype(np.float32 if pixels.itemsize <= 4 else np.float64, copy=False)
    return pixels.astype(pixels.dtype.newbyteorder("="), copy=False)


def _flattened(pixels: Pixels) -> Pixels:
    colour, alpha = pixels[..., :-1], pixels[..., -1:]
    if alpha.min() == alpha.max() > 0:
        return colour
    opaque = full_scale(alpha)
    white = max(opaque, full_scale(colour))

    def cover(rows: slice) -> Pixels:
        return np.clip(np.nan_to_num(alpha[rows] / opaque), 0, 1)

    light = 0.0
    for rows in strips(pixels.shape):
        is_light = _luma(colour[rows]) > white / 2
        light += float(np.where(is_light, 1, -1).ravel() @ cover(rows).ravel())
    backdrop = 0 if light > 0 else white
    flat = np.empty(colour.shape, pixels.dtype)
    for rows in strips(pixels.shape):
        share = cover(rows)
        visible = np.where(share > 0, colour[rows], 0)
        flat[rows] = _cast(visible * share + backdrop * (1 - share), pixels.dtype)
    return flat


def _luma(colour: Pixels) -> Pixels:
    if colour.shape[-1] == 1:
        return colour[..., 0]
    with np.errstate(invalid="ignore"):
        return np.asarray(colour @ np.array(_LUMA))


def _cast(values: Pixels, dtype: np.dtype[Any]) -> Pixels:
    if dtype.kind == "f":
        return values.astype(dtype)
    limits = np.iinfo(dtype)
    # The largest 64-bit integers round up, out of range, as floats.
    top = np.nextafter(float(limits.max), 0) if dtype.itemsize == 8 else limits.max
    return np.asarray(np.clip(np.rint(values), limits.min, top), dtype)
