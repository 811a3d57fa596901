"""From an image's channels to the normalised planes that are filtered.

Stored classifiers depend on every number here, as on those of ``pyramid``.
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from otsuvulture.classifier.noise import blank_noise
from otsuvulture.classifier.pyramid import Kind, Pyramid, Read, blur, enlarged, halved, row_strips
from otsuvulture.errors import InputError

GREY, COLOUR = ("grey",), ("red", "green", "blue")

_LUMA = np.array([0.299, 0.587, 0.114], np.float32)
_SAMPLED = 1 << 16
_PERCENTILES = (0, 0.5, 50, 99.5, 100)
# The span is at least so many sigmas of the noise, or an empty image's noise would be stretched
# into objects; and this share of the whole range, for a few objects on a noiseless background.
_NOISE_SIGMAS, _OF_RANGE = 30, 0.05
# A blank image whose span is fewer sigmas of its noise than the first gets the second. That is more
# than white noise needs, since JPEG's looks more like objects.
_TOO_FEW_SIGMAS, _BLANK_SIGMAS = 15, 120
_QUARTILE = 0.3186  # Of the absolute value of a standard normal variable.
_DARK = 0.1  # Of white. It is added to the sum of the colours, so that black has no hue.
_DEPTH_SIGMAS = (2, 5)  # In the plane's pixels.
_FILL_LEVELS = 3
_LIMIT = 1e4  # In spans. Squares of it stay finite.


@dataclass(frozen=True)
class Summary:
    """All that the features take from the whole image, so that its tiles can share it."""

    centres: tuple[float, ...]
    """The median of each plane: the luma and two colour ratios, or else each channel."""
    spans: tuple[float, ...]
    """The range of each, between its percentiles 0.5 and 99.5."""
    offsets: tuple[float, ...]
    """How far the median of each lies above the middle of that range, in spans; or above grey."""
    white: float
    """The first plane's percentile 99.5."""

    @classmethod
    def of(
        cls,
        voxels: np.ndarray,
        channels: tuple[str, ...],
        valid: np.ndarray | None = None,
        detects_blank: bool = True,
    ) -> "Summary":
        """Measure (Z, Y, X, C) on a grid of squares of four pixels."""
        _, height, width, _ = voxels.shape
        count = math.prod(voxels.shape[:3]) if valid is None else np.count_nonzero(valid)
        step = max(1, math.isqrt(int(count) // _SAMPLED))
        ys, xs = np.arange(0, height, step)[:, None], np.arange(0, width, step)
        corners = [
            np.s_[:, np.minimum(ys + down, height - 1), np.minimum(xs + right, width - 1)]
            for down, right in ((0, 0), (1, 1), (0, 1), (1, 0))
        ]
        squares = np.array([voxels[each] for each in corners], np.float64)
        if valid is None:
            squares = squares.reshape(4, -1, voxels.shape[3])
        elif (whole := np.all([valid[each] for each in corners], axis=0)).any():
            squares = squares[:, whole]
        else:
            squares = np.array([voxels[valid]] * 4, np.float64)
        if not squares.size:
            return cls((0.0,) * len(channels), (1.0,) * len(channels), (0.0,) * len(channels), 1.0)
        if channels in (GREY, COLOUR):
            colours, squares = squares.mean(axis=0), _luma(squares)[..., None]
        least, low, centres, high, most = np.percentile(squares.mean(axis=0), _PERCENTILES, axis=0)
        diagonal = abs(squares[0] + squares[1] - squares[2] - squares[3]) / 2
        noise = np.percentile(diagonal, 25, axis=0) / _QUARTILE
        spans = np.max([high - low, _NOISE_SIGMAS * noise, _OF_RANGE * (most - least)], axis=0)
        spans = np.where(spans > 0, spans, np.where(centres, abs(centres), 1))
        if detects_blank:
            parts = np.split(voxels, len(spans), axis=3)
            noise = np.array([blank_noise(each, valid, _luma) for each in parts])
            spans = np.where(spans < _TOO_FEW_SIGMAS * noise, _BLANK_SIGMAS * noise, spans)
        offsets = (centres - (low + high) / 2) / spans
        white = float(high[0] if high[0] > 0 else spans[0])
        if channels == COLOUR:
            hues = [np.median(_chroma(colours, white, axis)) for axis in (0, 1)]
            centres, spans, offsets = np.r_[centres, hues], np.r_[spans, 1, 1], np.r_[offsets, hues]
        return cls(tuple(centres.tolist()), tuple(spans.tolist()), tuple(offsets.tolist()), white)


@dataclass(frozen=True, eq=False)
class Planes:
    """An image as (Z, Y, X, C), with what normalises it."""

    voxels: np.ndarray
    channels: tuple[str, ...]
    valid: np.ndarray | None
    summary: Summary
    depth_step: float | None
    """For a volume: the distance between its planes, in pixels."""

    def pyramids(self, depth: int) -> list[Pyramid]:
        """Filter one plane: its intensity, then its colours or channels, then its neighbours."""
        shape = self.voxels.shape[1:3]

        def pyramid(
            read: Read, kind: Kind, number: int | None, has_texture: bool = False
        ) -> Pyramid:
            if self.valid is not None and not self.valid[depth].all():
                read = _inpainted(read, self.valid[depth])
            offset = None if number is None else self.summary.offsets[number]
            return Pyramid(read, shape, kind, has_texture, offset=offset)

        first = 0 if self.channels in (GREY, COLOUR) else None
        found = [pyramid(partial(self._intensity, depth), Kind.INTENSITY, first, has_texture=True)]
        if self.channels == COLOUR:
            found += [pyramid(partial(self._hue, depth, n - 1), Kind.CHROMA, n) for n in (1, 2)]
        elif len(self.channels) > 1:
            numbers = range(len(self.channels))
            found += [pyramid(partial(self._channel, depth, n), Kind.INTENSITY, n) for n in numbers]
        for sigma in depth_sigmas(self.depth_step):
            found.append(pyramid(self._depth_blur(depth, sigma).__getitem__, Kind.INTENSITY, None))
        return found

    def _pixels(self, depth: int, rows: slice) -> np.ndarray:
        pixels = self.voxels[depth, rows]
        if self.valid is None:
            return pixels
        return np.where(self.valid[depth, rows, :, None], pixels, pixels.dtype.type(0))

    def _normalised(self, values: np.ndarray, number: int) -> np.ndarray:
        centred = values.astype(np.result_type(values, np.float32)) - self.summary.centres[number]
        return np.asarray((centred / self.summary.spans[number]).clip(-_LIMIT, _LIMIT), np.float32)

    def _channel(self, depth: int, number: int, rows: slice) -> np.ndarray:
        return self._normalised(self._pixels(depth, rows)[..., number], number)

    def _intensity(self, depth: int, rows: slice) -> np.ndarray:
        if self.channels in (GREY, COLOUR):
            return self._normalised(_luma(self._pixels(depth, rows)), 0)
        each = (self._channel(depth, number, rows) for number in range(len(self.channels)))
        return np.asarray(sum(each) / len(self.channels))

    def _hue(self, depth: int, axis: int, rows: slice) -> np.ndarray:
        hue = _chroma(self._pixels(depth, rows), self.summary.white, axis)
        return np.asarray(hue - self.summary.centres[1 + axis])

    def _depth_blur(self, depth: int, sigma: float) -> np.ndarray:
        total, weights = np.zeros((2, *self.voxels.shape[1:3]), np.float32)
        reach = math.ceil(2 * sigma)
        for other in range(max(0, depth - reach), min(len(self.voxels), depth + reach + 1)):
            weight = np.float32(math.exp(-0.5 * ((other - depth) / sigma) ** 2))
            weight = weight if self.valid is None else weight * self.valid[other]
            total += weight * self._intensity(other, np.s_[:])
            weights += weight
        return np.asarray(total / weights.clip(1e-6))


def depth_sigmas(depth_step: float | None) -> list[float]:
    """Give the blurs along a volume's depth, in planes. Each reaches two sigmas, rounded up."""
    return [max(0.5, each / depth_step) for each in _DEPTH_SIGMAS] if depth_step else []


def describe(channels: tuple[str, ...]) -> str:
    """Name some channels in a message."""
    named = {GREY: "one grey channel", COLOUR: "colour"}
    return named.get(channels, f"{len(channels)} channels ({', '.join(channels)})")


def as_voxels(pixels: np.ndarray, channels: tuple[str, ...], is_volume: bool) -> np.ndarray:
    """View an image as (Z, Y, X, C). ``GREY`` also takes colour, of which it uses the luma."""
    voxels = pixels if is_volume else pixels[None]
    voxels = voxels[..., None] if voxels.ndim == 3 else voxels
    if voxels.ndim != 4 or not voxels.size or voxels.dtype.kind not in "buif":
        raise InputError(f"An array of shape {pixels.shape} is no image for a classifier.")
    if (count := voxels.shape[3]) != len(channels) and (channels, count) != (GREY, 3):
        raise InputError(
            f"The classifier needs {describe(channels)}, but the image has {count} "
            f"channel{'s' * (count > 1)}; tune again on images like this one."
        )
    return voxels


def _luma(pixels: np.ndarray) -> np.ndarray:
    if pixels.shape[-1] == 1:
        return pixels[..., 0]
    return np.asarray(pixels.astype(np.result_type(pixels, np.float32)) @ _LUMA)


def _chroma(pixels: np.ndarray, white: float, axis: int) -> np.ndarray:
    """Give red against green, or yellow against blue, over the sum of the colours."""
    shares = (pixels.astype(np.result_type(pixels, np.float32)) / white).clip(0, _LIMIT)
    opponent = np.array([[3, -3, 0], [1.5, 1.5, -3]][axis], np.float32)
    return np.asarray((shares @ opponent) / (shares @ np.ones(3, np.float32) + _DARK), np.float32)


def _inpainted(read: Read, valid: np.ndarray) -> Read:
    """Fill left-out pixels from the valid ones nearby, so that their rim is no edge."""

    def filled(sums: np.ndarray, weights: np.ndarray, levels: int) -> np.ndarray:
        sums, weights, coarse = blur(sums), blur(weights), np.zeros(1, np.float32)
        if levels:
            below = filled(halved(sums), halved(weights), levels - 1)
            coarse = enlarged(below.__getitem__, sums.shape, slice(0, len(sums)))
        return np.asarray((sums + 1e-3 * coarse) / (weights + 1e-3))

    parts = row_strips(valid.shape)
    fill = filled(
        np.vstack([halved(read(rows) * valid[rows]) for rows in parts]),
        np.vstack([halved(valid[rows].astype(np.float32)) for rows in parts]),
        _FILL_LEVELS,
    )
    return lambda rows: np.where(
        valid[rows], read(rows), enlarged(fill.__getitem__, valid.shape, rows)
    )
