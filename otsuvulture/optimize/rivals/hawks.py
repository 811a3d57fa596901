"""Harris hawks optimization: Heidari et al., Future Generation Computer Systems 97 (2019)."""

from collections.abc import Iterator, Mapping

import numpy as np

from otsuvulture.optimize import draws
from otsuvulture.optimize.method import Method, Parameter, Strategy, Values
from otsuvulture.optimize.rivals.steps import (
    best_so_far,
    encircle,
    keep_better,
    progress,
    random_places,
    rows,
)
from otsuvulture.optimize.starts import random_start
from otsuvulture.optimize.swarm import STAYED, Swarm

_PERCH, _SOFT, _HARD, _DIVE, _LEVY_DIVE = range(5)


class Hawks(Strategy):
    """The rabbit's energy E picks the move. A dive is kept only if it is better."""

    @property
    def moves(self) -> Mapping[str, str]:
        return {
            "perch": "settles by a random hawk, or at a random place",
            "soft besiege": "circles a rabbit that still has energy",
            "hard besiege": "closes in on a tired rabbit",
            "dive": "dives at the rabbit, and gains by it",
            "Lévy dive": "follows a failed dive with a Lévy step, and gains by it",
        }

    def iterate(self, swarm: Swarm, values: Values) -> Iterator[None]:
        _, n, d = swarm.shape
        swarm.begin(random_start(swarm))
        while True:
            yield
            proposed, moves = _propose(swarm)
            levy = swarm.draw(lambda generator: draws.levy(generator, n, d, values))
            zigzag = proposed + swarm.uniform(n, d) * levy
            points = swarm.clip(proposed)
            costs = swarm.evaluate(points)
            failed = (moves == _DIVE) & (costs >= swarm.costs)
            swarm.moves = STAYED
            swarm.accept(~failed & ~np.isnan(costs), points, costs, moves)
            keep_better(swarm, zigzag, _LEVY_DIVE, failed)


def _propose(swarm: Swarm) -> tuple[np.ndarray, np.ndarray]:
    x, rabbit, n = swarm.positions, best_so_far(swarm), swarm.limits.population
    energy, choice, other, r1, r2 = swarm.uniform(5, n, 1).swapaxes(0, 1)
    e, mean = 2 * (1 - progress(swarm)) * (2 * energy - 1), x.mean(axis=1, keepdims=True)
    explores, soft, dives = np.abs(e) >= 1, np.abs(e) >= 0.5, choice < 0.5
    hawk = rows(x, (other[..., 0] * n).astype(np.intp))
    perch = np.where(
        dives,
        hawk - r1 * np.abs(hawk - 2 * r2 * x),
        rabbit - mean - r1 * random_places(swarm, r2),
    )
    # The rabbit's jump strength J is 2 r1.
    dive = encircle(np.where(soft, x, mean), rabbit, e, r1)
    besiege = np.where(soft, dive - x, rabbit - e * np.abs(rabbit - x))
    moves = np.where(explores, _PERCH, np.where(dives, _DIVE, np.where(soft, _SOFT, _HARD)))
    return np.where(explores, perch, np.where(dives, dive, besiege)), moves[..., 0]


METHOD = Method(
    "hho",
    Hawks(),
    title="HHO",
    summary="Harris hawks: perch, besiege, or dive (a failed dive takes one more evaluation)",
    parameters=(
        Parameter("levy_scale", 1, 0, 10, "factor on Lévy steps, as in its authors' code"),
    ),
)
