"""The whale optimization algorithm."""

from collections.abc import Iterator, Mapping

import numpy as np

from otsuvulture.optimize.method import Method, Strategy, Values
from otsuvulture.optimize.rivals.steps import (
    FALLING_REACH,
    SPIRAL_SHAPE,
    best_so_far,
    encircle,
    log_spiral,
    progress,
)
from otsuvulture.optimize.starts import random_start
from otsuvulture.optimize.swarm import Swarm


class Whales(Strategy):
    """As its authors' code has it and papers run it.

    That code picks the random whale anew for each coordinate, and widens the spiral's range.
    """

    @property
    def moves(self) -> Mapping[str, str]:
        return {
            "encircle": "closes in on the best position",
            "search": "steps about random members of the flock",
            "bubble net": "spirals towards the best position",
        }

    def iterate(self, swarm: Swarm, values: Values) -> Iterator[None]:
        _, n, d = swarm.shape
        swarm.begin(random_start(swarm))
        while True:
            yield
            x, best, tau = swarm.positions, best_so_far(swarm), progress(swarm)
            r1, r2, side, turn = swarm.uniform(4, n, 1).swapaxes(0, 1)
            others = np.take_along_axis(x, (swarm.uniform(n, d) * n).astype(np.intp), axis=1)
            a = values["a"] * (1 - tau) * (2 * r1 - 1)
            searches, spirals = np.abs(a) >= 1, side >= 0.5
            prey = np.where(searches, others, best)
            net = log_spiral(x, best, 1 - (2 + tau) * turn, values["b"]) + best
            proposed = np.where(spirals, net, encircle(x, prey, a, r2))
            swarm.move(proposed, np.where(spirals, 2, searches)[..., 0])


METHOD = Method(
    "woa",
    Whales(),
    title="WOA",
    summary="whales: encircle the best or a random whale, or spiral in",
    parameters=(FALLING_REACH, SPIRAL_SHAPE),
)
