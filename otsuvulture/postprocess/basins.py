"""A watershed by steepest ascent, which needs no queue and so works on all pixels at once."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from otsuvulture.strips import strips


@dataclass(frozen=True, eq=False)
class Basins:
    """The pixels of a mask, grouped by the local maximum that they ascend to."""

    numbers: np.ndarray
    """The basin of each of the mask's pixels, from 0, in the order of the pixels."""
    peaks: np.ndarray
    """The index, in that order, of each basin's highest pixel."""
    neighbours: np.ndarray
    """(2, pairs): the basins that touch, from the highest saddle between two to the lowest."""
    saddles: np.ndarray
    """The height of the saddle between the two."""


def find_basins(mask: np.ndarray, heights: np.ndarray, spacing: tuple[float, ...]) -> Basins:
    """Find the basins of the finite ``heights`` that the mask's pixels have, in their order."""
    inside = np.pad(np.ascontiguousarray(mask), 1)
    places = np.flatnonzero(inside).astype(np.int32 if inside.size < 2**31 else np.int64)
    index = np.full(inside.size, -1, np.int32)
    index[inside.ravel()] = np.arange(len(heights), dtype=np.int32)
    steps = np.array([step for step in product((-1, 0, 1), repeat=mask.ndim) if any(step)])
    offsets, lengths = steps @ inside.strides, np.linalg.norm(steps * spacing, axis=1)
    del inside
    parts = strips(heights.shape)

    uphill = np.arange(len(heights), dtype=np.int32)
    is_peak = np.empty(len(heights), bool)
    for part in parts:
        own, steepest = places[part].astype(np.intp), np.zeros_like(heights[part])
        for offset, length in zip(offsets.tolist(), lengths.tolist(), strict=True):
            beside = index[own + offset]
            slope = heights[beside] - heights[part]
            slope *= beside >= 0
            slope /= length
            np.copyto(uphill[part], beside, where=slope > steepest)
            np.maximum(steepest, slope, out=steepest)
        is_peak[part] = steepest == 0
    peaks = np.flatnonzero(is_peak)
    while not is_peak[uphill].all():
        uphill = uphill[uphill]
    numbers = (is_peak.cumsum(dtype=np.int32) - 1)[uphill]
    del uphill

    pairs, saddles = [], []
    for offset, part in product(offsets[offsets > 0].tolist(), parts):
        beside = index[places[part] + np.intp(offset)]
        own = np.flatnonzero((beside >= 0) & (numbers[beside] != numbers[part]))
        one, other = numbers[part][own].astype(np.int64), numbers[beside[own]].astype(np.int64)
        pairs.append(np.minimum(one, other) * len(peaks) + np.maximum(one, other))
        saddles.append(np.minimum(heights[part][own], heights[beside[own]]))
    pair, height = np.concatenate(pairs), np.concatenate(saddles)
    order = np.argsort(-height, kind="stable")
    best = order[np.sort(np.unique(pair[order], return_index=True)[1])]
    return Basins(numbers, peaks, np.array(np.divmod(pair[best], len(peaks))), height[best])
