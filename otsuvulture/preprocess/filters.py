"""Filters for float32 planes and volumes, whose cost follows the pixel count at any radius."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar, cast

import cv2
import numpy as np

Map = TypeVar("Map", bound=np.ndarray | float)
# Past these, running sums and a reduced copy are quicker than OpenCV's direct filters.
_MAX_DIRECT_GAUSSIAN, _MAX_DIRECT_SQUARE = 3.0, 31
_MAX_PADDED = 1 << 22  # Values; a thin image is not padded to a whole block past this.
NO_BLUR = 0.3  # Below this sigma, the neighbours' weight is under 1%.
_SAMPLE_SIZE = 1 << 12  # Places a median within a fiftieth of a standard deviation.


def reduce(image: np.ndarray, factor: int) -> np.ndarray:
    """Average blocks of ``factor`` pixels a side; the last blocks repeat the border."""
    if factor <= 1:
        return image
    shape = [-(-side // factor) for side in image.shape]
    growth = max(1, _MAX_PADDED // image.size)
    if any(extra := [-side % min(factor, growth * side) for side in image.shape]):
        image = _padded(image, [(0, each) for each in extra])
    return _resized(image, shape, cv2.INTER_AREA)


def _resized(image: np.ndarray, shape: Sequence[int], way: int) -> np.ndarray:
    if image.ndim == 2:
        return cv2.resize(image, (shape[1], shape[0]), interpolation=way)
    if image.shape[1:] != tuple(shape[1:]):
        image = np.stack([_resized(plane, shape[1:], way) for plane in image])
    lines = image.reshape(len(image), -1)
    return _resized(lines, (shape[0], lines.shape[1]), way).reshape(shape)


def restored(small: np.ndarray, factor: int, shape: Sequence[int]) -> np.ndarray:
    """Interpolate the whole image that ``small`` was reduced from."""
    sides = [n * factor if n > 1 else side for n, side in zip(small.shape, shape, strict=True)]
    return _resized(small, sides, cv2.INTER_LINEAR)[tuple(map(slice, shape))]


def with_depth(cells: Map, depth: int) -> Map:
    """Resample a volume to so many planes; a plane or a number is returned unchanged."""
    if not isinstance(cells, np.ndarray) or cells.ndim < 3:
        return cells
    way = cv2.INTER_AREA if depth < len(cells) else cv2.INTER_LINEAR
    return cast(Map, _resized(cells, (depth, *cells.shape[1:]), way))


def blur(image: np.ndarray, sigma: float) -> np.ndarray:
    """Give a Gaussian blur, which reaches ``4 * sigma + 2`` pixels at most."""
    if sigma < NO_BLUR:
        return image
    if sigma <= _MAX_DIRECT_GAUSSIAN:
        gaussian = partial(cv2.GaussianBlur, sigmaX=sigma, borderType=cv2.BORDER_REFLECT)
        return _separably(gaussian, image, [2 * math.ceil(3 * sigma) + 1] * image.ndim)
    variance = sigma**2
    for boxes in (4, 3, 2, 1):  # A box of side n has a variance of (n² - 1) / 12.
        side = int(math.sqrt(12 * max(variance, 0) / boxes + 1)) | 1
        image = box_mean(image, side)
        variance -= (side**2 - 1) / 12
    return image


def box_mean(image: np.ndarray, side: int, border: int = cv2.BORDER_REFLECT) -> np.ndarray:
    """Give the mean of the square round each pixel."""
    return _separably(partial(cv2.blur, borderType=border), image, _window(side, image))


def dilation(image: np.ndarray, side: float) -> np.ndarray:
    """Give the maximum in the square round each pixel, of values or of a mask."""
    return _extreme(cv2.dilate, image, _window(side, image))


def erosion(image: np.ndarray, side: float) -> np.ndarray:
    """Give the minimum in the square round each pixel, of values or of a mask."""
    return _extreme(cv2.erode, image, _window(side, image))


def opening(image: np.ndarray, side: float) -> np.ndarray:
    """Give the morphological opening by a square, which removes narrower bright shapes.

    The square may hang over the border, or the high end of any slope would be cut off as a shape.
    """
    if side > _MAX_DIRECT_SQUARE:
        factor = math.ceil(side / _MAX_DIRECT_SQUARE)
        # Dilated by one block, which is what averaging and interpolating take off an edge.
        small = dilation(opening(reduce(image, factor), side / factor), 3)
        return np.asarray(np.minimum(restored(small, factor, image.shape), image))
    reaches = [min(max(1, int(side) // 2), length) for length in image.shape]
    sides, padded = [2 * each + 1 for each in reaches], _padded(image, [(r, r) for r in reaches])
    opened = _extreme(cv2.dilate, _extreme(cv2.erode, padded, sides), sides)
    return opened[tuple(slice(each, -each) for each in reaches)]


def sample(image: np.ndarray, valid: np.ndarray | None = None) -> np.ndarray:
    """Pick valid values evenly, at a stride that is unlikely to follow the columns."""
    if valid is None and image.size <= 2 * _SAMPLE_SIZE:
        return image.ravel()
    count = image.size if valid is None else int(np.count_nonzero(valid))
    if valid is not None and count <= max(2 * _SAMPLE_SIZE, image.size // 8):
        values = image[valid]
        return sample(values[None]) if values.size else values
    places = np.arange(0, image.size - 1, count / _SAMPLE_SIZE / math.sqrt(2)).astype(np.intp)
    if valid is not None and not (places := places[valid.ravel()[places]]).size:
        return sample(image[valid][None])
    return np.asarray(image.ravel()[places] if image.flags.c_contiguous else image.flat[places])


def quantile(values: np.ndarray, share: float) -> float:
    """Give the value below which a share of a sample lies, in a fifth of numpy's time."""
    return float(np.sort(values, axis=None)[int(share * (values.size - 1))])


