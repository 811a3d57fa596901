"""Differential evolution."""

from collections.abc import Iterator, Mapping

import numpy as np

from otsuvulture.optimize.method import Method, Parameter, Strategy, Values
from otsuvulture.optimize.rivals.steps import keep_no_worse, rows
from otsuvulture.optimize.starts import random_start
from otsuvulture.optimize.swarm import STAYED, Swarm


def pick_other(r: np.ndarray, count: np.ndarray | int, taken: list[np.ndarray]) -> np.ndarray:
    """Turn uniform draws into indices below ``count`` that are none of the ``taken``."""
    index: np.ndarray = (r * (count - len(taken))).astype(np.intp)
    for skipped in np.sort(taken, axis=0):
        index += index >= skipped
    return index


def three_others(r: np.ndarray) -> list[np.ndarray]:
    """Turn (runs, 3, n) uniform draws into three distinct others for each of n."""
    runs, _, population = r.shape
    taken = [np.broadcast_to(np.arange(population), (runs, population))]
    for column in range(3):
        taken.append(pick_other(r[:, column], population, taken))
    return taken[1:]


def binomial_crossover(swarm: Swarm, count: int, rate: np.ndarray | float) -> np.ndarray:
    """Mark the coordinates that each trial takes from its mutant: always at least one."""
    d = swarm.shape[2]
    forced = np.arange(d) == (swarm.uniform(count, 1) * d).astype(np.intp)
    crossed: np.ndarray = forced | (swarm.uniform(count, d) < rate)
    return crossed


class Evolution(Strategy):
    """DE/rand/1/bin, a generation at a time."""

    min_population = 4

    @property
    def moves(self) -> Mapping[str, str]:
        return {"trial": "is replaced by a cross with three others that is no worse"}

    def iterate(self, swarm: Swarm, values: Values) -> Iterator[None]:
        n = swarm.limits.population
        swarm.begin(random_start(swarm))
        while True:
            yield
            x = swarm.positions
            base, plus, minus = (rows(x, k) for k in three_others(swarm.uniform(3, n)))
            crossed = binomial_crossover(swarm, n, values["cr"])
            swarm.moves = STAYED
            keep_no_worse(swarm, np.where(crossed, base + values["f"] * (plus - minus), x), 0)


METHOD = Method(
    "de",
    Evolution(),
    title="DE",
    summary="differential evolution, DE/rand/1/bin",
    parameters=(
        Parameter("f", 0.5, 0, 2, "weight of the difference"),
        Parameter("cr", 0.9, 0, 1, "chance that a coordinate is crossed"),
    ),
)
