"""The grey wolf optimizer."""

from collections.abc import Iterator, Mapping

import numpy as np

from otsuvulture.optimize.method import Method, Strategy, Values
from otsuvulture.optimize.rivals.steps import FALLING_REACH, encircle, progress, rows
from otsuvulture.optimize.starts import random_start
from otsuvulture.optimize.swarm import Swarm


class Wolves(Strategy):
    """The three best positions so far lead."""

    min_population = 3

    @property
    def moves(self) -> Mapping[str, str]:
        return {"encircle": "goes to the mean of a step about each of the three best"}

    def iterate(self, swarm: Swarm, values: Values) -> Iterator[None]:
        swarm.begin(random_start(swarm))
        pack, costs = swarm.positions, swarm.costs
        while True:
            yield
            top = costs.argsort(axis=1, kind="stable")[:, :3]
            pack, costs = rows(pack, top), rows(costs, top)
            r1, r2 = swarm.uniform(2, 3, *swarm.shape[1:]).transpose(1, 2, 0, 3, 4)
            a = values["a"] * (1 - progress(swarm)) * (2 * r1 - 1)
            alpha, beta, delta = encircle(swarm.positions, pack.swapaxes(0, 1)[:, :, None], a, r2)
            swarm.move((alpha + beta + delta) / 3, 0)
            pack = np.concatenate((pack, swarm.positions), axis=1)
            costs = np.concatenate((costs, swarm.costs), axis=1)


METHOD = Method(
    "gwo",
    Wolves(),
    title="GWO",
    summary="grey wolves: the mean of a step about each of the three best positions",
    parameters=(FALLING_REACH,),
)
