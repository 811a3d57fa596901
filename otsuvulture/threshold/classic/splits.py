"""The two classes that each threshold makes of a histogram. Level ``t`` lies in the lower one."""

import numpy as np

from otsuvulture.threshold.criterion import LEVELS

LEVEL = np.arange(LEVELS, dtype=float)
IS_LOWER = LEVEL[:, None] >= LEVEL
"""Whether a level lies in the lower class, indexed ``[threshold, level]``."""

# Splits that are equally good, as in a symmetric histogram, differ by rounding alone.
_TIE_TOLERANCE = 1e-13


def class_sums(terms: np.ndarray) -> np.ndarray:
    """Add up a term for each level over both classes, into shape ``(2, 256)``: lower, upper."""
    # Each from its own end, since the total minus the lower sum would lose a small upper class.
    return np.array([terms.cumsum(), np.append(terms[:0:-1].cumsum()[::-1], 0)])


def class_means(counts: np.ndarray, terms: np.ndarray = LEVEL) -> np.ndarray:
    """Give both classes' mean level, or mean of other ``terms``; 0 for an empty class."""
    return np.asarray(class_sums(counts * terms) / class_sums(counts).clip(1))


def is_split(counts: np.ndarray) -> np.ndarray:
    """Mark the thresholds that leave pixels in both classes."""
    return np.asarray(class_sums(counts).all(axis=0))


def best_split(scores: np.ndarray, counts: np.ndarray) -> int:
    """Give the lowest threshold of the greatest score, among those that split the pixels."""
    scores = np.where(is_split(counts), scores, -np.inf)
    return int(np.argmax(scores >= scores.max() - _TIE_TOLERANCE * abs(scores.max())))


def nearest(level: np.ndarray) -> np.ndarray:
    """Round to whole levels, with halves going up."""
    return np.asarray(np.floor(level + 0.5), np.intp)
