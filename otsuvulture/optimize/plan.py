"""Each vulture's move and random numbers, drawn ahead for several iterations.

None of that depends on where the vultures are. Computing it for many iterations in a few large
array operations leaves only the formulas to each iteration, where numpy's overhead is the cost.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from otsuvulture.optimize.method import Values
from otsuvulture.optimize.moves import Move, Points, State, Vultures
from otsuvulture.optimize.swarm import Swarm


@dataclass(frozen=True)
class Band:
    """The two moves of a range of hunger; the parameter ``chance`` is that of the first."""

    first: Move
    second: Move
    chance: str | None = None


def moves_of(bands: Sequence[Band]) -> list[Move]:
    """List the bands' moves, each once."""
    return list(dict.fromkeys(move for band in bands for move in (band.first, band.second)))


def hunger_amplitude(tau: np.ndarray, r: np.ndarray, h: np.ndarray) -> Points:
    """``A = (2r + 1)(1 - τ) + h (sin^2.5(πτ/2) + cos(πτ/2) - 1)``"""
    angle = np.pi / 2 * tau
    return (2 * r + 1) * (1 - tau) + h * (np.sin(angle) ** 2.5 + np.cos(angle) - 1)


class Plan:
    """The hunger and the move, (iterations, runs, population), of every vulture.

    ``bands`` are those of ``|F| >= 1``, of ``0.5 <= |F| < 1`` and of ``|F| < 0.5``.
    """

    def __init__(
        self, swarm: Swarm, bands: Sequence[Band], tau: np.ndarray, values: Values
    ) -> None:
        r, h = swarm.uniform(2, len(tau), 1).transpose(1, 2, 0, 3)
        z, side, pick = swarm.uniform(3, len(tau), swarm.shape[1]).transpose(1, 2, 0, 3)
        self.hunger = np.ascontiguousarray(
            hunger_amplitude(tau[..., None], r, 4 * h - 2) * (2 * z - 1)
        )

        moves = moves_of(bands)
        strength = np.abs(self.hunger)
        band = (strength < 1).astype(np.intp) + (strength < 0.5)
        chances = np.array([values[each.chance] if each.chance else 1 for each in bands])
        table = np.array([moves.index(move) for b in bands for move in (b.first, b.second)])
        self.moves = table.take(2 * band + (side >= chances.take(band)))

        picks_second = (pick >= values["p_best"]).ravel()
        self._groups = [
            _MoveGroup(swarm, move, self.moves == index, self.hunger, picks_second, values)
            for index, move in enumerate(moves)
        ]

    def propose(self, step: int, state: State) -> np.ndarray:
        """Give the new positions in one of the planned iterations."""
        positions = state.positions
        leaders = state.leaders.reshape(-1, positions.shape[1])
        proposed = np.empty(positions.shape)
        for group in self._groups:
            start, stop = group.edges[step], group.edges[step + 1]
            if start < stop:
                indices = group.indices[start:stop]
                proposed[indices] = group.move.formula(
                    Vultures(
                        state,
                        indices,
                        group.run[start:stop],
                        positions.take(indices, 0),
                        leaders.take(group.leader[start:stop], 0),
                        group.hunger[start:stop],
                        group.draws[start:stop],
                    )
                )
        return proposed.reshape(state.swarm.shape)


class _MoveGroup:
    """The vultures that make one move; those of iteration i lie between edges i and i + 1."""

    def __init__(
        self,
        swarm: Swarm,
        move: Move,
        chosen: np.ndarray,
        hunger: np.ndarray,
        picks_second: np.ndarray,
        values: Values,
    ) -> None:
        runs, population, dimensions = swarm.shape
        slots = np.flatnonzero(chosen)
        self.move = move
        self.edges = slots.searchsorted(np.arange(len(chosen) + 1) * runs * population).tolist()
        self.indices = slots % (runs * population)
        self.run = self.indices // population
        self.leader = picks_second.take(slots) * runs + self.run
        self.hunger = hunger.take(slots)[:, None]
        counts = np.bincount(self.run, minlength=runs).tolist()
        drawn = [
            move.draw(generator, count, dimensions, values)
            for generator, count in zip(swarm.generators, counts, strict=True)
        ]
        self.draws = drawn[0]
        if runs > 1:
            # They were drawn run by run, and are used iteration by iteration.
            self.draws = np.empty((len(slots), drawn[0].shape[1]))
            self.draws[self.run.argsort(kind="stable")] = np.concatenate(drawn)
