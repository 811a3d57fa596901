"""Grasshopper optimisation: Saremi et al., Advances in Engineering Software 105 (2017)."""

from collections.abc import Iterator, Mapping

import numpy as np

from otsuvulture.optimize.method import Method, Parameter, Strategy, Values
from otsuvulture.optimize.moves import Points
from otsuvulture.optimize.rivals.steps import best_so_far, progress
from otsuvulture.optimize.starts import random_start
from otsuvulture.optimize.swarm import Swarm

_LAST_C = 4e-5  # As in its authors' code.
_BLOCK = 16  # Neighbours taken at a time, so that memory does not grow with the flock's square.


def social_forces(x: np.ndarray, values: Values) -> Points:
    """Sum ``s(2 + d mod 2)`` times the direction to each other; ``s(r) = f e^(-r/l) - e^(-r)``."""
    total = np.zeros(x.shape)
    for first in range(0, x.shape[1], _BLOCK):
        offsets = x[:, None, first : first + _BLOCK] - x[:, :, None]
        distances = np.sqrt(np.einsum("rijd,rijd->rij", offsets, offsets))
        r = 2 + distances % 2
        strength = values["attraction"] * np.exp(-r / values["length"]) - np.exp(-r)
        total += np.einsum(
            "rij,rijd->rid", np.where(distances > 0, strength / distances, 0), offsets
        )
    return total


class Grasshoppers(Strategy):
    """Nothing is random after the start."""

    @property
    def moves(self) -> Mapping[str, str]:
        return {"hop": "lands by the best position, pushed and pulled by all the others"}

    def iterate(self, swarm: Swarm, values: Values) -> Iterator[None]:
        swarm.begin(random_start(swarm))
        while True:
            yield
            c = 1 - (1 - _LAST_C) * progress(swarm)
            forces = c * (swarm.high - swarm.low) / 2 * social_forces(swarm.positions, values)
            swarm.move(best_so_far(swarm) + c * forces, 0)


METHOD = Method(
    "goa",
    Grasshoppers(),
    title="GOA",
    summary="grasshoppers: the best position, plus the forces between all pairs",
    parameters=(
        Parameter("attraction", 0.5, 0, 1, "strength f of the attraction"),
        Parameter("length", 1.5, 0.1, 10, "its length scale l"),
    ),
)
