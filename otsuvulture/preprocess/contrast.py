"""Robust statistics of an even background, and of the bright objects on it."""

from dataclasses import dataclass

import numpy as np

from otsuvulture.preprocess.filters import sample

MIN_BIMODALITY = 0.72  # Otsu's split explains 0.64 of a Gaussian's variance, 0.75 of a uniform's.
NOISE_TAIL = 2  # In spreads: Gaussian noise passes six sigma in one of a thousand million pixels.
MAX_SPARSE_SHARE = 0.02  # Empirical: so few outliers may be mostly the background's own tail.
WINSOR_LIMIT = 2.5  # Empirical: in a mean, nothing counts as more times the typical contrast.


@dataclass(frozen=True)
class ContrastStatistics:
    """The background's level and spread (three sigma), and a typical object's contrast with it."""

    background: float
    spread: float
    contrast: float
    is_sparse: bool = False


def measure_contrast(
    image: np.ndarray, valid: np.ndarray | None, *, min_spread: float, favour_strong: bool = False
) -> ContrastStatistics:
    """Measure an image by medians, which a little glare or a lack of objects does not move.

    From the mean up, the contrast is iterated to the median of all above its half.
    ``favour_strong`` takes a winsorised mean, for images whose faint marks outnumber the objects.
    """
    values = np.sort(sample(image, valid)).astype(np.float64)
    background = _background_level(values)
    # Objects lie only above the background, so what lies below it shows its spread.
    sigma = float(np.sqrt(np.mean((values[values <= background] - background) ** 2)))
    spread = max(3 * sigma, min_spread)
    outliers = image > background + spread
    outliers = outliers if valid is None else outliers & valid
    if not (ordered := np.sort(sample(image, outliers)).astype(np.float64) - background).size:
        return ContrastStatistics(background, spread, float(values[-1]) - background)
    pixels = image.size if valid is None else np.count_nonzero(valid)
    start = float(np.maximum(values - background, 0).mean())
    if is_sparse := bool(np.count_nonzero(outliers) < MAX_SPARSE_SHARE * pixels):
        start = NOISE_TAIL * spread if ordered[-1] > NOISE_TAIL * spread else spread
        ordered = ordered[ordered >= start]
    contrast = _median(ordered[min(ordered.searchsorted(start), len(ordered) - 1) :])
    for _ in range(8):
        upper = ordered[ordered.searchsorted(contrast / 2) :]
        limit = WINSOR_LIMIT * contrast
        contrast = float(np.minimum(upper, limit).mean()) if favour_strong else _median(upper)
    return ContrastStatistics(background, spread, contrast, is_sparse)


def _background_level(ordered: np.ndarray) -> float:
    """Give the median; of Otsu's lower class where there are two modes, as objects may be most."""
    count = len(ordered)
    capped = np.minimum(ordered, ordered[int(0.97 * count)])
    below = np.arange(1, count)
    between = (capped - capped.mean()).cumsum()[:-1] ** 2 / (below * (count - below))
    is_bimodal = count > 1 and between.max() > MIN_BIMODALITY * capped.var()
    return _median(ordered[: below[between.argmax()]] if is_bimodal else ordered)


def _median(ordered: np.ndarray) -> float:
    return float(ordered[len(ordered) // 2])
