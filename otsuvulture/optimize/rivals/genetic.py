"""A real-coded genetic algorithm. The vulture papers give its two rates, but no operators."""

from collections.abc import Iterator, Mapping

import numpy as np

from otsuvulture.optimize.method import Method, Parameter, Strategy, Values
from otsuvulture.optimize.moves import Points
from otsuvulture.optimize.rivals.steps import rows
from otsuvulture.optimize.starts import random_start
from otsuvulture.optimize.swarm import STAYED, Swarm

# Deb's usual distribution indices; the higher, the nearer a child stays to its parent.
_CROSSOVER_INDEX, _MUTATION_INDEX = 15, 20


def simulated_binary(mother: np.ndarray, father: np.ndarray, r: np.ndarray) -> Points:
    """``((1 + β) m + (1 - β) f) / 2``, with the spread β near 1."""
    spread = np.where(r < 0.5, 2 * r, 0.5 / (1 - r)) ** (1 / (_CROSSOVER_INDEX + 1))
    return ((1 + spread) * mother + (1 - spread) * father) / 2


def polynomial_step(r: np.ndarray) -> Points:
    """A share of the range between -1 and 1, mostly near 0."""
    return np.sign(r - 0.5) * (1 - (2 * np.minimum(r, 1 - r)) ** (1 / (_MUTATION_INDEX + 1)))


class Genetic(Strategy):
    """Binary tournaments pick the parents, and the best of parents and children survive."""

    @property
    def moves(self) -> Mapping[str, str]:
        return {"child": "is replaced by a better child of two tournaments' winners"}

    def iterate(self, swarm: Swarm, values: Values) -> Iterator[None]:
        _, n, d = swarm.shape
        swarm.begin(random_start(swarm))
        while True:
            yield
            mother, father = _tournament(swarm), _tournament(swarm)
            mates = swarm.uniform(n, 1) < values["p_cross"]
            gene, side, spread, mutates, step = swarm.uniform(5, n, d).swapaxes(0, 1)
            near, far = np.where(side < 0.5, (mother, father), (father, mother))
            children = np.where(mates & (gene < 0.5), simulated_binary(near, far, spread), mother)
            mutation = polynomial_step(step) * (swarm.high - swarm.low)
            _survive(swarm, swarm.clip(children + (mutates < values["p_mutate"]) * mutation))


def _tournament(swarm: Swarm) -> Points:
    n = swarm.limits.population
    one, other = (swarm.uniform(2, n) * n).astype(np.intp).swapaxes(0, 1)
    wins = rows(swarm.costs, one) <= rows(swarm.costs, other)
    return rows(swarm.positions, np.where(wins, one, other))


def _survive(swarm: Swarm, children: np.ndarray) -> None:
    """Put the children that are among the best in the places of the parents that are not."""
    n, costs = swarm.limits.population, swarm.evaluate(children)
    order = np.concatenate((swarm.costs, costs), axis=1).argsort(axis=1, kind="stable")
    lives = order.argsort(axis=1) < n
    dies, born = ~lives[:, :n], lives[:, n:]
    children[dies], costs[dies] = children[born], costs[born]
    swarm.moves = STAYED
    swarm.accept(dies, children, costs, 0)


METHOD = Method(
    "ga",
    Genetic(),
    title="GA",
    summary="genetic algorithm: tournaments, simulated binary crossover, polynomial mutation",
    parameters=(
        Parameter("p_cross", 0.9, 0, 1, "chance that a child has two parents"),
        Parameter("p_mutate", 0.1, 0, 1, "chance that a coordinate mutates"),
    ),
    reconstruction="the operators, since the vulture papers give only the two rates",
)
