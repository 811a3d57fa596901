import cv2
import numpy as np
import pytest

from otsuvulture.io import open_file


@pytest.fixture
def grey(rng):
    return rng.integers(0, 256, (20, 30), np.uint8)


@pytest.fixture
def rgb(rng):
    return rng.integers(0, 256, (20, 30, 3), np.uint8)


@pytest.fixture
def smooth(rng):
    """A colour picture that lossy formats keep well, and that no flip or turn maps onto itself."""
    return cv2.resize(rng.integers(60, 200, (3, 4, 3), np.uint8), (64, 48))


@pytest.fixture
def shown():
    """Read all of a file's planes."""

    def read(path, channel=None):
        with open_file(path) as file:
            return [file.read(plane) for plane in file.planes(channel)]

    return read


@pytest.fixture
def file(tmp_path):
    """A path that says nothing of the format."""
    return tmp_path / "画像 é.dat"
