"""The two leaders of each run: the best position so far, and the best that is strictly worse."""

from math import inf

import numpy as np


class Leaders:
    """The arrays are replaced, never changed. A leader keeps its place in a tie.

    Attributes:
        positions: (2, runs, d). While nothing is strictly worse, the best is the second too.
        best: (runs,) the lowest cost so far, first given by evaluation number ``found_at``.
    """

    def __init__(self, first_points: np.ndarray) -> None:
        runs = len(first_points)
        self.positions = np.array((first_points, first_points))
        self.best = np.full(runs, inf)
        self.found_at = np.ones(runs, dtype=np.int64)
        self._costs = np.full((runs, 2), inf)
        self._runs = np.arange(runs)

    def update(
        self, points: np.ndarray, costs: np.ndarray, spent: np.ndarray, evaluated: np.ndarray | None
    ) -> None:
        """Take in (runs, n, d) points, or the ``evaluated`` ones, after ``spent`` evaluations."""
        if len(costs) == 1 and evaluated is None:
            self._update_one_run(points[0], costs[0].tolist(), spent)
            return
        current, runs = self._costs, self._runs
        if not np.count_nonzero((costs < current[:, 1:]) & (costs != current[:, :1])):
            return
        pool = np.concatenate((current, costs), axis=1)
        first = pool.argmin(axis=1)
        self.best = pool[runs, first]
        np.putmask(pool, pool == self.best[:, None], inf)
        second = pool.argmin(axis=1)
        next_best = pool[runs, second]
        np.putmask(second, next_best == inf, first)
        places = np.concatenate((self.positions.swapaxes(0, 1), points), axis=1)
        self.positions = places[runs, np.array((first, second))]
        self._costs = np.array((self.best, next_best)).T
        number = (
            first - 1
            if evaluated is None
            else evaluated.cumsum(axis=1)[runs, np.maximum(first - 2, 0)]
        )
        self.found_at = np.where(first, spent + number, self.found_at)

    def _update_one_run(self, points: np.ndarray, costs: list[float], spent: np.ndarray) -> None:
        """The same for one run, where lists take a third of the time that small arrays do."""
        current = self._costs[0].tolist()
        pool = current + costs
        best = min(pool)
        next_best = min([cost for cost in pool if cost > best], default=inf)
        if [best, next_best] == current:
            return
        first = pool.index(best)
        second = pool.index(next_best) if next_best < inf else first
        pair = [points[k - 2] if k > 1 else self.positions[k, 0] for k in (first, second)]
        self.positions = np.array(pair)[:, None]
        self._costs = np.array([[best, next_best]])
        if first:
            self.best, self.found_at = self._costs[:, 0], spent + (first - 1)
