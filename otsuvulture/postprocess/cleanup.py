"""Filling holes and filtering by size. Objects are 8-connected, and the background 4-connected."""

import math

import cv2
import numpy as np

from otsuvulture.components import components
from otsuvulture.measure.border import cut_by
from otsuvulture.strips import map_strips, strips, widened


def without_holes(mask: np.ndarray, valid: np.ndarray | None = None) -> np.ndarray:
    """Fill the ``valid`` background that does not reach the border."""
    if mask.ndim == 2:
        padded = np.pad(np.ascontiguousarray(mask).view(np.uint8), 1)
        cv2.floodFill(padded, None, (0, 0), [2], flags=4)
        filled = np.asarray(padded[1:-1, 1:-1] != 2)
    else:
        count, parts = components(~mask, diagonal=False)
        filled = _apply_lut(~_touches_border(parts, count), parts)
        filled |= mask
    return filled if valid is None else np.logical_and(filled, valid, out=filled)


def without_specks(mask: np.ndarray, least: float) -> np.ndarray:
    """Drop the connected parts of fewer pixels than ``least``.

    Such a part lies within that many rows, so a large plane is numbered only in strips.
    """
    if least <= 1:
        return mask
    kept, reach = np.empty(mask.shape, bool), math.ceil(least)

    def of_strip(rows: slice) -> None:
        wide, own = widened(rows, reach)
        count, parts = components(mask[wide])
        _apply_lut(pixel_counts(parts, count) >= least, parts[own], kept[rows])

    map_strips(of_strip, mask.shape, min_rows=8 * reach if mask.ndim == 2 else len(mask))
    return kept


def select_objects(
    instances: np.ndarray, least: float, most: float, clear_border: bool, region: np.ndarray | None
) -> None:
    """Drop objects by their pixels or for touching the border, and renumber the rest, in place."""
    count = int(instances.max()) + 1
    pixels = pixel_counts(instances, count)
    kept = (pixels >= max(least, 1)) & (pixels <= most)
    if clear_border:
        kept &= ~(_touches_border(instances, count) | cut_by(region, instances, count))
    keep_objects(instances, kept)


def keep_objects(instances: np.ndarray, kept: np.ndarray) -> None:
    """Drop the objects whose numbers are not marked, and renumber the rest, in place."""
    _apply_lut((kept.cumsum() * kept).astype(np.int32), instances, instances)


def pixel_counts(labels: np.ndarray, count: int) -> np.ndarray:
    """Count each object's pixels; entry 0 stays 0.

    OpenCV's own statistics take a table of all objects for each of its threads. On 8 MP, scipy
    and scikit-image take over ten times as long with their import, and 110 MB more.
    """
    counts = np.zeros(count, np.int64)
    for rows in strips(labels.shape):
        np.add.at(counts, labels[rows][labels[rows] > 0], 1)
    return counts


def _touches_border(labels: np.ndarray, count: int) -> np.ndarray:
    reaches = np.zeros(count, bool)
    is_flat = labels.ndim == 3 and len(labels) == 1
    for axis in range(is_flat, labels.ndim):
        reaches[labels.take([0, -1], axis)] = True
    return reaches


def _apply_lut(table: np.ndarray, labels: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
    """Give ``table[labels]``, without numpy's copy of the labels in eight bytes each."""
    out = np.empty(labels.shape, table.dtype) if out is None else out
    for rows in strips(labels.shape):
        out[rows] = table.take(labels[rows])
    return out
