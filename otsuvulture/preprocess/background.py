"""Estimating the background by a morphological opening; subtracting it is a white top-hat."""

import numpy as np

from otsuvulture.preprocess import documents
from otsuvulture.preprocess.filters import blur, dilation, erosion, opening
from otsuvulture.preprocess.grid import Grid
from otsuvulture.preprocess.regions import Regions

# Empirical, all of them.
NARROW_WINDOW = 2.3  # In object widths.
WIDE_WINDOW = 3.5  # At least, in narrow windows.
MIN_SOLID_CONTRAST = 0.45  # Of the typical contrast.
MIN_RIM_STEP = 0.75  # Of a solid shape's own contrast.
SHIFT_OF_NOISE, SHIFT_OF_CONTRAST = 0.8, 0.05  # Smoothing moves the background by at most the sum.


def estimate_background(
    grid: Grid, *, contrast: float, max_width: float, black: float | None = None
) -> np.ndarray:
    """Open the grid with a narrow window, or under solid shapes with a wide one, and smooth it.

    A narrow window follows stains and haze closely, but would hollow out a heading or a clump of
    up to ``max_width`` cells. Giving ``black``, the signal of no light, adds the rules for ink.
    """
    side = max(3, NARROW_WINDOW * grid.size)
    narrow = opening(grid.mean, side)
    wide = opening(narrow, max(WIDE_WINDOW * side, max_width))
    if (raised := narrow - wide > MIN_SOLID_CONTRAST * contrast).any():
        solid = _solid_shapes(grid, Regions(raised), narrow, wide, black)
        np.copyto(narrow, wide, where=dilation(solid, side / 2))
    if black is not None:
        documents.keep_reversed_text(grid, narrow, wide, black, NARROW_WINDOW * grid.size)
    del wide
    max_shift = np.float32(SHIFT_OF_NOISE * grid.noise + SHIFT_OF_CONTRAST * contrast)
    smooth = np.minimum(blur(narrow, side / 6), narrow + max_shift)
    # The higher side of an edge takes the cell that the edge runs through, or it would be a line.
    return np.asarray(np.maximum(smooth, dilation(narrow, 3) - max_shift, out=smooth))


def _solid_shapes(
    grid: Grid, shapes: Regions, narrow: np.ndarray, wide: np.ndarray, black: float | None
) -> np.ndarray:
    """Mark the shapes with a high morphological gradient on their rim, which haze lacks."""
    raised, top_hat = shapes.mask, narrow - wide
    own = top_hat[raised].astype(float)
    plateau = shapes.mean(own**4) / shapes.mean(own**3).clip(1e-30)  # Gaps lower a plain mean.
    rim, side = raised > erosion(raised, 3), max(3, NARROW_WINDOW * grid.size / 3) + 2
    gradient = dilation(top_hat, side)[rim] - erosion(top_hat, side)[rim]
    is_solid = shapes.mean(gradient, rim) > MIN_RIM_STEP * plateau
    if black is not None:
        level = np.maximum((wide + shapes.painted(plateau.astype("f4")))[raised], narrow[raised])
        is_solid &= ~documents.carry_writing(grid, shapes, level, black)
    return shapes.painted(is_solid)
