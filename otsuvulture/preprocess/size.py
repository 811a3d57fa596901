"""The objects' width, by a granulometry on an image pyramid; their contrast; and the noise."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from otsuvulture.preprocess.contrast import measure_contrast
from otsuvulture.preprocess.filters import blur, opening, sample
from otsuvulture.preprocess.pyramid import Pyramid

BASE_WIDTH = 4  # Each octave stands for the shapes between its openings of 3 and of 7 pixels.
_SECOND_DIFFERENCE = np.array([1, -2, 1], np.float32) / np.float32(math.sqrt(6))
_TRIMMED_MEAN = 0.559  # Of the smallest four fifths of a standard normal's absolute values.
# Empirical, the rest. Finer shapes win over stains from this share of the spectrum's maximum.
MIN_PEAK_SHARE = 0.4
DIP = 0.7  # A peak of the spectrum ends where it has fallen to this share.
NOISE_CUT, NOISE_RESIDUE = 0.7, 0.016  # In sigmas: taken off each pixel, and then off their mean.
RESOLVED_WIDTH = 8  # Contrast is measured at the octave where an object is so many pixels wide.
DENOISING = 0.65  # The factor in ``denoising_sigma``.


@dataclass(frozen=True)
class TypicalObject:
    """An object's or a stroke's width in pixels, its contrast, and the sigma of a pixel's noise."""

    size: float
    contrast: float
    noise: float

    @property
    def denoising_sigma(self) -> float:
        """The Gaussian blur that suits: more in strong noise, and for objects that can bear it."""
        ratio = self.noise / self.contrast if self.contrast else 0
        return min(DENOISING * math.sqrt(ratio * self.size), self.size / 3)


def estimate_noise(image: np.ndarray, valid: np.ndarray | None) -> float:
    """Give the noise's sigma from second differences (Immerkær's mask), trimmed of the edges."""
    differences = cv2.sepFilter2D(image, -1, _SECOND_DIFFERENCE, _SECOND_DIFFERENCE)
    sizes = np.sort(np.abs(sample(differences, valid)))
    return float(sizes[: math.ceil(0.8 * len(sizes))].mean()) / _TRIMMED_MEAN


def estimate_object_size(pyramid: Pyramid, size: float | None = None) -> TypicalObject:
    """Measure the typical object on samples of each octave; ``size`` gives the width if known."""
    octaves, signal = pyramid.samples, pyramid.signal
    if size is None:
        usable = (each for each in octaves if min(each[0].shape) >= 2 * BASE_WIDTH)
        size = width_at_peak([_response(*each) / math.sqrt(2**n) for n, each in enumerate(usable)])
    size = min(size, max(signal.image.shape))
    number = int(np.clip(math.log2(size / RESOLVED_WIDTH), 0, len(octaves) - 1))
    (image, valid), width = octaves[number], size / 2**number
    smooth = blur(image, width / 8)
    top_hat = smooth - blur(opening(smooth, min(3 * width, 6 * RESOLVED_WIDTH)), width / 2)
    contrast = measure_contrast(top_hat, valid, min_spread=signal.units.rounding).contrast
    return TypicalObject(size, contrast, estimate_noise(*octaves[0]))


def _response(image: np.ndarray, valid: np.ndarray | None) -> float:
    """Give the mean difference of two openings, weighted so that strong shapes beat faint grain."""
    smooth, noise = blur(image, 0.7), estimate_noise(image, valid)
    band = opening(smooth, BASE_WIDTH - 1) - opening(smooth, 2 * BASE_WIDTH - 1)
    band = band.ravel() if valid is None else band[valid]
    excess = band[band > NOISE_CUT * noise] - NOISE_CUT * noise
    total = float(excess.sum())
    by_chance = noise * (NOISE_RESIDUE * band.size + math.sqrt(band.size))
    if total <= by_chance:
        return 0
    return (
        float(total - by_chance)
        / int(band.size)
        * math.sqrt(float(np.square(excess).sum()) / total)
    )


def width_at_peak(spectrum: list[float]) -> float:
    """Give the width at a pattern spectrum's finest prominent peak, by parabolic interpolation."""
    for octave, top in enumerate(spectrum):
        ends = (each for each in spectrum[octave + 1 :] if not DIP * top <= each <= top)
        if top >= MIN_PEAK_SHARE * max(spectrum) > 0 and next(ends, 0) <= top:
            before, _, after = [0, *spectrum, 0][octave : octave + 3]
            curvature = 2 * (2 * top - before - after)
            shift = (after - before) / curvature if top > min(before, after) else 0
            return float(BASE_WIDTH * 2 ** (octave + min(max(shift, -0.5), 0.5)))
    return BASE_WIDTH
