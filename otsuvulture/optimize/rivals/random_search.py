"""Uniform random search: the control."""

from collections.abc import Iterator, Mapping

from otsuvulture.optimize.method import Method, Strategy, Values
from otsuvulture.optimize.starts import random_start
from otsuvulture.optimize.swarm import Swarm


class RandomSearch(Strategy):
    """Every position is drawn afresh."""

    @property
    def moves(self) -> Mapping[str, str]:
        return {"guess": "jumps to a random place"}

    def iterate(self, swarm: Swarm, values: Values) -> Iterator[None]:
        swarm.begin(random_start(swarm))
        while True:
            yield
            swarm.move(random_start(swarm), 0)


METHOD = Method("random", RandomSearch(), title="Random", summary="uniform guesses: the control")
