"""The iteration that all vulture methods share; a variant only says which parts it uses."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from otsuvulture.optimize import moves
from otsuvulture.optimize.method import Strategy, Values
from otsuvulture.optimize.moves import Points, State
from otsuvulture.optimize.plan import Band, Plan, moves_of
from otsuvulture.optimize.starts import Start, random_start
from otsuvulture.optimize.swarm import Memory, Swarm

# How far a plan reaches. Seeded results depend on both, and on nothing about the other runs.
_PLANNED_ITERATIONS = 100
_PLANNED_COORDINATES = 45_000


def shrink(x: np.ndarray, r: np.ndarray, tau: np.ndarray) -> Points:
    """HWEAVOA's W: ``x (0.8 + 0.2 r) sin^5(πτ/10)``"""
    return x * ((0.8 + 0.2 * r) * np.sin(np.pi * tau / 10) ** 5)


def opposite(x: np.ndarray, r: np.ndarray, swarm: Swarm) -> Points:
    """HWEAVOA's E: ``r (ub + lb) - x``"""
    return r * (swarm.high + swarm.low) - x


@dataclass(frozen=True)
class Variant(Strategy):
    """A start, the moves of each band of hunger, and the after-steps. The defaults are AVOA.

    Attributes:
        remembers: keep each vulture's own best position, for moves that use it.
        shrinks: apply ``shrink`` in three iterations of every six.
        opposes: also try ``opposite`` after each move, and keep the better.
    """

    start: Start = random_start
    explore: Band = Band(moves.FOLLOW, moves.ROAM, "p_follow")  # noqa: RUF009
    contest: Band = Band(moves.SIEGE, moves.SPIRAL, "p_siege")  # noqa: RUF009
    attack: Band = Band(moves.GATHER, moves.ATTACK, "p_gather")  # noqa: RUF009
    remembers: bool = False
    shrinks: bool = False
    opposes: bool = False

    @property
    def bands(self) -> tuple[Band, Band, Band]:
        """The bands, from the greatest ``|F|`` down."""
        return self.explore, self.contest, self.attack

    @property
    def moves(self) -> Mapping[str, str]:
        phrases = {move.name: move.summary for move in moves_of(self.bands)}
        if self.shrinks:
            phrases["shrink"] = "moves, and is then pulled almost to the origin"
        if self.opposes:
            phrases["opposite"] = "moves, and then finds the opposite point better"
        return phrases

    def iterate(self, swarm: Swarm, values: Values) -> Iterator[None]:
        swarm.begin(self.start(swarm))
        memory = Memory(swarm)
        _, population, dimensions = swarm.shape
        names = list(self.moves)
        yield
        while True:
            taus = swarm.progress(self._planning_horizon(swarm), evaluations_each=1 + self.opposes)
            plan = Plan(swarm, self.bands, taus, values)
            for step, tau in enumerate(taus):
                positions = swarm.positions.reshape(-1, dimensions)
                own_best = memory.positions.reshape(-1, dimensions)
                state = State(swarm, positions, swarm.leaders.positions, own_best, tau)
                proposed, made = plan.propose(step, state), plan.moves[step]
                if self.shrinks and (swarm.iteration + 1) % 6 >= 3:
                    proposed = shrink(proposed, swarm.uniform(population, 1), tau[:, None, None])
                    made = names.index("shrink")
                swarm.hunger = plan.hunger[step]
                swarm.move(proposed, made)
                if self.opposes:
                    r = swarm.uniform(population, 1)
                    points = swarm.clip(opposite(swarm.positions, r, swarm))
                    costs = swarm.evaluate(points)
                    swarm.accept(costs < swarm.costs, points, costs, names.index("opposite"))
                if self.remembers:
                    memory.update(swarm)
                yield

    def _planning_horizon(self, swarm: Swarm) -> int:
        """How many iterations to plan at once."""
        limits = swarm.limits
        if limits.evaluations is not None and any(move.evaluates for move in moves_of(self.bands)):
            return 1  # τ follows the evaluations, and these moves make their number random.
        _, population, dimensions = swarm.shape
        reach = min(_PLANNED_ITERATIONS, max(1, _PLANNED_COORDINATES // (population * dimensions)))
        if limits.iterations is None:
            return reach
        return min(reach, limits.iterations - swarm.iteration)
