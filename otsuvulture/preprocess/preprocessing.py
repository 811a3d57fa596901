"""Estimate, then apply: denoise > flatten > tone > drop faint marks.

``estimate`` measures an image once, on reduced copies. Each strip's values then follow from that
strip and the estimate alone.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from types import EllipsisType

import cv2
import numpy as np

from otsuvulture.errors import Cancel, stop_if_cancelled
from otsuvulture.preprocess.background import estimate_background
from otsuvulture.preprocess.blank import is_blank
from otsuvulture.preprocess.contrast import TAIL, Contrast, measure_contrast
from otsuvulture.preprocess.filters import enlarge, quantile, restored, sample
from otsuvulture.preprocess.gain import Gain, estimate_gain
from otsuvulture.preprocess.grid import Grid, build_grid
from otsuvulture.preprocess.levels import Scale, ToneScale
from otsuvulture.preprocess.noise import denoising_sigma
from otsuvulture.preprocess.pyramid import Pyramid
from otsuvulture.preprocess.relief import Relief, colourfulness
from otsuvulture.preprocess.signal import Signal, Units, fit_units
from otsuvulture.preprocess.size import TypicalObject, estimate_object_size
from otsuvulture.preprocess.steps import Estimate, Findings, Preprocessing
from otsuvulture.preprocess.tone import noise_floor
from otsuvulture.preprocess.value_range import fit_scale
from otsuvulture.preprocess.volumes import best_focused_planes, noise_in_haze, with_depth
from otsuvulture.strips import map_strips, tall

# Fitted on benchmarks/quality.py: the powers of two tones, and the quantiles that they span.
_POWERS, _CENTRAL = {"deep": 1.5, "wide": 0.5}, (0.01, 0.995)
_CLEAR = 3  # Fitted too: objects this many times the background's spread are plainly no part of it.
_ONE_SIGMA = 0.32  # Of a bell curve's lower half, this share lies beyond one standard deviation.
# Unless the objects' size is given, a solid shape may be this share of the image wide.
_WIDEST = 0.5


@dataclass(frozen=True)
class Measurements:
    """An image's units and its typical object or, if it is empty, its one level."""

    units: Units
    typical: TypicalObject | None
    level: float = 0


@dataclass(frozen=True, eq=False, kw_only=True)
class Correction(Estimate):
    """A pixel's height is ``(its blurred signal - background) * gain``, or 0 below the ``floor``.

    The two maps have a value for each ``cell`` of each plane. A height of 0 is ``zero`` in the
    image's units.
    """

    units: Units
    zero: float
    sigma: float = 0
    step: float = 1
    cell: int = 1
    background: np.ndarray | float = 0
    gain: np.ndarray | float = 1
    floor: float | None = None

    def heights(self, image: np.ndarray, valid: np.ndarray | None, rows: slice) -> np.ndarray:
        """Apply the estimate to one strip."""
        rows = slice(*rows.indices(len(image)))

        def at_pixels(cells: np.ndarray | float) -> np.ndarray | float:
            if not isinstance(cells, np.ndarray):
                return cells
            if cells.ndim == 2:
                return enlarge(cells, self.cell, rows, image.shape[1])
            return np.stack([restored(each, self.cell, image.shape[1:]) for each in cells[rows]])

        heights = Signal(image, valid, self.units, self.step).smoothed(rows, self.sigma)
        heights -= at_pixels(self.background)
        if self.floor is not None:
            cv2.threshold(tall(heights), self.floor, 0, cv2.THRESH_TOZERO, tall(heights))
        heights *= at_pixels(self.gain)
        return heights

    def values(self, image: np.ndarray, valid: np.ndarray | None, rows: slice) -> np.ndarray:
        return np.asarray(
            self.zero + self.units.unit * self.heights(image, valid, rows).astype(float)
        )

    def levels(self, image: np.ndarray, valid: np.ndarray | None, scale: Scale) -> np.ndarray:
        assert isinstance(scale, ToneScale)
        ends = sorted((end - self.zero) / self.units.unit for end in (scale.low, scale.high))
        bright = replace(scale, low=ends[0], high=ends[1], is_reversed=False)
        levels = np.empty(image.shape, np.uint8)

        def convert(rows: slice) -> None:
            bright.convert(tall(self.heights(image, valid, rows)), tall(levels[rows]))

        map_strips(
            convert, image.shape, min_rows=Signal(image, valid, self.units).strip_rows(self.sigma)
        )
        return levels


