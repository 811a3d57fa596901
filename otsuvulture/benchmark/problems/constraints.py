"""Posing a design with constraints as a problem that any method can minimize."""

from collections.abc import Callable
from functools import partial

import numpy as np

from otsuvulture.benchmark.problems.problem import Problem, coordinates

Design = tuple[np.ndarray, list[np.ndarray]]
"""The costs of n designs, and their constraints, which hold where they are <= 0."""

Decode = Callable[[np.ndarray], np.ndarray]
"""Turns (n, d) positions into the designs' own values: whole teeth, stock sizes."""

TOLERANCE = 1e-4
"""A design within 0.01% of the best known one is a hit."""

_CEILING = 1e9
"""Above the cost of any feasible design."""


def constrained(
    name: str,
    design: Callable[[np.ndarray], Design],
    optimum: float,
    *bounds: tuple[float, float],
    decode: Decode = np.asarray,
) -> Problem:
    """Pose a design, given its best known cost."""
    cost, format_solution = partial(_feasible_first, design, decode), partial(_format, decode)
    return Problem(
        name,
        cost,
        bounds,
        optimum,
        TOLERANCE,
        relative=True,
        ceiling=_CEILING,
        format_solution=format_solution,
    )


def whole(first: int, last: int) -> tuple[float, float]:
    """Give the bounds within which a coordinate rounds to each of these numbers about as often."""
    return first - 0.49, last + 0.49


@np.errstate(all="ignore")
def _feasible_first(
    design: Callable[[np.ndarray], Design], decode: Decode, x: np.ndarray
) -> np.ndarray:
    """Rank every feasible design before any other, and those by how far they break the rules.

    A shape that cannot be built, for which a formula gives NaN, comes last.
    """
    cost, constraints = design(decode(x))
    violation = sum(np.maximum(constraint, 0) for constraint in constraints)
    ranked: np.ndarray = np.fmin(np.where(violation == 0, cost, _CEILING * (1 + violation)), np.inf)
    return ranked


def _format(decode: Decode, x: np.ndarray) -> str:
    return coordinates(decode(x[None])[0])
