"""Contrast stretching: which contrasts the 256 levels span, and on what gamma curve."""

import numpy as np

from otsuvulture.preprocess.contrast import NOISE_TAIL, ContrastStatistics
from otsuvulture.preprocess.filters import dilation, median, quantile, sample

# Empirical, all of them.
GAMMAS = {"deep": 1.5, "wide": 0.5}
STRETCH_QUANTILES = 0.01, 0.995
MIN_OBJECT_SNR = 3  # From this many spreads, objects are plainly no part of the background.
NOISE_FLOOR, CLIP_AT = 0.3, 0.9  # Of the typical contrast.
# Objects are uniform if their peaks vary by under this share, at this ratio to the texture.
MAX_UNIFORM_VARIATION, MIN_UNIFORM_SNR = 0.3, 12
UNIFORM_RANGE = 0.2, 0.9  # Their levels span these shares of their peak.


def stretched_range(
    contrasts: np.ndarray, found: ContrastStatistics, *, is_wide: bool
) -> tuple[float, float]:
    """Give a sample's percentile stretch, from above the noise if Otsu would else split that."""
    top, spread = max(quantile(contrasts, STRETCH_QUANTILES[1]), found.contrast), found.spread
    if (below := contrasts[contrasts <= 0]).size:  # A caption does not widen a quantile.
        spread = min(spread, -3 * quantile(below, 0.32))  # 32% of a half-normal exceed one sigma.
    if (found.is_sparse or is_wide) and found.contrast > MIN_OBJECT_SNR * spread:
        return spread * (1 if found.is_sparse else 0.5), top
    return quantile(contrasts, STRETCH_QUANTILES[0]), top


def clipped_range(
    contrast: np.ndarray, normalised: np.ndarray, texture: float, reach: float
) -> tuple[float, float]:
    """Give the range from the background to a typical object, whose contrast is 1.

    Otsu's criterion then cuts at about a third of a peak, which keeps the pale parts of uneven
    objects. Uniform ones, such as print, have their edge at half maximum, so their range is raised.
    """
    objects = normalised > 0.5
    low, middle, high = np.quantile(sample(dilation(contrast, 2 * reach), objects), [0.1, 0.5, 0.9])
    weight = min(max(2 / (texture * MIN_UNIFORM_SNR) - 2, 0), 1)
    weight *= min(max(10 * (MAX_UNIFORM_VARIATION - (high - low) / middle), 0), 1)
    peak = median(dilation(normalised, 2 * reach), objects) if weight else 0
    start, end = UNIFORM_RANGE
    return float(weight * start * peak), float(CLIP_AT + weight * (end * peak - CLIP_AT))


def noise_floor(found: ContrastStatistics, *, typical: float) -> float:
    """Give the contrast up to which noise is set to 0, lest Otsu's criterion split it."""
    tail, share = (NOISE_TAIL, 0.5) if found.is_sparse else (1, NOISE_FLOOR)
    return min(tail * found.spread, share * typical)
