"""From threshold pairs to each pixel's class."""

import numpy as np

from otsuvulture.otsu.criterion import Pairs
from otsuvulture.otsu.histogram import visit_strips


def classify(levels: np.ndarray, means: np.ndarray, pairs: Pairs) -> np.ndarray:
    """Count, for each point ``(f, g)``, the pairs for which ``f > s`` or ``g > t``.

    >>> classify(np.array([1, 5, 1, 9]), np.array([1, 1, 5, 9]), ((4, 4), (8, 8))).tolist()
    [0, 1, 1, 2]
    """
    classes, *others = (_beyond(levels, means, s, t).view(np.uint8) for s, t in pairs)
    for beyond in others:
        classes += beyond
    return classes


def label_image(
    levels: np.ndarray, window: int, pairs: Pairs, valid: np.ndarray | None = None
) -> np.ndarray:
    """Give each pixel of a uint8 image its class; pixels that are not valid get class 0."""
    labels = np.empty(levels.shape, np.uint8)

    def label(rows: slice, means: np.ndarray) -> None:
        classes = classify(levels[rows], means, pairs)
        labels[rows] = classes if valid is None else classes * valid[rows]

    visit_strips(label, levels, window, valid)
    return labels


def _beyond(levels: np.ndarray, means: np.ndarray, s: int, t: int) -> np.ndarray:
    beyond = levels > s
    beyond |= means > t
    return beyond
