"""Checks on what a caller hands to a search, and on what a cost function hands back."""

from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from otsuvulture.errors import InputError


def check_count(name: str, value: object, least: int) -> None:
    """Refuse anything but a whole number of at least ``least``."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"The {name} must be a whole number of {least} or more, not {value!r}.")


def read_bounds(bounds: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Turn d (low, high) pairs into the two corners of the box. Equal ends fix a coordinate."""
    try:
        box = np.array(bounds, dtype=float)
    except (TypeError, ValueError, OverflowError):
        box = np.empty(0)
    if box.ndim != 2 or box.shape[1] != 2 or not len(box):
        raise InputError("Give the bounds as one (low, high) pair a coordinate: [(-5, 5), (0, 1)].")
    for index, (low, high) in enumerate(box.tolist()):
        if not np.isfinite(high - low):
            raise InputError(f"Bounds {index} are ({low:g}, {high:g}); give a finite range.")
        if low > high:
            raise InputError(f"Bounds {index} are ({low:g}, {high:g}); give the low end first.")
    return box[:, 0].copy(), box[:, 1].copy()


def read_costs(answer: ArrayLike, count: int) -> np.ndarray:
    """Copy a cost function's answer into ``count`` floats, in which NaN has become infinity."""
    try:
        values = np.asarray(answer)
    except ValueError:
        values = np.asarray(None)
    if values.dtype.kind not in "fiub":
        raise InputError(
            f"The cost function returned {values.dtype.name} values; return real numbers."
        )
    if values.shape != (count,) and values.shape != (count, 1):
        raise InputError(
            f"The cost function got {count} positions and returned shape {values.shape}; "
            "return one value for each row, as (x**2).sum(axis=1) does."
        )
    costs: np.ndarray = np.fmin(values, np.inf, dtype=float)
    return costs
