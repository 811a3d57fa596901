"""An image of any depth as 8 bits, for people to look at."""

import numpy as np
from numpy.typing import ArrayLike

from otsuvulture.images import as_displayed
from otsuvulture.prepare import Scale, fit_scale


def preview(image: ArrayLike) -> np.ndarray:
    """Give an image as uint8 grey or RGB, stretched over its own range unless it is 8-bit."""
    pixels = as_displayed(image)
    rows = pixels.reshape(len(pixels), -1)
    finite = np.isfinite(rows) if rows.dtype.kind == "f" else None
    scale = fit_scale(rows, finite) if finite is None or finite.any() else Scale()
    return scale.to_levels(rows).reshape(pixels.shape)
