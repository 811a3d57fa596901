"""Who makes which move, with which random numbers, over a stretch of iterations.

None of that depends on where the vultures are. Settling it for many iterations in a few large
array operations leaves only the formulas to each iteration, where numpy's overhead is the cost.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from otsuvulture.optimize.method import Values
from otsuvulture.optimize.moves import Move, Outlook, Points, Vultures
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


def appetite(tau: np.ndarray, r: np.ndarray, h: np.ndarray) -> Points:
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
        self.hunger = np.ascontiguousarray(appetite(tau[..., None], r, 4 * h - 2) * (2 * z - 1))

        moves = moves_of(bands)
        strength = np.abs(self.hunger)
        band = (strength < 1).astype(np.intp) + (strength < 0.5)
        chances = np.array([values[each.chance] if each.chance else 1 for each in bands])
        table = np.array([moves.index(move) for b in bands for move in (b.first, b.second)])
        self.moves = table.take(2 * band + (side >= chances.take(band)))

        picks_second = (pick >= values["p_best"]).ravel()
        self._rosters = [
            _Roster(swarm, move, self.moves == index, self.hunger, picks_second, values)
            for index, move in enumerate(moves)
        ]

    def propose(self, step: int, outlook: Outlook) -> np.ndarray:
        """Give the new positions in one of the planned iterations."""
        positions = outlook.positions
        leaders = outlook.leaders.reshape(-1, positions.shape[1])
        proposed = np.empty(positions.shape)
        for roster in self._rosters:
            start, stop = roster.edges[step], roster.edges[step + 1]
            if start < stop:
                who = roster.who[start:stop]
                proposed[who] = roster.move.formula(
                    Vultures(
                        outlook,
                        who,
                        roster.run[start:stop],
                        positions.take(who, 0),
                        leaders.take(roster.leader[start:stop], 0),
                        roster.hunger[start:stop],
                        roster.draws[start:stop],
                    )
                )
        return proposed.reshape(outlook.swarm.shape)


class _Roster:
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
        self.who = slots % (runs * population)
        self.run = self.who // population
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
