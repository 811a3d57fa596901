"""The 2D Otsu criterion: the between-class variance of the points (pixel, neighbourhood mean).

Each pair ``(s, t)`` is the corner of a rectangle at the origin of the histogram. Class 0 is the
first rectangle, and each later class the L-shaped band between one rectangle and the next.
"""

import cv2
import numpy as np

LEVELS = 256

Pairs = tuple[tuple[int, int], ...]
"""Threshold pairs ``(s, t)`` in levels, both non-decreasing. -1 lies below every level."""


class Criterion:
    """Scores any threshold pairs of one histogram in constant time.

    A set of pixels is known by its *moments*: its count, its sum of ``f`` and its sum of ``g``,
    along the first axis of an array. They are whole numbers (exact in float64), so candidates
    that hold the same pixels score exactly the same.
    """

    def __init__(self, histogram: np.ndarray) -> None:
        self.histogram = histogram
        level, counts = np.arange(LEVELS, dtype=float), np.asarray(histogram, float)
        padded = np.empty((3, LEVELS + 1, LEVELS + 1))
        for table, weight in zip(padded, (1, level[:, None], level), strict=True):
            cv2.integral(counts * weight, table, cv2.CV_64F)
        self.tables = padded[:, 1:, 1:]
        """Summed-area tables: the moments of the rectangle with its corner at ``[:, s, t]``."""
        self._flat = padded.reshape(3, -1)
        self.total = self.tables[:, -1, -1]
        self.mean = self.total[1:] / self.total[0]

    def share(self, moments: np.ndarray) -> np.ndarray:
        """Give a class's part of the variance, ``w |class mean - overall mean|²``; 0 if empty."""
        count = moments[0]
        # In place, since new arrays cost more than the arithmetic does.
        squares, along_g = count * self.mean[0], count * self.mean[1]
        squares -= moments[1]
        squares *= squares
        along_g -= moments[2]
        along_g *= along_g
        squares += along_g
        weight = np.maximum(count, 1.0)
        weight *= self.total[0]
        squares /= weight
        return np.asarray(squares)

    def class_moments(self, s: np.ndarray, t: np.ndarray) -> np.ndarray:
        """Turn sorted thresholds of shape ``(k - 1, n)`` into moments of shape ``(3, k, n)``."""
        corners = np.empty((len(s) + 2, s.shape[1]), np.intp)
        corners[0], corners[-1] = 0, -1
        corners[1:-1] = s * (LEVELS + 1) + t + (LEVELS + 2)
        rectangles = self._flat.take(corners, axis=1)
        return np.asarray(rectangles[:, 1:] - rectangles[:, :-1])

    def variances(self, s: np.ndarray, t: np.ndarray) -> np.ndarray:
        """Score ``n`` candidates, given as sorted thresholds of shape ``(k - 1, n)``."""
        first, *others = self.share(self.class_moments(s, t))
        # Added in order: numpy's sum would round differently for one candidate than for many.
        return np.asarray(sum(others, first))

    def variance(self, pairs: Pairs) -> float:
        """Score one candidate."""
        s, t = np.array(pairs).T[..., None]
        return float(self.variances(s, t)[0])

    def surface(self) -> np.ndarray:
        """Score all 65,536 two-class candidates, indexed ``[s, t]``."""
        surface = self.share(self.total[:, None, None] - self.tables)
        surface += self.share(self.tables)
        return surface

    def canonical(self, pairs: Pairs) -> Pairs:
        """Give the smallest pairs that split the pixels as these do, with no outer class empty.

        Runs that found the same split then report the same thresholds, and "the brightest
        class" and "the darkest class" hold pixels whenever there is a split at all.
        """
        splits = [(s, t) for s, t in pairs if 0 < self.tables[0, s, t] < self.total[0]]
        corners = [self._shrink_to_occupied(s, t) for s, t in splits or [(LEVELS - 1, LEVELS - 1)]]
        return tuple(corners + corners[-1:] * (len(pairs) - len(corners)))

    def _shrink_to_occupied(self, s: int, t: int) -> tuple[int, int]:
        counts = self.tables[0, : s + 1, : t + 1]
        return int(counts[:, -1].argmax()), int(counts[-1].argmax())
