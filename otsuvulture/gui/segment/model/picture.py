"""A plane as it is looked at, with or without a mask."""

import math
from dataclasses import dataclass

import numpy as np

from otsuvulture.errors import Cancel
from otsuvulture.gui.segment.model.source import Contents
from otsuvulture.io import Plane, Raster
from otsuvulture.io.layout import without_axis
from otsuvulture.pipeline import Pipeline
from otsuvulture.selection.content import FAIR_SHARE, survey
from otsuvulture.settings import Settings

Limits = tuple[float, float]
"""The values that are shown as black and as white."""

_SAMPLES = 250_000
_SATURATED = 0.0005  # The share of the values beyond each automatic limit.
_MOST_PIXELS = 15_000_000  # Larger planes take too long to be looked through for content.


@dataclass(frozen=True, eq=False)
class Picture:
    """One plane, with the limits of all its values and of most of them."""

    name: str
    plane: Plane
    image: Raster
    full: Limits
    usual: Limits

    @classmethod
    def of(cls, name: str, plane: Plane, image: Raster) -> "Picture":
        """Find a plane's limits. A photograph in 8 bits keeps its colours as they are."""
        pixels = image.pixels
        values = _samples(pixels)
        values = values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)
        low, high = np.quantile(values, (_SATURATED, 1 - _SATURATED)).tolist()
        full = (0.0, 255.0) if pixels.dtype == np.uint8 else (values.min(), values.max())
        is_kept = low == high or (image.is_colour and pixels.dtype == np.uint8)
        return cls(name, plane, image, full, full if is_kept else (low, high))

    def describe_pixel(self, x: int, y: int) -> str:
        """Give a pixel's place and value; nothing outside."""
        height, width = self.image.shape
        if not (0 <= x < width and 0 <= y < height):
            return ""
        samples = np.atleast_1d(self.image.pixels[y, x]).tolist()
        spelt = (f"{each:.6g}" if isinstance(each, float) else str(each) for each in samples)
        return f"x {x}, y {y}   value {', '.join(spelt)}"


def plane_with_content(contents: Contents, cancel: Cancel | None = None) -> int:
    """Find the depth that shows the most or, among pages and times, the first that shows much."""
    planes, first = contents.planes, contents.planes[0]
    numbers = [number for number, each in enumerate(planes) if each.channel == first.channel]
    if has_depth := first.lies_along("Z"):
        place = without_axis("Z", first.place)
        numbers = [n for n in numbers if without_axis("Z", planes[n].place) == place]
    if len(numbers) == 1 or first.height * first.width > _MOST_PIXELS:
        return numbers[len(numbers) // 2] if has_depth else 0

    def read(step: int) -> Pipeline:
        return Pipeline(contents.source.raster(planes[numbers[step]]))

    amplitudes = survey(len(numbers), read, Settings(), cancel)
    enough = max(amplitudes.values(), default=0) * (1 if has_depth else FAIR_SHARE)
    return next((numbers[step] for step, each in amplitudes.items() if each >= enough), 0)


def _samples(pixels: np.ndarray) -> np.ndarray:
    stride = math.ceil(math.sqrt(pixels.size / _SAMPLES))
    return pixels[::stride, ::stride].astype(float)
