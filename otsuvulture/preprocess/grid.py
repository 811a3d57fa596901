"""An image summed up in square cells, a few to an object's width, on which maps are estimated."""

import math
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from otsuvulture.preprocess.filters import fill_gaps, quantile, reduce, sample
from otsuvulture.preprocess.signal import Signal
from otsuvulture.preprocess.volumes import with_depth
from otsuvulture.strips import map_strips

_CELLS_ACROSS_AN_OBJECT = 4  # Neither more nor fewer gain on benchmarks/quality.py.
# Bounds the maps' memory: in a larger image, the cells grow.
_MOST_CELLS = 8_000_000
# Objects of this many pixels fill whole cells, whose means are steadier than their peaks.
_WIDE = 12
_ROUGHEST = 3  # Bare background reaches at most this many times its finest rise; fitted too.


@dataclass(frozen=True, eq=False)
class Grid:
    """One value of each array for each cell. A volume's cells are cubes."""

    cell: int
    """The side of a cell, in pixels."""
    size: float
    """The width of a typical object, in cells."""
    mean: np.ndarray
    peak: np.ndarray
    """The greatest value, which keeps the height of a stroke that is thinner than a cell."""
    rise: np.ndarray
    """The greatest value less the least, which is high on a sharp edge."""
    valid: np.ndarray | None

    @property
    def is_fine(self) -> bool:
        """Whether the objects are strokes or spots, too narrow to fill whole cells."""
        return self.size * self.cell < _WIDE

    @cached_property
    def noise(self) -> float:
        """The rise of a cell that holds only noise, as at least a third of them do."""
        return quantile(sample(self.rise, self.valid), 0.3)

    def bare(self, values: np.ndarray) -> float:
        """Give a map's value on bare background, which a fifth of most images is.

        In a crowded one it is less, so the value is held near the noise.
        """
        some = sample(values, self.valid)
        lowest = min(
            3 * quantile(some, 0.03), _ROUGHEST * quantile(sample(self.rise, self.valid), 0.1)
        )
        return min(quantile(some, 0.2), max(lowest, self.noise))

    def above(self, values: np.ndarray, background: np.ndarray | float) -> np.ndarray:
        """Give heights over a background, less the troughs that it leaves along its edges."""
        heights = values - background
        return np.asarray(np.maximum(heights, -self.noise, out=heights))


def build_grid(signal: Signal, sigma: float, size: float) -> Grid:
    """Sum up a signal after a Gaussian blur, for objects of ``size`` pixels."""
    shape, is_volume = signal.image.shape, signal.image.ndim == 3
    # Planes that lie further apart than an object is wide have nothing more to say of each other.
    step = min(signal.step, size)
    cell = max(
        2,
        int(size / _CELLS_ACROSS_AN_OBJECT),
        math.ceil(math.sqrt(signal.image.size / _MOST_CELLS)),
        math.ceil(math.cbrt(step * signal.image.size / _MOST_CELLS)) if is_volume else 0,
    )
    maps = np.empty((3, *shape[:-2], *(-(-side // cell) for side in shape[-2:])), np.float32)

    def of_rows(rows: slice) -> None:
        values = signal.smoothed(slice(rows.start, min(rows.stop + 1, shape[0])), sigma, cell)
        cells = slice(rows.start // cell, -(-rows.stop // cell))
        _sum_up(values, rows.stop - rows.start, cell, maps[:, cells])

    def of_planes(planes: slice) -> None:
        for number, values in enumerate(signal.smoothed(planes, sigma, cell), planes.start):
            _sum_up(values, len(values), cell, maps[:, number])

    work, multiple = (of_planes, 1) if is_volume else (of_rows, cell)
    map_strips(work, shape, min_rows=signal.strip_rows(sigma), multiple=multiple)
    if (valid := signal.valid_blocks(cell)) is not None:
        for each in maps:
            fill_gaps(each, valid)
    mean, peak, rise = maps
    if is_volume:
        depth = max(1, round(shape[0] * step / cell))
        mean = with_depth(mean, depth)
        peak, rise = (with_depth(each, depth, keep_peaks=True) for each in (peak, rise))
        valid = None if valid is None else with_depth(valid.astype(np.float32), depth) > 0
    return Grid(cell, size / cell, mean, peak if size < _WIDE else mean, rise, valid)


def _sum_up(values: np.ndarray, height: int, cell: int, maps: np.ndarray) -> None:
    """Write the mean, the peak and the rise of the cells in so many rows."""
    # One pixel more than a cell, so that an edge between two cells is seen.
    window = np.ones(np.minimum(cell + 1, values.shape), np.uint8)
    maps[0] = reduce(values[:height], cell)
    maps[1] = cv2.dilate(values, window, anchor=(0, 0))[:height:cell, ::cell]
    maps[2] = maps[1] - cv2.erode(values, window, anchor=(0, 0))[:height:cell, ::cell]
