"""What a thresholder chose, beside the exact optimum."""

from dataclasses import dataclass

import numpy as np

from otsuvulture.optimize import Found
from otsuvulture.preprocess import Scale
from otsuvulture.threshold.criterion import Pairs
from otsuvulture.threshold.problem import HIT


@dataclass(frozen=True)
class Solution:
    """Thresholds, their between-class variance, and the time it took to find them."""

    pairs: Pairs = ()
    """In levels; the nearest, for thresholds that were typed. A uniform image has none."""
    thresholds: tuple[tuple[float, float], ...] = ()
    """In the image's units."""
    variance: float = 0.0
    seconds: float = 0.0


@dataclass(frozen=True, eq=False)
class Report:
    """The thresholds for one histogram, and how they were found."""

    histogram: np.ndarray
    scale: Scale
    chosen: Solution
    exact: Solution | None
    """None where no exhaustive search ran."""
    found: Found | None = None
    """The swarm's run, whose costs are minus the variance; None where no swarm ran."""
    is_local: bool = False
    """Whether each pixel has its own threshold, so that ``chosen`` holds none."""
    unscaled: Solution | None = None
    """What was chosen before a factor or a classifier's limits moved it, if they did."""

    @property
    def is_uniform(self) -> bool:
        """Whether there was nothing to split."""
        return not (self.chosen.pairs or self.is_local)

    @property
    def gap(self) -> float | None:
        """The share of the optimum that the chosen thresholds fall short by."""
        if self.exact is None or self.is_local:
            return None
        optimum = self.exact.variance
        return max(0.0, (optimum - self.chosen.variance) / optimum) if optimum > 0 else 0.0

    @property
    def missed(self) -> bool:
        """Whether exhaustive search found better thresholds."""
        return (self.gap or 0) > HIT
