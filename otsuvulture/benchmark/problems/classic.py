"""The classic functions as problems: their boxes, their optima, and copies moved off centre."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from otsuvulture.benchmark.problems import functions as f
from otsuvulture.benchmark.problems.problem import Problem

Function = Callable[[np.ndarray], np.ndarray]

_SHIFT_SEED = 2021  # Arbitrary, but fixed: it defines the shifted problems.
_MAX_SHIFT = 0.8  # Of the half-width, which keeps the optimum off the bounds.


@dataclass(frozen=True)
class Scalable:
    """A function on ``[-half_width, half_width]`` in any dimension, lowest at ``(at, at, ...)``."""

    name: str
    function: Function
    half_width: float
    at: float = 0
    optimum_per_coordinate: float = 0

    def problem(self, dimensions: int) -> Problem:
        """The function as the papers use it."""
        bounds = ((-self.half_width, self.half_width),) * dimensions
        return Problem(self.name, self.function, bounds, self.optimum_per_coordinate * dimensions)

    def target(self, dimensions: int) -> np.ndarray:
        """Where the shifted copy has its optimum: one fixed random point, scaled to the box."""
        point = np.random.default_rng(_SHIFT_SEED).uniform(-1, 1, dimensions)
        if self.function is f.schwefel_2_26:
            return self.at * np.where(point < np.median(point), -1, 1)
        return _MAX_SHIFT * self.half_width * point

    def shifted(self, dimensions: int) -> Problem:
        """The same function with its optimum off the origin and off the diagonal."""
        target = self.target(dimensions)
        # Schwefel 2.26 falls further outside its box, so half its axes are mirrored instead.
        if self.function is f.schwefel_2_26:
            cost = partial(_transformed, self.function, np.sign(target), 0)
        else:
            cost = partial(_transformed, self.function, 1, self.at - target)
        return replace(
            self.problem(dimensions), name=f"{self.name}-shifted", cost=cost, unshifted=self.name
        )


def _transformed(
    function: Function, sign: np.ndarray | int, offset: np.ndarray | int, x: np.ndarray
) -> np.ndarray:
    return function(sign * x + offset)


SCALABLE = (
    Scalable("sphere", f.sphere, 100),
    Scalable("schwefel-2.22", f.schwefel_2_22, 10),
    Scalable("schwefel-1.2", f.schwefel_1_2, 100),
    Scalable("schwefel-2.21", f.schwefel_2_21, 100),
    Scalable("rosenbrock", f.rosenbrock, 30, at=1),
    Scalable("step", f.step, 100, at=-0.5),
    Scalable("quartic", f.quartic, 1.28),
    Scalable("schwefel-2.26", f.schwefel_2_26, 500, 420.968746359982, -418.9828872724338),
    Scalable("rastrigin", f.rastrigin, 5.12),
    Scalable("ackley", f.ackley, 32),
    Scalable("griewank", f.griewank, 600),
    Scalable("penalized-1", f.penalized_1, 50, at=-1),
    Scalable("penalized-2", f.penalized_2, 50, at=1),
)
"""F1 to F13."""

FIXED = (
    Problem("foxholes", f.foxholes, ((-65.536, 65.536),) * 2, 0.998003837794449),
    Problem("kowalik", f.kowalik, ((-5, 5),) * 4, 3.07485987805e-4),
    Problem("six-hump-camel", f.six_hump_camel, ((-5, 5),) * 2, -1.031628453489877),
    Problem("branin", f.branin, ((-5, 5),) * 2, 0.397887357729738),
    Problem("goldstein-price", f.goldstein_price, ((-2, 2),) * 2, 3),
    Problem("hartmann-3", f.hartmann, ((0, 1),) * 3, -3.862782147820756),
    Problem("hartmann-6", f.hartmann, ((0, 1),) * 6, -3.322368011415515),
    Problem("shekel-5", partial(f.shekel, wells=5), ((0, 10),) * 4, -10.153199679058),
    Problem("shekel-7", partial(f.shekel, wells=7), ((0, 10),) * 4, -10.402940566819),
    Problem("shekel-10", partial(f.shekel, wells=10), ((0, 10),) * 4, -10.536409816692),
)
"""F14 to F23."""
