"""An image's features: at some pixels for fitting, or at all of them through a network.

A network's first layer is linear, so it is applied on each level of the pyramid at that level's
size, and its sums are enlarged. The features themselves never exist at full size.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from otsuvulture.classifier.network import Network, product
from otsuvulture.classifier.planes import GREY, Planes, Summary, as_voxels
from otsuvulture.classifier.pyramid import (
    KNEES,
    LEVELS,
    Kind,
    Pyramid,
    Read,
    enlarged,
    row_strips,
    shape_at,
)
from otsuvulture.errors import Cancel, stop_if_cancelled

ALIGNMENT = 1 << (LEVELS - 1)
"""A tile's top and left must be multiples of this, to share the whole image's pyramid."""
REACH = 11 * ALIGNMENT
"""No pixel further away than this changes a probability, but through the ``Summary``.

The coarsest level reaches 450 pixels, and the second stage and inpainting 115 more each.
"""

_CONTEXT_LEVELS = 5
_WHOLE_FROM = 3  # Such coarse levels are small enough to keep.


class Bank:
    """The features of one plane, from some pyramids. Those from the level ``kept`` up are kept."""

    def __init__(
        self, pyramids: Sequence[Pyramid], shape: tuple[int, ...], kept: int, levels: int = LEVELS
    ) -> None:
        self._pyramids, self.shape, self._kept, self.levels = pyramids, shape, kept, levels
        self._whole: dict[int, np.ndarray] = {}

    @classmethod
    def of_context(cls, outputs: np.ndarray) -> "Bank":
        """Filter an earlier network's (N, Y, X) probabilities, for the next (auto-context)."""

        def read(plane: np.ndarray, rows: slice) -> np.ndarray:
            return plane[rows].astype(np.float32) / 255

        shape, levels = outputs.shape[1:], _CONTEXT_LEVELS
        pyramids = [Pyramid(partial(read, e), shape, Kind.RATIO, levels=levels) for e in outputs]
        return cls(pyramids, shape, _WHOLE_FROM, levels)

    @cached_property
    def columns(self) -> np.ndarray:
        """The level and the ``Kind`` of each feature, as two rows."""
        found = ((n, kind) for n in range(self.levels) for kind, _ in self._raw(n, np.s_[0:1]))
        return np.array(list(found)).T

    def rows(self, level: int, rows: slice) -> np.ndarray:
        """Give (features, rows, width) of one level."""
        if level < self._kept:
            return self._computed(level, rows)
        if level not in self._whole:
            parts = row_strips(shape_at(self.shape, level))
            self._whole[level] = np.hstack([self._computed(level, each) for each in parts])
        return self._whole[level][:, rows]

    def at(self, ys: np.ndarray, xs: np.ndarray) -> np.ndarray:
        """Give (pixels, features), interpolated as ``enlarged`` does."""
        found = []
        for level in range(self.levels):
            (rows, down), (columns, across) = map(partial(_taps, level), (ys, xs), self.shape)
            shape, values = shape_at(self.shape, level), np.empty((len(ys), 0), np.float32)
            for strip in row_strips(shape):
                if len(here := np.flatnonzero((strip.start <= rows[0]) & (rows[0] < strip.stop))):
                    top, bottom = int(rows[0, here].min()), int(rows[-1, here].max()) + 1
                    block = self.rows(level, slice(top, bottom))
                    table = np.ascontiguousarray(block.reshape(len(block), -1).T)
                    places = (rows[:, None, here] - top) * shape[1] + columns[:, here]
                    weights = down[:, None, here] * across[:, here]
                    if not values.size:
                        values = np.empty((len(ys), len(block)), np.float32)
                    values[here] = np.einsum("ijn,ijnf->nf", weights, table.take(places, axis=0))
            found.append(values)
        return np.hstack(found)

    def on_grid(self, ys: np.ndarray, xs: np.ndarray) -> np.ndarray:
        """Give the same as ``at``, far sooner, for each of sorted ``ys`` with each of ``xs``."""
        table = np.empty((self.columns.shape[1], len(ys), len(xs)), np.float32)
        for level in range(self.levels):
            (rows, down), (columns, across) = map(partial(_taps, level), (ys, xs), self.shape)
            own = np.flatnonzero(self.columns[0] == level)
            for strip in row_strips(shape_at(self.shape, level)):
                if len(here := np.flatnonzero((strip.start <= rows[0]) & (rows[0] < strip.stop))):
                    top, bottom = int(rows[0, here[0]]), int(rows[-1, here[-1]]) + 1
                    block = self.rows(level, slice(top, bottom))
                    if level:
                        wide = np.einsum("fyjx,jx->fyx", block.take(columns, axis=2), across)
                        taken = wide.take(rows[:, here] - top, axis=1)
                        found = np.einsum("fiyx,iy->fyx", taken, down[:, here])
                    else:
                        found = block.take(ys[here] - top, axis=1).take(xs, axis=2)
                    table[own[0] : own[-1] + 1, here[0] : here[-1] + 1] = found
        return table.reshape(len(table), -1).T

    def _raw(self, level: int, rows: slice) -> Iterator[tuple[Kind, np.ndarray]]:
        return (found for each in self._pyramids for found in each.responses(level, rows))

    def _computed(self, level: int, rows: slice) -> np.ndarray:
        kinds, planes = zip(*self._raw(level, rows), strict=True)
        stack = np.array(planes)
        for kind, plane in zip(kinds, stack, strict=True):
            if kind in KNEES:
                np.arcsinh(plane * (1 / KNEES[kind]), out=plane)
        return stack


