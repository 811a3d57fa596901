"""An image pooled into cells, a few to an object's width, on which the maps are estimated."""

import math
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from otsuvulture.preprocess.filters import fill_gaps, quantile, reduce, sample, with_depth
from otsuvulture.preprocess.signal import Signal
from otsuvulture.strips import map_strips

MAX_CELLS = 8_000_000  # Bounds the maps' memory: in a larger image, the cells grow.
CELLS_PER_OBJECT = 4  # Empirical, as are the rest.
MIN_WIDE_OBJECT = 12  # Pixels. Such objects fill whole cells, whose means are steadier than peaks.
REACH = 0.9  # An object's peak is sought in a square of so many object widths.
NOISE_QUANTILE = 0.3  # At least this share of the cells holds only noise,
BACKGROUND_QUANTILE = 0.2  # and in most images this share lies away from every object.


@dataclass(frozen=True, eq=False)
class Grid:
    """The mean, maximum and range of cells of ``cell`` pixels a side; objects span ``size``."""

    cell: int
    size: float
    mean: np.ndarray
    peak: np.ndarray
    local_range: np.ndarray
    valid: np.ndarray | None = None

    @property
    def reach(self) -> float:
        """The side, in cells, of the square in which an object's peak is sought."""
        return REACH * self.size + 1

    @cached_property
    def noise(self) -> float:
        """The range of a cell that holds only noise."""
        return quantile(sample(self.local_range, self.valid), NOISE_QUANTILE)

    def on_background(self, values: np.ndarray) -> float:
        """Give a map's value off the objects: a low quantile, held near the noise in a crowd."""
        some, ranges = sample(values, self.valid), sample(self.local_range, self.valid)
        ceiling = 3 * min(quantile(some, 0.03), quantile(ranges, 0.1))
        return min(quantile(some, BACKGROUND_QUANTILE), max(ceiling, self.noise))

    def top_hat(self, values: np.ndarray, background: np.ndarray | float) -> np.ndarray:
        """Subtract a background, without the troughs that it leaves along its edges."""
        contrast = values - background
        return np.asarray(np.maximum(contrast, -self.noise, out=contrast))


def build_grid(signal: Signal, *, sigma: float, size: float) -> Grid:
    """Pool a signal after a Gaussian blur, for objects of ``size`` pixels, in squares or cubes."""
    shape, is_volume = signal.image.shape, signal.image.ndim == 3
    step = min(signal.step, size)  # Planes further apart than that say no less of each other.
    excess = signal.image.size / MAX_CELLS
    least = max(math.sqrt(excess), math.cbrt(step * excess) if is_volume else 0)
    cell = max(2, int(size / CELLS_PER_OBJECT), math.ceil(least))
    maps = np.empty((3, *shape[:-2], *(-(-side // cell) for side in shape[-2:])), np.float32)

    def pool(rows: slice) -> None:
        if is_volume:
            for number, plane in enumerate(signal.smoothed(rows, sigma, cell), rows.start):
                maps[:, number] = _pooled(plane, len(plane), cell)
        else:
            values = signal.smoothed(slice(rows.start, min(rows.stop + 1, shape[0])), sigma, cell)
            cells = slice(rows.start // cell, -(-rows.stop // cell))
            maps[:, cells] = _pooled(values, rows.stop - rows.start, cell)

    map_strips(pool, shape, min_rows=signal.strip_rows(sigma), multiple=1 if is_volume else cell)
    if (valid := signal.valid_blocks(cell)) is not None:
        for each in maps:
            fill_gaps(each, valid)
    depth = max(1, round(shape[0] * step / cell))
    mean, peak, local_range = (with_depth(each, depth) for each in maps)
    valid = None if valid is None else with_depth(valid.astype(np.float32), depth) > 0
    peak = peak if size < MIN_WIDE_OBJECT else mean
    return Grid(cell, size / cell, mean, peak, local_range, valid)


def _pooled(values: np.ndarray, height: int, cell: int) -> tuple[np.ndarray, ...]:
    # One pixel more than a cell, so that an edge between two cells is seen.
    window = np.ones(np.minimum(cell + 1, values.shape), np.uint8)
    peak = cv2.dilate(values, window, anchor=(0, 0))[:height:cell, ::cell]
    least = cv2.erode(values, window, anchor=(0, 0))[:height:cell, ::cell]
    return reduce(values[:height], cell), peak, peak - least
