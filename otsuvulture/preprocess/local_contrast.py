"""How far each cell stands out of its background, and how surely it belongs to an object."""

import numpy as np

from otsuvulture.preprocess.filters import blur, dilation, median, opening, reduce, restored
from otsuvulture.preprocess.grid import Grid

# Empirical, all of them. Each pair is where confidence starts, and where it is full.
SNR_RAMP = 3, 6  # A peak over the texture.
SHARPNESS_RAMP = 0.5, 0.9  # Of a typical object's sharpness.
CHROMA_RAMP = 0.25, 0.375  # Of the typical contrast.
TEXTURE_WINDOW = 6  # A square of so many object widths holds some background.
TEXTURE_FACTOR = 1.4  # The texture reaches this many times the background's lowest peaks.
NOISE_IN_EDGES = 0.9  # This share of the background's local range is taken off an edge's.


class LocalContrast:
    """Maps on a grid, in the signal's units.

    ``contrast`` is the top-hat of each cell's peak, and ``peaks`` that of the object nearby.
    ``texture`` is the peak that noise and texture alone reach, from an opening of the local range.
    """

    def __init__(self, grid: Grid, background: np.ndarray | float, rounding: float) -> None:
        self.grid, self.contrast = grid, grid.top_hat(grid.peak, background)
        self.peaks = dilation(self.contrast, grid.reach)
        overall = max(grid.on_background(self.peaks), rounding / 2)
        factor = max(2, int(grid.size / 2))
        side = TEXTURE_WINDOW * grid.size / factor
        local = blur(opening(reduce(grid.local_range, factor), side), side / 6)
        scale = np.float32(TEXTURE_FACTOR * overall / (median(local) + rounding))
        local = (local + np.float32(rounding)) * scale
        self.texture = restored(local.clip(overall), factor, self.peaks.shape)

    def confidence(
        self, objects: np.ndarray, typical: float, chroma: np.ndarray | None = None
    ) -> np.ndarray:
        """Rate from 0 to 1 how surely a cell lies by an object; ``objects`` marks typical ones.

        A dim object is told from noise by its peak, and from haze or show-through by its sharp
        edge, or else by its ``chroma``, since compression blurs the edges of coloured ink.
        """
        sharpness = dilation(self.grid.local_range, self.grid.reach)
        sharpness -= NOISE_IN_EDGES * self.grid.on_background(sharpness)
        sharpness /= np.maximum(self.peaks, self.texture)
        rating = _ramp(sharpness, SHARPNESS_RAMP, median(sharpness, objects) or 1)
        if chroma is not None:
            rating = rating.clip(_ramp(dilation(chroma, self.grid.reach), CHROMA_RAMP, typical))
        rating *= _ramp(self.peaks / self.texture, SNR_RAMP, 1)
        return rating


def _ramp(values: np.ndarray, ends: tuple[float, float], unit: float) -> np.ndarray:
    """Map values, in place, from 0 at one end to 1 at the other."""
    values -= ends[0] * unit
    values *= 1 / (ends[1] * unit - ends[0] * unit)
    return values.clip(0, 1, values)
