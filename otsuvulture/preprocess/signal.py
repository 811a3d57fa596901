"""An image of any type and polarity as float32 strips in which the objects are bright."""

import math
from dataclasses import dataclass
from functools import partial
from types import EllipsisType

import cv2
import numpy as np

from otsuvulture.preprocess.channels import WHITES
from otsuvulture.preprocess.filters import NO_BLUR, blur, box_mean, fill_gaps, reduce, sample
from otsuvulture.strips import map_strips, tall, widened

HEADROOM = 8  # Empirical: a hot pixel is clipped to so many ranges of the rest, or it would spread.
_FLOAT_ROUNDING = 0.01  # Differences below this share of a level are the filters' own rounding.
_MIN_SLAB, _MAX_SLAB = 3, 64  # Planes that are blurred at once, trading time against memory.


@dataclass(frozen=True)
class Units:
    """A signal counts from ``origin`` in about 255 steps of ``unit``, negative for dark objects.

    In the signal, ``rounding`` is the least difference that means anything, ``ends`` are black and
    white in ascending order, and ``step`` parts two whole numbers (0 for floating point).
    """

    origin: float
    unit: float
    rounding: float
    ends: tuple[float, float]
    step: float
    is_constant: bool


@dataclass(frozen=True, eq=False)
class Signal:
    """A grey plane or volume that has a valid pixel; a volume's planes lie ``step`` apart."""

    image: np.ndarray
    valid: np.ndarray | None
    units: Units
    step: float = 1

    def plane(self, number: int | EllipsisType) -> "Signal":
        """Give one plane of a volume or, for ``...``, the signal itself."""
        valid = None if self.valid is None else self.valid[number]
        return Signal(self.image[number], valid, self.units)

    def strip_rows(self, sigma: float) -> int:
        """Give the fewest rows of a strip for which a blur's margins are worth their cost."""
        return math.ceil(12 * sigma) if self.image.ndim == 2 else _MIN_SLAB

    def read(self, part: slice | tuple[np.ndarray, ...]) -> np.ndarray:
        """Give some of the pixels; those that are left out are 0."""
        pixels, units = self.image[part], self.units
        if pixels.dtype == np.uint8:
            values = (~pixels if units.unit < 0 else pixels).astype(np.float32)
        else:
            exact = np.float32 if pixels.itemsize <= 2 else np.float64
            with np.errstate(over="ignore", invalid="ignore"):
                values = np.subtract(pixels, units.origin, dtype=exact)
                values /= units.unit
            values = values.clip(-255 * HEADROOM, 255 * HEADROOM, values).astype("f4", copy=False)
        if self.valid is not None:
            values[~self.valid[part]] = 0
        return values

    def smoothed(self, rows: slice, sigma: float, margin: int = 0) -> np.ndarray:
        """Give rows with a Gaussian blur, true up to ``margin`` pixels into any gap."""
        reach = math.ceil(4 * sigma) + 2 + margin
        if self.image.ndim == 3:
            starts = range(rows.start, rows.stop, _MAX_SLAB)
            slabs = (slice(z, min(z + _MAX_SLAB, rows.stop)) for z in starts)
            planes = np.concatenate([self._across_planes(s, sigma / self.step) for s in slabs])
            for number, plane in enumerate(planes, rows.start):
                plane[:] = blur(_extrapolated(plane, self.plane(number).valid, reach), sigma)
            return planes
        wide, own = widened(rows, reach if self.valid is None else 2 * reach)
        valid = None if self.valid is None else self.valid[wide]
        return blur(_extrapolated(self.read(wide), valid, reach), sigma)[own]

    def _across_planes(self, planes: slice, sigma: float) -> np.ndarray:
        """Blur some planes along the depth alone, over the valid voxels."""
        if sigma < NO_BLUR:
            return self.read(planes)
        wide, own = widened(planes, math.ceil(2.5 * sigma))
        values = self.read(wide)
        places = np.arange(len(values), dtype=np.float32)
        apart = np.abs(places - places[own, None]) / np.float32(sigma)
        weights = np.exp(-(apart**2) / 2) * (apart <= 2.5)
        weights /= weights.sum(axis=1, keepdims=True)
        blurred = np.tensordot(weights, values, 1)
        if self.valid is not None:
            blurred /= np.tensordot(weights, self.valid[wide].astype(np.float32), 1).clip(1e-6)
            blurred *= self.valid[planes]
        return np.asarray(blurred)

    def reduced(self, factor: int) -> tuple[np.ndarray, np.ndarray | None]:
        """Give the means of blocks, with any gaps filled, and the blocks that are valid."""
        means = np.empty([-(-side // factor) for side in self.image.shape], np.float32)

        def average(rows: slice) -> None:
            values = self.read(rows) if self.valid is None else self.smoothed(rows, 0, factor)
            means[rows.start // factor : -(-rows.stop // factor)] = reduce(values, factor)

        map_strips(average, self.image.shape, multiple=factor)
        if (valid := self.valid_blocks(factor)) is not None:
            fill_gaps(means, valid)
        return means, valid

    def valid_blocks(self, factor: int) -> np.ndarray | None:
        """Mark the blocks, of each plane, that hold a valid pixel."""
        if self.valid is None:
            return None
        if self.valid.ndim == 3:
            return np.array([self.plane(n).valid_blocks(factor) for n in range(len(self.valid))])
        block = np.ones(np.minimum(factor, self.valid.shape), np.uint8)
        return cv2.dilate(self.valid.view(np.uint8), block, anchor=(0, 0))[::factor, ::factor] > 0


def _extrapolated(values: np.ndarray, valid: np.ndarray | None, reach: int) -> np.ndarray:
    """Fill, in place, the gaps of a plane by a normalised convolution of the valid pixels."""
    if valid is not None and not valid.all():
        mean = partial(box_mean, side=2 * reach + 1, border=cv2.BORDER_REFLECT_101)
        share = mean(valid.astype(np.float32))
        np.divide(mean(values), share, out=values, where=~valid & (share > 1e-6))
    return values


def fit_units(image: np.ndarray, valid: np.ndarray | None, dark: bool) -> Units:
    """Choose the units in which to read a grey image, so that its negative reads the same."""
    image, valid = tall(image), None if valid is None else tall(valid)
    sign, is_whole = -1 if dark else 1, image.dtype.kind != "f"
    ordered = np.sort(sample(image, valid))[::sign].astype(np.float64)
    origin = float(ordered[len(ordered) // 2])
    low, high, low_patch, high_patch = _extremes(image, valid, origin)
    # Steps of one are the rounding of a smooth shading, unless they are all that the image holds.
    is_rounded = is_whole and high - low > 1.5
    if image.dtype == np.uint8:
        rounding = 1 if is_rounded else _FLOAT_ROUNDING
        return Units(255 * dark, sign, rounding, (0, 255), 1, low == high)
    trimmed = ordered[[len(ordered) // 1000, -1 - len(ordered) // 1000]].tolist()
    span = max(high_patch, *trimmed) / 255 - min(low_patch, *trimmed) / 255
    unit = sign * (span or high / 255 - low / 255 or 1.0)
    white = next((each for each in WHITES if max(high, -low) <= 1.001 * each), max(high, -low))
    ends = sorted((end - origin) / unit for end in (0, white if high >= -low else -white))
    rounding = 1 / abs(unit) if is_rounded else _FLOAT_ROUNDING
    return Units(origin, unit, rounding, (ends[0], ends[1]), is_whole / abs(unit), low == high)


def _extremes(image: np.ndarray, valid: np.ndarray | None, usual: float) -> list[float]:
    """Give the least and greatest valid values, and those that fill 2 x 2 pixels."""

    def of_strip(rows: slice) -> list[float]:
        rows, patch = slice(max(rows.start - 1, 0), rows.stop), np.ones((2, 2), np.uint8)
        values = image[rows] if image.dtype in (np.uint8, np.uint16) else image[rows].astype(float)
        if valid is not None:
            values = np.where(valid[rows], values, values.dtype.type(usual))
        if image.dtype == np.uint8 or min(values.shape) < 2:
            return [values.min(), values.max(), usual, usual]
        least, most = cv2.dilate(values, patch)[1:, 1:], cv2.erode(values, patch)[1:, 1:]
        return [values.min(), values.max(), least.min(), most.max()]

    found = np.array(map_strips(of_strip, image.shape), float).T
    return [float(pick(each)) for pick, each in zip((min, max, min, max), found, strict=True)]
