"""Finding the constant fill round a rotated, padded or stitched field.

A clean background is constant too. But that surrounds separate or small objects, whereas a fill
meets a noisy field in a step, and that field is large and compact, or has long straight edges.
"""

from itertools import chain

import cv2
import numpy as np

from otsuvulture.preprocess.filters import square

# The fill is judged on a copy of at most this many pixels a side.
_SIDE = 640
# The least shares of the border that is fill (of the image, half that), and of the field's
# pixels that differ from the next.
_BORDER, _NOISY = 0.01, 0.3
# A field of tiles takes this share of the image, and has straight edges of this share of its side.
_TILED, _STRAIGHT = 0.1, 0.15
# Any other takes these shares of the image, of all that is no fill, and of its own convex hull.
_LARGE, _SINGLE, _COMPACT = 0.25, 0.98, 0.7
_TALLEST_BAR = 0.25  # As a share of the height.
# Turning or resizing an image blends up to this many pixels at the field's edge with the fill.
_SEAM = 2


def detect_padding(image: np.ndarray, valid: np.ndarray | None) -> np.ndarray | None:
    """Mark the fill of a grey image, with the seam along it; None if it has none."""
    if image.ndim == 3:
        return _of_volume(image, valid)
    border = _border(image) if valid is None else _border(image)[_border(valid)]
    runs = border[2:][(border[2:] == border[1:-1]) & (border[2:] == border[:-2])]
    if min(image.shape) < 32 or not runs.size:
        return None
    values, counts = np.unique(runs, return_counts=True)
    value, stride = values[counts.argmax()], -(-max(image.shape) // _SIDE)
    small = image[::stride, ::stride]
    if counts.max() < _BORDER * 2 * sum(image.shape):
        return None
    bar = _data_bar(image, value)
    if not _surrounds_a_field(small, value):
        return bar
    fill = cv2.dilate(_outer_fill(image, value), square(2 * _SEAM + 1)).view(bool)
    return fill if bar is None else fill | bar


def _of_volume(image: np.ndarray, valid: np.ndarray | None) -> np.ndarray | None:
    fill = None
    for number, plane in enumerate(image):
        if (found := detect_padding(plane, None if valid is None else valid[number])) is not None:
            fill = np.zeros(image.shape, bool) if fill is None else fill
            fill[number] = found
    for order in (slice(None), slice(None, None, -1)):
        if count := _leading_padding(image[order], None if valid is None else valid[order]):
            fill = np.zeros(image.shape, bool) if fill is None else fill
            fill[order][:count] = True
    return fill


def _leading_padding(volume: np.ndarray, valid: np.ndarray | None) -> int:
    """Count the constant planes with which a volume starts, unless they are its background.

    They are background if the next plane is mostly of their value, or the volume is binary.
    """
    planes = (each if valid is None else each[valid[z]] for z, each in enumerate(volume))
    used = ((z, each) for z, each in enumerate(planes) if each.size)
    _, first = next(used, (0, volume[0]))
    if first.size < 32 or (first != (value := first.flat[0])).any():
        return 0
    count, plane = next(((z, each) for z, each in used if (each != value).any()), (0, first))
    if (others := plane[plane != value]).size < _LARGE * plane.size:
        return 0
    rest = chain([plane], (each for _, each in used))
    return count if any(((each != value) & (each != others[0])).any() for each in rest) else 0


def _data_bar(image: np.ndarray, value: float) -> np.ndarray | None:
    """Mark a lettered band of fill along the bottom, as electron microscopes add."""
    first = len(image) - int(_TALLEST_BAR * len(image))
    rows = image[first:, :: 1 + image.shape[1] // _SIDE].astype(float)
    with np.errstate(invalid="ignore"):
        shares = (rows == value).mean(axis=1)
        top = int(np.argmax(shares > _SINGLE - _BORDER))
        if top < 4 * _SEAM or shares[top:].mean() < 0.5 or shares[: top - _SEAM].max() > _NOISY:
            return None
        field = rows[: top - _SEAM]
        steps = np.abs(np.diff(field))
        if (
            np.mean(steps > 0) < _NOISY
            or not np.median(np.abs(field[-1] - value)) > 4 * steps.mean()
        ):
            return None
    bar = np.zeros(image.shape, bool)
    bar[first + top - _SEAM :] = True
    return bar


def _border(image: np.ndarray) -> np.ndarray:
    return np.concatenate([image[0], image[:, -1], image[-1, ::-1], image[::-1, 0]])


def _outer_fill(image: np.ndarray, value: float) -> np.ndarray:
    """Mark, in bytes, the patches of one value that reach the border."""
    equal = cv2.morphologyEx((image == value).view(np.uint8), cv2.MORPH_OPEN, square(3))
    equal = cv2.copyMakeBorder(equal, 1, 1, 1, 1, cv2.BORDER_CONSTANT, value=[1])
    cv2.floodFill(equal, None, (0, 0), [2])
    return np.asarray(equal[1:-1, 1:-1] == 2).view(np.uint8)


def _surrounds_a_field(image: np.ndarray, value: float) -> bool:
    fill = _outer_fill(image, value)
    outlines, _ = cv2.findContours(1 - fill, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    if not outlines or min(_border(fill).mean(), 2 * fill.mean()) < _BORDER:
        return False
    outline = max(outlines, key=cv2.contourArea)
    area, rest = cv2.contourArea(outline), sum(map(cv2.contourArea, outlines))
    hull = cv2.contourArea(cv2.convexHull(outline))
    is_compact = area >= max(_LARGE * image.size, _SINGLE * rest, _COMPACT * hull)
    corners = sum(len(cv2.approxPolyDP(each, 2, closed=True)) for each in outlines)
    edge = sum(cv2.arcLength(each, closed=True) for each in outlines) / corners
    if not is_compact and (rest < _TILED * image.size or edge < _STRAIGHT * min(image.shape)):
        return False
    depth = cv2.distanceTransform(1 - fill, cv2.DIST_C, 3)
    values, inner = image.astype(float) - float(value), depth[:, 1:] > _SEAM
    with np.errstate(invalid="ignore"):
        steps = np.nan_to_num(np.abs(np.diff(values)[inner]))
    near, far = (np.abs(values[depth == each]) for each in (_SEAM + 1, 4 * _SEAM))
    if not far.size or np.mean(steps > 0) < _NOISY:
        return False
    return bool(np.median(near) >= max(0.75 * np.median(far), 4 * steps.mean()))
