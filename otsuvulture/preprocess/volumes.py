"""What preprocessing a volume adds: what to measure on, and resampling along the depth."""

import math

import cv2
import numpy as np

from otsuvulture.preprocess.filters import blur, quantile, resized, sample
from otsuvulture.preprocess.noise import noise_level
from otsuvulture.preprocess.pyramid import Pyramid
from otsuvulture.preprocess.signal import Signal
from otsuvulture.strips import map_strips

_SIDE = 256  # Planes are compared at about this size.
_BRIGHTEST = 0.97  # Objects cover at least the rest of a clearest plane.


def best_focused_planes(signal: Signal) -> list[int]:
    """Number the plane with the most detail, and the one with the highest peak if that differs.

    A stack's first and last planes often hold only haze, and would mislead every measure.
    """
    factor = math.ceil(max(signal.image.shape[1:]) / _SIDE)
    used = np.arange(len(signal.image))
    used = used if signal.valid is None else used[signal.valid.any(axis=(1, 2))]

    def rate(part: slice) -> list[tuple[float, float, int]]:
        rated = []
        for number in used[part].tolist():
            small = blur(signal.plane(number).reduced(factor)[0], 1)
            detail = (small - blur(small, _SIDE / 32)).clip(0)
            rated.append((float(np.square(detail).sum()), float(detail.max()), number))
        return rated

    shape = len(used), *signal.image.shape[1:]
    rated = [each for part in map_strips(rate, shape) for each in part]
    return list(dict.fromkeys((max(rated)[2], max(each[1:] for each in rated)[1])))


def noise_in_haze(pyramid: Pyramid, noise: float) -> float:
    """Give a noise between a plane's own and that of its brightest parts.

    An optical section's background is nearly dark, so its noise says little of the photon noise
    in the haze above and below the objects.
    """
    plane, valid = pyramid.samples[0]
    smooth = blur(plane, 2)
    brightest = smooth >= quantile(sample(smooth, valid), _BRIGHTEST)
    return math.sqrt(noise * max(noise, noise_level(plane, brightest)))


def with_depth(cells: np.ndarray, depth: int, *, keep_peaks: bool = False) -> np.ndarray:
    """Resample a volume to so many planes, by their means or by their greatest values."""
    if keep_peaks and depth < len(cells):
        footprint = np.ones((math.ceil(len(cells) / depth) | 1, 1), np.uint8)
        cells = cv2.dilate(cells.reshape(len(cells), -1), footprint).reshape(cells.shape)
    way = cv2.INTER_AREA if depth < len(cells) else cv2.INTER_LINEAR
    return resized(cells, (depth, *cells.shape[1:]), way)
