"""The best chain of nested rectangles, by dynamic programming over their corners."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from otsuvulture.errors import Cancel, Progress, stop_if_cancelled
from otsuvulture.threshold.criterion import Criterion, Pairs

_BLOCK = 1 << 15


class Corners:
    """The corners worth trying, sorted by ``s``; a *layer* is an ascending array of their indices.

    A corner whose own row or column holds no pixel inside its rectangle encloses the same
    pixels as a smaller one, so it is left out.
    """

    def __init__(self, criterion: Criterion) -> None:
        self.criterion = criterion
        occupied = criterion.histogram > 0
        in_row, in_column = (np.logical_or.accumulate(occupied, axis) for axis in (1, 0))
        self.s, self.t = np.nonzero(in_row & in_column)
        self.moments = np.ascontiguousarray(criterion.tables[:, self.s, self.t])
        self.first = criterion.share(self.moments)
        """The variance that the class inside each corner adds."""
        self.last = criterion.share(criterion.total[:, None] - self.moments)
        """The variance that the class outside each corner adds."""

    def pairs(self, chain: Sequence[int]) -> Pairs:
        """Give the thresholds of a chain of corners."""
        return tuple((int(self.s[corner]), int(self.t[corner])) for corner in chain)

    def bands(self, inner: np.ndarray, outer: np.ndarray) -> np.ndarray:
        """Give the variance that each band adds, ``[outer, inner]``; -inf where not nested."""
        moments = self.moments.take(outer, 1)[:, :, None] - self.moments.take(inner, 1)[:, None]
        nested = (self.s[inner] <= self.s[outer, None]) & (self.t[inner] <= self.t[outer, None])
        return np.where(nested, self.criterion.share(moments), -np.inf)


def best_chain(
    corners: Corners,
    layers: Sequence[np.ndarray],
    cancel: Cancel | None = None,
    progress: Progress | None = None,
) -> tuple[float, list[int]]:
    """Find the best chain that takes one corner from each layer, and its variance."""
    best = corners.first[layers[0]]
    origins = []
    for number, (inner, outer) in enumerate(pairwise(layers)):
        extended, origin = np.empty(len(outer)), np.empty(len(outer), np.intp)
        for block in _blocks(len(outer), max(1, _BLOCK // len(inner))):
            stop_if_cancelled(cancel)
            below = max(1, np.searchsorted(corners.s[inner], corners.s[outer[block][-1]], "right"))
            totals = corners.bands(inner[:below], outer[block]) + best[:below]
            origin[block], extended[block] = totals.argmax(axis=1), totals.max(axis=1)
            if progress is not None:
                progress(100 * number + 100 * block.stop // len(outer), 100 * (len(layers) - 1))
        best = extended
        origins.append(origin)

    best = best + corners.last[layers[-1]]
    places = [int(best.argmax())]
    for origin in reversed(origins):
        places.insert(0, int(origin[places[0]]))
    return float(best.max()), [int(layer[at]) for layer, at in zip(layers, places, strict=True)]


def local_search(corners: Corners, chain: Sequence[int], reach: int = 6) -> tuple[float, list[int]]:
    """Hill-climb from a chain to one that no joint move of ``reach`` levels improves."""
    variance = -np.inf
    while True:
        nearby = [
            np.flatnonzero((abs(corners.s - s) <= reach) & (abs(corners.t - t) <= reach))
            for s, t in corners.pairs(chain)
        ]
        improved, chain = best_chain(corners, nearby)
        if improved <= variance:
            return improved, chain
        variance = improved


def _blocks(count: int, size: int) -> Iterator[slice]:
    return (slice(start, min(start + size, count)) for start in range(0, count, size))
