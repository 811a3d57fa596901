"""Running one method on one problem for several seeds, and what is kept of each run."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module

import numpy as np
import numpy.random  # Loaded on first use otherwise, which the first method's time would include.

from otsuvulture.benchmark.problems.problem import Problem
from otsuvulture.errors import Cancel
from otsuvulture.optimize import Limits, Method, Search, find_method
from otsuvulture.optimize.search import strategy_of
from otsuvulture.optimize.swarm import Swarm

_CURVE_POINTS = 60  # Enough for a plot; a study keeps every run's curves.
_DIVERSITY_POINTS = 40


@dataclass(frozen=True, eq=False)
class Curve:
    """Values at some moments of a run, against the evaluations spent by then."""

    evaluations: np.ndarray
    values: np.ndarray


@dataclass(frozen=True, eq=False)
class Run:
    """One seed of one method on one problem, both by name.

    Attributes:
        cost: the lowest found, at ``x``; infinite, like ``gap``, if nothing was feasible.
        to_optimum: evaluations until it hit the optimum, or None if it never did. For an image it
            is exact; otherwise it may run on to the end of that iteration.
        seconds: its share of the time of the ``together`` runs that were stepped as one array.
        convergence: the gap so far.
        exploration: the flock's diversity as a share of its greatest; the rest is exploitation.
    """

    problem: str
    method: str
    seed: int
    cost: float
    gap: float
    x: np.ndarray
    evaluations: int
    to_optimum: int | None
    seconds: float
    together: int
    convergence: Curve
    exploration: Curve


@dataclass(frozen=True, eq=False)
class Group:
    """Runs that are stepped together: one task for a worker."""

    problem: Problem
    method: str | Method
    parameters: Mapping[str, float]
    limits: Limits
    seeds: range


def median_gap(runs: Sequence[Run]) -> float:
    """Give the median gap, which is infinite if half the runs found nothing feasible."""
    return float(np.median([run.gap for run in runs]))


def hit_times(runs: Sequence[Run]) -> list[int]:
    """Give the evaluations to the optimum of the runs that hit it, soonest first."""
    return sorted(run.to_optimum for run in runs if run.to_optimum is not None)


def diversity(swarm: Swarm) -> np.ndarray:
    """Give each run's mean distance from its flock's median, a coordinate at a time.

    This is the measure of Hussain et al. (2019), with each coordinate scaled to its bounds.
    """
    ranked = np.sort(np.ascontiguousarray(swarm.positions.swapaxes(1, 2)), axis=2)
    distances = np.abs(ranked - ranked[..., ranked.shape[2] // 2, None]).mean(axis=2)
    span = swarm.high - swarm.low
    spread: np.ndarray = (distances / np.where(span > 0, span, 1)).mean(axis=1)
    return spread


def run_group(group: Group, cancel: Cancel | None = None) -> list[Run]:
    """Run a group to its end. One that is cancelled gives no runs."""
    problem, limits = group.problem, group.limits
    for library in strategy_of(find_method(group.method), limits).libraries:
        import_module(library)
    began = time.perf_counter()
    search = Search(
        problem.cost, problem.bounds, group.method, limits, group.seeds, parameters=group.parameters
    )
    longest = limits.iterations or (limits.evaluations or 0) // limits.population
    stride = max(1, longest // _DIVERSITY_POINTS)
    spreads: list[np.ndarray] = []
    measuring = 0.0
    while search.running or not spreads:
        if cancel is not None and cancel():
            return []
        if search.swarm.iteration % stride == 0:
            paused = time.perf_counter()
            spreads.append(diversity(search.swarm))
            measuring += time.perf_counter() - paused
        search.step()
    seconds = (time.perf_counter() - began - measuring) / len(group.seeds)
    return _runs(group, search, np.array(spreads), stride, seconds)


def _runs(
    group: Group, search: Search, spreads: np.ndarray, stride: int, seconds: float
) -> list[Run]:
    problem = group.problem
    gaps, spent = problem.gap(np.array(search.best)), np.array(search.spent)
    runs = []
    for index, (seed, found) in enumerate(zip(group.seeds, search.results(), strict=True)):
        moments = len(found.history) + 1
        gap, evaluations = gaps[:moments, index], spent[:moments, index]
        hits = evaluations[gap <= problem.tolerance]
        kept = _subsample(moments)
        measured = evaluations[: max(1, moments - 1) : stride]
        spread = spreads[: len(measured), index]
        runs.append(
            Run(
                problem=problem.name,
                method=find_method(group.method).name,
                seed=seed,
                cost=found.fun if found.fun < problem.ceiling else np.inf,
                gap=float(gap[-1]),
                x=found.x,
                evaluations=found.nfev,
                to_optimum=min(int(hits[0]), found.found_at) if len(hits) else None,
                seconds=seconds,
                together=len(group.seeds),
                convergence=Curve(evaluations[kept], gap[kept]),
                exploration=Curve(measured.copy(), spread / (spread.max() or 1)),
            )
        )
    return runs


def _subsample(count: int) -> np.ndarray:
    """Pick indices that serve both a linear and a logarithmic axis, first and last included."""
    places = np.r_[np.linspace(1, count, _CURVE_POINTS), np.geomspace(1, count, _CURVE_POINTS)]
    return np.unique(np.rint(places - 1).astype(int))
