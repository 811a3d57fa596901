"""The noise of an image that holds nothing else, even once it is quantised, clipped or compressed.

Neighbouring pixels are then often equal, so their differences say too little. Stored classifiers
depend on every number here, as on those of ``pyramid``.
"""

import math
from collections.abc import Callable
from itertools import pairwise, product

import cv2
import numpy as np

_TILE = 256  # Pixels. Each tile has its own shading, and the first with an object ends the work.
_MIN_PIXELS = 1024  # Fewer cannot show that they are noise.
_SIDES = np.array([1, 2, 4, 8, 16, 32])  # Of the squares whose sums are compared.
_MAX_Z = 6  # Of a square's sum; normal noise passes it twice in 10**9.
# The sums of white noise have one sigma for every side, up to this factor and standard errors.
_MAX_GROWTH, _STANDARD_ERRORS = 1.25, 2.5
_RIPPLE = 0.25  # In steps: what rounding adds to a square's mean, where there is shading.
_JPEG_STEPS = (1 / 255, 1, 257)  # Eight bits, as they are stored.
_JPEG_ERRORS = np.array([5, 4, 2, 1, 1, 1])  # In steps: the means that it adds to squares.
_MAX_SKEW = 0.3  # Small crowded objects skew the values, and noise does not.
_MAX_JPEG_SIGMA = 5  # In steps; stronger noise could not be told from texture.


def blank_noise(
    voxels: np.ndarray, valid: np.ndarray | None, grey: Callable[[np.ndarray], np.ndarray]
) -> float:
    """Give the sigma of the noise if (Z, Y, X, C) holds only that and shading, and otherwise 0."""
    depth, height, width, _ = voxels.shape
    sigma = 0.0
    for z, rows, columns in product(range(depth), _parts(height), _parts(width)):
        tile = voxels[z, rows, columns]
        inside = np.ones(tile.shape[:2], bool) if valid is None else valid[z, rows, columns]
        pixels = tile[inside].astype(float)
        if len(pixels) and np.ptp(values := grey(pixels)):
            own = _of_tile(values, np.unique(pixels), inside) if len(pixels) >= _MIN_PIXELS else 0
            if not own:
                return 0
            sigma = max(sigma, own)
    return sigma


def _parts(side: int) -> list[slice]:
    count = math.ceil(side / _TILE)
    return [slice(*each) for each in pairwise(n * side // count for n in range(count + 1))]


def _of_tile(values: np.ndarray, levels: np.ndarray, inside: np.ndarray) -> float:
    """Take it for noise if no square stands out, and if its correlation ends as JPEG's does."""
    residuals, step = _without_shading(values, inside), np.diff(levels).min()
    sums = [cv2.boxFilter(residuals, -1, (n, n), None, (-1, -1), False, 0) for n in _SIDES]
    sigmas = np.sqrt([(each**2).sum() / len(values) for each in sums]) / _SIDES
    growth = _MAX_GROWTH * (1 + _STANDARD_ERRORS * _SIDES / math.sqrt(2 * len(values)))
    # Where most pixels are clipped or rounded to one value, the others show the noise's size.
    deviations = values - np.median(values)
    tail = math.sqrt((deviations**2).sum() / np.count_nonzero(deviations))
    is_eight_bit = np.isclose(step, _JPEG_STEPS).any() and levels[-1] > step  # Not 0 and 1 alone.
    if sigmas[1] <= sigmas[0] * _MAX_GROWTH:
        white_from, errors = 0, _RIPPLE * step * _SIDES**2 + _MAX_Z * max(0, tail - step)
    elif is_eight_bit and sigmas[0] <= _MAX_JPEG_SIGMA * step:
        is_symmetric = abs((residuals**3).sum()) <= _MAX_SKEW * sigmas[0] ** 3 * len(values)
        if not is_symmetric and np.ptp(values) > 2.5 * step:
            return 0
        # JPEG keeps the coarser part of noise, and of a weak one only its blocks' rounded means.
        white_from, errors = 3 if sigmas[0] <= step else 2, _JPEG_ERRORS * step * _SIDES**2
    else:
        return 0
    is_correlated = sigmas > growth * max(*sigmas[: white_from + 1], step)
    limits = np.maximum(_MAX_Z * sigmas * _SIDES + errors, _MAX_Z * step)
    has_peak = np.array([abs(each).max() for each in sums]) > limits
    return 0 if is_correlated.any() or has_peak.any() else float(max(*sigmas, tail))


def _without_shading(values: np.ndarray, inside: np.ndarray) -> np.ndarray:
    """Subtract the best quadratic surface. The plane that is given is 0 outside."""
    y, x = (each / _TILE for each in np.nonzero(inside))
    terms, centred = np.array([np.ones_like(x), x, y, x * x, x * y, y * y]), values - values.mean()
    plane = np.zeros(inside.shape)
    plane[inside] = centred - np.linalg.lstsq(terms @ terms.T, terms @ centred, None)[0] @ terms
    return plane
