"""Telling when an image holds only noise and smooth shading, from its band-pass octaves.

Noise is *white* if the octaves are no stronger than independent pixels make them. It is *mottle* if
they all pass a normality test (peak, skewness, kurtosis), and it is either faint or fine.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import cv2
import numpy as np

from otsuvulture.preprocess.filters import blur
from otsuvulture.preprocess.pyramid import Pyramid
from otsuvulture.strips import map_strips, widened

MAX_NOISE_Z = 6.5  # Gaussian noise strays so far in one of ten thousand million pixels.
_IMPULSE_PEAK, _IMPULSE_NORM = 0.0902, 0.1358  # Of the band-pass filter's impulse response.
_REACH, _BORDER = 13, 6  # That filter's radius, and the pixels that mirroring distorts.
# Empirical, the rest. So many lone bright pixels are a detector's counts, and fewer are spots.
MIN_COUNTS = 30
FAINT_OF_NOISE, FAINT_OF_RANGE = 0.7, 0.008  # Mottle is faint below both of these shares.
MAX_FINE_OCTAVE = 2
MAX_SKEWNESS, MAX_LOG_KURTOSIS = 0.15, 0.2
COMPRESSION_LEEWAY = 4  # JPEG distorts detail near the values' rounding so many times further.


class _Band(NamedTuple):
    pixels: float
    std: float
    skewness: float
    kurtosis: float
    peak: float


def is_blank(pyramid: Pyramid) -> bool:
    """Tell whether an image is blank. The coarse octaves come first, and soon rule most out."""
    units, (noise, count_size) = pyramid.signal.units, _pixel_noise(pyramid)
    is_white = is_gaussian = True
    power: dict[int, float] = {}
    strongest = 0.0
    for octave, band in _bands(pyramid):
        power[octave] = 0
        if band.peak <= units.rounding / 4:  # Only the rounding of a smooth shading.
            continue
        chance = 8 / math.sqrt(band.pixels)  # Every measure varies more where the pixels are few.
        power[octave] = band.std * 2**octave / (1.1 + chance)
        strongest, max_peak = max(strongest, band.std), MAX_NOISE_Z * band.std
        is_white &= power[octave] <= _IMPULSE_NORM * noise
        is_white &= band.peak <= max_peak + 3 * count_size * _IMPULSE_PEAK / 4**octave
        is_distorted = octave <= MAX_FINE_OCTAVE and band.std < units.rounding / 2
        leeway = COMPRESSION_LEEWAY if is_distorted else 1
        is_gaussian &= band.peak <= max_peak * (1.5 if is_distorted else 1)
        is_gaussian &= abs(band.skewness) <= leeway * MAX_SKEWNESS + chance
        is_gaussian &= abs(math.log(band.kurtosis / 3)) <= leeway * MAX_LOG_KURTOSIS + chance
        if not (is_white or is_gaussian):
            return False
    if len(power) < 3:
        return False
    fine = max(value for octave, value in power.items() if octave <= MAX_FINE_OCTAVE)
    is_fine = len(power) > MAX_FINE_OCTAVE + 2 and max(power.values()) <= 1.2 * fine
    faint = min(FAINT_OF_NOISE * noise, FAINT_OF_RANGE * (units.ends[1] - units.ends[0]))
    return is_white or is_fine or strongest <= max(faint, 2 * units.rounding)


def _pixel_noise(pyramid: Pyramid) -> tuple[float, float]:
    """Give the pixels' standard deviation, and how far past five of those many of them reach."""
    image, valid = pyramid.samples[0]
    steps = np.diff(image) if valid is None else np.diff(image)[valid[:, 1:] & valid[:, :-1]]
    if steps.size <= 2 * MIN_COUNTS:
        return 0, 0
    noise = cv2.norm(steps) / math.sqrt(2 * steps.size)
    large = np.sort(np.abs(steps[np.abs(steps) > 5 * noise]))
    often = float(large[-2 * MIN_COUNTS]) if large.size >= 2 * MIN_COUNTS else 0
    return noise, max(often - 5 * noise, pyramid.signal.units.step)


def _bands(pyramid: Pyramid) -> Iterator[tuple[int, _Band]]:
    for octave, (image, valid) in reversed(list(enumerate(pyramid.reduced, start=1))):
        if band := _band(image.__getitem__, image.shape, valid):
            yield octave, band
    full = pyramid.signal
    if band := _band(lambda rows: full.smoothed(rows, 0, _REACH), full.image.shape, full.valid):
        yield 0, band


def _band(
    read: Callable[[slice], np.ndarray], shape: tuple[int, ...], valid: np.ndarray | None
) -> _Band | None:
    """Give a band-pass image's moments. Two high-passes take out a vignette's curvature too."""

    def sums(rows: slice) -> list[float]:
        wide, own = widened(rows, _REACH)
        detail = blur(read(wide), 1)
        for _ in range(2):
            detail -= blur(detail, 1.5)
        inside = np.zeros(detail.shape, bool)
        inside[own, _BORDER:-_BORDER] = True if valid is None else valid[rows, _BORDER:-_BORDER]
        inside[:_BORDER] = inside[-_BORDER:] = False
        squares = np.square(values := detail[inside].astype(float))
        moments = squares.sum(), (squares * values).sum(), (squares * squares).sum()
        return [values.size, *moments, math.sqrt(squares.max(initial=0))]

    found = np.array(map_strips(sums, shape, min_rows=4 * _REACH))
    count, second, third, fourth = found[:, :4].sum(axis=0).tolist()
    if count < 16:
        return None
    std = math.sqrt(max(second / count, 1e-60))
    return _Band(count, std, third / count / std**3, fourth / count / std**4, found[:, 4].max())
