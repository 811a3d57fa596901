"""The state of a search, and the only way to the cost function.

Several runs of one method are held in the same arrays, whose first axis is the run. They share
nothing else: each has its own generator, count and leaders, so no number in a run depends on which
others are beside it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from otsuvulture.optimize.checks import check_count, read_bounds, read_costs
from otsuvulture.optimize.leaders import Leaders

Cost = Callable[[np.ndarray], ArrayLike]
"""Takes (n, d) positions and gives their n costs."""

STAYED = -1
"""In place of a move's index: the vulture is where it was."""


@dataclass(frozen=True)
class Limits:
    """The size of a run. It ends at whichever limit it meets first; None is no limit."""

    population: int = 30
    iterations: int | None = 500
    evaluations: int | None = None
    stagnation: int | None = None

    def __post_init__(self) -> None:
        check_count("population", self.population, 1)
        if self.evaluations is not None:
            check_count("number of evaluations", self.evaluations, 1)
        if self.iterations is not None or self.evaluations is None:
            check_count("number of iterations", self.iterations, 1)
        if self.stagnation is not None:
            check_count("stagnation limit", self.stagnation, 1)


class Swarm:
    """The flocks of several runs. Its arrays are replaced, never changed, so they can be kept.

    Attributes:
        positions: (runs, population, d), and ``costs`` (runs, population).
        moves: which of its method's moves each vulture made last; broadcasts to ``costs``.
        hunger: each vulture's F, where the method has one; broadcasts to ``costs``.
        leaders: the best of all that has been evaluated, once the swarm has begun.
        spent: (runs,) evaluations so far.
        active: (runs,) False once a run has ended.
    """

    leaders: Leaders

    def __init__(self, cost: Cost, bounds: ArrayLike, limits: Limits, seeds: Sequence[int]) -> None:
        self.low, self.high = read_bounds(bounds)
        self.limits = limits
        self.generators = [np.random.default_rng(seed) for seed in seeds]
        runs, population = len(seeds), limits.population
        self.shape = runs, population, len(self.low)
        self.iteration = 0
        self.positions = np.broadcast_to(self.low, self.shape)
        self.costs = np.full((runs, population), np.inf)
        self.moves: np.ndarray | int = STAYED
        self.hunger: np.ndarray | float = np.nan
        self.spent = np.zeros(runs, dtype=np.int64)
        self.active = np.ones(runs, dtype=bool)
        self._cost = cost
        self._runs = np.arange(runs)
        self._spent_on_start = 0
        self._max_spent = 0
        self._all_active = True
        # With few dimensions, numpy is much quicker on these than on broadcast corners.
        self._floor, self._ceiling = (np.tile(x, (population, 1)) for x in (self.low, self.high))

    def draw(self, sample: Callable[[np.random.Generator], np.ndarray]) -> np.ndarray:
        """Stack one sample from each run's own generator."""
        return np.array([sample(generator) for generator in self.generators])

    def uniform(self, *shape: int) -> np.ndarray:
        """Draw (runs, *shape) numbers between 0 and 1."""
        numbers = np.empty((len(self.generators), *shape))
        for generator, row in zip(self.generators, numbers, strict=True):
            generator.random(out=row)
        return numbers

    def scale(self, shares: np.ndarray) -> np.ndarray:
        """Map numbers between 0 and 1 onto the bounds."""
        points: np.ndarray = np.clip(
            self.low + (self.high - self.low) * shares, self.low, self.high
        )
        return points

    def progress(self, ahead: int = 1, evaluations_each: int = 0) -> np.ndarray:
        """Give τ, (ahead, runs), for the next iterations, at so many evaluations per vulture.

        It is the share used of the iterations, or of the evaluations left after the start,
        whichever is greater.
        """
        steps = np.arange(ahead)[:, None]
        tau = np.zeros((ahead, len(self._runs)))
        if self.limits.iterations is not None:
            tau += (self.iteration + steps) / self.limits.iterations
        if self.limits.evaluations is not None:
            spent = (
                self.spent
                + steps * evaluations_each * self.limits.population
                - self._spent_on_start
            )
            tau = np.clip(spent / (self.limits.evaluations - self._spent_on_start), tau, 1)
        return tau

    def clip(self, proposed: np.ndarray) -> np.ndarray:
        """Clip a whole flock's new positions to the bounds. NaN keeps the old coordinate."""
        points: np.ndarray = np.maximum(proposed, self._floor)
        np.minimum(points, self._ceiling, out=points)
        is_nan = np.isnan(points)
        if np.count_nonzero(is_nan):
            np.copyto(points, self.positions, where=is_nan)
        return points

    def begin(self, candidates: np.ndarray) -> None:
        """Start from (runs, n, d) candidates; of more than a flock's worth, the best stay."""
        self.leaders = Leaders(candidates[:, 0])
        costs = np.fmin(self.evaluate(candidates), np.inf)
        population = self.limits.population
        if costs.shape[1] > population:
            kept = self._runs[:, None], costs.argsort(axis=1, kind="stable")[:, :population]
            candidates, costs = candidates[kept], costs[kept]
        self.positions, self.costs = candidates, costs
        self._spent_on_start = int(self.spent[0])

    def move(self, proposed: np.ndarray, moves: np.ndarray | int) -> None:
        """Move every vulture, better or not. One that the budget does not cover stays."""
        points = self.clip(proposed)
        covered = self._budget_covers(self.limits.population)
        costs = self.evaluate(points)
        if covered:
            self.positions, self.costs, self.moves = points, costs, moves
        else:
            self.moves = STAYED
            self.accept(~np.isnan(costs), points, costs, moves)

    def accept(
        self, where: np.ndarray, points: np.ndarray, costs: np.ndarray, moves: np.ndarray | int
    ) -> None:
        """Move only some vultures, to points that have been evaluated."""
        self.positions = np.where(where[..., None], points, self.positions)
        self.costs = np.where(where, costs, self.costs)
        self.moves = np.where(where, moves, self.moves)

    def finish(self, runs: np.ndarray) -> None:
        """End the marked runs: nothing more is evaluated for them."""
        self.active = self.active & ~runs
        self._all_active = bool(self.active.all())

    def evaluate(self, points: np.ndarray, wanted: np.ndarray | None = None) -> np.ndarray:
        """Cost (runs, n, d) points that lie inside the bounds, or only the ``wanted`` ones.

        A point that is not wanted, or is past its run's end or budget, gets NaN.
        """
        runs, count, dimensions = points.shape
        if wanted is None and self._budget_covers(count):
            # A copy, since the cost function may modify its argument.
            answer = self._cost(points.reshape(-1, dimensions).copy())
            costs = read_costs(answer, runs * count).reshape(runs, count)
            self.leaders.update(points, costs, self.spent, None)
            self.spent = self.spent + count
            self._max_spent += count
            return costs
        evaluated = np.broadcast_to(self.active[:, None], (runs, count))
        if wanted is not None:
            evaluated = evaluated & wanted
        if self.limits.evaluations is not None:
            evaluated = evaluated & (
                self.spent[:, None] + evaluated.cumsum(axis=1) <= self.limits.evaluations
            )
        costs = np.full((runs, count), np.nan)
        if total := int(np.count_nonzero(evaluated)):
            costs[evaluated] = read_costs(self._cost(points[evaluated]), total).ravel()
            self.leaders.update(points, np.fmin(costs, np.inf), self.spent, evaluated)
            self.spent = self.spent + evaluated.sum(axis=1)
            self._max_spent = int(self.spent.max())
        return costs

    def _budget_covers(self, count: int) -> bool:
        budget = self.limits.evaluations
        return self._all_active and (budget is None or self._max_spent + count <= budget)


class Memory:
    """Each vulture's personal best position."""

    def __init__(self, swarm: Swarm) -> None:
        self.positions, self._costs = swarm.positions, swarm.costs

    def update(self, swarm: Swarm) -> None:
        """Remember the present positions where they are better."""
        better = swarm.costs < self._costs
        self.positions = np.where(better[..., None], swarm.positions, self.positions)
        self._costs = np.minimum(swarm.costs, self._costs)
