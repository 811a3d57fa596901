"""The steps and parameters that several rivals share. An array's first axis is the run."""

import numpy as np

from otsuvulture.optimize.method import Parameter
from otsuvulture.optimize.moves import Points
from otsuvulture.optimize.swarm import Swarm

FALLING_REACH = Parameter("a", 2, 0, 10, "the reach of a step at the start; it falls to 0")
SPIRAL_SHAPE = Parameter("b", 1, 0, 10, "shape of the spiral")


def progress(swarm: Swarm) -> np.ndarray:
    """Give τ, (runs, 1, 1)."""
    return swarm.progress().reshape(-1, 1, 1)


def best_so_far(swarm: Swarm) -> Points:
    """Give each run's best position, (runs, 1, d)."""
    return swarm.leaders.positions[0, :, None]


def rows(points: np.ndarray, indices: np.ndarray) -> Points:
    """Pick (runs, n) rows out of each run's own (runs, m, ...) points."""
    return points[np.arange(len(points))[:, None], indices]


def random_places(swarm: Swarm, r: np.ndarray) -> Points:
    """``(ub - lb) r + lb``, which these methods use as a step, wherever the box lies."""
    return (swarm.high - swarm.low) * r + swarm.low


def encircle(x: np.ndarray, prey: np.ndarray, a: np.ndarray, r: np.ndarray) -> Points:
    """``Y - A |2r Y - x|``"""
    return prey - a * np.abs(2 * r * prey - x)


def log_spiral(x: np.ndarray, centre: np.ndarray, turn: np.ndarray, b: float) -> Points:
    """``|Y - x| exp(b l) cos(2π l)``"""
    return np.abs(centre - x) * (np.exp(b * turn) * np.cos(2 * np.pi * turn))


def follow_chain(points: np.ndarray, leaders: int) -> Points:
    """Move each point after the leaders halfway to where the one before it has just gone."""
    chain = points.copy()
    for link in range(leaders, chain.shape[1]):
        chain[:, link] = (chain[:, link] + chain[:, link - 1]) / 2
    return chain


def keep_better(
    swarm: Swarm, proposed: np.ndarray, moves: np.ndarray | int, wanted: np.ndarray | None = None
) -> None:
    """Try new positions, or only the ``wanted`` ones, and move the members that gain."""
    points = swarm.clip(proposed)
    costs = swarm.evaluate(points, wanted)
    swarm.accept(costs < swarm.costs, points, costs, moves)


def keep_no_worse(swarm: Swarm, proposed: np.ndarray, moves: np.ndarray | int) -> None:
    """Try new positions, and take a tie too, so that the flock can cross a plateau."""
    points = swarm.clip(proposed)
    costs = swarm.evaluate(points)
    swarm.accept(costs <= swarm.costs, points, costs, moves)
