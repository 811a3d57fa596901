"""Moving found thresholds towards the background or away from it, by a factor."""

from dataclasses import replace

import numpy as np

from otsuvulture.threshold.criterion import LEVELS
from otsuvulture.threshold.report import Report


def with_factor(report: Report, factor: float, is_dark: bool) -> Report:
    """Move the chosen thresholds. The variance and the gap still judge the search."""
    if not report.chosen.pairs:
        return report
    pairs = tuple((s, t) for s, t in scaled_pairs(report, np.array([factor]), is_dark)[0].tolist())
    thresholds = report.scale.pairs_to_units(pairs)
    moved = replace(report.chosen, pairs=pairs, thresholds=thresholds)
    return replace(report, chosen=moved, unscaled=report.unscaled or report.chosen)


def scaled_pairs(report: Report, factors: np.ndarray, is_dark: bool) -> np.ndarray:
    """Give the (factors, pairs, 2) levels that lie so many times as far from the background.

    That is the mean of the class farthest from the objects, so an image's offset has no effect.
    """
    pairs, levels = np.array(report.chosen.pairs), np.arange(LEVELS)
    is_lowest = is_dark == report.scale.is_reversed
    s, t = pairs[0 if is_lowest else -1]
    counts = report.histogram[:, : t + 1].sum(axis=1) * (levels <= s)
    counts = counts if is_lowest else report.histogram.sum(axis=1) - counts
    background = counts @ levels / counts.sum() if counts.any() else s
    # A threshold lies at its level's end. One that no level exceeds takes no part, and stays so.
    moved = np.floor(background + factors[:, None, None] * (pairs + 0.5 - background))
    return np.where(pairs == LEVELS - 1, pairs, moved.clip(0, LEVELS - 2)).astype(int)
