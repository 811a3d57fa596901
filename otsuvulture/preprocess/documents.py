"""The rules for ink on paper. In the signal, ink is high and ``black`` is the value of no light."""

import cv2
import numpy as np

from otsuvulture.preprocess.channels import chroma
from otsuvulture.preprocess.filters import box_mean, dilation, erosion, median, reduce, with_depth
from otsuvulture.preprocess.grid import Grid
from otsuvulture.preprocess.local_contrast import LocalContrast
from otsuvulture.preprocess.regions import Regions

# Empirical, all of them. Writing absorbs this share of the light, on this share of a region.
WRITING_ABSORBS, WRITING_COVERS = 0.3, 0.03
# A bar of reversed text absorbs this share, is this much solid, and this much lies beside letters.
BAR_ABSORBS, BAR_SOLID, BAR_LETTERED = 0.6, 0.2, 0.04
# Hysteresis, in shares of the typical contrast: a mark exceeds the first, and its core the second.
LOW_THRESHOLD, HIGH_THRESHOLD = 0.375, 0.9
MIN_CORE_SHARE = 0.1  # A mark stays if this much of it is core,
MIN_SHARP_SHARE, MIN_CONFIDENCE = 0.25, 0.9  # or if this much of it has this confidence.
TEXT_DENSITY, TEXT_WINDOW = 0.2, 6  # Text fills this share of a square of so many stroke widths.
VISIBLE_CONTRAST, VISIBLE_SNR = 0.25, 1.5  # Of the typical contrast, and of the texture.
LONE_MARK_CONTRAST = 0.6  # From here an erased mark is reported, even if it stands alone.


def carry_writing(grid: Grid, regions: Regions, level: np.ndarray, black: float) -> np.ndarray:
    """Tell which regions hold marks darker than their ``level``: highlighters and shadows do."""
    least = np.maximum(WRITING_ABSORBS * np.abs(black - level), 2 * grid.noise)
    return regions.mean(grid.mean[regions.mask] - level > least) >= WRITING_COVERS


def keep_reversed_text(
    grid: Grid, background: np.ndarray, wide: np.ndarray, black: float, side: float
) -> None:
    """Lower a ``background`` to the paper under dark bars with white letters, which are ink.

    Along the border even the ``wide`` opening takes them for a scanner's surround. Their letters
    are the gaps that a closing of ``side`` cells fills.
    """
    paper = median(wide, grid.valid)
    if not background.max() > (ink := paper + BAR_ABSORBS * (black - paper)) > paper:
        return
    bars = Regions(dark := grid.mean > ink)
    letters, is_solid = erosion(dilation(dark, side), side) ^ dark, background[dark] > ink
    is_bar = bars.mean(is_solid) > BAR_SOLID
    is_bar &= bars.mean(dilation(letters, 3)[dark]) > BAR_LETTERED
    is_bar &= ~carry_writing(grid, bars, np.where(is_solid, background[dark], black), black)
    np.copyto(background, np.minimum(wide, paper), where=dilation(bars.painted(is_bar), side))


def ink_chroma(pixels: np.ndarray, grid: Grid, unit: float) -> np.ndarray:
    """Give each cell's chroma about the paper's colour, in the signal's ``unit``."""
    if pixels.ndim == 4:
        return with_depth(np.stack([ink_chroma(p, grid, unit) for p in pixels]), len(grid.mean))
    if pixels.dtype not in (np.uint8, np.uint16):
        pixels, unit = np.nan_to_num(pixels / abs(unit)).astype(np.float32), 1
    colours = (reduce(cv2.extractChannel(pixels, number), grid.cell) for number in range(3))
    spread = chroma(*(each - np.float32(median(each)) for each in colours))
    return np.asarray(spread / np.float32(abs(unit)))


def faint_marks(
    contrast: np.ndarray, normalised: np.ndarray, confidence: np.ndarray, grid: Grid
) -> np.ndarray:
    """Mark show-through and specks: what hysteresis thresholding drops, unless it is sharp text."""
    marks = Regions(marked := normalised > LOW_THRESHOLD)
    sharp, area = in_text(marked & (confidence > MIN_CONFIDENCE), grid), marks.sum(None)
    is_weak = marks.sum(contrast[marked] > HIGH_THRESHOLD) < MIN_CORE_SHARE * area
    return marks.painted(is_weak & (marks.sum(sharp[marked]) < MIN_SHARP_SHARE * area))


def erased_share(
    local: LocalContrast, contrast: np.ndarray, kept: np.ndarray, typical: float
) -> float:
    """Give the share of the visible marks that lie away from the ``kept`` ones, for a warning."""
    visible = (contrast > VISIBLE_CONTRAST) & (local.contrast > VISIBLE_SNR * local.texture)
    gone = visible & ~dilation(kept, local.grid.reach)
    # Before shading correction, which would make a black border's rim such a mark.
    lost = in_text(gone, local.grid) | (gone & (local.contrast > LONE_MARK_CONTRAST * typical))
    return int(np.count_nonzero(lost)) / max(1, int(np.count_nonzero(visible)))


def in_text(cells: np.ndarray, grid: Grid) -> np.ndarray:
    """Keep the marked cells that lie as densely as strokes of text. A volume keeps them all."""
    if cells.ndim == 3:
        return cells
    density = box_mean(cells.view(np.uint8) * np.uint8(255), int(TEXT_WINDOW * grid.size) | 1)
    return np.asarray(cells & (density > 255 * TEXT_DENSITY))
