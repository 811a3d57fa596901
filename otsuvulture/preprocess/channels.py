"""From colour to the one channel that is thresholded.

A named channel is bright where there is more of what it names. A mix is a weighted sum of the
colours, such as ``green-0.6*red-0.4*blue``.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import cv2
import numpy as np

from otsuvulture.errors import InputError
from otsuvulture.strips import map_strips

COLOURS = ("red", "green", "blue")
LUMA = (0.299, 0.587, 0.114)  # Rec. 601
WHITES = (1, 255, 1023, 4095, 65535)  # Floating point, and 8, 10, 12 and 16 bits.
_MAX_FLOAT32 = 1 << 25  # Past so many pixels, 8-bit colour gives float16, to save memory.


def luma(pixels: np.ndarray) -> np.ndarray:
    """Give the luma of grey or RGB pixels in the same depth. A neutral pixel keeps its value."""
    if pixels.ndim == 2:
        return pixels
    if pixels.dtype in (np.uint8, np.uint16):
        return cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY)

    def of_strip(colour: np.ndarray) -> np.ndarray:
        red, green, blue = np.moveaxis(colour, -1, 0)
        with np.errstate(invalid="ignore"):
            mixed = cast(colour @ LUMA, colour.dtype)
        return np.where((red != green) | (blue != green), mixed, green)

    return _by_strips(of_strip, pixels, pixels.dtype)


def grey_for_objects(pixels: np.ndarray, dark: bool, any_colour: bool) -> np.ndarray:
    """Give the luma, rounded alike for an image and its negative.

    For ``any_colour`` it moves halfway to the colour that is most like the objects. Yellow ink is
    then dark, and a highlighter's colour still paler than the ink under it.
    """

    def of_strip(colour: np.ndarray) -> np.ndarray:
        is_inverted = dark and colour.dtype in (np.uint8, np.uint16)
        grey = luma(colour := ~colour if is_inverted else colour)
        if any_colour:
            pick = np.minimum if dark and not is_inverted else np.maximum
            end = pick(pick(colour[..., 0], colour[..., 1]), colour[..., 2])
            is_float = grey.dtype.kind == "f"
            grey = grey / 2 + end / 2 if is_float else (grey & end) + ((grey ^ end) >> 1)
        return ~grey if is_inverted else grey

    return pixels if pixels.ndim == 2 else _by_strips(of_strip, pixels, pixels.dtype)


def chroma(red: np.ndarray, green: np.ndarray, blue: np.ndarray) -> np.ndarray:
    """Give the greatest of three colours less the least, as HSV defines chroma."""
    return np.asarray(cv2.max(cv2.max(red, green), blue) - cv2.min(cv2.min(red, green), blue))


def _saturation(rgb: np.ndarray) -> np.ndarray:
    return cv2.cvtColor(rgb, cv2.COLOR_RGB2HSV)[..., 1]


def _greenness(rgb: np.ndarray) -> np.ndarray:
    """Excess green over brightness (Woebbecke et al. 1995), damped in the noise near black."""
    excess, total = cv2.split(cv2.transform(rgb, np.array([[-1, 2, -1], [1, 1, 1]], np.float32)))
    return np.asarray(excess / (total + np.float32(0.03)))


def _stain(index: int, rgb: np.ndarray) -> np.ndarray:
    """Colour deconvolution: one column of ``skimage.color.rgb2hed``, in single precision."""
    from skimage.color import hed_from_rgb

    weights = hed_from_rgb[None, :, index] / np.log(1e-6)
    return np.asarray(cv2.transform(np.log(rgb.clip(1e-6)), weights).clip(0))


COMPUTED: Mapping[str, Callable[[np.ndarray], np.ndarray]] = {
    "saturation": _saturation,
    "greenness": _greenness,
    "haematoxylin": partial(_stain, 0),
    "hematoxylin": partial(_stain, 0),
    "eosin": partial(_stain, 1),
    "dab": partial(_stain, 2),
}
"""Each takes a strip of float32 RGB in which white is 1."""

MIXED = ("luma", *COMPUTED)  # Worked out from all three colours, and not stored in a file.
OFFERED = tuple(name for name in MIXED if name != "hematoxylin")  # Each under one spelling.
_TERM = r"([-+])(\d{1,6}\.?\d*|\.\d+)?\*?(red|green|blue)"


def mix_weights(channel: str) -> tuple[float, ...] | None:
    """Give the weights of red, green and blue in a mix; None for any other channel.

    >>> mix_weights("green - 0.5*red"), mix_weights("green")
    ((-0.5, 1.0, 0.0), None)
    """
    text = "".join(channel.casefold().split())
    signed = text if text.startswith(("-", "+")) else f"+{text}"
    if text in COLOURS or not re.fullmatch(f"(?:{_TERM})+", signed):
        return None
    weights = dict.fromkeys(COLOURS, 0.0)
    for sign, number, colour in re.findall(_TERM, signed):
        weights[colour] += float(sign + (number or "1"))
    return tuple(weights.values())


def spell_mix(weights: Iterable[float]) -> str:
    """Write a mix with its greatest weight first.

    >>> spell_mix((-0.5, 1, 0))
    '1*green-0.5*red'
    """
    terms = sorted(zip(weights, COLOURS, strict=True), reverse=True)
    return "".join(f"{weight:+g}*{colour}" for weight, colour in terms if weight).removeprefix("+")


def formula(name: str) -> Callable[[np.ndarray], np.ndarray] | None:
    """Give the function that works out one of ``COMPUTED``, or a mix."""
    weights = mix_weights(name)
    return partial(cv2.transform, m=np.array([weights], "f4")) if weights else COMPUTED.get(name)


def is_mixed(channel: object) -> bool:
    """Tell whether a channel, as a user gave it, is one of ``MIXED`` or a mix."""
    name = str(channel).strip().casefold()
    return name == "luma" or formula(name) is not None


def named_channel(pixels: np.ndarray, name: str) -> np.ndarray:
    """Give one of ``COLOURS`` or ``MIXED``, or a mix, from grey or RGB pixels.

    >>> named_channel(np.array([[[0, 255, 0], [90, 90, 90]]], np.uint8), "saturation") > 0.5
    array([[ True, False]])
    """
    if (compute := formula(name)) is None:
        is_mixed = name == "luma" or pixels.ndim == 2
        return luma(pixels) if is_mixed else np.ascontiguousarray(pixels[..., COLOURS.index(name)])
    if pixels.ndim == 2 and mix_weights(name):
        raise InputError(
            f"The image is grey, so it has no colours to mix as {name}; choose another channel, or "
            "in Python read the image with as_gray=False."
        )
    if pixels.ndim == 2 and not np.ptp(compute(np.array([[[0.2] * 3, [0.8] * 3]], "f4"))) > 1e-6:
        raise InputError(
            f"The image is grey, so it has no {name}; choose another channel or preset."
        )
    white = np.float32(full_scale(pixels))

    def of_strip(strip: np.ndarray) -> np.ndarray:
        shares = np.divide(strip, white, dtype=np.float32).clip(0)
        return compute(shares if shares.ndim == 3 else cv2.merge([shares] * 3))

    is_large = pixels.dtype == np.uint8 and pixels.shape[0] * pixels.shape[1] > _MAX_FLOAT32
    return _by_strips(of_strip, pixels, np.dtype(np.float16 if is_large else np.float32))


def full_scale(pixels: np.ndarray) -> float:
    """Give the value that stands for white: the lowest customary one that holds the data."""
    if pixels.dtype == np.uint8:
        return 255
    if pixels.dtype.kind == "f":
        top = float(pixels.max(initial=0, where=np.isfinite(pixels)))
        return next((scale for scale in (1.0, 255.0, 65535.0) if top <= scale * 1.001), top)
    top, limit = int(pixels.max()), np.iinfo(pixels.dtype).max
    return min(limit, next((scale for scale in WHITES[1:] if top <= scale), limit))


def cast(values: np.ndarray, dtype: np.dtype[Any]) -> np.ndarray:
    """Give values in another type, rounded and clipped where that is of whole numbers."""
    if dtype.kind == "f":
        return values.astype(dtype)
    limits = np.iinfo(dtype)
    # The largest 64-bit integers round up, out of range, as floats.
    top = np.nextafter(float(limits.max), 0) if dtype.itemsize == 8 else limits.max
    return np.asarray(np.clip(np.rint(values), limits.min, top), dtype)


def _by_strips(
    convert: Callable[[np.ndarray], np.ndarray], pixels: np.ndarray, dtype: np.dtype[Any]
) -> np.ndarray:
    grey = np.empty(pixels.shape[:2], dtype)
    map_strips(lambda rows: np.copyto(grey[rows], convert(pixels[rows])), grey.shape)
    return grey
