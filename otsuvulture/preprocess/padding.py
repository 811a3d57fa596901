"""Detecting the constant padding round a rotated, padded or stitched field, by a flood fill.

A clean background is constant too. But that surrounds separate or small objects, whereas padding
meets a noisy field in a step, and that field is large and compact, or has long straight edges.
"""

from itertools import chain

import cv2
import numpy as np

from otsuvulture.preprocess.filters import dilation, erosion

_SIDE = 640  # For speed, padding is judged on a copy of at most this many pixels a side.
# Empirical, the rest.
MIN_SIDE = 32  # Pixels; a smaller image has no padding.
MIN_BORDER_SHARE = 0.01  # Of the border that is padding; of the image, half that.
MIN_NOISY_SHARE = 0.3  # Of a field's pixels, that differ from the next.
MIN_STEP = 4  # From the padding to the field, in mean differences between the field's pixels.
MIN_EDGE_SHARE = 0.75  # Of the field's level further in; an object fades out instead.
# Stitched tiles cover this share of the image, and have straight edges of this share of its side.
MIN_TILED_AREA, MIN_TILE_EDGE = 0.1, 0.15
# Any other field covers these shares of the image, of all that is no padding, and of its hull.
MIN_FIELD_AREA, MIN_DOMINANCE, MIN_SOLIDITY = 0.25, 0.98, 0.7
# A data bar takes up to this share of the height, and this share of its first row is of one value.
MAX_BAR_HEIGHT, MIN_BAR_TOP = 0.25, 0.97
SEAM = 2  # Interpolation blends so many pixels at the field's edge with the padding.


def detect_padding(image: np.ndarray, valid: np.ndarray | None) -> np.ndarray | None:
    """Mark the padding of a grey plane or volume, with the seam along it; None if it has none."""
    if image.ndim == 3:
        return _of_volume(image, valid)
    border = _border(image) if valid is None else _border(image)[_border(valid)]
    runs = border[2:][(border[2:] == border[1:-1]) & (border[2:] == border[:-2])]
    values, counts = np.unique(runs, return_counts=True)
    least = MIN_BORDER_SHARE * 2 * sum(image.shape)
    if min(image.shape) < MIN_SIDE or counts.max(initial=0) < least:
        return None
    value, stride = values[counts.argmax()], -(-max(image.shape) // _SIDE)
    bar = _data_bar(image, value)
    if not _surrounds_a_field(image[::stride, ::stride], value):
        return bar
    padding = dilation(_flooded(image, value), 2 * SEAM + 1)
    return padding if bar is None else padding | bar


def padding_planes(volume: np.ndarray, valid: np.ndarray | None) -> np.ndarray | None:
    """Mark the constant planes that pad a volume's ends; None if it has none."""
    planes = np.zeros(len(volume), bool)
    for way in (np.s_[:], np.s_[::-1]):
        planes[way][: _leading_padding(volume[way], None if valid is None else valid[way])] = True
    return np.broadcast_to(planes[:, None, None], volume.shape) if planes.any() else None


def _of_volume(volume: np.ndarray, valid: np.ndarray | None) -> np.ndarray | None:
    ends = padding_planes(volume, valid)
    padding = np.zeros(volume.shape, bool) if ends is None else ends.copy()
    for z, plane in enumerate(volume):
        if (found := detect_padding(plane, None if valid is None else valid[z])) is not None:
            padding[z] |= found
    return padding if padding.any() else None


def _leading_padding(volume: np.ndarray, valid: np.ndarray | None) -> int:
    """Count the constant planes with which a volume starts, unless they are its background.

    They are background if the next plane is mostly of their value or constant, or the volume is
    binary.
    """
    planes = (each if valid is None else each[valid[z]] for z, each in enumerate(volume))
    used = ((z, each) for z, each in enumerate(planes) if each.size)
    _, first = next(used, (0, volume[0]))
    if first.size < MIN_SIDE or (first != (value := first.flat[0])).any():
        return 0
    count, plane = next(((z, each) for z, each in used if (each != value).any()), (0, first))
    if (others := plane[plane != value]).size < MIN_FIELD_AREA * plane.size:
        return 0
    if (plane == others[0]).all():
        return 0
    rest = chain([plane], (each for _, each in used))
    return count if any(((each != value) & (each != others[0])).any() for each in rest) else 0


def _data_bar(image: np.ndarray, value: float) -> np.ndarray | None:
    """Mark a lettered band of one value along the bottom, as electron microscopes add."""
    first = len(image) - int(MAX_BAR_HEIGHT * len(image))
    rows = image[first:, :: 1 + image.shape[1] // _SIDE].astype(float)
    shares = (rows == value).mean(axis=1)
    end = (top := int(np.argmax(shares > MIN_BAR_TOP))) - SEAM
    if top < 4 * SEAM or shares[top:].mean() < 0.5 or shares[:end].max() > MIN_NOISY_SHARE:
        return None
    with np.errstate(invalid="ignore"):
        is_field = _is_noisy_step(np.abs(np.diff(rows[:end])), np.abs(rows[end - 1] - value))
    bar = np.arange(len(image))[:, None] >= first + end
    return np.broadcast_to(bar, image.shape) if is_field else None


def _surrounds_a_field(image: np.ndarray, value: float) -> bool:
    field = (~(padding := _flooded(image, value))).view(np.uint8)
    outlines, _ = cv2.findContours(field, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    if not outlines or min(_border(padding).mean(), 2 * padding.mean()) < MIN_BORDER_SHARE:
        return False
    largest, total = max(outlines, key=cv2.contourArea), sum(map(cv2.contourArea, outlines))
    hull = cv2.contourArea(cv2.convexHull(largest))
    least = max(MIN_FIELD_AREA * image.size, MIN_DOMINANCE * total, MIN_SOLIDITY * hull)
    corners = sum(len(cv2.approxPolyDP(each, 2, closed=True)) for each in outlines)
    edge = sum(cv2.arcLength(each, closed=True) for each in outlines) / corners
    is_tiled = total >= MIN_TILED_AREA * image.size and edge >= MIN_TILE_EDGE * min(image.shape)
    if cv2.contourArea(largest) < least and not is_tiled:
        return False
    depth, values = cv2.distanceTransform(field, cv2.DIST_C, 3), image.astype(float) - float(value)
    with np.errstate(invalid="ignore"):
        steps = np.nan_to_num(np.abs(np.diff(values)[depth[:, 1:] > SEAM]))
    near, far = (np.abs(values[depth == each]) for each in (SEAM + 1, 4 * SEAM))
    is_abrupt = far.size > 0 and np.median(near) >= MIN_EDGE_SHARE * np.median(far)
    return bool(is_abrupt) and _is_noisy_step(steps, near)


def _is_noisy_step(steps: np.ndarray, edge: np.ndarray) -> bool:
    """Tell whether a field's neighbours differ, and its ``edge`` far more from the padding."""
    is_noisy = np.mean(steps > 0) >= MIN_NOISY_SHARE
    return bool(is_noisy and np.median(edge) >= MIN_STEP * steps.mean())


def _border(image: np.ndarray) -> np.ndarray:
    return np.concatenate([image[0], image[:, -1], image[-1, ::-1], image[::-1, 0]])


def _flooded(image: np.ndarray, value: float) -> np.ndarray:
    """Mark the patches of one value that reach the border."""
    equal = np.pad(dilation(erosion(image == value, 3), 3).view(np.uint8), 1, constant_values=1)
    cv2.floodFill(equal, None, (0, 0), [2])
    return np.asarray(equal[1:-1, 1:-1] == 2)
