"""Upper bounds that rule corners out of the exact search for three or more classes.

Take the points relative to their overall mean. A band of weight ``w`` and mean ``μ`` adds
``w |μ|²``, and if ``μ`` lies within ``r`` of a point ``m``, that is at most

    w |μ|² + w (r² - |μ - m|²)  =  2 m · (w μ) + w (r² - |m|²).

The right side is linear in the band's moments, so it is one term for the outer corner minus
one for the inner, and the best inner corner is a running maximum instead of a loop over pairs.
Cover the possible means of each band with cells, take the maximum over cells, and every chain
is bounded from above. A corner or a cell whose bound is below a chain already found cannot be
part of the optimum. The cells that remain are split, which tightens the next round's bounds.
"""

from collections.abc import Iterator

import numpy as np

from otsuvulture.errors import Cancel, stop_if_cancelled
from otsuvulture.threshold.chains import Corners

# Bounds are single precision, for speed. At worst a band's roundings lose 13 epsilon times the
# squared extent of the points, and eight classes have six bands between corners.
_ROUNDING_ERROR = 96 * float(np.finfo(np.float32).eps)
_CELLS_AT_ONCE = 48


class Pruner:
    """The corners that may still be in the optimal chain, narrowed round by round."""

    def __init__(self, corners: Corners, classes: int) -> None:
        self._corners = corners
        criterion = corners.criterion
        points = np.argwhere(criterion.histogram) - criterion.mean
        weights = criterion.histogram[criterion.histogram > 0] / criterion.total[0]
        # Pixels and their means lie along a line. On its axes, few cells need to be small.
        self._spread, axes = np.linalg.eigh((points.T * weights) @ points)
        points = points @ axes
        count = corners.moments[0]
        sums = (corners.moments[1:].T - np.outer(count, criterion.mean)) @ axes
        self._terms = (np.column_stack([sums, count]) / criterion.total[0]).astype(np.float32)

        extent = np.abs(points).max(axis=0)
        self._margin = _ROUNDING_ERROR * float(extent @ extent)
        # A cell is a row: its centre, then half its size, across and along the line.
        self._cells = [np.array([[0, 0, *extent]])] * (classes - 2)
        self.layers = [np.arange(len(count))] * (classes - 1)
        self.upper_bounds = [np.full(len(count), np.inf)] * (classes - 1)
        """For each corner in ``layers``, a bound on the chains that pass through it."""
        self.total_variance = float(self._spread.sum())

    def refine(self, tolerance: float) -> int:
        """Split the cells until none overstates by more than ``tolerance``.

        Returns about how many numbers the next ``prune`` has to handle.
        """
        self._cells = [self._split(cells, max(tolerance, self._margin)) for cells in self._cells]
        return sum(
            len(cells) * (len(inner) + len(outer))
            for cells, inner, outer in zip(self._cells, self.layers, self.layers[1:], strict=False)
        )

    def prune(self, known: float, cancel: Cancel | None) -> None:
        """Drop the corners and cells that cannot reach the variance of a ``known`` chain."""
        floor = known - self._margin
        layers = self.layers
        after = [self._corners.last[layers[-1]].astype(np.float32)]
        for band in reversed(range(len(self._cells))):
            blocks = self._cross(band, layers[band + 1], after[0], layers[band], -1, cancel)
            after.insert(0, np.maximum.reduce([block.max(axis=1) for block in blocks]))

        before = self._corners.first[layers[0]].astype(np.float32)
        for band, rest in enumerate(after):
            bound = before + rest
            alive = bound >= floor
            layers[band], self.upper_bounds[band] = layers[band][alive], bound[alive]
            if band == len(self._cells):
                break
            reached, through = [], []
            for block in self._cross(
                band, layers[band], before[alive], layers[band + 1], 1, cancel
            ):
                reached.append(block.max(axis=1))
                through.append((block + after[band + 1][:, None]).max(axis=0))
            before = np.maximum.reduce(reached)
            self._cells[band] = self._cells[band][np.concatenate(through) >= floor]

    def _cross(
        self,
        band: int,
        start: np.ndarray,
        values: np.ndarray,
        end: np.ndarray,
        direction: int,
        cancel: Cancel | None,
    ) -> Iterator[np.ndarray]:
        """Carry bounds across one band, outward (1) or inward (-1), as ``[end, cell]`` blocks."""
        (row_in, row_out), (column_in, column_out) = (
            _ranks(direction * axis[start], direction * axis[end])
            for axis in (self._corners.s, self._corners.t)
        )
        shape = (row_in.max() + 1, column_in.max() + 1)
        centres, halves = self._cells[band][:, :2], self._cells[band][:, 2:]
        planes = direction * np.vstack([2 * centres.T, (halves**2 - centres**2).sum(axis=1)])
        start_terms, end_terms = self._terms[start], self._terms[end]
        for first in range(0, planes.shape[1], _CELLS_AT_ONCE):
            stop_if_cancelled(cancel)
            block = planes[:, first : first + _CELLS_AT_ONCE].astype(np.float32)
            grid = np.full((*shape, block.shape[1]), -np.inf, np.float32)
            grid[row_in, column_in] = values[:, None] - start_terms @ block
            # Line by line, since np.maximum.accumulate does not use vector instructions.
            for lines in (grid, grid.swapaxes(0, 1)):
                for index in range(1, len(lines)):
                    np.maximum(lines[index], lines[index - 1], out=lines[index])
            yield grid[row_out, column_out] + end_terms @ block

    def _split(self, cells: np.ndarray, tolerance: float) -> np.ndarray:
        """Cut cells in three along their longer side, until each is within the tolerance."""
        done = []
        while len(cells):
            radius = np.hypot(cells[:, 2], cells[:, 3])
            # By Chebyshev's inequality, only a light band can have its mean far off the line.
            distance = np.maximum(np.abs(cells[:, 0]) - radius, 1e-9)
            weight = np.minimum(1, (self._spread[0] + 1e-9) / distance**2)
            fine = weight * radius**2 <= tolerance
            done.append(cells[fine])
            coarse = cells[~fine]
            longer = np.eye(2)[coarse[:, 2:].argmax(axis=1)]
            step = coarse[:, 2:] * longer * (2 / 3)
            halves = coarse[:, 2:] - step
            cells = np.vstack([np.hstack([coarse[:, :2] + i * step, halves]) for i in (-1, 0, 1)])
        return np.vstack(done)


def _ranks(known: np.ndarray, asked: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Count, for the values of both arrays, the distinct ``known`` values up to each."""
    distinct = np.unique(known)
    return np.searchsorted(distinct, known, "right"), np.searchsorted(distinct, asked, "right")
