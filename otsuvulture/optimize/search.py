"""The one search loop: it owns the seeds, the history and the stopping; methods only move."""

from collections.abc import Sequence
from typing import NamedTuple, Never

import numpy as np
from numpy.typing import ArrayLike

from otsuvulture.errors import Cancel, InputError, refuse_keywords
from otsuvulture.optimize.catalogue import find_method
from otsuvulture.optimize.checks import check_count
from otsuvulture.optimize.custom import Custom
from otsuvulture.optimize.method import Method, Strategy, Values
from otsuvulture.optimize.results import Found, Recording, Stop
from otsuvulture.optimize.swarm import STAYED, Cost, Limits, Swarm


def minimize(
    cost: Cost,
    bounds: ArrayLike,
    *,
    method: str | Method = "avoa",
    population: int = 30,
    iterations: int | None = 500,
    seed: int = 0,
    evaluations: int | None = None,
    stagnation: int | None = None,
    parameters: Values | None = None,
    record: bool = False,
    cancel: Cancel | None = None,
    **misspelt: Never,
) -> Found:
    """Search a box for the position of lowest cost, and return it as a `Found`.

    Parameters
    ----------
    cost : callable
        From (n, d) positions, always inside the bounds, to n values. NaN counts as the worst.
    bounds : d finite (low, high) pairs
    method, parameters : str or Method, dict
        A name from ``otsuvulture methods`` or a method of your own, and its parameters by name.
    population, seed : int
        The size of the flock, and the seed: the same one gives the same result.
    iterations, evaluations : int or None
        How often the flock moves, and a budget that is never exceeded. The method's schedule
        follows whichever runs out first.
    stagnation : int or None
        Stop after this many iterations in a row without a better cost.
    record : bool
        Keep every position and move, in ``Found.recording``.
    cancel : callable
        Asked before each iteration; True ends the run with the best so far.

    Examples
    --------
    >>> found = minimize(lambda x: ((x - 3) ** 2).sum(axis=1), [(-10, 10)] * 2)
    >>> found.x.round(3).tolist(), found.nfev
    ([3.0, 3.0], 15030)
    """
    refuse_keywords(misspelt, minimize)
    if not (cancel is None or callable(cancel)):
        raise InputError("'cancel' must be a function that answers True once the run should stop.")
    limits = Limits(population, iterations, evaluations, stagnation)
    search = Search(cost, bounds, method, limits, [seed], parameters=parameters, record=record)
    while search.running and not (cancel is not None and cancel()):
        search.step()
    return search.results()[0]


def strategy_of(method: Method, limits: Limits) -> Strategy:
    """Give the method's way of moving, if the flock is large enough for it."""
    strategy = method.step if isinstance(method.step, Strategy) else Custom(method.step)
    check_count(f"population of {method.name}", limits.population, strategy.min_population)
    return strategy


class _Frame(NamedTuple):
    positions: np.ndarray
    costs: np.ndarray
    moves: np.ndarray
    leaders: np.ndarray
    hunger: np.ndarray


class Search:
    """One run for each seed, started on creation and stepped together.

    Attributes:
        running: whether any run has a step left.
        best: each run's lowest cost after the start and after each iteration.
        spent: each run's evaluations at the same moments.
    """

    def __init__(
        self,
        cost: Cost,
        bounds: ArrayLike,
        method: str | Method,
        limits: Limits,
        seeds: Sequence[int],
        *,
        parameters: Values | None = None,
        record: bool = False,
    ) -> None:
        if not callable(cost):
            raise InputError("The cost must be a function from (n, d) positions to n values.")
        for seed in seeds:
            check_count("seed", seed, 0)
        method = find_method(method)
        self.swarm = Swarm(cost, bounds, limits, seeds)
        self.running = True
        self.best: list[np.ndarray] = []
        self.spent: list[np.ndarray] = []
        self._strategy = strategy_of(method, limits)
        self._iterations = self._strategy.iterate(self.swarm, method.resolve(parameters))
        self._frames: list[_Frame] | None = [] if record else None
        self._endings: dict[int, tuple[Stop, int]] = {}
        self._advance()
        self._record_iteration()

    def step(self) -> None:
        """Make one iteration of every run that has not ended."""
        if self.running:
            self._advance()
            self.swarm.iteration += 1
            self._record_iteration()

    def results(self) -> list[Found]:
        """Give each run's outcome; one that has not ended counts as cancelled."""
        swarm, best, spent = self.swarm, np.array(self.best), np.array(self.spent)
        found = []
        for run in range(len(swarm.generators)):
            stopped, last = self._endings.get(run, ("cancel", swarm.iteration))
            found.append(
                Found(
                    x=swarm.leaders.positions[0, run].copy(),
                    fun=float(swarm.leaders.best[run]),
                    nfev=int(swarm.spent[run]),
                    history=best[1 : last + 1, run].copy(),
                    spent=spent[1 : last + 1, run].copy(),
                    found_at=int(swarm.leaders.found_at[run]),
                    stopped=stopped,
                    recording=self._recording(run, last),
                )
            )
        return found

    # Moves overflow and divide by zero in their ordinary course; clipping handles the results.
    @np.errstate(all="ignore")
    def _advance(self) -> None:
        next(self._iterations)

    def _record_iteration(self) -> None:
        swarm, limits = self.swarm, self.swarm.limits
        self.best.append(swarm.leaders.best)
        self.spent.append(swarm.spent)
        if self._frames is not None:
            moves, hunger, _ = np.broadcast_arrays(swarm.moves, swarm.hunger, swarm.costs)
            leaders = swarm.leaders.positions.swapaxes(0, 1)
            self._frames.append(_Frame(swarm.positions, swarm.costs, moves, leaders, hunger))
        if swarm.iteration == limits.iterations:
            self._end(swarm.active, "iterations")
        if limits.evaluations is not None:
            self._end(swarm.spent >= limits.evaluations, "evaluations")
        if limits.stagnation is not None and swarm.iteration >= limits.stagnation:
            self._end(swarm.leaders.found_at <= self.spent[-1 - limits.stagnation], "stagnation")

    def _end(self, runs: np.ndarray, reason: Stop) -> None:
        if np.count_nonzero(runs):
            for run in np.flatnonzero(runs & self.swarm.active).tolist():
                self._endings[run] = reason, self.swarm.iteration
            self.swarm.finish(runs)
            self.running = bool(self.swarm.active.any())

    def _recording(self, run: int, last: int) -> Recording | None:
        if self._frames is None:
            return None
        positions, costs, made, leaders, hunger = (
            np.array([part[run] for part in parts])
            for parts in zip(*self._frames[: last + 1], strict=True)
        )
        phrases = {"start": "takes its starting place", **self._strategy.moves}
        moves = np.where(made == STAYED, len(phrases), made + 1)
        moves[0] = 0
        if (moves == len(phrases)).any():
            phrases["stay"] = "stays where it was"
        return Recording(
            positions, costs, moves, tuple(phrases), tuple(phrases.values()), leaders, hunger
        )
