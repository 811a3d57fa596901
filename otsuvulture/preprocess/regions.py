"""Statistics of connected components."""

import numpy as np

from otsuvulture.components import components


class Regions:
    """The connected components of a mask, numbered from 1."""

    def __init__(self, mask: np.ndarray) -> None:
        self.mask, (self._count, self._labels) = mask, components(mask)

    def sum(self, values: np.ndarray | None, where: np.ndarray | None = None) -> np.ndarray:
        """Sum, by region, values for the mask's pixels or those of ``where``. None counts them."""
        return np.bincount(self._labels[self.mask if where is None else where], values, self._count)

    def mean(self, values: np.ndarray, where: np.ndarray | None = None) -> np.ndarray:
        """Average such values by region."""
        return np.asarray(self.sum(values, where) / self.sum(None, where).clip(1))

    def painted(self, values: np.ndarray) -> np.ndarray:
        """Give each pixel its region's value, and the others 0."""
        return np.concatenate([np.zeros(1, values.dtype), values[1:]]).take(self._labels)
