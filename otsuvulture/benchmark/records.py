"""Every run of a study as a row of CSV."""

from collections.abc import Iterator
from math import isfinite

from otsuvulture.benchmark.results import Results
from otsuvulture.io.files import PathLike
from otsuvulture.io.tables import write_csv

FORMAT = 1  # The version of these columns, given in every row.

COLUMNS = (
    *("problem", "method", "seed", "feasible", "value", "optimum", "gap", "hit", "evaluations"),
    *("to_optimum", "seconds", "together", "solution", "dimensions", "population", "iterations"),
    *("budget", "parameters", "format"),
)


def write_runs(path: PathLike, results: Results) -> None:
    """Write one row for each run, in the study's order whatever order they finished in."""
    write_csv(path, COLUMNS, _rows(results))


def _rows(results: Results) -> Iterator[dict[str, object]]:
    limits = results.study.limits
    for problem in results.problems:
        for method, runs in results.by_method(problem):
            values = results.study.parameters[method.name]
            for run in runs:
                feasible = isfinite(run.cost)
                yield {
                    "problem": problem.name,
                    "method": method.name,
                    "seed": run.seed,
                    "feasible": feasible,
                    "value": problem.value(run.cost) if feasible else None,
                    "optimum": problem.value(problem.optimum),
                    "gap": run.gap if feasible else None,
                    "hit": run.to_optimum is not None,
                    "evaluations": run.evaluations,
                    "to_optimum": run.to_optimum,
                    "seconds": round(run.seconds, 6),
                    "together": run.together,
                    "solution": problem.format_solution(run.x) if feasible else None,
                    "dimensions": len(problem.bounds),
                    "population": limits.population,
                    "iterations": limits.iterations,
                    "budget": limits.evaluations,
                    "parameters": ",".join(f"{name}={value}" for name, value in values.items()),
                    "format": FORMAT,
                }
