"""Global methods that take the histogram for two clusters of levels."""

import numpy as np

from otsuvulture.threshold.classic.method import GlobalMethod, NoThresholdError
from otsuvulture.threshold.classic.splits import LEVEL, class_means, class_sums, is_split, nearest
from otsuvulture.threshold.criterion import LEVELS


def multi_otsu(counts: np.ndarray, classes: int) -> tuple[int, ...]:
    """Give the last bin of each class but the last, for the greatest between-class variance.

    It is exact, by dynamic programming, for any number of bins. If too few of them are filled,
    the last threshold repeats, so that the outer classes still hold pixels.

    >>> multi_otsu(np.array([5, 4, 0, 0, 7, 1, 0, 0, 3]), 3)
    (1, 5)
    """
    filled = np.flatnonzero(counts)
    if len(filled) < 2:
        return (int(filled.sum()),) * (classes - 1)
    held = counts[filled].astype(float)
    centred = filled - np.average(filled, weights=held)
    weights, sums = (np.append(0, each.cumsum()) for each in (held, held * centred))
    # The part of the variance that comes from a class of the filled bins [row, column).
    sizes = weights - weights[:, None]
    gains = np.full(sizes.shape, -np.inf)
    np.divide((sums - sums[:, None]) ** 2, sizes, out=gains, where=sizes > 0)
    best, starts = gains[0], []
    for _ in range(min(classes, len(filled)) - 1):
        totals = best[:, None] + gains
        best = totals.max(axis=0)
        starts.append(totals.argmax(axis=0))
    ends = [len(filled)]
    for start in reversed(starts):
        ends.insert(0, start[ends[0]])
    found = [int(filled[end - 1]) for end in ends[:-1]]
    return tuple(found + found[-1:] * (classes - 1 - len(found)))


def otsu(counts: np.ndarray) -> int:
    """Maximise the between-class variance. In a run of empty levels, ImageJ takes the last."""
    (level,) = multi_otsu(counts, 2)
    return level + int(np.flatnonzero(counts[level + 1 :])[0])


def isodata(counts: np.ndarray) -> int:
    """Find the lowest threshold that lies midway between its classes' means.

    To agree with ImageJ, the means leave out the threshold's own level and are cut to whole
    levels, and the search starts two above the lowest filled level other than 0.
    """
    lower, upper = np.floor(class_means(counts))
    midway = nearest((np.append(0, lower[:-1]) + upper) / 2)
    fits = is_split(counts) & (midway == LEVEL) & (np.flatnonzero(counts[1:])[0] + 1 < LEVEL)
    if not fits.any():
        raise NoThresholdError("no level lies midway between the means of its two classes")
    return int(fits.argmax())


def ij_isodata(counts: np.ndarray) -> int:
    """Find the first midpoint of the means that the threshold comes within two levels of.

    Levels 0 and 255 do not count, being erased or saturated areas.
    """
    inner = np.pad(counts[1:-1], 1)
    if not len(splits := np.flatnonzero(is_split(inner))):
        raise NoThresholdError("it leaves out black and white, and only one other level is filled")
    midway = class_means(inner).mean(axis=0)[splits]
    is_reached = (midway < splits + 2) | (splits >= splits[-1] - 1)
    return int(nearest(midway[is_reached.argmax()]))


def ij_default(counts: np.ndarray) -> int:
    """Apply ``ij_isodata``, with a mode of over twice the next count cut to 1.5 times that."""
    second, greatest = np.sort(counts)[-2:]
    return ij_isodata(counts.clip(max=np.floor(1.5 * second)) if greatest > 2 * second else counts)


def min_error(counts: np.ndarray) -> int:
    """Fit a Gaussian to each class, and move the threshold to their crossing until it converges.

    This is the paper's iterative form, started from the mean. It also stops where the curves do
    not cross, or a class has no spread. ImageJ's sums overflow on large images, and these do not.
    """
    sizes, means = class_sums(counts), class_means(counts)
    variances = class_means(counts, LEVEL**2) - means**2
    with np.errstate(divide="ignore", invalid="ignore"):
        # The weighted densities are equal where a x² - 2 b x + c = 0. ImageJ takes the logarithm
        # to base 10, where the paper has the natural one.
        terms = 1 / variances, means / variances, means**2 / variances
        a, b, c = (lower - upper for lower, upper in terms)
        c += np.log10(variances[0] * sizes[1] ** 2 / (variances[1] * sizes[0] ** 2))
        crossing = np.floor((b + np.sqrt(b * b - a * c)) / a)
    moves = np.where(np.isnan(crossing), LEVEL, crossing)
    level, seen = int(np.average(LEVEL, weights=counts)), set()
    while level not in seen:
        seen.add(level)
        if not 0 <= moves[level] < LEVELS:
            raise NoThresholdError("the two bell curves that it fits cross outside the levels")
        level = int(moves[level])
    return level


METHODS = (
    GlobalMethod(
        "otsu",
        "Otsu",
        "the greatest variance between the classes; for any number of them",
        "Otsu 1979",
        otsu,
        "Otsu",
        several=multi_otsu,
    ),
    GlobalMethod(
        "isodata",
        "IsoData",
        "midway between the means of the two classes",
        "Ridler and Calvard 1978",
        isodata,
        "IsoData",
    ),
    GlobalMethod(
        "ij-isodata",
        "IJ IsoData",
        "ImageJ's own IsoData, which leaves out black and white",
        "ImageJ, after Ridler and Calvard 1978",
        ij_isodata,
        "IJ_IsoData",
    ),
    GlobalMethod(
        "ij-default",
        "IJ Default",
        "ImageJ's default: ij-isodata, with a towering peak cut down",
        "ImageJ, after Ridler and Calvard 1978",
        ij_default,
        "Default",
    ),
    GlobalMethod(
        "min-error",
        "MinError",
        "where two bell curves that are fitted to the classes cross",
        "Kittler and Illingworth 1986",
        min_error,
        "MinError",
    ),
)
