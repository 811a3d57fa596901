"""Small views of an image, on which candidates are tried: the whole of it, and a detail."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np

from otsuvulture.io import Raster
from otsuvulture.preprocess.channels import chroma, full_scale, luma
from otsuvulture.preprocess.filters import blur, quantile, sample

PIXELS = 80_000  # A trial of this many takes a few milliseconds.
_MIN_CHROMA = 0.04  # Empirical: colour is worth trying where 1% of the pixels exceed this.


@dataclass(frozen=True, eq=False)
class View:
    """Some of an image, reduced by a ``factor``, with any gaps filled."""

    image: Raster
    valid: np.ndarray | None
    factor: float
    box: tuple[slice, slice]
    """Where it lies in the image."""
    concentration: float = 1
    """How many times the whole image's density of fine detail it has."""

    @classmethod
    def of(
        cls, pixels: np.ndarray, valid: np.ndarray | None, box: tuple[slice, slice], factor: float
    ) -> "View":
        """Cut a box out of an image, and reduce it."""
        part, inside = pixels[box], None if valid is None else valid[box]
        if part.dtype not in (np.uint8, np.uint16, np.float32):
            part = part.astype(float)
        if inside is not None:
            part = part.copy()
            part[~inside] = np.median(part[inside][:: 1 + inside.size // PIXELS], axis=0)
            inside = _reduced(inside.view(np.uint8) * np.uint8(255), factor)
            inside = inside >= max(1, inside.max())
        return cls(Raster(_reduced(part, factor)), inside, factor, box)

    @cached_property
    def colours(self) -> dict[str, np.ndarray]:
        """Luma and, for colour, the two opponent channels; about 1 spans the luma."""
        pixels = self.image.pixels
        low, high = (quantile(sample(grey := luma(pixels)), share) for share in (0.002, 0.998))
        span = (high - low) or (float(grey.max()) - low) or 1
        work = np.float32 if pixels.itemsize <= 2 else np.float64
        planes = {"luma": (grey - work(low)) / work(span)}
        if pixels.ndim == 3:
            red, green, blue = np.moveaxis(pixels / work(span), -1, 0)
            planes.update(red_green=0.7 * (red - green), yellow_blue=(red + green) / 4 - blue / 2)
        return {name: each.clip(-4, 4).astype(np.float32) for name, each in planes.items()}

    @cached_property
    def chroma(self) -> np.ndarray:
        """How far each pixel is from grey, with white as 1."""
        pixels = self.image.pixels
        if pixels.ndim == 2:
            return np.zeros(pixels.shape, np.float32)
        smooth = cv2.blur(np.divide(pixels, full_scale(pixels), dtype="f4"), (3, 3))
        return chroma(*cv2.split(smooth))

    @cached_property
    def has_colour(self) -> bool:
        """Whether the view is more than grey."""
        return quantile(sample(self.chroma), 0.99) > _MIN_CHROMA

    @cached_property
    def gradients(self) -> dict[str, np.ndarray]:
        """The magnitude of the colours' Sobel gradient, at a fine scale and at a coarse."""

        def at(sigma: float) -> np.ndarray:
            smooth = [blur(each, sigma) for each in self.colours.values()]
            steps = [cv2.Sobel(each, -1, *way) for each in smooth for way in ((0, 1), (1, 0))]
            return np.asarray(np.sqrt(sum(each * each for each in steps)) / 8)

        return {"fine": at(0.8), "coarse": at(2.2)}


def whole_view(pixels: np.ndarray, valid: np.ndarray | None) -> View:
    """Reduce all that is valid of an image."""
    box = (0, 0, *pixels.shape[1::-1]) if valid is None else cv2.boundingRect(valid.view(np.uint8))
    left, top, width, height = box
    factor = max(1, math.sqrt(width * height / PIXELS))
    return View.of(pixels, valid, np.s_[top : top + height, left : left + width], factor)


def detail_view(pixels: np.ndarray, valid: np.ndarray | None, whole: View) -> View:
    """Cut out, at full size, the box with the most fine detail, by a median filter's residue."""
    grey = whole.colours["luma"]
    marks = np.abs(grey - cv2.medianBlur(grey, 5))
    marks = np.minimum(marks, 3 * marks.mean()) + np.float32(1e-6)  # No one edge dominates.
    if whole.valid is not None:
        marks *= whole.valid
    side = math.sqrt(PIXELS) / whole.factor
    height = min(len(grey), max(1, round(max(side, side**2 / grey.shape[1]))))
    width = min(grey.shape[1], max(1, round(side**2 / height)))
    table = cv2.integral(marks)
    above, below = table[:-height], table[height:]
    sums = below[:, width:] - above[:, width:] - below[:, :-width] + above[:, :-width]
    top, left = np.unravel_index(sums.argmax(), sums.shape)

    def in_image(axis: int, start: np.intp, length: int) -> slice:
        part = whole.box[axis]
        ratio = (part.stop - part.start) / grey.shape[axis]
        first, last = int(start * ratio), math.ceil((start + length) * ratio)
        return slice(part.start + first, part.start + last)

    detail = View.of(pixels, valid, (in_image(0, top, height), in_image(1, left, width)), 1)
    return replace(detail, concentration=sums.max() / (height * width) / (marks.mean() + 1e-12))


def _reduced(pixels: np.ndarray, factor: float) -> np.ndarray:
    size = [max(1, round(side / factor)) for side in pixels.shape[1::-1]]
    # OpenCV is far quicker at a whole ratio, so most of the way is gone by halves.
    while min(pixels.shape[1] // size[0], pixels.shape[0] // size[1]) >= 4:
        even = pixels[: pixels.shape[0] // 2 * 2, : pixels.shape[1] // 2 * 2]
        pixels = cv2.resize(even, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
    return cv2.resize(pixels, size, interpolation=cv2.INTER_AREA)
