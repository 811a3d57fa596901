"""Local methods: a threshold from the mean and the standard deviation around each pixel."""

import numpy as np

from otsuvulture.optimize.method import Parameter
from otsuvulture.threshold.classic.method import LocalMethod

_WHITE = 255
_MAX_DEVIATION = _WHITE / 2

# The defaults of the radius, the offset and Sauvola's k are from benchmarks/local_methods.py.
_RADIUS = Parameter(
    "radius", 30, 1, 1000, "how far the square reaches, in pixels; more than an object's radius"
)
# Without an offset, about half of any empty background becomes object.
_OFFSET = Parameter(
    "offset", 10, -255, 255, "how many of the 256 levels an object must stand out by, at least"
)
_FLAT = "the share of the mean by which an object must stand out from flat surroundings"


def sauvola(mean: np.ndarray, deviation: np.ndarray, k: float) -> np.ndarray:
    """Lower the threshold from the mean by a share that shrinks as the contrast grows."""
    return np.asarray(mean * (1 + k * (deviation / _MAX_DEVIATION - 1)))


def niblack(mean: np.ndarray, deviation: np.ndarray, k: float, offset: float) -> np.ndarray:
    """Lower the threshold from the mean by ``k`` standard deviations."""
    return np.asarray(mean - k * deviation - offset)


def phansalkar(mean: np.ndarray, deviation: np.ndarray, k: float, p: float, q: float) -> np.ndarray:
    """Raise Sauvola's threshold where the surroundings are dark."""
    return np.asarray(sauvola(mean, deviation, k) + mean * p * np.exp(mean * (-q / _WHITE)))


def local_mean(mean: np.ndarray, deviation: np.ndarray, offset: float) -> np.ndarray:
    """Lower the threshold from the mean by a constant."""
    return np.asarray(mean - offset)


METHODS = (
    LocalMethod(
        "sauvola",
        "Sauvola",
        "a share of the local mean that grows with the local contrast; for text",
        "Sauvola and Pietikäinen 2000",
        sauvola,
        _RADIUS,
        [Parameter("k", 0.2, 0, 1, _FLAT)],
    ),
    LocalMethod(
        "niblack",
        "Niblack",
        "k local standard deviations from the local mean",
        "Niblack 1986",
        niblack,
        _RADIUS,
        [
            Parameter("k", 0.2, -5, 5, "how many standard deviations an object must stand out by"),
            _OFFSET,
        ],
    ),
    LocalMethod(
        "phansalkar",
        "Phansalkar",
        "Sauvola's, made to keep stained objects of low contrast",
        "Phansalkar, More, Sabale and Joshi 2011",
        phansalkar,
        _RADIUS,
        [
            Parameter("k", 0.25, 0, 1, _FLAT),
            Parameter("p", 2, 0, 10, "how much the threshold is raised in dark surroundings"),
            Parameter("q", 10, 0, 100, "how quickly that fades as they brighten"),
        ],
    ),
    LocalMethod(
        "local-mean",
        "Local mean",
        "a fixed offset from the local mean",
        "Fisher, Perkins, Walker and Wolfart 2003",
        local_mean,
        _RADIUS,
        [_OFFSET],
    ),
)
