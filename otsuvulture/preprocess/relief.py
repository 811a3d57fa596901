"""How the marks of an image stand out of its background, cell by cell.

A dim object is told from noise by its height, and from haze or show-through by its sharp edge.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from otsuvulture.preprocess.filters import (
    blur,
    dilation,
    opening,
    quantile,
    reduce,
    restored,
    sample,
)
from otsuvulture.preprocess.grid import Grid
from otsuvulture.preprocess.volumes import with_depth

# All are fitted on benchmarks/quality.py. The square in which an object's peak is sought, and the
# one that holds some bare background, in object widths.
_REACH, _BARE = 0.9, 6
# The background's texture reaches this many times its lowest peaks, and more where it is rougher.
_TEXTURE = 1.4
# A peak of this many times the texture starts to count, and one of twice as many counts in full.
_CLEAR = 3
# So does an edge, between these shares of a typical object's sharpness.
_BLURRED, _SHARP = 0.5, 0.9
# Shade is undone until the texture in it would reach the typical contrast over this.
_SHADE = 2.3
_QUIET = 0.9  # This share of the bare background's rise is taken off an edge's.
# A mark is plainly coloured from this share of the typical height.
_COLOURED = 0.25


@dataclass(frozen=True, eq=False)
class Relief:
    """Maps on the grid, in the signal's units."""

    grid: Grid
    heights: np.ndarray
    """How far each cell's peak lies above the background."""
    peaks: np.ndarray
    """The greatest height within reach: that of the object, on it and just beside it."""
    texture: np.ndarray
    """The peak that noise and texture alone reach there."""
    colour: np.ndarray | None
    """How far each cell's hue lies from the usual one, where marks of any colour count."""

    @classmethod
    def of(
        cls, grid: Grid, background: np.ndarray | float, rounding: float, colour: np.ndarray | None
    ) -> "Relief":
        """Measure a grid against its background."""
        heights = grid.above(grid.peak, background)
        peaks = dilation(heights, reach(grid))
        overall = max(grid.bare(peaks), rounding / 2)
        factor = max(2, int(grid.size / 2))
        side = _BARE * grid.size / factor
        local = blur(opening(reduce(grid.rise, factor), side), side / 6)
        local = (local + np.float32(rounding)) * np.float32(
            _TEXTURE * overall / (quantile(sample(local), 0.5) + rounding)
        )
        texture = restored(local.clip(overall), factor, peaks.shape)
        return cls(grid, heights, peaks, texture, colour)

    def distinctness(self, objects: np.ndarray, typical: float) -> np.ndarray:
        """Rate from 0 to 1 how surely a cell lies by an object; ``objects`` marks typical ones."""
        sharpness = dilation(self.grid.rise, reach(self.grid))
        sharpness -= _QUIET * self.grid.bare(sharpness)
        sharpness /= np.maximum(self.peaks, self.texture)
        usual = quantile(sample(sharpness, objects), 0.5) or 1
        distinct = ramp(sharpness, _BLURRED * usual, _SHARP * usual)
        if self.colour is not None:  # Compression blurs the edges of coloured ink.
            colour = ramp(
                dilation(self.colour, reach(self.grid)),
                _COLOURED * typical,
                1.5 * _COLOURED * typical,
            )
            np.maximum(distinct, colour, out=distinct)
        distinct *= ramp(self.peaks / self.texture, _CLEAR, 2 * _CLEAR)
        return distinct

    def shade_gain(
        self, background: np.ndarray | float, ends: tuple[float, float], contrast: float
    ) -> np.ndarray:
        """Give the factor that makes up for the light lost at each place, as far as noise allows.

        Ink takes light away, so no light is the objects' own end of the range. It is the other end
        only where the objects are plainly stronger on a background that is more like them.
        """
        background = np.broadcast_to(np.float32(background), self.heights.shape)
        strong = (self.heights > 3 * self.texture) & (self.heights > 0.8 * self.peaks)
        is_glowing = False
        if strong.any():
            ground, height = sample(background, strong), np.log(sample(self.heights, strong))
            covariance = np.mean((ground - ground.mean()) * (height - height.mean()))
            is_glowing = covariance > 0.7 * ground.std() * height.std()
        light = np.abs(background - np.float32(ends[0 if is_glowing else 1]))
        usual = quantile(sample(light, self.grid.valid), 0.5)
        if not usual or not contrast:
            return np.ones(light.shape, np.float32)
        dimmest = np.clip(self.texture * np.float32(_SHADE * usual / contrast), usual / 50, usual)
        return np.asarray(np.divide(usual, np.maximum(light, dimmest, out=light), out=light))


def colourfulness(pixels: np.ndarray, grid: Grid, unit: float) -> np.ndarray:
    """Give the range of each cell's red, green and blue about the usual colour, in signal units."""
    if pixels.ndim == 4:
        planes = np.stack([colourfulness(plane, grid, unit) for plane in pixels])
        return with_depth(planes, len(grid.mean))
    is_native = pixels.dtype in (np.uint8, np.uint16)
    values = pixels if is_native else np.nan_to_num(pixels / abs(unit)).astype(np.float32)
    colours = (reduce(cv2.extractChannel(values, number), grid.cell) for number in range(3))
    red, green, blue = (each - np.float32(quantile(sample(each), 0.5)) for each in colours)
    spread = cv2.max(cv2.max(red, green), blue) - cv2.min(cv2.min(red, green), blue)
    return np.asarray(spread / np.float32(abs(unit)) if is_native else spread)


def reach(grid: Grid) -> float:
    """Give the side, in cells, of the square in which an object's peak is sought."""
    return _REACH * grid.size + 1


def ramp(values: np.ndarray, start: float, end: float) -> np.ndarray:
    """Map values, in place, from 0 at ``start`` to 1 at ``end``."""
    values -= start
    values *= 1 / (end - start)
    return values.clip(0, 1, values)
