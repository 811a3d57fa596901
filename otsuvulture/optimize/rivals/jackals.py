"""Golden jackal optimization."""

from collections.abc import Iterator, Mapping

import numpy as np

from otsuvulture.optimize import draws
from otsuvulture.optimize.method import Method, Parameter, Strategy, Values
from otsuvulture.optimize.moves import Points
from otsuvulture.optimize.rivals.steps import progress
from otsuvulture.optimize.starts import random_start
from otsuvulture.optimize.swarm import Swarm


def jackal_chase(x: np.ndarray, leader: np.ndarray, e: np.ndarray, step: np.ndarray) -> Points:
    """``Y - E |l Y - x|`` if ``|E| < 1``, else ``Y - E |Y - l x|``"""
    return leader - e * np.abs(np.where(np.abs(e) < 1, step * leader - x, leader - step * x))


class Jackals(Strategy):
    """A male and a female lead: the two leaders of AVOA."""

    @property
    def moves(self) -> Mapping[str, str]:
        return {"hunt": "goes to the mean of a step about each leader"}

    def iterate(self, swarm: Swarm, values: Values) -> Iterator[None]:
        _, n, d = swarm.shape
        swarm.begin(random_start(swarm))
        while True:
            yield
            e = values["energy"] * (1 - progress(swarm)) * (2 * swarm.uniform(n, d) - 1)
            step = swarm.draw(lambda generator: draws.levy(generator, n, d, values))
            male, female = jackal_chase(
                swarm.positions, swarm.leaders.positions[:, :, None], e, step
            )
            swarm.move((male + female) / 2, 0)


METHOD = Method(
    "gjo",
    Jackals(),
    title="GJO",
    summary="golden jackals: the mean of a Lévy-scaled step about each of two leaders",
    parameters=(
        Parameter("energy", 1.5, 0, 10, "the prey's energy at the start; it falls to 0"),
        Parameter("levy_scale", 0.05, 0, 10, "factor on Lévy steps"),
    ),
)