def measure(
    image: np.ndarray,
    valid: np.ndarray | None,
    steps: Preprocessing,
    source: np.ndarray | None = None,
) -> Measurements:
    """Measure a grey image that has at least one valid pixel, alike for any steps with a tone.

    A tone would stretch an empty image's noise, so only then is one told apart. A computed
    channel bends the noise, so that is then judged on the pixels of its ``source``.
    """
    signal = Signal(image, valid, units := fit_units(image, valid, steps.dark))
    # The whole of a plane, or a volume's clearest planes.
    parts: Sequence[int | EllipsisType] = (
        best_focused_planes(signal) if image.ndim == 3 else [Ellipsis]
    )
    pyramid = cache(lambda part: Pyramid(signal.plane(part)))
    judged: Iterator[Pyramid] = map(pyramid, parts)
    if source is not None:
        judged = (
            Pyramid(each) for n in parts for each in _colours(source[n], signal.plane(n).valid)
        )
    if units.is_constant or (steps.tone != "off" and all(map(is_blank, judged))):
        return Measurements(units, None, quantile(sample(*pyramid(parts[0]).samples[0]), 0.5))
    typical = estimate_object_size(pyramid(parts[0]), units.rounding, steps.object_size)
    if image.ndim == 3:
        typical = replace(typical, noise=noise_in_haze(pyramid(parts[0]), typical.noise))
    return Measurements(units, typical)


def estimate(
    image: np.ndarray,
    valid: np.ndarray | None,
    steps: Preprocessing,
    measured: Measurements,
    source: np.ndarray,
    step: float = 1,
    cancel: Cancel | None = None,
) -> Correction:
    """Estimate the maps and the levels' range for some steps; ``source`` is the image in colour.

    A volume's planes lie ``step`` pixels apart. A flattened image counts from its background, so
    dark objects are negative. An empty image becomes uniform.
    """
    units, typical = measured.units, measured.typical
    if typical is None:
        return replace(
            _placed(units, steps, measured.level), gain=0, findings=Findings(is_blank=True)
        )
    stop_if_cancelled(cancel)
    signal = Signal(image, valid, units, step)
    sigma = steps.denoise * denoising_sigma(typical.noise, typical.contrast, typical.size)
    grid = build_grid(signal, sigma, typical.size)
    background, contrast = _background(grid, units, typical.contrast, steps)
    stop_if_cancelled(cancel)

    is_clipped, is_divided = steps.tone in ("clip", "even"), steps.flatten == "divide"
    gain = Gain(1, contrast.height)
    if is_clipped or is_divided or steps.drop_faint:
        is_coloured = steps.any_colour and source.ndim > image.ndim
        colour = colourfulness(source, grid, units.unit) if is_coloured else None
        relief = Relief.of(grid, background, units.rounding, colour)
        shade = relief.shade_gain(background, units.ends, typical.contrast) if is_divided else 1
        gain = estimate_gain(
            relief,
            shade,
            units,
            typical.contrast,
            even=steps.tone == "even",
            drop_faint=steps.drop_faint,
        )
    ends = gain.ends if is_clipped else _range(grid, background, gain, contrast, steps.tone)
    made = replace(
        _placed(units, steps, contrast.background, ends),
        findings=Findings(
            erased=gain.erased,
            contrast_to_noise=gain.typical / contrast.spread if is_clipped else math.inf,
        ),
        sigma=sigma,
        step=step,
        cell=grid.cell,
        background=_by_plane(background, image),
    )
    if is_clipped:
        floor = noise_floor(_sample_heights(made, signal), contrast, gain.typical)
        # In a crowd, dim objects pass for the background's spread.
        made = replace(made, floor=min(floor, TAIL * gain.texture))
    return replace(made, gain=_by_plane(gain.factors, image))


