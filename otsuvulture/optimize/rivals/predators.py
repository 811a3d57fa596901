"""The marine predators algorithm: Faramarzi et al., Expert Syst. Appl. 152, 113377 (2020)."""

from collections.abc import Iterator, Mapping

import numpy as np

from otsuvulture.optimize import draws
from otsuvulture.optimize.method import Method, Parameter, Strategy, Values
from otsuvulture.optimize.moves import Points
from otsuvulture.optimize.rivals.steps import (
    best_so_far,
    keep_no_worse,
    progress,
    random_places,
    rows,
)
from otsuvulture.optimize.starts import random_start
from otsuvulture.optimize.swarm import STAYED, Swarm

_PREY, _PREDATOR, _EDDY = range(3)


class Predators(Strategy):
    """Each iteration tries a hunting step and then an eddy, and keeps each that is no worse."""

    @property
    def moves(self) -> Mapping[str, str]:
        return {
            "prey step": "takes a step from its own place that is no worse",
            "predator step": "takes a step from the best position that is no worse",
            "eddy": "makes a long jump or a drift that is no worse",
        }

    def iterate(self, swarm: Swarm, values: Values) -> Iterator[None]:
        swarm.begin(random_start(swarm))
        while True:
            yield
            tau = progress(swarm)
            damping = (1 - tau) ** (2 * tau)
            swarm.moves = STAYED
            keep_no_worse(swarm, *_hunt(swarm, values, tau, damping))
            keep_no_worse(swarm, _eddy(swarm, values["fads"], damping), _EDDY)


def _hunt(
    swarm: Swarm, values: Values, tau: np.ndarray, damping: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The prey moves in the first third and the predator in the last; between, half of each."""
    _, n, d = swarm.shape
    x, elite = swarm.positions, best_so_far(swarm)
    brownian = swarm.draw(lambda generator: generator.standard_normal((n, d)))
    levy = swarm.draw(lambda generator: draws.levy(generator, n, d, values))
    early, late, back_half = tau < 1 / 3, tau >= 2 / 3, np.arange(n)[:, None] >= n // 2
    hunts = late | (~early & back_half)
    r = np.where(early | (~late & back_half), brownian, levy)
    prey = x + values["step"] * swarm.uniform(n, d) * r * (elite - r * x)
    predator = elite + values["step"] * damping * r * (r * elite - x)
    return np.where(hunts, predator, prey), np.where(hunts[..., 0], _PREDATOR, _PREY)


def _eddy(swarm: Swarm, fads: float, damping: np.ndarray) -> Points:
    """One draw for the whole flock picks the kind, as in its authors' code."""
    _, n, d = swarm.shape
    x = swarm.positions
    kind, r = swarm.uniform(2, 1, 1).swapaxes(0, 1)
    jumps, place = swarm.uniform(2, n, d).swapaxes(0, 1)
    one, other = swarm.uniform(2, n).argsort(axis=2).swapaxes(0, 1)
    jump = damping * random_places(swarm, place) * (jumps < fads)
    drift = (fads * (1 - r) + r) * (rows(x, one) - rows(x, other))
    return x + np.where(kind < fads, jump, drift)


METHOD = Method(
    "mpa",
    Predators(),
    title="MPA",
    summary="marine predators: Brownian and Lévy steps, then an eddy (twice the evaluations)",
    parameters=(
        Parameter("step", 0.5, 0, 2, "factor P on a hunting step"),
        Parameter("fads", 0.2, 0, 1, "chance of a long jump, and of each coordinate in it"),
        Parameter("levy_scale", 0.05, 0, 10, "factor on Lévy steps"),
    ),
)