class Features:
    """The features of a plane or a volume, with any channels last.

    ``spacing`` is the step along each axis, and has three for a volume. Pixels that are not
    ``valid``, or not finite, have no effect. A tile is given its image's ``summary``. With
    ``keep``, features are computed once for all fits, in 100 to 130 bytes a pixel.
    """

    def __init__(
        self,
        pixels: np.ndarray,
        channels: tuple[str, ...] = GREY,
        *,
        valid: np.ndarray | None = None,
        spacing: tuple[float, ...] = (1, 1),
        summary: Summary | None = None,
        keep: bool = False,
    ) -> None:
        self.channels, self.is_volume = channels, len(spacing) == 3
        voxels = as_voxels(pixels, channels, self.is_volume)
        self.shape = pixels.shape[: len(spacing)]
        if voxels.dtype.kind == "f" and not (finite := np.isfinite(voxels).all(axis=3)).all():
            valid = finite.reshape(self.shape) & (True if valid is None else valid)
        self.valid = valid
        valid = None if valid is None else valid.reshape(voxels.shape[:3])
        self.summary = summary or Summary.of(voxels, channels, valid)
        step = spacing[0] / min(spacing[1:]) if self.is_volume else None
        self.planes = Planes(voxels, channels, valid, self.summary, step)
        self._keep = keep
        self._banks: dict[tuple[int, bool], Bank] = {}

    def bank(self, depth: int = 0, is_alone: bool = False) -> Bank:
        """Give the features of one plane. If it ``is_alone``, its neighbours add none."""
        if (key := (depth, is_alone and self.is_volume)) in self._banks:
            return self._banks[key]
        planes = replace(self.planes, depth_step=None) if is_alone else self.planes
        bank = Bank(planes.pyramids(depth), self.shape[-2:], 0 if self._keep else _WHOLE_FROM)
        return self._banks.setdefault(key, bank) if self._keep else bank


def run_networks(
    networks: Sequence[Network], bank: Bank, cancel: Cancel | None = None
) -> np.ndarray:
    """Give a plane's (outputs, Y, X) probabilities in uint8. Each network sees those before."""
    outputs = _run(networks[0], [bank], cancel)
    for network in networks[1:]:
        outputs = _run(network, [bank, Bank.of_context(outputs)], cancel)
    return outputs


def _run(network: Network, banks: Sequence[Bank], cancel: Cancel | None) -> np.ndarray:
    shape, levels = banks[0].shape, np.hstack([each.columns[0] for each in banks])

    def sums(level: int, coarser: Read | None, rows: slice) -> np.ndarray:
        parts = [each.rows(level, rows) for each in banks if level < each.levels]
        block = np.vstack(parts) if len(parts) > 1 else parts[0]
        total = product(block.reshape(len(block), -1).T, network.first[levels == level])
        total = total.reshape(*block.shape[1:], -1)
        total += enlarged(coarser, shape_at(shape, level), rows) if coarser else network.first_bias
        return np.asarray(total)

    read: Read | None = None
    for level in reversed(range(LEVELS)):
        read = partial(sums, level, read)
        if level == _WHOLE_FROM:
            read = read(slice(0, shape_at(shape, level)[0])).__getitem__
    assert read
    outputs = np.empty((network.outputs, *shape), np.uint8)
    for rows in row_strips(shape):
        stop_if_cancelled(cancel)
        hidden = read(rows)
        found = network.from_sums(hidden.reshape(-1, hidden.shape[2]))
        outputs[:, rows] = (255 * found + 0.5).T.reshape(-1, *hidden.shape[:2])
    return outputs


def _taps(level: int, places: np.ndarray, side: int) -> tuple[np.ndarray, np.ndarray]:
    """Give the pixels of a level, and their weights, that are enlarged into some places."""
    if not level:
        return places[None], np.ones((1, len(places)), np.float32)
    coarse = np.arange(shape_at((side,), level)[0])
    # Each place draws on three neighbours at most, so three interleaved combs tell them apart.
    combs = (coarse[:, None] % 3 == np.arange(3)).astype(np.float32)[:, None]
    weights = enlarged(combs.__getitem__, (side, 1), slice(0, side), level)[places, 0].T
    taps = (places >> level) + np.arange(-1, 2)[:, None]
    weights = np.take_along_axis(weights, taps % 3, axis=0)
    return taps.clip(0, coarse[-1]), weights
