"""A problem with a known optimum, and how a run's cost is measured against it."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf

import numpy as np

from otsuvulture.optimize import Cost


def coordinates(x: np.ndarray) -> str:
    """Format a position as a JSON list, which reads back exactly."""
    return str(x.tolist())


@dataclass(frozen=True)
class Exhaustive:
    """What exhaustive search found on an image. It counts no evaluations beyond two classes."""

    solution: str
    seconds: float
    evaluations: int | None


@dataclass(frozen=True, eq=False)
class Problem:
    """Something to minimize. It must pickle, to reach the workers.

    Attributes:
        optimum: the lowest cost there is, or for a design the best published one.
        tolerance: a run hits the optimum when its gap is no more than this.
        relative: whether the gap is a share of the optimum, or a plain difference.
        ceiling: costs from here up mark a design that breaks a constraint.
        format_solution: writes a position as the solution that it stands for.
        unshifted: the name of the problem of which this is a shifted copy.
        exhaustive: set for images, whose cost is their between-class variance negated.
    """

    name: str
    cost: Cost
    bounds: tuple[tuple[float, float], ...]
    optimum: float
    tolerance: float = 1e-8
    relative: bool = False
    ceiling: float = inf
    format_solution: Callable[[np.ndarray], str] = coordinates
    unshifted: str | None = None
    exhaustive: Exhaustive | None = None

    @property
    def quantity(self) -> str:
        """What ``value`` gives."""
        return "variance" if self.exhaustive else "cost"

    def value(self, cost: float) -> float:
        """Give a cost as it is reported."""
        return -cost if self.exhaustive else cost

    def gap(self, costs: np.ndarray) -> np.ndarray:
        """Measure how far costs are from the optimum; infinitely far for infeasible designs."""
        unit = abs(self.optimum) if self.relative else 1
        return np.where(costs < self.ceiling, np.maximum(costs - self.optimum, 0) / unit, inf)
