"""The multi-verse optimizer: Mirjalili et al., Neural Computing and Applications 27 (2016)."""

from collections.abc import Iterator, Mapping

import numpy as np

from otsuvulture.optimize.method import Method, Parameter, Strategy, Values
from otsuvulture.optimize.rivals.steps import best_so_far, progress, random_places, rows
from otsuvulture.optimize.starts import random_start
from otsuvulture.optimize.swarm import Swarm

_TRAVEL_POWER = 6  # The p of the paper's travelling distance rate.


class Universes(Strategy):
    """As its authors' code runs: the i-th universe exchanges at the i-th lowest cost's rate.

    That code's roulette wheel always stops at the best universe when costs are positive, and
    negative costs make no exchange, so there is no wheel here.
    """

    @property
    def moves(self) -> Mapping[str, str]:
        return {
            "travel": "takes some coordinates from the best, or from near it",
            "elite": "becomes a copy of the flock's best",
        }

    def iterate(self, swarm: Swarm, values: Values) -> Iterator[None]:
        _, n, d = swarm.shape
        swarm.begin(random_start(swarm))
        is_elite = np.arange(n) == 0
        while True:
            yield
            tau, rates = progress(swarm), np.sort(swarm.costs, axis=1)[..., None]
            rates /= np.linalg.norm(rates, axis=1, keepdims=True)
            elite = rows(swarm.positions, swarm.costs.argmin(axis=1, keepdims=True))
            white_hole, wormhole, side, r = swarm.uniform(4, n, d).swapaxes(0, 1)
            exchanged = np.where(white_hole < rates, elite, swarm.positions)
            distance = (1 - tau ** (1 / _TRAVEL_POWER)) * random_places(swarm, r)
            travelled = best_so_far(swarm) + np.where(side < 0.5, distance, -distance)
            chance = values["wep_min"] + (values["wep_max"] - values["wep_min"]) * tau
            proposed = np.where(wormhole < chance, travelled, exchanged)
            swarm.move(np.where(is_elite[:, None], elite, proposed), is_elite.astype(int))


METHOD = Method(
    "mvo",
    Universes(),
    title="MVO",
    summary="multi-verse: coordinates are copied from the best, or jump to near it",
    parameters=(
        Parameter("wep_min", 0.2, 0, 1, "chance of a wormhole at the start"),
        Parameter("wep_max", 1, 0, 1, "chance of a wormhole at the end"),
    ),
)
