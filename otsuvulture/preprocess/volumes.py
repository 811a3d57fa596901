"""Measuring a z-stack, whose first and last planes often hold only haze."""

import math

import numpy as np

from otsuvulture.preprocess.filters import blur, quantile, sample
from otsuvulture.preprocess.signal import Signal
from otsuvulture.preprocess.size import estimate_noise
from otsuvulture.strips import map_strips

_SIDE = 256  # For speed, planes are compared at about this size.
BRIGHT_QUANTILE = 0.97  # Empirical: objects cover at least the rest of a focused plane.


def best_focused_planes(signal: Signal) -> list[int]:
    """Number the planes whose difference of Gaussians has the most energy, and the top peak."""
    factor = math.ceil(max(signal.image.shape[1:]) / _SIDE)

    def rate(number: int) -> tuple[float, float, int]:
        small = blur(signal.plane(number).reduced(factor)[0], 1)
        detail = (small - blur(small, _SIDE / 32)).clip(0)
        return float(np.square(detail).sum()), float(detail.max()), number

    used = [z for z in range(len(signal.image)) if signal.valid is None or signal.valid[z].any()]
    parts = map_strips(lambda z: [*map(rate, used[z])], (len(used), *signal.image.shape[1:]))
    rated = [each for part in parts for each in part]
    return list(dict.fromkeys((max(rated)[2], max(each[1:] for each in rated)[1])))


def noise_in_haze(plane: np.ndarray, valid: np.ndarray | None, noise: float) -> float:
    """Give the geometric mean of a plane's ``noise`` and that of its brightest parts.

    A section's background is nearly dark, and shows little of the photon noise in the haze.
    """
    brightest = (smooth := blur(plane, 2)) >= quantile(sample(smooth, valid), BRIGHT_QUANTILE)
    return math.sqrt(noise * max(noise, estimate_noise(plane, brightest)))