def median(image: np.ndarray, valid: np.ndarray | None = None) -> float:
    """Give the median of a sample of the valid values."""
    return quantile(sample(image, valid), 0.5)


def fill_gaps(image: np.ndarray, valid: np.ndarray) -> None:
    """Inpaint the left-out pixels by push-pull interpolation, so that filters meet no edge."""
    image[~valid] = 0
    if valid.any():
        np.copyto(image, _push_pull(image, valid.astype(np.float32)), where=~valid)


def _push_pull(weighted: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Give the weighted means at half the size, with their own gaps filled in the same way."""
    shape = weighted.shape
    weighted, weights = reduce(weighted, 2), reduce(weights, 2)
    known = weights > 0
    means = np.zeros_like(weighted) if known.all() else _push_pull(weighted, weights)
    np.divide(weighted, weights, out=means, where=known)
    return restored(means, 2, shape)


def _separably(apply: Callable[..., np.ndarray], image: np.ndarray, sides: list[int]) -> np.ndarray:
    """Run a filter of some (width, height) over each plane, and then along the depth."""
    if image.ndim == 2:
        return apply(image, sides[::-1])
    planes = np.stack([apply(plane, sides[:0:-1]) for plane in image])
    return apply(planes.reshape(len(image), -1), (1, sides[0])).reshape(image.shape)


def _extreme(pick: Callable[..., np.ndarray], image: np.ndarray, sides: list[int]) -> np.ndarray:
    values = image.view(np.uint8) if image.dtype == bool else image
    found = _separably(lambda each, size: pick(each, np.ones(size[::-1], np.uint8)), values, sides)
    return found.view(image.dtype)


def _window(side: float, image: np.ndarray) -> list[int]:
    """Give an odd side for each axis. A wide window stops growing once it covers the axis."""
    return [
        min(max(3, int(side) | 1), max(2 * each + 1, _MAX_DIRECT_SQUARE)) for each in image.shape
    ]


def _padded(image: np.ndarray, margins: Sequence[tuple[int, int]]) -> np.ndarray:
    if image.ndim == 2:  # In a third of numpy's time.
        return cv2.copyMakeBorder(image, *margins[0], *margins[1], cv2.BORDER_REPLICATE)
    return np.pad(image, margins, "edge")
