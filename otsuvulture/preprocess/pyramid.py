"""An image pyramid of 2 x 2 means, and samples of its octaves."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from otsuvulture.preprocess.filters import fill_gaps, reduce
from otsuvulture.preprocess.signal import Signal

Level = tuple[np.ndarray, np.ndarray | None]  # An image with its gaps filled, and its valid pixels.
_TILES, _TILE = 5, 112  # For speed, an octave is sampled by 5 x 5 tiles of so many pixels a side.


class Pyramid:
    """The octaves of a signal. The first, of full size, is read only in parts."""

    def __init__(self, signal: Signal) -> None:
        self.signal = signal
        self.reduced: list[Level] = [signal.reduced(2)] if min(signal.image.shape) > 1 else []
        while self.reduced and min(self.reduced[-1][0].shape) > 1:
            image, valid = self.reduced[-1]
            share = None if valid is None else reduce(valid.view(np.uint8) * np.uint8(255), 2)
            inside = None if share is None else share >= max(1, share.max() // 2)
            self.reduced.append((reduce(image, 2), inside))

    @cached_property
    def samples(self) -> list[Level]:
        """Each octave from the first: whole where it is small, or else as a mosaic of tiles."""
        full = self.signal
        samples = [_mosaic(full.read, full.image.shape, full.valid)]
        if samples[0][1] is not None:
            fill_gaps(samples[0][0], samples[0][1])
        return samples + [_mosaic(each.__getitem__, each.shape, v) for each, v in self.reduced]


def _mosaic(read: Callable[..., Any], shape: Sequence[int], valid: np.ndarray | None) -> Level:
    """Join tiles that are spread evenly over the rows, and then the columns, that are in use."""

    def spread(used: np.ndarray, count: int) -> np.ndarray:
        if len(used) <= 1.3 * count * _TILE:
            return used
        starts = ((np.arange(count) + 0.5) * len(used) / count - _TILE / 2).astype(np.intp)
        return np.asarray(used[(starts[:, None] + np.arange(_TILE)).ravel()])

    def span(used: np.ndarray | np.bool_) -> np.ndarray:
        places = np.flatnonzero(used)
        return np.arange(places[0], places[-1] + 1)

    rows = spread(np.arange(shape[0]) if valid is None else span(valid.any(axis=1)), _TILES)
    if valid is not None and not valid[rows].any():
        rows = span(valid.any(axis=1))
    columns = np.arange(shape[1]) if valid is None else span(valid[rows].any(axis=0))
    few = spread(columns, max(_TILES, _TILES**2 * _TILE // len(rows)))
    tiles = np.ix_(rows, few if valid is None or valid[np.ix_(rows, few)].any() else columns)
    return read(tiles), None if valid is None else valid[tiles]
