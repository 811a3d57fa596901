"""CMA-ES, by the ask-and-tell interface of the cmaes package, so that the loop keeps control."""

from collections.abc import Iterator, Mapping

import numpy as np

from otsuvulture.optimize.method import Method, Parameter, Strategy, Values
from otsuvulture.optimize.moves import Points
from otsuvulture.optimize.swarm import Swarm


def mirror(shares: np.ndarray) -> Points:
    """Fold any number into [0, 1], as between two mirrors."""
    return np.abs(shares - 2 * np.rint(shares / 2))


class CovarianceAdaptation(Strategy):
    """The flock is one generation's sample. Once it has converged, it starts afresh elsewhere.

    The distribution lives in shares of the bounds, and has none itself: its samples are mirrored
    into the box, and it learns from where they were drawn.
    """

    min_population = 4
    libraries = ("cmaes",)

    @property
    def moves(self) -> Mapping[str, str]:
        return {"sample": "is drawn from a Gaussian fitted to the better half"}

    def iterate(self, swarm: Swarm, values: Values) -> Iterator[None]:
        from cmaes import CMA

        _, n, d = swarm.shape

        def start(generator: np.random.Generator) -> CMA:
            seed = int(generator.integers(2**32))
            return CMA(generator.random(d), values["sigma"], seed=seed, population_size=n)

        models = [start(generator) for generator in swarm.generators]
        samples = np.array([[model.ask() for _ in range(n)] for model in models])
        swarm.begin(swarm.scale(mirror(samples)))
        while True:
            yield
            for run in np.flatnonzero(swarm.active).tolist():
                models[run].tell(list(zip(samples[run], swarm.costs[run].tolist(), strict=True)))
                if models[run].should_stop():
                    models[run] = start(swarm.generators[run])
                samples[run] = [models[run].ask() for _ in range(n)]
            swarm.move(swarm.scale(mirror(samples)), 0)


METHOD = Method(
    "cma-es",
    CovarianceAdaptation(),
    title="CMA-ES",
    summary="covariance matrix adaptation, restarted whenever it has converged",
    parameters=(Parameter("sigma", 0.3, 0.001, 1, "first step size, as a share of the bounds"),),
)
