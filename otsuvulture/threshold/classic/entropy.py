"""Global methods that weigh the information in the two classes."""

import numpy as np

from otsuvulture.threshold.classic.method import GlobalMethod
from otsuvulture.threshold.classic.splits import (
    IS_LOWER,
    LEVEL,
    best_split,
    class_means,
    class_sums,
    nearest,
)

# Sahoo, Wilkins and Yeager: two thresholds agree within this many levels. The three get these
# weights, by whether the lower two agree and whether the upper two do.
_AGREEMENT_LEVELS = 5
_WEIGHTS = {(True, False): (0, 1, 3), (False, True): (3, 1, 0)}
_EVEN_WEIGHTS = 1, 2, 1


def li(counts: np.ndarray) -> int:
    """Iterate the threshold, from the mean, to the logarithmic mean of its classes' means.

    That minimises the cross entropy between the image and its two-level copy. It depends on
    where zero lies, and scikit-image moves zero to the darkest pixel.
    """
    lower, upper = class_means(counts)
    with np.errstate(divide="ignore", invalid="ignore"):
        moves = nearest(np.nan_to_num((upper - lower) / (np.log(upper) - np.log(lower))))
    level, seen = int(nearest(np.average(LEVEL, weights=counts))), set()
    while level not in seen:
        seen.add(level)
        level = int(moves[level])
    return level


def max_entropy(counts: np.ndarray) -> int:
    """Maximise the sum of the classes' Shannon entropies."""
    entropies = np.log(class_sums(counts).clip(1)) - class_means(counts, np.log(counts.clip(1)))
    return best_split(entropies.sum(axis=0), counts)


def yen(counts: np.ndarray) -> int:
    """Maximise the sum of the classes' correlations, which are Rényi entropies of order 2."""
    return _max_renyi(counts, 2)


def renyi_entropy(counts: np.ndarray) -> int:
    """Blend the thresholds that maximise the Rényi entropies of orders 1/2, 1 and 2."""
    found = np.sort([_max_renyi(counts, 0.5), max_entropy(counts), yen(counts)])
    lower_agree, upper_agree = (np.diff(found) <= _AGREEMENT_LEVELS).tolist()
    weights = np.array(_WEIGHTS.get((lower_agree, upper_agree), _EVEN_WEIGHTS))
    below, _, not_above = counts.cumsum()[found] / counts.sum()
    shares = (not_above - below) * weights / 4 + (below, 0, 1 - not_above)
    return int(found[0] + shares @ (found - found[0]))


def shanbhag(counts: np.ndarray) -> int:
    """Make the classes' fuzzy information most alike.

    A level's membership rises from 1/2 at the threshold to 1 at the far end of its class, with
    the share of the class that it has passed.
    """
    lower, upper = class_sums(counts)
    sizes = np.where(IS_LOWER, lower[:, None], upper[:, None]).clip(1)
    farther = np.where(IS_LOWER, lower - counts, upper)
    information = -counts / sizes * np.log(1 - farther / (2 * sizes))
    return best_split(-abs(np.where(IS_LOWER, information, -information).sum(axis=1)), counts)


def _max_renyi(counts: np.ndarray, order: float) -> int:
    sums = class_sums(counts**order).clip(1) / class_sums(counts).clip(1) ** order
    return best_split(np.log(sums).sum(axis=0) / (1 - order), counts)


METHODS = (
    GlobalMethod(
        "li",
        "Li",
        "the least cross entropy between the image and its two classes",
        "Li and Tam 1998",
        li,
        "Li",
    ),
    GlobalMethod(
        "max-entropy",
        "MaxEntropy",
        "the greatest sum of the classes' entropies",
        "Kapur, Sahoo and Wong 1985",
        max_entropy,
        "MaxEntropy",
    ),
    GlobalMethod(
        "renyi-entropy",
        "RenyiEntropy",
        "a blend of the greatest Renyi entropies of three orders",
        "Sahoo, Wilkins and Yeager 1997",
        renyi_entropy,
        "RenyiEntropy",
    ),
    GlobalMethod(
        "shanbhag",
        "Shanbhag",
        "equal fuzzy information in the two classes",
        "Shanbhag 1994",
        shanbhag,
        "Shanbhag",
    ),
    GlobalMethod(
        "yen",
        "Yen",
        "the greatest sum of the classes' entropic correlations",
        "Yen, Chang and Chang 1995",
        yen,
        "Yen",
    ),
)
