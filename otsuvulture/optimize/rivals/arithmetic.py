"""The arithmetic optimization algorithm: Abualigah et al., CMAME 376, 113609 (2021)."""

from collections.abc import Iterator, Mapping

import numpy as np

from otsuvulture.optimize.method import Method, Parameter, Strategy, Values
from otsuvulture.optimize.rivals.steps import best_so_far, keep_better, progress
from otsuvulture.optimize.starts import random_start
from otsuvulture.optimize.swarm import STAYED, Swarm

_FIRST_CHANCE = 0.2  # Of dividing or multiplying; it rises to 1. Both as in its authors' code.


class Arithmetic(Strategy):
    """As its authors' code has it: products grow likelier, and only a gain is kept."""

    @property
    def moves(self) -> Mapping[str, str]:
        return {"calculate": "gains by scaling or shifting the best position"}

    def iterate(self, swarm: Swarm, values: Values) -> Iterator[None]:
        swarm.begin(random_start(swarm))
        anchor = swarm.low + values["mu"] * (swarm.high - swarm.low)
        while True:
            yield
            best, tau = best_so_far(swarm), progress(swarm)
            size = 1 - tau ** (1 / values["alpha"])
            kind, side = swarm.uniform(2, *swarm.shape[1:]).swapaxes(0, 1)
            scaled = best * anchor * np.where(side < 0.5, size, 1 / size)
            shifted = best + anchor * np.where(side < 0.5, size, -size)
            scales = kind < _FIRST_CHANCE + (1 - _FIRST_CHANCE) * tau
            swarm.moves = STAYED
            keep_better(swarm, np.where(scales, scaled, shifted), 0)


METHOD = Method(
    "aoa",
    Arithmetic(),
    title="AOA",
    summary="arithmetic optimization: divide, multiply, add to or subtract from the best",
    parameters=(
        Parameter("alpha", 5, 0.1, 100, "the higher, the sooner the steps shrink"),
        Parameter("mu", 0.499, 0, 1, "where in the bounds the operand lies"),
    ),
)
