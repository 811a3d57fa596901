"""Choosing the range of values that the 256 levels cover: min-max scaling, robust to outliers.

It is the full range unless a few pixels lie far outside the *bulk*, the central 98%. Those are hot
pixels, which must not flatten the rest into a level or two, or a sparse object, which must not be
clipped away. They are the object if they survive a median filter, or if the bulk holds nothing else
that could be. On white noise one pixel is enough for that; on a shaded field it takes 2 x 2.
"""

import math

import cv2
import numpy as np

from otsuvulture.preprocess.levels import Scale
from otsuvulture.strips import map_strips, tall

_SAMPLE_SIZE = 1 << 16  # Leaves hundreds of values in each 1% tail.
MAX_NOISE_KEPT = 0.3  # A 3 x 3 median keeps a fifth of noise's variance, and most of a picture's.
GAUSSIAN_TAILS = 1.5, 1.95  # Its 1% quantile lies 1.72 interquartile ranges from its median.
NOISE_CEILING = 1.75  # Six sigma above the middle of Gaussian noise, in widths of its bulk.


def fit_scale(values: np.ndarray, valid: np.ndarray | None = None) -> Scale:
    """Choose the scale for a grey image that has at least one valid pixel."""
    values, valid = tall(values), None if valid is None else tall(valid)
    if values.itemsize == 1:
        return Scale(np.iinfo(values.dtype).min, np.iinfo(values.dtype).max)
    (low, high), whole = _extremes(values, valid), values.dtype.kind in "iu"
    sample = np.sort(values.ravel()[places := _sample_places(values.size, valid)])
    trim = math.ceil(0.01 * len(sample)) if len(sample) > 2 else 0
    bottom, top = sample[trim].item(), sample[-1 - trim].item()
    if max(bottom - low, high - top) <= (span := top - bottom) or math.isinf(high - low):
        return Scale(low, high, whole)
    with np.errstate(over="ignore", invalid="ignore"):
        above = (values if values.itemsize > 2 else values.astype(np.float32)) - float(bottom)
        above = above.astype(np.float32, copy=False)
    if valid is not None:
        above[~valid] = span / 2
    start, end = _robust_range(above, valid, places, (low - bottom, span, high - bottom))
    start, end = (math.floor(start), math.ceil(end)) if whole else (start, end)
    return Scale(max(low, bottom + start), min(high, bottom + end), whole)


def _robust_range(
    above: np.ndarray, valid: np.ndarray | None, places: np.ndarray, marks: tuple[float, ...]
) -> tuple[float, float]:
    """Choose the range. The bulk starts at 0; ``marks`` are the minimum, its end, the maximum."""
    (low, span, high), smooth = marks, cv2.medianBlur(above, 3)
    least, most = _extremes(smooth, valid)
    if (least := min(least, 0)) == (most := max(most, span)):
        return low, high
    variance, kept = (v.ravel()[places].clip(0, span).var(dtype=float) for v in (above, smooth))
    if (is_noise := kept < MAX_NOISE_KEPT * variance) or _is_shaded_noise(above, places):
        patch, mirror = np.ones((2, 2), np.uint8), cv2.BORDER_REFLECT_101
        least = min(least, _extremes(cv2.dilate(above, patch, smooth, borderType=mirror), valid)[0])
        most = max(most, _extremes(cv2.erode(above, patch, smooth, borderType=mirror), valid)[1])
        if is_noise and max(-least, most - span) < span / 4:
            least, most = low, high
        if ceiling := _noise_ceiling(above, span, most, variance):
            return ceiling, min(high, 2 * most)
        if floor := _noise_ceiling(span - above, span, span - least, variance):
            return max(low, 2 * least), span - floor
    room = most - least  # For the thin parts of an object, which do not survive the median.
    return max(low, least - room), min(high, most + room)


def _is_shaded_noise(above: np.ndarray, places: np.ndarray) -> bool:
    """Tell whether the residuals of a quadratic surface fit have a Gaussian's tails."""
    places = places[:: 1 + len(places) // 10_000]
    y, x = np.divide(np.unravel_index(places, above.shape), np.array(above.shape)[:, None])
    values = above.ravel()[places].astype(np.float64)
    values = np.clip(values, *np.percentile(values, [0.5, 99.5], method="nearest"))
    if not np.isfinite(values).all():
        return False
    terms = np.column_stack([np.ones_like(x), x, y, x * x, x * y, y * y])
    residuals = values - terms @ np.linalg.lstsq(terms, values)[0]
    lowest, lower, middle, upper, highest = np.percentile(residuals, [1, 25, 50, 75, 99])
    shortest, longest = (ranges * (upper - lower) for ranges in GAUSSIAN_TAILS)
    return all(shortest < tail < longest for tail in (middle - lowest, highest - middle))


def _noise_ceiling(above: np.ndarray, span: float, peak: float, variance: float) -> float | None:
    """Give a value above the noise, if a bright object is so small that Otsu would split that."""
    if peak < (ceiling := NOISE_CEILING * span) + span / 2:
        return None
    outliers = np.minimum(above[above > ceiling], peak).astype(np.float64)
    between_classes = outliers.sum() ** 2 / (len(outliers) * above.size)
    return ceiling if between_classes < 4 * variance else None


def _extremes(values: np.ndarray, valid: np.ndarray | None) -> tuple[float, float]:
    def of_strip(rows: slice) -> list[float]:
        chosen = values[rows] if valid is None else values[rows][valid[rows]]
        return [chosen.min().item(), chosen.max().item()] if chosen.size else []

    found = [value for strip in map_strips(of_strip, values.shape) for value in strip]
    return min(found), max(found)


def _sample_places(size: int, valid: np.ndarray | None) -> np.ndarray:
    """Pick flat indices of valid pixels, at a stride that is unlikely to follow the columns."""
    count = size if valid is None else int(np.count_nonzero(valid))
    places = np.arange(0, size, max(1, count / _SAMPLE_SIZE / math.sqrt(2))).astype(np.intp)
    if valid is not None and not (places := places[valid.ravel()[places]]).size:
        return np.flatnonzero(valid)
    return places
