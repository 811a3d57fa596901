"""L-SHADE: Tanabe and Fukunaga, IEEE Congress on Evolutionary Computation 2014, 1658-1665."""

from collections.abc import Iterator, Mapping

import numpy as np

from otsuvulture.optimize.method import Method, Strategy, Values
from otsuvulture.optimize.moves import Points
from otsuvulture.optimize.rivals.differential import binomial_crossover, pick_other
from otsuvulture.optimize.rivals.steps import progress, rows
from otsuvulture.optimize.starts import random_start
from otsuvulture.optimize.swarm import STAYED, Swarm

# The paper's values.
_MEMORY_SIZE = 6
_BEST_SHARE = 0.11
_ARCHIVE_RATE = 2.6
_LAST_SIZE = 4
_SPREAD = 0.1

_MAX_GAIN = 1e300  # Stands for an infinite one, and can still be summed.

_TRIAL, _DROPPED = range(2)


class SuccessHistory:
    """Each run's memory of the F and CR that gave better trials."""

    def __init__(self, runs: int) -> None:
        self.means = np.full((runs, _MEMORY_SIZE, 2), 0.5)
        self._updates = np.zeros(runs, dtype=np.intp)

    def draw(self, swarm: Swarm, count: int) -> np.ndarray:
        """Give (runs, count, 2): a Cauchy F in (0, 1] and a normal CR in [0, 1]."""
        slot, r = swarm.uniform(2, count).swapaxes(0, 1)
        f, cr = rows(self.means, (slot * _MEMORY_SIZE).astype(np.intp)).transpose(2, 0, 1)
        # Inverting the part of the distribution above 0 is the same as drawing until F > 0.
        lowest = np.arctan(-f / _SPREAD)
        f = f + _SPREAD * np.tan(np.pi / 2 - r * (np.pi / 2 - lowest))
        normal = swarm.draw(lambda generator: generator.standard_normal(count))
        # A mean of 0 is the paper's terminal value, which gives CR = 0 outright.
        return np.stack((f, cr + _SPREAD * normal * (cr > 0)), axis=2).clip(0, 1)

    def learn(self, drawn: np.ndarray, gains: np.ndarray) -> None:
        """Overwrite the oldest entry by the Lehmer means, weighted by gain, if anything gained."""
        weighted = (gains / gains.sum(axis=1, keepdims=True))[..., None] * drawn
        means = np.nan_to_num((weighted * drawn).sum(axis=1) / weighted.sum(axis=1))
        runs = np.flatnonzero(gains.any(axis=1))
        self.means[runs, self._updates[runs] % _MEMORY_SIZE] = means[runs]
        self._updates[runs] += 1


class Archive:
    """Parents that were beaten. Only a run's first ``counts`` points are real."""

    def __init__(self, runs: int, dimensions: int) -> None:
        self.points = np.empty((runs, 0, dimensions))
        self.counts = np.zeros((runs, 1), dtype=np.intp)

    def add(self, swarm: Swarm, parents: np.ndarray, beaten: np.ndarray) -> None:
        """Take the beaten parents in, and drop points at random down to the archive's size."""
        real = np.concatenate((np.arange(self.points.shape[1]) < self.counts, beaten), axis=1)
        size = round(_ARCHIVE_RATE * parents.shape[1])
        kept = (swarm.uniform(real.shape[1]) - real).argsort(axis=1)[:, :size]
        self.points = rows(np.concatenate((self.points, parents), axis=1), kept)
        self.counts = np.minimum(real.sum(axis=1, keepdims=True), size)


def current_to_pbest(
    swarm: Swarm, x: np.ndarray, costs: np.ndarray, archive: Archive, f: np.ndarray
) -> Points:
    """``x + F (one of the best - x) + F (another - a third, or an archived one)``

    A coordinate that leaves the box goes halfway from its parent's to the bound.
    """
    n = x.shape[1]
    r_best, r_plus, r_minus = swarm.uniform(3, n).swapaxes(0, 1)
    top = rows(costs.argsort(axis=1), (r_best * max(2, round(_BEST_SHARE * n))).astype(np.intp))
    own = np.broadcast_to(np.arange(n), costs.shape)
    plus = pick_other(r_plus, n, [own])
    minus = pick_other(r_minus, n + archive.counts, [own, plus])
    pool = np.concatenate((x, archive.points), axis=1)
    mutants = x + f * (rows(x, top) - x + rows(x, plus) - rows(pool, minus))
    inside = mutants.clip(swarm.low, swarm.high)
    return np.where(inside == mutants, mutants, x + (inside - x) / 2)


class ShrinkingEvolution(Strategy):
    """The flock starts at the size asked for, and loses its worst members until four are left.

    An iteration holds as many generations as it takes to spend the first flock's evaluations, so
    that a number of iterations is worth as much here as to the other methods.
    """

    min_population = _LAST_SIZE

    @property
    def moves(self) -> Mapping[str, str]:
        return {
            "trial": "is replaced by a cross, aimed at one of the best, that is no worse",
            "dropped": "has left the flock, and is shown on a remaining member",
        }

    def iterate(self, swarm: Swarm, values: Values) -> Iterator[None]:
        runs, n, d = swarm.shape
        swarm.begin(random_start(swarm))
        history, archive = SuccessHistory(runs), Archive(runs, d)
        members, allowance = np.tile(np.arange(n), (runs, 1)), 0
        while True:
            yield
            allowance += n
            moves = np.full((runs, n), STAYED)
            while allowance > 0:
                members = _survivors(swarm, members)
                wins = _generation(swarm, members, history, archive)
                np.put_along_axis(moves, members, np.where(wins, _TRIAL, rows(moves, members)), 1)
                allowance -= members.shape[1]
            swarm.moves = np.full((runs, n), _DROPPED)
            np.put_along_axis(swarm.moves, members, rows(moves, members), axis=1)


def _survivors(swarm: Swarm, members: np.ndarray) -> np.ndarray:
    """Keep the best of the members, which are (runs, size) places in the swarm's arrays."""
    n = swarm.limits.population
    # The runs that have not ended have all come equally far.
    size = round(n + (_LAST_SIZE - n) * progress(swarm)[swarm.active].item(0))
    return rows(members, rows(swarm.costs, members).argsort(axis=1, kind="stable")[:, :size])


def _generation(
    swarm: Swarm, members: np.ndarray, history: SuccessHistory, archive: Archive
) -> np.ndarray:
    """Give each member a trial, and mark those that it replaces."""
    (runs, n, _), size = swarm.shape, members.shape[1]
    x, costs = rows(swarm.positions, members), rows(swarm.costs, members)
    drawn = history.draw(swarm, size)
    mutants = current_to_pbest(swarm, x, costs, archive, drawn[..., :1])
    trials = np.where(binomial_crossover(swarm, size, drawn[..., 1:]), mutants, x)
    tried = swarm.evaluate(trials)
    better, wins = tried < costs, tried <= costs
    history.learn(drawn, np.where(better, np.fmin(costs - tried, _MAX_GAIN), 0))
    archive.add(swarm, x, better)
    # The swarm's arrays keep their size, so a dropped member is shown on one that remains.
    source = np.tile(np.arange(n) % size, (runs, 1))
    np.put_along_axis(source, members, np.arange(size), axis=1)
    swarm.positions = rows(np.where(wins[..., None], trials, x), source)
    swarm.costs = rows(np.where(wins, tried, costs), source)
    return wins


METHOD = Method(
    "l-shade",
    ShrinkingEvolution(),
    title="L-SHADE",
    summary="differential evolution that learns its F and CR, with a shrinking flock",
)