def _by_plane(cells: np.ndarray | float, image: np.ndarray) -> np.ndarray | float:
    """Give a volume's map a plane for each of its own."""
    return with_depth(np.asarray(cells), len(image)) if np.ndim(cells) == 3 else cells


def _colours(pixels: np.ndarray, valid: np.ndarray | None) -> Iterator[Signal]:
    for each in np.moveaxis(np.atleast_3d(pixels), -1, 0):
        yield Signal(each, valid, fit_units(each, valid, dark=False))


def _placed(
    units: Units, steps: Preprocessing, level: float, ends: tuple[float, float] = (0, 0)
) -> Correction:
    """Put the background's ``level`` and the levels' ``ends`` in the image's units."""
    zero = units.origin + units.unit * level if steps.flatten == "off" else 0
    low, high = sorted(zero + units.unit * end for end in ends)
    scale = ToneScale(low, high, False, steps.dark, _POWERS.get(steps.tone, 1))
    return Correction(scale, units=units, zero=zero)


def _background(
    grid: Grid, units: Units, height: float, steps: Preprocessing
) -> tuple[np.ndarray | float, Contrast]:
    """Give the background as a map, or as one level, and how the objects stand above it."""
    if steps.flatten == "off":
        contrast = measure_contrast(grid.mean, grid.valid, units.rounding)
        return contrast.background, contrast
    widest = 0 if steps.object_size else _WIDEST * min(grid.mean.shape[-2:])
    black = units.ends[1] if steps.flatten == "divide" else None
    background = estimate_background(grid, height, widest, black)
    contrast = measure_contrast(grid.above(grid.mean, background), grid.valid, units.rounding)
    background += contrast.background
    return background, contrast


def _sample_heights(made: Correction, signal: Signal) -> np.ndarray:
    """Give the heights in bands of rows, or in all rows of a small image."""
    height = len(signal.image)
    rows, count = (8, 24) if signal.image.ndim == 2 else (1, 8)
    bands = [slice(top, top + rows) for top in range(0, height, max(rows, height // count))]
    if signal.image.size < 1 << 20:
        bands = [slice(0, height)]
    valid = None if signal.valid is None else np.vstack([signal.valid[rows] for rows in bands])
    heights = np.vstack([made.heights(signal.image, signal.valid, rows) for rows in bands])
    return sample(heights, valid if valid is not None and valid.any() else None)


def _range(
    grid: Grid, background: np.ndarray | float, gain: Gain, contrast: Contrast, tone: str
) -> tuple[float, float]:
    """Give the heights that the levels span: all of them, or the central ones for a tone."""
    if tone == "off":
        low, high = (
            (each - background) * gain.factors for each in (grid.peak - grid.rise, grid.peak)
        )
        return fit_scale(low, grid.valid).low, fit_scale(high, grid.valid).high
    heights = sample((grid.mean - background) * gain.factors, grid.valid)
    top = max(quantile(heights, _CENTRAL[1]), contrast.height)
    # Otsu's criterion would split a background that outnumbers the objects, if it had the levels.
    spread = contrast.spread
    if (below := heights[heights <= 0]).size:  # A caption does not widen this measure of it.
        spread = min(spread, -3 * quantile(below, _ONE_SIGMA))
    if (contrast.sparse or tone == "wide") and contrast.height > _CLEAR * spread:
        return spread * (1 if contrast.sparse else 0.5), top
    return quantile(heights, _CENTRAL[0]), top
