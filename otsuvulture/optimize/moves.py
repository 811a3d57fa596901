"""The vultures' moves. Each takes only the n vultures that make it, and gives (n, d) positions."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from otsuvulture.optimize import draws
from otsuvulture.optimize.swarm import Swarm

# numpy's stubs lose the type in most arithmetic, and a cast on each formula would bury it.
Points = np.ndarray | Any


@dataclass(slots=True)
class State:
    """The swarms as an iteration begins, with all runs' vultures flattened onto one axis."""

    swarm: Swarm
    positions: np.ndarray
    leaders: np.ndarray
    memory: np.ndarray
    tau: np.ndarray


@dataclass(slots=True)
class Vultures:
    """The vultures that make one move, a row each.

    Attributes:
        indices: their rows in the state, and ``run`` the run of each.
        x: their positions.
        leader: R, the leader that each has picked.
        hunger: F, as a column.
        draws: the random numbers that the move asked for.
    """

    state: State
    indices: np.ndarray
    run: np.ndarray
    x: np.ndarray
    leader: np.ndarray
    hunger: np.ndarray
    draws: np.ndarray

    def r(self, column: int) -> np.ndarray:
        """One of the draws, as a column that all coordinates share."""
        return self.draws[:, column : column + 1]

    @property
    def tau(self) -> np.ndarray:
        """The share of the run that is done, as a column."""
        return self.state.tau[self.run, None]

    def within_bounds(self, share: np.ndarray) -> Points:
        """``lb + (ub - lb) share``"""
        swarm = self.state.swarm
        return swarm.low + (swarm.high - swarm.low) * share


@dataclass(frozen=True)
class Move:
    """A formula with its name, a plain phrase, and the draws and extra evaluations it needs."""

    name: str
    summary: str
    formula: Callable[[Vultures], Points]
    draw: draws.Draw = draws.NOTHING
    evaluates: bool = False


def distance(v: Vultures, target: np.ndarray, r: np.ndarray) -> Points:
    """``D = |2r R - x|``"""
    return np.abs(2 * r * target - v.x)


def follow(v: Vultures) -> Points:
    """``R - D F``"""
    return v.leader - distance(v, v.leader, v.r(0)) * v.hunger


def roam(v: Vultures) -> Points:
    """``R - F + r ((ub - lb) r + lb)``, from the last two draws."""
    return v.leader - v.hunger + v.draws[:, -2:-1] * v.within_bounds(v.draws[:, -1:])


def siege(v: Vultures) -> Points:
    """``D (F + r) - (R - x)``"""
    return distance(v, v.leader, v.r(0)) * (v.hunger + v.r(1)) - (v.leader - v.x)


def spiral_arms(v: Vultures) -> tuple[Points, Points]:
    """``S1 = R (r x / 2π) cos x`` and ``S2 = R (r x / 2π) sin x``"""
    reach = v.leader * v.x / (2 * np.pi)
    return v.r(0) * reach * np.cos(v.x), v.r(1) * reach * np.sin(v.x)


def spiral(v: Vultures) -> Points:
    """``R - (S1 + S2)``"""
    s1, s2 = spiral_arms(v)
    return v.leader - (s1 + s2)


def approaches(v: Vultures) -> Points:
    """``Ak = Bk - F Bk x / (Bk - x²)`` for both leaders, as (2, n, d)."""
    b = v.state.leaders.take(v.run, axis=1)
    return b - b * (v.hunger * v.x) / (b - v.x * v.x)


def gather(v: Vultures) -> Points:
    """``(A1 + A2) / 2``"""
    a = approaches(v)
    return (a[0] + a[1]) / 2


def levy_attack(v: Vultures) -> Points:
    """``R - |R - x| F L``"""
    return v.leader - np.abs(v.leader - v.x) * v.hunger * v.draws


def beta_move(v: Vultures) -> Points:
    """``lb + (ub - lb) b``"""
    return v.within_bounds(v.draws)


def hunger_move(v: Vultures) -> Points:
    """``(r - F) x_k``, with k a random vulture of the same flock."""
    population = v.state.swarm.limits.population
    k = v.run * population + (v.draws[:, 1] * population).astype(np.intp)
    return (v.r(0) - v.hunger) * v.state.positions.take(k, axis=0)


def disturbed_follow(v: Vultures) -> Points:
    """``R (1 - w) - D F w``"""
    w = v.r(0)
    return v.leader * (1 - w) - distance(v, v.leader, v.r(1)) * v.hunger * w


def disturbed_roam(v: Vultures) -> Points:
    """``R w - F + r ((ub - lb) r + lb)``"""
    w = v.r(0)
    return v.leader * w - v.hunger + v.r(1) * v.within_bounds(v.r(2))


def remembering_follow(v: Vultures) -> Points:
    """``R - D F``, with D measured to a blend of R and the vulture's own best position."""
    w1 = (1 + np.cos(np.pi * v.tau)) / 2
    target = w1 * v.leader + (1 - w1) * v.state.memory[v.indices]
    return v.leader - distance(v, target, v.r(0)) * v.hunger


def weighted_gather(v: Vultures) -> Points:
    """``w3 A1 + (1 - w3) A2``"""
    w3 = 0.5 + 0.3 * v.tau**2
    a1, a2 = approaches(v)
    return w3 * a1 + (1 - w3) * a2


FOLLOW = Move("follow", "searches at a random distance from a leader", follow, draws.uniforms(1))
ROAM = Move("roam", "roams far from a leader", roam, draws.uniforms(2))
SIEGE = Move("siege", "contests the food with a leader", siege, draws.uniforms(2))
SPIRAL = Move("spiral", "circles a leader", spiral, draws.uniforms(2))
GATHER = Move("gather", "closes in between the two leaders", gather)
ATTACK = Move("Lévy attack", "darts at a leader, now and then far past it", levy_attack, draws.levy)
BETA = Move("β move", "jumps to a random point on the diagonal", beta_move, draws.beta)
HUNGER = Move("hunger move", "rescales another vulture's position", hunger_move, draws.uniforms(2))
DISTURBED_FOLLOW = Move(
    "disturbed follow", "follows a randomly rescaled leader", disturbed_follow, draws.disturbed(1)
)
DISTURBED_ROAM = Move(
    "disturbed roam", "roams from a randomly rescaled leader", disturbed_roam, draws.disturbed(2)
)
REMEMBERING_FOLLOW = Move(
    "remembering follow",
    "follows a leader, mindful of its own best place",
    remembering_follow,
    draws.uniforms(1),
)
WEIGHTED_GATHER = Move(
    "weighted gather", "closes in between the leaders, ever nearer the best", weighted_gather
)
