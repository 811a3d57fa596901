"""Which pixels of an image take part."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from otsuvulture.errors import InputError
from otsuvulture.images import read_mask
from otsuvulture.segmentation.settings import Settings


def valid_pixels(
    image: np.ndarray, settings: Settings, roi: ArrayLike | None = None
) -> np.ndarray | None:
    """Mark the pixels that are finite, not ignored and inside the regions; None if all are.

    A ``roi`` array stands in for the file that the settings name.
    """
    valid = None
    for allowed in _conditions(image, settings, roi):
        if not allowed.all():
            valid = allowed if valid is None else valid & allowed
    return None if valid is None else np.ascontiguousarray(valid)


def read_region(settings: Settings) -> np.ndarray | None:
    """Read the region mask that the settings name, if any."""
    return None if settings.roi is None else read_mask(settings.roi, max_pixels=settings.max_pixels)


def _conditions(
    image: np.ndarray, settings: Settings, roi: ArrayLike | None
) -> Iterator[np.ndarray]:
    shape = image.shape[:2]
    if image.dtype.kind == "f":
        yield _in_every_channel(np.isfinite(image))
    for value in settings.ignore:
        with np.errstate(over="ignore"):
            yield ~_in_every_channel(image == value)
    if settings.region is not None:
        yield _rectangle(settings.region, shape)
    if roi is None:
        roi = read_region(settings)
    if roi is not None:
        inside = np.nan_to_num(roi) != 0
        if inside.shape != shape:
            raise InputError(
                f"The region mask is {_size(inside.shape)} but the image is {_size(shape)}; "
                "give a grey mask of the image's size."
            )
        yield inside


def _in_every_channel(flags: np.ndarray) -> np.ndarray:
    return flags if flags.ndim == 2 else flags[..., 0] & flags[..., 1] & flags[..., 2]


def _rectangle(region: tuple[int, ...], shape: tuple[int, ...]) -> np.ndarray:
    x, y, width, height = region
    inside = np.zeros(shape, bool)
    inside[y : y + height, x : x + width] = True
    return inside


def _size(shape: tuple[int, ...]) -> str:
    return " x ".join(str(side) for side in (*shape[1::-1], *shape[2:])) or "a single value"
