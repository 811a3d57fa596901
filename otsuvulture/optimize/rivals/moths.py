"""Moth-flame optimization: Mirjalili, Knowledge-Based Systems 89 (2015)."""

from collections.abc import Iterator, Mapping

import numpy as np

from otsuvulture.optimize.method import Method, Strategy, Values
from otsuvulture.optimize.rivals.steps import SPIRAL_SHAPE, log_spiral, progress, rows
from otsuvulture.optimize.starts import random_start
from otsuvulture.optimize.swarm import Swarm


class Moths(Strategy):
    """The flames are the best positions so far, in order; ever fewer of them stay lit.

    As in its author's code, a moth whose flame is out still measures its distance to that flame.
    """

    @property
    def moves(self) -> Mapping[str, str]:
        return {
            "own flame": "spirals about its own flame, a good position of the past",
            "last flame": "spirals about the last flame that is still lit",
        }

    def iterate(self, swarm: Swarm, values: Values) -> Iterator[None]:
        _, n, d = swarm.shape
        swarm.begin(random_start(swarm))
        flames, costs, moths = swarm.positions, swarm.costs, np.arange(n)
        while True:
            yield
            top = costs.argsort(axis=1, kind="stable")[:, :n]
            flames, costs, tau = rows(flames, top), rows(costs, top), progress(swarm)
            last = np.rint((n - 1) * (1 - tau[:, 0])).astype(np.intp)
            turn = 1 - (2 + tau) * swarm.uniform(n, d)
            offsets = log_spiral(swarm.positions, flames, turn, values["b"])
            swarm.move(
                offsets + rows(flames, np.minimum(moths, last)), np.where(moths > last, 1, 0)
            )
            flames = np.concatenate((flames, swarm.positions), axis=1)
            costs = np.concatenate((costs, swarm.costs), axis=1)


METHOD = Method(
    "mfo",
    Moths(),
    title="MFO",
    summary="moths and flames: each spirals about one of the best positions so far",
    parameters=(SPIRAL_SHAPE,),
)
