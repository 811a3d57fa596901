"""Global methods that go by the histogram's peaks, valley or slope."""

import numpy as np

from otsuvulture.threshold.classic.method import GlobalMethod, NoThresholdError
from otsuvulture.threshold.criterion import LEVELS

# As in ImageJ. By then the smoothing has a standard deviation of 82 levels.
_MAX_SMOOTHINGS = 10_000


def intermodes(counts: np.ndarray) -> int:
    """Take the level midway between the two peaks of the smoothed histogram.

    As in ImageJ, this method smooths only the filled range, and ``minimum`` all levels.
    """
    first, last = np.flatnonzero(counts)[[0, -1]]
    return int(first + _peaks(_bimodal(counts[first : last + 1])).mean())


def minimum(counts: np.ndarray) -> int:
    """Take the first valley of the histogram, smoothed until it has two peaks."""
    slopes = np.diff(_bimodal(counts))
    return int(np.argmax((slopes[:-1] < 0) & (slopes[1:] >= 0))) + 1


def triangle(counts: np.ndarray) -> int:
    """Find where the histogram lies farthest below the line from its peak to its longer tail's end.

    As in ImageJ, the line ends on the first empty level, and the threshold lies one level from
    that place towards the tail.
    """
    filled, peak = np.flatnonzero(counts), int(counts.argmax())
    first, last = max(filled[0] - 1, 0), min(filled[-1] + 1, LEVELS - 1)
    end, inwards = (last, -1) if last - peak > peak - first else (first, 1)
    heights = counts[np.arange(end, peak + inwards, inwards)]
    steps = np.arange(len(heights))
    depths = counts[peak] * steps - (heights - heights[0]) * steps[-1]
    return int(np.clip(end + inwards * (depths.argmax() - 1), 0, LEVELS - 1))


def _bimodal(counts: np.ndarray) -> np.ndarray:
    """Take running means of three levels until exactly two peaks are left."""
    padded = np.pad(counts, 1)
    smooth = padded[1:-1]
    for _ in range(_MAX_SMOOTHINGS + 1):
        if len(_peaks(smooth)) == 2:
            return smooth
        smooth[:] = (padded[:-2] + smooth + padded[2:]) / 3
    raise NoThresholdError("the histogram does not have two peaks, however much it is smoothed")


def _peaks(counts: np.ndarray) -> np.ndarray:
    inner = counts[1:-1]
    return np.flatnonzero((inner > counts[:-2]) & (inner > counts[2:])) + 1


METHODS = (
    GlobalMethod(
        "intermodes",
        "Intermodes",
        "midway between the histogram's two peaks",
        "Prewitt and Mendelsohn 1966",
        intermodes,
        "Intermodes",
    ),
    GlobalMethod(
        "minimum",
        "Minimum",
        "the valley between the histogram's two peaks",
        "Prewitt and Mendelsohn 1966",
        minimum,
        "Minimum",
    ),
    GlobalMethod(
        "triangle",
        "Triangle",
        "the foot of the histogram's peak, on the side of its longer tail",
        "Zack, Rogers and Latt 1977",
        triangle,
        "Triangle",
    ),
)
