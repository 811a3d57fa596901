"""Tidying a finished mask. Objects are 8-connected, so the background is 4-connected."""

import cv2
import numpy as np


def clean_up(
    mask: np.ndarray, *, min_size: int = 0, fill_holes: bool = False, clear_border: bool = False
) -> np.ndarray:
    """Fill holes, then drop objects of fewer than ``min_size`` pixels or on the image's border.

    The boolean ``mask`` is never changed, and is itself returned when there is nothing to do.
    """
    if fill_holes:
        mask = _without_holes(mask)
    if min_size <= 1 and not clear_border:
        return mask
    _, labels, statistics, _ = cv2.connectedComponentsWithStats(as_bytes(mask), connectivity=8)
    kept = statistics[:, cv2.CC_STAT_AREA] >= min_size
    kept[0] = False
    if clear_border:
        kept[_rim(labels)] = False
    return np.asarray(kept[np.asarray(labels)])


def as_bytes(mask: np.ndarray) -> np.ndarray:
    """View a mask as the bytes that OpenCV takes, copying only where it must."""
    return np.ascontiguousarray(mask, dtype=bool).view(np.uint8)


def _without_holes(mask: np.ndarray) -> np.ndarray:
    count, gaps = cv2.connectedComponents(as_bytes(np.logical_not(mask)), connectivity=4)
    filled = np.ones(count, bool)
    filled[_rim(gaps)] = False
    filled[0] = True  # Label 0 is the objects themselves.
    return np.asarray(filled[np.asarray(gaps)])


def _rim(labels: np.ndarray) -> np.ndarray:
    return np.concatenate([labels[0], labels[-1], labels[:, 0], labels[:, -1]])
