"""Particle swarm optimization."""

from collections.abc import Iterator, Mapping

import numpy as np

from otsuvulture.optimize.method import Method, Parameter, Strategy, Values
from otsuvulture.optimize.rivals.steps import best_so_far, progress
from otsuvulture.optimize.starts import random_start
from otsuvulture.optimize.swarm import Memory, Swarm


class Particles(Strategy):
    """The global-best form. Particles start at rest, and a wall stops them."""

    @property
    def moves(self) -> Mapping[str, str]:
        return {"fly": "keeps some speed, pulled to its own best place and the flock's"}

    def iterate(self, swarm: Swarm, values: Values) -> Iterator[None]:
        swarm.begin(random_start(swarm))
        memory, velocity = Memory(swarm), np.zeros(swarm.shape)
        while True:
            yield
            x, best = swarm.positions, best_so_far(swarm)
            r1, r2 = swarm.uniform(2, *swarm.shape[1:]).swapaxes(0, 1)
            pull = values["c1"] * r1 * (memory.positions - x) + values["c2"] * r2 * (best - x)
            velocity = (values["w"] - values["w_drop"] * progress(swarm)) * velocity + pull
            if limit := values["v_max"]:
                velocity = velocity.clip(-limit, limit)
            proposed = x + velocity
            swarm.move(proposed, 0)
            velocity = np.where(swarm.positions == proposed, velocity, 0)
            memory.update(swarm)


METHOD = Method(
    "pso",
    Particles(),
    title="PSO",
    summary="particle swarm, with the standard constriction values",
    parameters=(
        Parameter("w", 0.7298, 0, 1.5, "share of its velocity that a particle keeps"),
        Parameter("c1", 1.49618, 0, 4, "pull to its own best position"),
        Parameter("c2", 1.49618, 0, 4, "pull to the flock's best position"),
        Parameter("w_drop", 0, 0, 1.5, "how far w falls in the course of the run"),
        Parameter("v_max", 0, 0, 1e6, "greatest speed in each coordinate; 0 is no limit"),
    ),
)
