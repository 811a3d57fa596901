"""The Euclidean distance transform of a mask, and the object size that it implies."""

import math
from itertools import count

import cv2
import numpy as np

from otsuvulture.strips import tall

_MEDIAN_DEPTH = 1 - math.sqrt(0.5)  # of a disc's pixels below its rim, in radii
_SAMPLED_PIXELS = 1 << 20  # A larger mask is measured on about so many pixels, in bands.
_BANDS, _MAX_BAND_RADIUS = 4, 24


def distance_map(mask: np.ndarray, spacing: tuple[float, ...]) -> np.ndarray:
    """Give the distance to the nearest background, as float32. The border is no background."""
    if mask.ndim == 3:
        return _of_volume(mask, spacing)
    longest = math.hypot(*np.multiply(mask.shape, spacing))
    if math.isclose(*spacing, rel_tol=0.02):
        distance = cv2.distanceTransform(mask.view(np.uint8), cv2.DIST_L2, cv2.DIST_MASK_PRECISE)
        distance = np.minimum(distance, longest / spacing[0], out=distance)
        return np.asarray(np.multiply(distance, spacing[0], out=distance))
    if mask.all():
        return np.full(mask.shape, longest, np.float32)
    from scipy import ndimage

    return np.asarray(ndimage.distance_transform_edt(mask, spacing), np.float32)


def _of_volume(mask: np.ndarray, spacing: tuple[float, ...]) -> np.ndarray:
    """Take the least, over the planes within reach, of the distance to each plane's background."""
    squares = np.stack([np.square(distance_map(plane, spacing[1:])) for plane in mask])
    distance = np.empty_like(squares)
    for number, own in enumerate(squares):
        least = own.copy()
        for apart in count(1):
            way = np.float32((apart * spacing[0]) ** 2)
            others = [n for n in (number - apart, number + apart) if 0 <= n < len(mask)]
            if not others or way >= least.max():
                break
            for other in others:
                np.minimum(least, squares[other] + way, out=least)
        np.sqrt(least, out=distance[number])
    return distance


def typical_radius(mask: np.ndarray) -> float:
    """Give the radius, in a plane's pixels, of discs that are as wide as the mask's objects.

    It follows from the median depth of the pixels, which neither specks nor clumps move far.
    """
    flat = tall(mask)
    used = np.flatnonzero(flat.any(axis=1))
    if not used.size:
        return 0
    stride = 1
    while True:
        rows = (
            max(4 * _MAX_BAND_RADIUS, _SAMPLED_PIXELS // _BANDS // len(flat[0, ::stride])) * stride
        )
        middles = used[(2 * np.arange(_BANDS) + 1) * len(used) // (2 * _BANDS)].tolist()
        bands = [flat[max(0, each - rows // 2) : each + rows // 2] for each in middles]
        bands = [flat] if _BANDS * rows >= len(flat) else bands
        parts = [np.ascontiguousarray(band[::stride, ::stride]) for band in bands]
        depths = np.concatenate([distance_map(part, (1, 1))[part] for part in parts])
        # Depths count from the centres of the background's pixels, half a pixel past the rim.
        radius = (float(np.median(depths)) - 0.3) / _MEDIAN_DEPTH if depths.size else 0
        # Wide objects need taller bands, which they can afford by skipping pixels.
        if radius <= _MAX_BAND_RADIUS or len(bands) == 1:
            return stride * radius
        stride *= 4


def typical_pixels(radius: float, spacing: tuple[float, ...]) -> float:
    """Give the pixels in a disc of a ``typical_radius``, or the voxels in such a ball."""
    if len(spacing) == 2:
        return math.pi * radius**2
    return math.pi * radius**2 * max(1, 4 / 3 * radius * min(spacing[1:]) / spacing[0])
