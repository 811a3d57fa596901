"""ci-AVOA's moves, which fuse two candidates by a Choquet integral."""

import numpy as np

from otsuvulture.optimize import draws
from otsuvulture.optimize.moves import Move, Points, Vultures, approaches, follow, roam, spiral_arms


def choquet(v: Vultures, a: np.ndarray, b: np.ndarray) -> Points:
    """``min(a, b) + |a - b| g``, with g the density of the candidate whose coordinate is larger.

    Both candidates are clipped to the bounds and evaluated, which counts against the budget.
    """
    swarm = v.state.swarm
    pair = np.clip(np.stack((a, b), axis=1), swarm.low, swarm.high)
    pair = np.where(np.isnan(pair), v.x[:, None], pair)
    g = _densities(v, _costs(v, pair))
    a, b = pair[:, 0], pair[:, 1]
    return np.minimum(a, b) + np.abs(a - b) * np.where(a > b, g[:, :1], g[:, 1:])


def _costs(v: Vultures, pair: np.ndarray) -> np.ndarray:
    swarm = v.state.swarm
    runs, population, dimensions = swarm.shape
    points = np.zeros((runs * population, 2, dimensions))
    wanted = np.zeros((runs * population, 2), dtype=bool)
    points[v.indices], wanted[v.indices] = pair, True
    costs = swarm.evaluate(points.reshape(runs, -1, dimensions), wanted.reshape(runs, -1))
    return costs.reshape(-1, 2).take(v.indices, axis=0)


def _densities(v: Vultures, costs: np.ndarray) -> np.ndarray:
    """``1 / (1 + (cost - best) / (median - best))``: 1 at the best cost, 0 where undefined."""
    swarm = v.state.swarm
    ranked, last = np.sort(swarm.costs, axis=1), swarm.limits.population - 1
    median = (ranked[:, last // 2] + ranked[:, (last + 1) // 2])[v.run, None] / 2
    best = swarm.leaders.best[v.run, None]
    return np.where(costs == best, 1, np.fmax(1 / (1 + (costs - best) / (median - best)), 0))


def fused_spiral(v: Vultures) -> Points:
    """The Choquet integral of S1 and S2."""
    return choquet(v, *spiral_arms(v))


def fused_gather(v: Vultures) -> Points:
    """The Choquet integral of A1 and A2."""
    return choquet(v, *approaches(v))


def fused_exploration(v: Vultures) -> Points:
    """The Choquet integral of follow and roam."""
    return choquet(v, follow(v), roam(v))


FUSED_SPIRAL = Move(
    "fused spiral",
    "tries both arms of the spiral and blends them by merit",
    fused_spiral,
    draws.uniforms(2),
    evaluates=True,
)
FUSED_GATHER = Move(
    "fused gather",
    "tries a step to each leader and blends them by merit",
    fused_gather,
    evaluates=True,
)
FUSED_EXPLORATION = Move(
    "fused exploration",
    "tries both following and roaming and blends them by merit",
    fused_exploration,
    draws.uniforms(3),
    evaluates=True,
)
