"""The salp swarm algorithm: Mirjalili et al., Advances in Engineering Software 114 (2017)."""

from collections.abc import Iterator, Mapping

import numpy as np

from otsuvulture.optimize.method import Method, Strategy, Values
from otsuvulture.optimize.rivals.steps import best_so_far, follow_chain, progress, random_places
from otsuvulture.optimize.starts import random_start
from otsuvulture.optimize.swarm import Swarm


class Salps(Strategy):
    """As in its authors' code, the front half of the chain leads."""

    @property
    def moves(self) -> Mapping[str, str]:
        return {
            "lead": "jumps to a random place about the best position",
            "trail": "goes halfway to the salp ahead",
        }

    def iterate(self, swarm: Swarm, values: Values) -> Iterator[None]:
        _, n, d = swarm.shape
        swarm.begin(random_start(swarm))
        leaders = max(n // 2, 1)
        while True:
            yield
            r, side = swarm.uniform(2, leaders, d).swapaxes(0, 1)
            jump = 2 * np.exp(-((4 * progress(swarm)) ** 2)) * random_places(swarm, r)
            front = best_so_far(swarm) + np.where(side < 0.5, jump, -jump)
            chain = np.concatenate((front, swarm.positions[:, leaders:]), axis=1)
            swarm.move(follow_chain(chain, leaders), np.where(np.arange(n) < leaders, 0, 1))


METHOD = Method(
    "ssa",
    Salps(),
    title="SSA",
    summary="salps: half jump about the best, and the rest trail in a chain",
)
