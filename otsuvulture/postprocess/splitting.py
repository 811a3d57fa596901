"""A watershed that splits touching objects at a neck in the outline or at a dark seam.

The elevation is the log of the distance to the background, plus some of the log of the brightness.
Its basins are merged unless the saddle between two lies well below the lower peak. Being a
difference of logs, that depth holds for objects of any size.
"""

import numpy as np

from otsuvulture.memory import require_memory
from otsuvulture.postprocess.basins import Basins, find_basins
from otsuvulture.postprocess.cleanup import without_specks
from otsuvulture.postprocess.distance import distance_map, typical_pixels
from otsuvulture.preprocess.filters import blur, quantile, sample
from otsuvulture.preprocess.signal import Signal, fit_units

# benchmarks/objects.py scores these values.
# Gaussian sigmas, as a share of the typical radius and a minimum in pixels:
_DISTANCE_SIGMA, _BRIGHTNESS_SIGMA, _TEXTURE_SIGMA = (0.1, 1.2), (0.12, 0.8), (0.25, 1)
_BRIGHTNESS_WEIGHT = 0.5
_MIN_BRIGHTNESS = 0.05  # where the background's is 0 and a typical object's 1
# A saddle must be deeper than the sum of three terms:
_TEXTURE_WEIGHT = 40  # times the texture's square,
_OUTLINE_ERROR = 0.25  # in pixels, over the narrower part's radius,
_ELONGATION_WEIGHT, _OVAL_ELONGATION = 0.2, 1.8  # and times a part's elongation beyond an oval's.
_MIN_HOLE, _MIN_PART = 0.03, 0.11  # as shares of a typical object
# Of learnt borders, from benchmarks/classifier.py.
_BORDER_SIGMA, _BORDER_WEIGHT, _BORDER_DEPTH = (0.1, 0.7), 3.0, 0.7
_BYTES_PER_PIXEL, _BYTES_PER_OBJECT_PIXEL = 18, 14  # at the peak


def split_objects(
    mask: np.ndarray,
    grey: np.ndarray,
    is_dark: bool,
    radius: float,
    spacing: tuple[float, ...],
    borders: np.ndarray | None = None,
) -> np.ndarray:
    """Number the objects of a mask from 1 in int32, by their first pixels; none is left out.

    ``radius`` is the mask's ``typical_radius``, and ``grey`` the image that it came from. A
    classifier's ``borders``, from 0 to 255, take the place of its brightness.
    """
    instances = np.zeros(mask.shape, np.int32)
    if mask.all() or not mask.any():
        instances[mask] = 1
        return instances
    needed = _BYTES_PER_PIXEL * mask.size + _BYTES_PER_OBJECT_PIXEL * int(np.count_nonzero(mask))
    require_memory(needed, "Splitting these objects", "crop the image, or do not split it")
    spacing = tuple(step / min(spacing[-2:]) for step in spacing)
    solid = ~without_specks(~mask, _MIN_HOLE * typical_pixels(radius, spacing))
    distance = _smoothed(distance_map(solid, spacing), _DISTANCE_SIGMA, radius, spacing)[mask]
    del solid
    if borders is None:
        elevation, texture = _log_brightness(mask, grey, is_dark, radius, spacing)
        elevation, min_depth = _BRIGHTNESS_WEIGHT * elevation, _TEXTURE_WEIGHT * texture**2
    else:
        elevation = _smoothed(borders.astype(np.float32), _BORDER_SIGMA, radius, spacing)[mask]
        elevation, min_depth = -_BORDER_WEIGHT / 255 * elevation, _BORDER_DEPTH
    elevation += np.log1p(distance)
    elongation_weight = _ELONGATION_WEIGHT * (borders is None)  # A classifier has seen the shapes.
    basins = find_basins(mask, elevation, spacing)
    joined = _merge_basins(
        basins, elevation, distance, min_depth, elongation_weight, radius, spacing
    )[basins.numbers]
    firsts = np.full(len(basins.peaks), len(joined), np.int32)
    np.minimum.at(firsts, joined, np.arange(len(joined), dtype=firsts.dtype))
    numbers = np.empty(len(firsts), np.int32)
    numbers[firsts.argsort()] = np.arange(1, len(firsts) + 1)
    instances[mask] = numbers[joined]
    return instances


def _smoothed(
    values: np.ndarray, width: tuple[float, float], radius: float, spacing: tuple[float, ...]
) -> np.ndarray:
    sigma = max(width[0] * radius, width[1])
    if values.ndim == 2:
        return blur(values, sigma)
    from scipy import ndimage

    planes = np.stack([blur(plane, sigma) for plane in values])
    return np.asarray(ndimage.gaussian_filter1d(planes, sigma / spacing[0], axis=0, output=planes))


def _log_brightness(
    mask: np.ndarray, grey: np.ndarray, is_dark: bool, radius: float, spacing: tuple[float, ...]
) -> tuple[np.ndarray, float]:
    """Give the log of the mask's contrast to the background, and its texture, as a MAD."""
    known = None if grey.dtype.kind != "f" else np.isfinite(grey)
    values = Signal(grey, known, fit_units(grey, known, is_dark)).read(slice(None))
    fine = _smoothed(values, _BRIGHTNESS_SIGMA, radius, spacing)
    del values
    background, top = (quantile(sample(fine, each), 0.5) for each in (~mask, mask))
    if top <= background:
        return np.zeros(np.count_nonzero(mask), np.float32), 0
    fine -= background
    fine /= top - background
    # Away from the rims, which would pass for texture.
    core = _smoothed(mask.astype(np.float32), _TEXTURE_SIGMA, radius, spacing) > 0.9
    core = core if core.any() else mask
    coarse = sample(_smoothed(fine, _TEXTURE_SIGMA, radius, spacing), core)
    steps = (sample(fine, core) - coarse) / coarse.clip(_MIN_BRIGHTNESS)
    return np.log(fine[mask].clip(_MIN_BRIGHTNESS)), quantile(
        np.abs(steps - quantile(steps, 0.5)), 0.5
    )


def _merge_basins(
    basins: Basins,
    elevation: np.ndarray,
    distance: np.ndarray,
    min_depth: float,
    elongation_weight: float,
    radius: float,
    spacing: tuple[float, ...],
) -> np.ndarray:
    """Give each basin the one that it is merged into, from the highest saddle down."""
    peaks, radii = elevation[basins.peaks].tolist(), distance[basins.peaks].tolist()
    sizes, parents = np.bincount(basins.numbers).tolist(), list(range(len(peaks)))
    smallest = _MIN_PART * typical_pixels(radius, spacing)

    def root(basin: int) -> int:
        while parents[basin] != basin:
            parents[basin] = parents[parents[basin]]
            basin = parents[basin]
        return basin

    for one, other, height in zip(
        *basins.neighbours.tolist(), basins.saddles.tolist(), strict=True
    ):
        low, high = root(one), root(other)
        if low == high:
            continue
        if peaks[low] > peaks[high]:
            low, high = high, low
        narrowest = max(0.5, min(radii[low], radii[high]))
        elongation = max(
            sizes[each] / typical_pixels(radii[each] + 0.5, spacing) for each in (low, high)
        )
        needed = (
            min_depth
            + _OUTLINE_ERROR / narrowest
            + elongation_weight * max(0, elongation - _OVAL_ELONGATION)
        )
        if min(sizes[low], sizes[high]) < smallest or peaks[low] - height < needed:
            parents[low] = high
            radii[high], sizes[high] = max(radii[low], radii[high]), sizes[low] + sizes[high]
    return np.array([root(basin) for basin in range(len(parents))], np.int32)
