"""The tunicate swarm algorithm: Kaur et al., Eng. Appl. Artif. Intell. 90, 103541 (2020)."""

from collections.abc import Iterator, Mapping

import numpy as np

from otsuvulture.optimize.method import Method, Parameter, Strategy, Values
from otsuvulture.optimize.rivals.steps import best_so_far, follow_chain
from otsuvulture.optimize.starts import random_start
from otsuvulture.optimize.swarm import Swarm


class Tunicates(Strategy):
    """As its authors' code has it, which takes the plain mean with the tunicate ahead."""

    @property
    def moves(self) -> Mapping[str, str]:
        return {"jet": "steps about the best position, then halfway to the one ahead"}

    def iterate(self, swarm: Swarm, values: Values) -> Iterator[None]:
        _, n, d = swarm.shape
        swarm.begin(random_start(swarm))
        while True:
            yield
            food = best_so_far(swarm)
            social_force = np.floor(1 + (values["p_max"] - 1) * swarm.uniform(1, 1))
            c1, c2, c3, r = swarm.uniform(4, n, d).swapaxes(0, 1)
            jets = food + (c2 + c3 - 2 * c1) / social_force * np.abs(food - r * swarm.positions)
            swarm.move(follow_chain(jets, 1), 0)


METHOD = Method(
    "tsa",
    Tunicates(),
    title="TSA",
    summary="tunicates: a step about the best, averaged along a chain",
    parameters=(Parameter("p_max", 4, 1, 100, "bound on the social force, which divides a step"),),
)
