"""Finding how wide an image's objects are, and how far they stand out of its noise.

The width comes from a granulometry: at each octave, the brightness held by shapes that are
three to seven pixels wide there.
"""

import math
from dataclasses import dataclass

import numpy as np

from otsuvulture.preprocess.contrast import measure_contrast
from otsuvulture.preprocess.filters import blur, opening
from otsuvulture.preprocess.noise import noise_level
from otsuvulture.preprocess.pyramid import Pyramid

_FINEST = (
    4  # The width that the first octave stands for. The rest are fitted on benchmarks/quality.py.
)
# Marks win over broader shapes, such as stains, if they hold this share of the greatest brightness.
_PROMINENT = 0.4
# Noise is taken off each pixel, and then twice the mean that pure noise still leaves.
_NOISE, _NOISE_LEFT = 0.7, 0.016
# An object's contrast is measured at the octave where it is about this wide.
_RESOLVED = 8


@dataclass(frozen=True)
class TypicalObject:
    """The size from which every other follows, and what decides how much to blur."""

    size: float
    """The width of an object or a stroke, in pixels."""
    contrast: float
    """Its height above the background."""
    noise: float
    """The standard deviation of a pixel's noise."""


def estimate_object_size(
    pyramid: Pyramid, rounding: float, size: float | None = None
) -> TypicalObject:
    """Measure the typical object on samples of each octave; ``size`` gives the width if known."""
    levels = pyramid.samples
    noises = [noise_level(*level) for level in levels]
    if size is None:
        size = _width_at_peak(
            [
                _brightness(level, inside, noises[octave]) / math.sqrt(2**octave)
                for octave, (level, inside) in enumerate(levels)
                if min(level.shape) >= 2 * _FINEST
            ]
        )
    size = min(size, max(pyramid.signal.image.shape))
    octave = int(np.clip(math.log2(size / _RESOLVED), 0, len(levels) - 1))
    # Coarse noise shows only once the image is reduced, but not so far that objects pass for it.
    noise = max(noise * 2**each for each, noise in enumerate(noises[: max(1, octave)]))
    level, inside = levels[octave]
    width = size / 2**octave
    smooth = blur(level, width / 8)
    smooth = smooth - blur(opening(smooth, min(3 * width, 6 * _RESOLVED)), width / 2)
    return TypicalObject(size, measure_contrast(smooth, inside, rounding).height, noise)


def _brightness(level: np.ndarray, valid: np.ndarray | None, noise: float) -> float:
    """Give the mean brightness of narrow shapes, weighted so that high ones beat faint grain."""
    smooth = blur(level, 0.7)
    held = opening(smooth, _FINEST - 1)
    held -= opening(smooth, 2 * _FINEST - 1)
    held = held.ravel() if valid is None else held[valid]
    held = held[held > _NOISE * noise] - _NOISE * noise
    total = float(held.sum())
    if not total:
        return 0
    pixels = smooth.size if valid is None else int(np.count_nonzero(valid))
    by_chance = noise * (_NOISE_LEFT * pixels + math.sqrt(pixels))
    # Sparse objects hold less than chance does, but in pixels that noise never reaches.
    certain = float(held[held > 2 * noise].sum())
    height = float(np.square(held).sum()) / total
    return max(total - by_chance, certain) / pixels * math.sqrt(height)


def _width_at_peak(brightness: list[float]) -> float:
    """Give the width at the finest prominent peak, between octaves where it is shared."""
    if not any(brightness):
        return _FINEST
    padded = [0, *brightness, 0]
    peak = next(
        octave
        for octave, held in enumerate(brightness)
        if held >= _PROMINENT * max(brightness) and _falls_after(brightness[octave:])
    )
    before, top, after = padded[peak : peak + 3]
    shift = (after - before) / (2 * (2 * top - before - after)) if top > min(before, after) else 0
    return float(_FINEST * 2 ** (peak + min(max(shift, -0.5), 0.5)))


def _falls_after(brightness: list[float]) -> bool:
    """Tell whether the first value is followed by a real dip before any greater one."""
    for held in brightness[1:]:
        if held > brightness[0]:
            return False
        if held < 0.7 * brightness[0]:
            break
    return True
