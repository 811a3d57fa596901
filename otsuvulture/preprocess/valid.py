"""Which pixels of an image take part."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from otsuvulture.errors import InputError


class NoPixelsError(InputError):
    """Every pixel of an image is left out."""

    def __init__(self) -> None:
        super().__init__(
            "Every pixel is NaN, infinite, ignored or outside the region, so nothing is left to "
            "threshold; check the image and those settings."
        )


def region_pixels(
    shape: tuple[int, ...], rectangle: tuple[int, ...] | None, roi: ArrayLike | None
) -> np.ndarray | None:
    """Mark the pixels inside the rectangle and the region mask; None if all are.

    ``shape`` is the image's without its colours. A flat region holds for every plane of a volume.
    """
    conditions = []
    if rectangle is not None:
        x, y, width, height = rectangle
        conditions.append(inside := np.zeros(shape[-2:], bool))
        inside[y : y + height, x : x + width] = True
    if roi is not None:
        conditions.append(inside := np.nan_to_num(roi) != 0)
        if inside.shape not in (shape, shape[-2:]):
            raise InputError(
                f"The region mask is {_size(inside.shape, len(shape))} but the image is "
                f"{_size(shape, len(shape))}; give a grey mask of the image's size."
            )
    return _meeting_all(conditions, shape)


def valid_pixels(
    image: np.ndarray, shape: tuple[int, ...], ignore: tuple[float, ...], region: np.ndarray | None
) -> np.ndarray | None:
    """Mark the pixels of the ``region`` that are finite and not ignored; None if all pixels are."""

    def in_every_channel(flags: np.ndarray) -> np.ndarray:
        return flags if flags.shape == shape else flags[..., 0] & flags[..., 1] & flags[..., 2]

    def conditions() -> Iterator[np.ndarray]:
        if image.dtype.kind == "f":
            yield in_every_channel(np.isfinite(image))
        for value in ignore:
            with np.errstate(over="ignore"):
                yield ~in_every_channel(image == value)
        if region is not None:
            yield region

    return _meeting_all(conditions(), shape)


def _meeting_all(conditions: Iterable[np.ndarray], shape: tuple[int, ...]) -> np.ndarray | None:
    valid = None
    for allowed in conditions:
        if not allowed.all():
            valid = allowed if valid is None else valid & allowed
    if valid is not None and not valid.any():
        raise NoPixelsError
    return None if valid is None else np.ascontiguousarray(np.broadcast_to(valid, shape))


def _size(shape: tuple[int, ...], axes: int) -> str:
    return " x ".join(map(str, (*shape[:axes][::-1], *shape[axes:]))) or "a single value"
