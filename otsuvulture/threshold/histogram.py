"""The 2D histogram of (pixel, neighbourhood mean)."""

import math
import threading
from collections.abc import Callable, Sequence

import cv2
import numpy as np

from otsuvulture.strips import map_strips, widened
from otsuvulture.threshold.criterion import LEVELS

# OpenCV's 8-bit blur divides in fixed or single precision. The tests show that it rounds every
# possible sum correctly up to this window.
_MAX_QUICK_WINDOW = 15
# OpenCV adds 8-bit pixels up in int32, which holds 255 times the square of this.
_MAX_INT32_WINDOW = 2901
# calcHist counts in float32, which is exact up to here.
_MAX_COUNT = 1 << 24
_MIRROR = cv2.BORDER_REFLECT

Window = int | tuple[int, ...]
"""The odd side of a square neighbourhood, or those of a volume's box along (Z, Y, X)."""


def box_window(side: int, spacing: Sequence[float]) -> tuple[int, ...]:
    """Give the odd sides of the box that is about as large as ``side`` of a plane's finer steps.

    >>> box_window(5, (1.75, 0.8, 0.8))
    (3, 5, 5)
    """
    return tuple(
        int(min(side * min(spacing[1:]) / step + 1e-9, 9999)) // 2 * 2 + 1 for step in spacing
    )


def first_side(window: Window) -> int:
    """Give the neighbourhood's side along the axis that strips are cut on."""
    return window if isinstance(window, int) else window[0]


def strip_rows(window: Window) -> int:
    """Give the fewest rows, or planes, of a strip whose margins are worth their cost."""
    return 2 * window if isinstance(window, int) else window[0]


def neighbourhood_mean(
    levels: np.ndarray, window: Window, valid: np.ndarray | None = None
) -> np.ndarray:
    """Give the rounded mean of the ``window`` around each pixel.

    Borders mirror with the edge pixel repeated. Pixels where ``valid`` is False stay out of
    their neighbours' means.

    >>> neighbourhood_mean(np.array([[0, 0, 90]], np.uint8), 3).tolist()
    [[0, 30, 60]]
    """
    if valid is None and isinstance(window, int) and window <= _MAX_QUICK_WINDOW:
        return cv2.blur(levels, (window, window), borderType=_MIRROR)
    return np.asarray(exact_mean(levels, window, valid) + 0.5, np.uint8)


def exact_mean(values: np.ndarray, window: Window, valid: np.ndarray | None) -> np.ndarray:
    """Give the neighbourhood means of an image of any type, unrounded."""
    sides = (window, window) if isinstance(window, int) else window
    if valid is None:
        totals = _box_sum(values, sides)
        return np.asarray(np.divide(totals, math.prod(sides), out=totals))
    counts = _box_sum(valid.view(np.uint8), sides)
    return np.asarray(_box_sum(np.where(valid, values, 0), sides) / np.maximum(counts, 1))


def _box_sum(terms: np.ndarray, sides: tuple[int, ...]) -> np.ndarray:
    if terms.ndim == 3:
        sums = np.zeros(terms.shape)
        # How often each plane lies in each plane's box, with the ends mirrored.
        mirrored = np.pad(np.arange(len(terms)), sides[0] // 2, "symmetric")
        boxes = np.lib.stride_tricks.sliding_window_view(mirrored, sides[0])
        for number, plane in enumerate(terms):
            flat, times = _box_sum(plane, sides[1:]), (boxes == number).sum(axis=1)
            for target in np.flatnonzero(times).tolist():
                cv2.scaleAdd(flat, int(times[target]), sums[target], sums[target])
        return sums
    height, width = sides
    if terms.dtype.kind == "f" or terms.itemsize > 4:
        # A running sum would carry one huge value's rounding along the rest of its line.
        ones = np.ones(width), np.ones(height)
        return cv2.sepFilter2D(terms.astype(float), -1, *ones, borderType=_MIRROR)
    if terms.dtype != np.uint8 or max(sides) > _MAX_INT32_WINDOW:
        terms = terms.astype(float)
    return cv2.boxFilter(terms, cv2.CV_64F, (width, height), normalize=False, borderType=_MIRROR)


def visit_strips(
    visit: Callable[[slice, np.ndarray], None],
    levels: np.ndarray,
    window: Window,
    valid: np.ndarray | None,
) -> None:
    """Call ``visit`` with each strip's rows and their neighbourhood means, on several threads.

    Working the means out again for each pass is as quick as storing them, and needs no memory.
    """

    def work(rows: slice) -> None:
        wide, own = widened(rows, first_side(window) // 2)
        visit(
            rows,
            neighbourhood_mean(levels[wide], window, None if valid is None else valid[wide])[own],
        )

    map_strips(work, levels.shape, min_rows=strip_rows(window))


def is_uniform(histogram: np.ndarray) -> bool:
    """Tell whether all pixels lie in one cell, so that no threshold can split them."""
    return bool(np.count_nonzero(histogram) == 1)


def occupied_levels(histogram: np.ndarray) -> int:
    """Count the levels that hold a pixel."""
    return int(np.count_nonzero(histogram.any(axis=1)))


def count_pairs(levels: np.ndarray, window: Window, valid: np.ndarray | None = None) -> np.ndarray:
    """Count the valid pixels of a uint8 image into a 256 x 256 table, indexed ``[f, g]``."""
    histogram = np.zeros((LEVELS, LEVELS))
    lock = threading.Lock()

    def count(rows: slice, means: np.ndarray) -> None:
        pixels, means = levels[rows].reshape(1, -1), means.reshape(1, -1)
        chosen = None if valid is None else valid[rows].reshape(1, -1).view(np.uint8)
        for start in range(0, pixels.size, _MAX_COUNT):
            part = np.s_[:, start : start + _MAX_COUNT]
            counts = cv2.calcHist(
                [pixels[part], means[part]],
                [0, 1],
                None if chosen is None else chosen[part],
                [LEVELS, LEVELS],
                [0, LEVELS, 0, LEVELS],
            )
            with lock:
                cv2.accumulate(counts, histogram)

    visit_strips(count, levels, window, valid)
    return histogram.astype(np.int64)
