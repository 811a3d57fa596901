"""Estimate, then apply: Gaussian blur > top-hat > gain > contrast stretch.

``estimate`` measures an image once, on reduced copies. Each strip's values then follow from that
strip and the estimate alone.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

import cv2
import numpy as np

from otsuvulture.errors import Cancel, stop_if_cancelled
from otsuvulture.preprocess import tone
from otsuvulture.preprocess.background import estimate_background
from otsuvulture.preprocess.blank import is_blank
from otsuvulture.preprocess.contrast import ContrastStatistics, measure_contrast
from otsuvulture.preprocess.documents import ink_chroma
from otsuvulture.preprocess.filters import median, restored, sample, with_depth
from otsuvulture.preprocess.gain import MIN_COUNTED, Gain, estimate_gain, shading_gain
from otsuvulture.preprocess.grid import Grid, build_grid
from otsuvulture.preprocess.levels import Scale, ToneScale
from otsuvulture.preprocess.local_contrast import LocalContrast
from otsuvulture.preprocess.pyramid import Pyramid
from otsuvulture.preprocess.signal import Signal, Units, fit_units
from otsuvulture.preprocess.size import TypicalObject, estimate_object_size
from otsuvulture.preprocess.steps import Estimate, Findings, Preprocessing
from otsuvulture.preprocess.value_range import fit_scale
from otsuvulture.preprocess.volumes import best_focused_planes, noise_in_haze
from otsuvulture.strips import map_strips, tall

MAX_SOLID_WIDTH = 0.5  # Empirical: of the image's, unless the objects' size is given.


@dataclass(frozen=True)
class Measurements:
    """An image's units and its typical object or, if it is blank, its one level."""

    units: Units
    typical: TypicalObject | None
    level: float = 0


