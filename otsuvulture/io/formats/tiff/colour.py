"""The samples of a TIFF page as a viewer shows them. tifffile leaves all of this to its caller."""

from collections.abc import Callable

import cv2
import numpy as np
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC, TiffFile, TiffPage

from otsuvulture.errors import InputError
from otsuvulture.io.colour import (
    Pixels,
    ends_in_alpha,
    from_cmyk,
    is_grey,
    stretched,
    unpremultiplied,
)
from otsuvulture.preprocess.channels import full_scale

_COLOUR_SAMPLES: dict[int, int] = {
    PHOTOMETRIC.RGB: 3,
    PHOTOMETRIC.YCBCR: 3,
    PHOTOMETRIC.CIELAB: 3,
    PHOTOMETRIC.ICCLAB: 3,
    PHOTOMETRIC.SEPARATED: 4,
}
_ONE_SAMPLE = (
    PHOTOMETRIC.MINISBLACK,
    PHOTOMETRIC.MINISWHITE,
    PHOTOMETRIC.PALETTE,
    PHOTOMETRIC.MASK,
    PHOTOMETRIC.CFA,
    PHOTOMETRIC.LINEAR_RAW,
)
_JPEG = (COMPRESSION.JPEG, COMPRESSION.OJPEG, COMPRESSION.ALT_JPEG, COMPRESSION.JPEG_LOSSY)
_ALPHAS = (EXTRASAMPLE.ASSOCALPHA, EXTRASAMPLE.UNASSALPHA)
_MAX_SAMPLES_INSPECTED = 1 << 28  # This happens on opening, before the limit on pixels applies.


def has_colour(page: TiffPage, *, scientific: bool) -> bool:
    """Tell whether a page shows colour. ``scientific`` data has its look-up table ignored."""
    if page.photometric == PHOTOMETRIC.PALETTE:
        return not scientific and not is_grey(_palette(page))
    return _colour_samples(page) > 1


def is_boolean_array(file: TiffFile) -> bool:
    """Tell whether tifffile saved this from booleans, which it marks as min-is-white."""
    page = file.pages.first
    return bool(page.is_shaped and _bits(page) == 1 and page.photometric == PHOTOMETRIC.MINISWHITE)


def channel_count(page: TiffPage, stored: Callable[[], Pixels]) -> int:
    """Count the samples of a page that are channels in their own right, not colour or alpha.

    RGB with further bands is all channels. ``stored`` gives the page's ``(H, W, samples)``.
    """
    count, colours = page.samplesperpixel, _colour_samples(page)
    if count == colours + (_alpha(page) is not None):
        return 1 if count != 4 or _has_true_alpha(page, stored) else count
    if colours > 1 and page.photometric != PHOTOMETRIC.RGB:
        return 1
    if (colours, count) == (3, 4) and page.size <= _MAX_SAMPLES_INSPECTED:
        # Pillow pads RGB with a fourth sample, and OpenCV writes alpha without saying so.
        samples = stored()
        is_padding = samples[..., 3].min() == samples[..., 3].max()
        if is_padding or (not page.extrasamples and ends_in_alpha(samples)):
            return 1
    return count


def is_unlabelled_array(page: TiffPage) -> bool:
    """Tell whether tifffile saved this from an array, and was not told what its axes are."""
    description = page.parent.pages.first.shaped_description
    return description is not None and '"axes"' not in description


def _has_true_alpha(page: TiffPage, stored: Callable[[], Pixels]) -> bool:
    """By default tifffile marks any last or third-last axis of four as RGB and alpha."""
    is_default = page.photometric == PHOTOMETRIC.RGB and page.extrasamples == _ALPHAS[1:]
    if not (is_default and is_unlabelled_array(page)) or page.size > _MAX_SAMPLES_INSPECTED:
        return True
    samples = stored()
    is_opaque = samples[..., 3].min() == samples[..., 3].max() > 0
    return bool(is_opaque if page.shaped[0] > 1 else ends_in_alpha(samples))


def displayed(page: TiffPage, samples: Pixels, *, scientific: bool) -> Pixels:
    """Turn ``(H, W, samples)`` as stored into grey or RGB, followed by straight alpha if any."""
    count, alpha = _colour_samples(page), _alpha(page)
    if samples.dtype == bool:
        samples = samples.view(np.uint8)
    missing = _no_data(page, samples[..., :count])
    opacity = []
    if alpha is not None and count + alpha < samples.shape[2]:
        opacity = [_in_eight_bits(page, samples[..., count + alpha])]
        if page.extrasamples[alpha] == EXTRASAMPLE.ASSOCALPHA:
            samples = unpremultiplied(np.dstack([samples[..., :count], *opacity]))
    if missing is not None and samples.dtype.kind == "f":  # It would pass for the full scale.
        samples = np.where(missing, np.nan, samples)
    colour = _colour(page, samples[..., :count], scientific)
    if missing is not None:
        colour = np.where(missing, np.float32(np.nan), colour)
    return np.dstack([colour, *opacity]) if opacity else colour


