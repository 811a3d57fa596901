"""The table of objects, under the names of ``skimage.measure.regionprops``.

All objects are measured at once from their runs, since ``regionprops`` spends about a millisecond
on each. The tests hold the two together.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import product

import numpy as np

from otsuvulture.errors import InputError
from otsuvulture.io import Pixels, Raster, to_grey
from otsuvulture.measure.border import labels_at_edge
from otsuvulture.measure.outlines import hulls, perimeters
from otsuvulture.measure.runs import Runs

Columns = dict[str, np.ndarray]


def measure_objects(
    instances: np.ndarray,
    image: Raster,
    channels: Iterable[tuple[str, Pixels]] = (),
    region: np.ndarray | None = None,
) -> Columns:
    """Measure the objects of a label image on an image of its shape, in the order of their labels.

    All pixels of one label are one object, even in separate pieces, and 0 is the background.
    Lengths are in the image's unit, or else in pixels. Intensities are its values or their luma,
    and those of further named ``channels``. The edge of a ``region`` is a border too.
    """
    if image.shape != instances.shape:
        raise InputError("The mask and the image differ in size; measure a mask on its own image.")
    if instances.dtype.kind not in "biuf":
        raise InputError(f"The labels hold {instances.dtype.name}; give whole numbers.")
    runs, spacing = Runs.of(instances), image.spacing
    pixels = runs.by_object(np.add, runs.lengths)
    area = pixels * math.prod(spacing)
    centroids, covariances = _moments(runs, pixels, spacing)
    intensities = _intensities(runs, pixels, image.pixels)
    unit = image.pixel_size.unit if image.pixel_size else "pixel"
    columns = {
        "object": runs.labels,
        "pixels": pixels,
        "area": area,
        **dict(zip("xyz", centroids.T[::-1], strict=False)),
        "unit": np.full(len(pixels), unit),
        "mean_intensity": intensities["intensity_mean"],
        **_roundness(area, perimeters(runs, spacing), image.is_volume),
        **_axes(covariances),
    }
    convex, columns["feret_diameter_max"] = hulls(runs, spacing)
    columns |= {"solidity": pixels / convex, **_bounds(runs), **intensities}
    columns["touches_border"] |= np.isin(
        runs.labels, labels_at_edge(region, instances).astype(runs.labels.dtype)
    )
    for name, values in channels:
        if values.shape[: instances.ndim] != instances.shape:
            raise InputError(f"The mask and the channel '{name}' differ in size.")
        columns |= {f"{k}-{name}": v for k, v in _intensities(runs, pixels, values).items()}
    return columns


def object_rows(objects: Mapping[str, np.ndarray]) -> Iterator[dict[str, object]]:
    """Turn the columns into a table row for each object."""
    for index in range(len(objects["object"])):
        yield {name: column.item(index) for name, column in objects.items()}


def _moments(
    runs: Runs, pixels: np.ndarray, spacing: tuple[float, ...]
) -> tuple[np.ndarray, np.ndarray]:
    """Give the mean and the covariance of the places of each object's pixels."""
    middles, lengths = (runs.starts + runs.lasts) / 2, runs.lengths.astype(float)
    means = runs.by_object(np.add, middles * lengths[:, None]) / pixels[:, None]
    middles -= means.repeat(runs.counts, axis=0)
    sums = np.empty((len(pixels), len(spacing), len(spacing)))
    for one, other in product(range(len(spacing)), repeat=2):
        sums[:, one, other] = runs.by_object(np.add, middles[:, one] * middles[:, other] * lengths)
    sums[:, -1, -1] += runs.by_object(np.add, lengths * (lengths**2 - 1) / 12)
    return means * spacing, sums / pixels[:, None, None] * np.outer(spacing, spacing)


def _roundness(area: np.ndarray, outline: np.ndarray, is_volume: bool) -> Columns:
    """Compare with a disc or a ball. As in ImageJ, a speck's ratio is cut off at 1."""
    if is_volume:
        sphericity = np.cbrt(36 * math.pi * area**2) / outline
        return {"volume": area, "surface_area": outline, "sphericity": sphericity.clip(0, 1)}
    return {"perimeter": outline, "circularity": (4 * math.pi * area / outline**2).clip(0, 1)}


def _axes(covariances: np.ndarray) -> Columns:
    """Describe the ellipse, or the ellipsoid, that has the same second moments."""
    variances = np.linalg.eigvalsh(covariances).clip(0).T
    minor, *middle, major = 2 * np.sqrt((len(variances) + 2) * variances)
    columns = {"axis_major_length": major, "axis_minor_length": minor}
    if middle:
        return columns | {"axis_middle_length": middle[0]}
    (down, both), (_, across) = covariances.transpose(1, 2, 0)
    ratio = np.divide(minor, major, out=np.ones(len(major)), where=major > 0)
    orientation = np.arctan2(2 * both, down - across) / 2
    return columns | {"eccentricity": np.sqrt(1 - ratio**2), "orientation": orientation}


def _bounds(runs: Runs) -> Columns:
    low = runs.by_object(np.minimum, runs.starts)
    high = runs.by_object(np.maximum, runs.lasts) + 1
    box = {f"bbox-{number}": each for number, each in enumerate(np.hstack([low, high]).T)}
    return box | {"touches_border": ((low == 0) | (high == runs.instances.shape)).any(axis=1)}


def _intensities(runs: Runs, pixels: np.ndarray, image: Pixels) -> Columns:
    def values(rows: slice) -> np.ndarray:
        inside = image[rows][runs.instances[rows] > 0]
        return inside if inside.ndim == 1 else to_grey(inside[None].astype(float))[0]

    least, most, total = runs.of_pixels(values, np.minimum, np.maximum, np.add)
    found = {"min": least, "max": most, "mean": total / pixels, "sum": total}
    return {f"intensity_{name}": column for name, column in found.items()}
