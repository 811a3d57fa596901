"""Running a user's own step function on the shared loop."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from otsuvulture.errors import InputError
from otsuvulture.optimize.method import Strategy, Values
from otsuvulture.optimize.starts import random_start
from otsuvulture.optimize.swarm import Swarm


@dataclass(frozen=True, eq=False)
class Flock:
    """What a step function sees of its run. The arrays are copies.

    Attributes
    ----------
    positions, costs : (population, d) and (population,) arrays
    best, second, low, high : (d,) arrays
        The best position so far, the best that is strictly worse, and the bounds.
    progress : float
        The share of the run that is done, from 0 up to 1.
    rng, memory : numpy.random.Generator, dict
        The run's seeded generator (draw from no other), and a dict that lasts for the run.

    Examples
    --------
    >>> import otsuvulture as ov
    >>> halve = ov.Method("halve", lambda flock: (flock.positions + flock.low) / 2)
    >>> ov.minimize(lambda x: x[:, 0], [(2, 3)], method=halve).fun
    2.0
    """

    positions: np.ndarray
    costs: np.ndarray
    best: np.ndarray
    second: np.ndarray
    low: np.ndarray
    high: np.ndarray
    progress: float
    rng: np.random.Generator
    memory: dict[str, Any]


@dataclass(frozen=True)
class Custom(Strategy):
    """A uniform start, then the user's function once for each run and iteration."""

    function: Callable[..., ArrayLike]

    @property
    def moves(self) -> Mapping[str, str]:
        return {"step": "goes where the method's step function sends it"}

    def iterate(self, swarm: Swarm, values: Values) -> Iterator[None]:
        memories: list[dict[str, Any]] = [{} for _ in swarm.generators]
        swarm.begin(random_start(swarm))
        while True:
            yield
            proposed = swarm.positions.copy()
            for run in np.flatnonzero(swarm.active).tolist():
                answer = self.function(_flock(swarm, run, memories[run]), **values)
                proposed[run] = _read_positions(answer, swarm.shape[1:])
            swarm.move(proposed, 0)


def _flock(swarm: Swarm, run: int, memory: dict[str, Any]) -> Flock:
    best, second = swarm.leaders.positions[:, run].copy()
    return Flock(
        positions=swarm.positions[run].copy(),
        costs=swarm.costs[run].copy(),
        best=best,
        second=second,
        low=swarm.low.copy(),
        high=swarm.high.copy(),
        progress=float(swarm.progress()[0, run]),
        rng=swarm.generators[run],
        memory=memory,
    )


def _read_positions(answer: ArrayLike, shape: tuple[int, ...]) -> np.ndarray:
    points = np.asarray(answer)
    if points.shape != shape or points.dtype.kind not in "fiu":
        raise InputError(
            f"The step function returned {points.dtype.name} values of shape {points.shape}; "
            f"return the flock's new positions, real numbers of shape {shape}."
        )
    return points