def _no_data(page: TiffPage, samples: Pixels) -> Pixels | None:
    """Mark the pixels that hold GDAL's no-data value, if any do."""
    # tifffile's own ``nodata`` is 0 where it cannot read the tag, as for the lowest float32.
    try:
        value = float(page.tags.valueof("GDAL_NODATA"))
    except (TypeError, ValueError):
        return None
    with np.errstate(over="ignore"):
        found = samples == value
    # In whole numbers it is often 0 or 255, which one sample of a true colour may be too.
    missing = (np.any if samples.dtype.kind == "f" else np.all)(found, axis=2, keepdims=True)
    return missing if missing.any() else None


def _colour_samples(page: TiffPage) -> int:
    count = _COLOUR_SAMPLES.get(page.photometric, 1)
    # Zeiss marks any three or more channels as RGB.
    return count if count <= page.samplesperpixel and not page.parent.is_lsm else 1


def _alpha(page: TiffPage) -> int | None:
    return next((place for place, kind in enumerate(page.extrasamples) if kind in _ALPHAS), None)


def _colour(page: TiffPage, samples: Pixels, scientific: bool) -> Pixels:
    kind, count = page.photometric, samples.shape[2]
    if kind not in _COLOUR_SAMPLES and kind not in _ONE_SAMPLE:
        raise InputError(
            f"TIFF colour of kind {getattr(kind, 'name', kind)} is not supported; "
            "save the image as grey or RGB."
        )
    if kind == PHOTOMETRIC.PALETTE and not scientific:
        palette = _palette(page)
        return np.asarray(palette[:, : 1 if is_grey(palette) else 3][samples[..., 0]])
    samples = _in_eight_bits(page, samples)
    if count == 1:
        # A page without the tag is reported as min-is-white, though viewers take it as black.
        is_inverse = kind in (PHOTOMETRIC.MINISWHITE, PHOTOMETRIC.SEPARATED) and 262 in page.tags
        return _inverted(page, samples) if is_inverse and not scientific else samples
    if kind == PHOTOMETRIC.SEPARATED:
        return from_cmyk(samples, _white(page, samples))
    if kind in (PHOTOMETRIC.CIELAB, PHOTOMETRIC.ICCLAB):
        return _from_lab(samples, signed=kind == PHOTOMETRIC.CIELAB)
    joined_as_rgb = page.compression in _JPEG and page.shaped[0] == 1
    if kind == PHOTOMETRIC.YCBCR and not joined_as_rgb:
        return cv2.cvtColor(np.ascontiguousarray(samples[..., [0, 2, 1]]), cv2.COLOR_YCrCb2RGB)
    return samples


def _palette(page: TiffPage) -> Pixels:
    entries = np.asarray(page.colormap).T
    high, low = entries >> 8, entries & 255
    if not high.any():
        return np.asarray(low, np.uint8)
    holds_eight_bits = len(entries) <= 256 or ((low == high) | (low == 0)).all()
    return np.asarray(high, np.uint8) if holds_eight_bits else entries


def _bits(page: TiffPage) -> int:
    # tifffile has already spread samples of unequal sizes, such as 5-6-5, over eight bits.
    return page.bitspersample if isinstance(page.bitspersample, int) else 8


def _in_eight_bits(page: TiffPage, samples: Pixels) -> Pixels:
    return stretched(samples, 2 ** _bits(page) - 1) if _bits(page) < 8 else samples


def _white(page: TiffPage, samples: Pixels) -> float:
    return full_scale(samples) if samples.dtype.kind == "f" else (1 << max(_bits(page), 8)) - 1


def _inverted(page: TiffPage, samples: Pixels) -> Pixels:
    return ~samples if samples.dtype.kind == "i" else _white(page, samples) - samples


def _from_lab(samples: Pixels, *, signed: bool) -> Pixels:
    lab = samples.astype(np.float32)
    if samples.dtype.kind != "f":
        levels = 1 << 8 * samples.itemsize
        lab %= levels
        lab[..., 0] *= 100 / (levels - 1)
        opponents = (lab[..., 1:] + levels // 2) % levels if signed else lab[..., 1:]
        lab[..., 1:] = opponents * (256 / levels) - 128
    colour = cv2.cvtColor(lab, cv2.COLOR_Lab2RGB)
    if samples.dtype.kind == "f":
        return colour
    return np.asarray(np.rint(colour * (levels - 1)), f"u{samples.itemsize}")