@dataclass(frozen=True, eq=False, kw_only=True)
class Correction(Estimate):
    """A pixel's contrast is ``(its blurred signal - background) * gain``, or 0 below the ``floor``.

    The maps have a value for each ``cell`` of each plane. No contrast is ``zero`` in image units.
    """

    units: Units
    zero: float
    sigma: float = 0
    step: float = 1
    cell: int = 1
    background: np.ndarray | float = 0
    gain: np.ndarray | float = 0
    floor: float | None = None

    def contrast(self, image: np.ndarray, valid: np.ndarray | None, rows: slice) -> np.ndarray:
        """Apply the estimate to one strip."""
        rows = slice(*rows.indices(len(image)))

        def at_pixels(cells: np.ndarray | float) -> np.ndarray | float:
            if not isinstance(cells, np.ndarray):
                return cells
            if cells.ndim == 3:
                return np.stack([restored(c, self.cell, image.shape[1:]) for c in cells[rows]])
            first, last = max(rows.start // self.cell - 1, 0), (rows.stop - 1) // self.cell + 2
            top, bottom = rows.start - first * self.cell, rows.stop - first * self.cell
            return restored(cells[first:last], self.cell, (bottom, image.shape[1]))[top:]

        contrast = Signal(image, valid, self.units, self.step).smoothed(rows, self.sigma)
        contrast -= at_pixels(self.background)
        if self.floor is not None:
            cv2.threshold(tall(contrast), self.floor, 0, cv2.THRESH_TOZERO, tall(contrast))
        contrast *= at_pixels(self.gain)
        return contrast

    def values(self, image: np.ndarray, valid: np.ndarray | None, rows: slice) -> np.ndarray:
        contrast = self.contrast(image, valid, rows).astype(float)
        return np.asarray(self.zero + self.units.unit * contrast)

    def levels(self, image: np.ndarray, valid: np.ndarray | None, scale: Scale) -> np.ndarray:
        low, high = sorted((end - self.zero) / self.units.unit for end in (scale.low, scale.high))
        bright = replace(scale, low=low, high=high, is_reversed=False)
        levels, signal = np.empty(image.shape, np.uint8), Signal(image, valid, self.units)

        def convert(rows: slice) -> None:
            bright.convert(tall(self.contrast(image, valid, rows)), tall(levels[rows]))

        map_strips(convert, image.shape, min_rows=signal.strip_rows(self.sigma))
        return levels


def measure(
    image: np.ndarray, valid: np.ndarray | None, steps: Preprocessing, source: np.ndarray | None
) -> Measurements:
    """Measure a grey image that has a valid pixel: a volume, on its best focused planes.

    A tone would stretch a blank image's noise, so only then is one told apart. A computed channel
    distorts the noise, so that is then judged on the colours of its ``source``.
    """
    signal = Signal(image, valid, units := fit_units(image, valid, steps.dark))
    planes = best_focused_planes(signal) if image.ndim == 3 else [...]
    pyramid = cache(lambda plane: Pyramid(signal.plane(plane)))

    def colours(pixels: np.ndarray) -> Iterator[Pyramid]:
        for plane in planes:
            inside = signal.plane(plane).valid
            for each in np.moveaxis(np.atleast_3d(pixels[plane]), -1, 0):
                yield Pyramid(Signal(each, inside, fit_units(each, inside, dark=False)))

    judged = map(pyramid, planes) if source is None else colours(source)
    if units.is_constant or (steps.tone != "off" and all(map(is_blank, judged))):
        return Measurements(units, None, median(*pyramid(planes[0]).samples[0]))
    typical = estimate_object_size(best := pyramid(planes[0]), steps.object_size)
    if image.ndim == 3:
        typical = replace(typical, noise=noise_in_haze(*best.samples[0], typical.noise))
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
    dark objects are negative. A blank image becomes uniform.
    """
    units, typical = measured.units, measured.typical
    if typical is None:
        return replace(_scaled(units, steps, measured.level), findings=Findings(is_blank=True))
    stop_if_cancelled(cancel)
    sigma = steps.denoise * typical.denoising_sigma
    grid = build_grid(Signal(image, valid, units, step), sigma=sigma, size=typical.size)
    background, found = _background(grid, units, typical.contrast, steps)
    stop_if_cancelled(cancel)

    is_clipped, is_divided = steps.tone in ("clip", "even"), steps.flatten == "divide"
    gain, floor = Gain(1, found.contrast), None
    if is_clipped or is_divided or steps.drop_faint:
        is_coloured = steps.any_colour and source.ndim > image.ndim
        chroma = ink_chroma(source, grid, units.unit) if is_coloured else None
        local = LocalContrast(grid, background, units.rounding)
        shading = shading_gain(local, background, units.ends, typical.contrast) if is_divided else 1
        least = max(units.rounding, MIN_COUNTED * typical.contrast)
        gain = estimate_gain(local, shading, steps, least, chroma)
    if is_clipped:
        ends = gain.level_range
        floor = tone.noise_floor(found, typical=gain.typical)
    elif steps.tone == "off":
        extremes = grid.peak - grid.local_range, grid.peak
        low, high = ((each - background) * gain.factors for each in extremes)
        ends = fit_scale(low, grid.valid).low, fit_scale(high, grid.valid).high
    else:
        contrasts = sample((grid.mean - background) * gain.factors, grid.valid)
        ends = tone.stretched_range(contrasts, found, is_wide=steps.tone == "wide")
    contrast_to_noise = gain.typical / found.spread if is_clipped else math.inf
    return replace(
        _scaled(units, steps, found.background, ends),
        findings=Findings(erased=gain.erased, contrast_to_noise=contrast_to_noise),
        sigma=sigma,
        step=step,
        cell=grid.cell,
        background=with_depth(background, len(image)),
        gain=with_depth(gain.factors, len(image)),
        floor=floor,
    )


def _scaled(
    units: Units, steps: Preprocessing, level: float, ends: tuple[float, float] = (0, 0)
) -> Correction:
    """Put the background's ``level`` and the levels' ``ends`` in the image's units."""
    zero = units.origin + units.unit * level if steps.flatten == "off" else 0
    low, high = sorted(zero + units.unit * end for end in ends)
    scale = ToneScale(low, high, False, steps.dark, tone.GAMMAS.get(steps.tone, 1))
    return Correction(scale, units=units, zero=zero)


def _background(
    grid: Grid, units: Units, contrast: float, steps: Preprocessing
) -> tuple[np.ndarray | float, ContrastStatistics]:
    """Give the background as a map, or as one level, and how the objects stand above it."""
    if steps.flatten == "off":
        found = measure_contrast(grid.mean, grid.valid, min_spread=units.rounding)
        return found.background, found
    max_width = 0 if steps.object_size else MAX_SOLID_WIDTH * min(grid.mean.shape[-2:])
    black = units.ends[1] if steps.flatten == "divide" else None
    opened = estimate_background(grid, contrast=contrast, max_width=max_width, black=black)
    found = measure_contrast(grid.top_hat(grid.mean, opened), grid.valid, min_spread=units.rounding)
    return opened + found.background, found
