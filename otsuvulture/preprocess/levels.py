"""The map between an image's own units and 256 levels."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import cv2
import numpy as np

from otsuvulture.strips import map_strips, tall

TOP_LEVEL = 255
# A level ends just past the half, so that whole-number data never lies on the boundary and
# "level > s" always means "value > the reported threshold".
_BOUNDARY = 0.501


@dataclass(frozen=True)
class Scale:
    """Maps ``low`` to level 0 and ``high`` to level 255; values beyond them are clipped."""

    low: float = 0
    high: float = TOP_LEVEL
    whole: bool = True
    """Whether the image holds whole numbers."""
    is_reversed: bool = False
    """Whether level 0 is the bright end instead."""
    quantity: str = field(default="pixel value", compare=False, kw_only=True)
    """What the units measure, as an axis names it."""

    @property
    def step(self) -> float:
        """The width of one level, in the image's units."""
        span = self.high - self.low
        if math.isinf(span):
            return self.high / TOP_LEVEL - self.low / TOP_LEVEL
        return span / TOP_LEVEL or 1.0

    @property
    def direction(self) -> int:
        """1 if the values rise with the levels, or else -1."""
        return -1 if self.is_reversed else 1

    def merge(self, other: "Scale") -> "Scale":
        """Give the scale that covers both, for planes that share thresholds."""
        low, high = min(self.low, other.low), max(self.high, other.high)
        return replace(self, low=low, high=high, whole=self.whole and other.whole)

    def to_levels(self, values: np.ndarray) -> np.ndarray:
        """Map a grey image to uint8. 8-bit data on its own scale is returned as it is."""
        if values.dtype == np.uint8 and self == Scale():
            return values
        levels = np.empty(values.shape, np.uint8)
        source, target = tall(values), tall(levels)
        map_strips(lambda rows: self.convert(source[rows], target[rows]), source.shape)
        return levels

    def to_units(self, level: int) -> float:
        """Give the greatest value that ``level`` holds: a threshold in the image's units."""
        if self.whole and self.step == 1:
            return self.low + level
        value = self.low + (level + _BOUNDARY) * self.step
        # Below two units a level, a whole number would no longer say which level is meant.
        return math.floor(value) if self.whole and self.step > 2 else value

    def pairs_to_units(self, pairs: Iterable[tuple[int, int]]) -> tuple[tuple[float, float], ...]:
        """Turn threshold pairs in levels into the image's units, from dark to bright."""
        return tuple(sorted((self.to_units(s), self.to_units(t)) for s, t in pairs))

    def pairs_from_units(self, pairs: Iterable[tuple[float, float]]) -> tuple[tuple[int, int], ...]:
        """Give the nearest threshold pairs in levels."""
        return tuple(sorted((self.from_units(s), self.from_units(t)) for s, t in pairs))

    def from_units(self, threshold: float) -> int:
        """Give the level whose end is nearest a threshold; -1 if it is below them all."""
        if self.whole and self.step == 1:
            return math.floor(min(max(threshold - self.low, -1), TOP_LEVEL))
        return round(min(max((threshold - self.low) / self.step - _BOUNDARY, -1), TOP_LEVEL))

    def convert(self, values: np.ndarray, levels: np.ndarray) -> None:
        """Write one strip's levels."""
        offset = 0.5 - _BOUNDARY
        if values.dtype == np.uint16 and self.whole and self.low >= 0:
            above = np.maximum(values, np.full(values.shape[1], self.low, np.uint16))
            above -= int(self.low)
            cv2.convertScaleAbs(above, levels, 1 / self.step, offset)
            return
        with np.errstate(over="ignore", invalid="ignore"):
            if values.dtype.kind in "iu" and values.itemsize == 8 and self.whole:
                # Subtracted as integers: float64 cannot tell the largest of them apart.
                low = max(int(self.low), np.iinfo(values.dtype).min)
                places = (np.maximum(values, low) - low).view(np.uint64) / self.step
            else:
                places = np.subtract(values, self.low, dtype=np.float64)
                places /= self.step
        places += 0.5 + offset
        levels[:] = np.fmin(np.fmax(places, 0, out=places), TOP_LEVEL, out=places)


@dataclass(frozen=True)
class RankScale(Scale):
    """A rank transform of an image's distinct values, for when a linear scale would merge them."""

    knots: tuple[float, ...] = ()

    @classmethod
    def of(cls, distinct: np.ndarray) -> "RankScale":
        """Make the scale for two or more sorted values."""
        ranks = np.linspace(0, len(distinct) - 1, min(len(distinct), TOP_LEVEL + 1))
        knots = distinct[ranks.round().astype(np.intp)].astype(float).tolist()
        return cls(knots[0], knots[-1], False, knots=tuple(knots))

    def to_units(self, level: int) -> float:
        if not 0 <= level < TOP_LEVEL:
            return super().to_units(level)
        return float(np.interp(level + _BOUNDARY, self._places, self.knots))

    def from_units(self, threshold: float) -> int:
        if not self.low <= threshold <= self.high:
            return -1 if threshold < self.low else TOP_LEVEL
        return max(0, round(float(np.interp(threshold, self.knots, self._places)) - _BOUNDARY))

    @property
    def _places(self) -> np.ndarray:
        return np.linspace(0, TOP_LEVEL, len(self.knots))

    def convert(self, values: np.ndarray, levels: np.ndarray) -> None:
        levels[:] = np.nan_to_num(np.interp(values, self.knots, self._places)) + (1 - _BOUNDARY)


@dataclass(frozen=True)
class ToneScale(Scale):
    """A preprocessed image's scale: a gamma curve of some ``power``, with the objects high.

    The 2D criterion is not symmetric, so only then does a negative give the same mask.
    """

    power: float = 1

    def to_units(self, level: int) -> float:
        share = (level + 0.5) / TOP_LEVEL
        distance = TOP_LEVEL * self.step * (share ** (1 / self.power) if 0 < share < 1 else share)
        return self.high - distance if self.is_reversed else self.low + distance

    def from_units(self, threshold: float) -> int:
        distance = self.high - threshold if self.is_reversed else threshold - self.low
        share = distance / self.step / TOP_LEVEL
        place = TOP_LEVEL * (share**self.power if 0 < share < 1 else share)
        return round(min(max(place - 0.5, -1), TOP_LEVEL))

    def convert(self, values: np.ndarray, levels: np.ndarray) -> None:
        shares = (self.high - values) if self.is_reversed else (values - self.low)
        shares *= 1 / (TOP_LEVEL * self.step)
        shares.clip(0, 1, shares)
        cv2.convertScaleAbs(shares if self.power == 1 else shares**self.power, levels, TOP_LEVEL)
