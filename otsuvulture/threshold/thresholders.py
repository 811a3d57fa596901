"""The one kind of thresholder, and those that work on the 2D criterion."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from time import perf_counter
from typing import Any

import numpy as np

from otsuvulture.errors import Cancel, Progress, stop_if_cancelled
from otsuvulture.optimize import minimize
from otsuvulture.preprocess import Scale
from otsuvulture.threshold.criterion import Criterion, Pairs
from otsuvulture.threshold.exhaustive import exhaustive_search
from otsuvulture.threshold.histogram import is_uniform
from otsuvulture.threshold.labels import label_image, label_values
from otsuvulture.threshold.preprocessed import Preprocessed
from otsuvulture.threshold.problem import ThresholdProblem
from otsuvulture.threshold.report import Report, Solution


def find_optimum(
    histogram: np.ndarray,
    scale: Scale,
    classes: int,
    cancel: Cancel | None = None,
    progress: Progress | None = None,
) -> Solution:
    """Search a histogram exhaustively."""
    if is_uniform(histogram):
        return Solution()
    criterion, started = Criterion(histogram), perf_counter()
    pairs = exhaustive_search(criterion, classes, cancel=cancel, progress=progress)
    return scored(pairs, criterion, scale, started)


def scored(pairs: Pairs, criterion: Criterion, scale: Scale, started: float) -> Solution:
    """Give threshold pairs their units, their variance and the time since they were sought."""
    variance = criterion.variance(pairs)
    return Solution(pairs, scale.pairs_to_units(pairs), variance, perf_counter() - started)


class Thresholder(ABC):
    """Chooses thresholds from a histogram, and then labels the pixels of an image."""

    @abstractmethod
    def choose(
        self, histogram: np.ndarray, scale: Scale, exact: Solution | None, cancel: Cancel | None
    ) -> Report:
        """Report on its thresholds, beside the ``exact`` ones if those are known."""

    def label(self, image: Preprocessed, report: Report) -> np.ndarray:
        """Give each pixel its class as uint8, the darkest being 0."""
        return label_image(
            image.levels, image.window, report.chosen.pairs, image.valid, image.scale.is_reversed
        )


@dataclass(frozen=True)
class Exhaustive(Thresholder):
    """The exact optimum."""

    classes: int

    def choose(
        self, histogram: np.ndarray, scale: Scale, exact: Solution | None, cancel: Cancel | None
    ) -> Report:
        exact = exact or find_optimum(histogram, scale, self.classes, cancel)
        return Report(histogram, scale, exact, exact)


@dataclass(frozen=True)
class SwarmSearch(Thresholder):
    """A swarm's best solution; ``keywords`` are those of ``minimize``."""

    classes: int
    keywords: Mapping[str, Any]

    def choose(
        self, histogram: np.ndarray, scale: Scale, exact: Solution | None, cancel: Cancel | None
    ) -> Report:
        if is_uniform(histogram):
            return Exhaustive(self.classes).choose(histogram, scale, exact, cancel)
        problem, started = ThresholdProblem(histogram, self.classes), perf_counter()
        found = minimize(problem.cost, problem.bounds, cancel=cancel, **self.keywords)
        stop_if_cancelled(cancel)
        pairs = problem.criterion.canonical(problem.pairs(found.x))
        chosen = scored(pairs, problem.criterion, scale, started)
        return Report(histogram, scale, chosen, exact, found)


@dataclass(frozen=True)
class Typed(Thresholder):
    """The user's thresholds, which meet the real values and are scored at the nearest levels."""

    thresholds: tuple[tuple[float, float], ...]
    is_clipped: bool = False
    """Whether the preprocessing means the values to end where the levels do."""

    def choose(
        self, histogram: np.ndarray, scale: Scale, exact: Solution | None, cancel: Cancel | None
    ) -> Report:
        pairs = scale.pairs_from_units(self.thresholds)
        nearest = scored(pairs, Criterion(histogram), scale, perf_counter())
        return Report(histogram, scale, replace(nearest, thresholds=self.thresholds), exact)

    def label(self, image: Preprocessed, report: Report) -> np.ndarray:
        scale = image.scale
        # Thresholds that a search could have reported must repeat its mask.
        if scale == Scale() or self.thresholds == scale.pairs_to_units(report.chosen.pairs):
            return super().label(image, report)
        is_within = all(scale.low <= t <= scale.high for _, t in self.thresholds)
        ends = (scale.low, scale.high) if self.is_clipped and is_within else None
        return label_values(image, self.thresholds, ends)
