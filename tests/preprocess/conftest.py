import numpy as np
import pytest

from otsuvulture.preprocess.grid import Grid
from otsuvulture.preprocess.signal import Signal, fit_units


@pytest.fixture
def signal_of():
    def make(image, valid=None, dark=False, step=1):
        return Signal(image, valid, fit_units(image, valid, dark), step)

    return make


@pytest.fixture
def grid_of():
    """A function that takes values as the cells of a grid, each with the same range of noise."""

    def make(values, size=2, noise=0):
        values = np.asarray(values, np.float32)
        return Grid(1, size, values, values, np.full_like(values, noise))

    return make
