"""A study: methods x seeds x problems, run in groups on all cores and streamed as they finish."""

from collections.abc import Generator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import pairwise

from otsuvulture.benchmark.problems.problem import Problem
from otsuvulture.benchmark.runs import Group, Run, run_group
from otsuvulture.errors import Cancel, InputError, unknown
from otsuvulture.optimize import METHODS, Limits, Method, find_method
from otsuvulture.optimize.checks import check_count
from otsuvulture.optimize.search import strategy_of
from otsuvulture.parallel import WorkerDied, run_tasks

_GROUP_COORDINATES = 30_000
"""Larger groups leave the cache, and gain nothing more."""

_GROUP_RUNS = 50  # Results arrive a group at a time, so none is larger.

_MIN_PARALLEL_WORK = 25e6
"""Evaluations x (dimensions + 10) that take about as long as starting workers does."""


def equal_evaluations(limits: Limits) -> Limits:
    """Give every method one budget: if there is none, what AVOA spends in the iterations."""
    if limits.evaluations is None and limits.iterations is not None:
        return replace(limits, evaluations=limits.population * (limits.iterations + 1))
    return replace(limits, iterations=None)


@dataclass(frozen=True, eq=False)
class Study:
    """What to run. The first method is the control that the others are tested against.

    Attributes:
        parameters: every parameter's value, by method name.
    """

    title: str
    problems: tuple[Problem, ...]
    methods: tuple[Method, ...]
    seeds: range
    limits: Limits
    parameters: Mapping[str, Mapping[str, float]]

    def __post_init__(self) -> None:
        if len({problem.name for problem in self.problems}) < len(self.problems):
            raise InputError("Two problems have the same name; give each once.")

    @classmethod
    def create(
        cls,
        problems: Sequence[Problem],
        methods: Sequence[str | Method],
        runs: int,
        limits: Limits,
        *,
        seed: int = 0,
        parameters: Mapping[str, Mapping[str, float]] | None = None,
        title: str = "Study",
    ) -> "Study":
        """Check a study before anything runs. ``parameters`` of absent methods are left unused."""
        check_count("number of runs", runs, 1)
        check_count("seed", seed, 0)
        chosen = {method.name: method for method in map(find_method, methods)}
        if not chosen:
            raise InputError("There is no swarm to run; choose at least one method.")
        for method in chosen.values():
            strategy_of(method, limits)
        values = {name: m.resolve((parameters or {}).get(name)) for name, m in chosen.items()}
        seeds = range(seed, seed + runs)
        return cls(title, tuple(problems), tuple(chosen.values()), seeds, limits, values)

    @property
    def size(self) -> int:
        """How many runs there are in all."""
        return len(self.problems) * len(self.methods) * len(self.seeds)

    @property
    def on_images(self) -> bool:
        """Whether the problems are thresholds, with an exhaustive search to stand beside."""
        return all(problem.exhaustive for problem in self.problems)


def assign_parameters(
    methods: Sequence[str | Method],
    given: Mapping[str, float],
    base: Mapping[str, Mapping[str, float]] | None = None,
) -> dict[str, dict[str, float]]:
    """Sort values by method, over ``base``: NAME goes to all that have it, METHOD.NAME to one."""
    names = {m.name: [each.name for each in m.parameters] for m in map(find_method, methods)}
    assigned = {method: dict((base or {}).get(method, {})) for method in names}
    for key in sorted(given, key=lambda key: "." in key):
        prefix, _, name = key.rpartition(".")
        owners = [find_method(prefix).name] if prefix else [m for m in names if name in names[m]]
        if not owners:
            if known := dict.fromkeys(each for own in names.values() for each in own):
                raise InputError(unknown("parameter", name, known))
            raise InputError(f"These methods have no parameters; leave out {name!r}.")
        for owner in owners:
            if owner not in names:
                raise InputError(f"'{key}' is for a method that is not run; add it, or drop this.")
            assigned[owner][name] = given[key]
    return assigned


def run_study(
    study: Study, *, jobs: int = 1, cancel: Cancel | None = None
) -> Generator[list[Run], None, None]:
    """Yield runs as they finish, a group at a time. On ``cancel`` the iteration just ends.

    Apart from its timing, no run depends on ``jobs``. A small study, or one with a method that is
    not built in and so may not pickle, stays in this process.
    """
    check_count("number of jobs", jobs, 1)
    if _work(study) < _MIN_PARALLEL_WORK or any(
        METHODS.get(m.name) is not m for m in study.methods
    ):
        jobs = 1
    groups = _groups(study, jobs)
    if jobs == 1 or len(groups) == 1:
        for group in groups:
            if not (runs := run_group(group, cancel)):
                return
            yield runs
        return
    with closing(run_tasks(run_group, groups, jobs=jobs, cancel=cancel)) as answers:
        for group, answer in answers:
            # A group whose worker was killed gets a second chance here.
            if runs := run_group(group, cancel) if isinstance(answer, WorkerDied) else answer:
                yield runs


def _work(study: Study) -> int:
    limits = study.limits
    evaluations = limits.evaluations or limits.population * (limits.iterations or 0)
    weight = sum(len(problem.bounds) + 10 for problem in study.problems)
    return evaluations * weight * len(study.methods) * len(study.seeds)


def _groups(study: Study, jobs: int) -> list[Group]:
    fewest = -(-jobs // (len(study.problems) * len(study.methods)))
    groups = []
    for problem in study.problems:
        size = _GROUP_COORDINATES // (study.limits.population * len(problem.bounds))
        # Beside exhaustive search, the time that counts is that of a run on its own.
        alone = 1 if problem.exhaustive else 0
        rest = study.seeds[alone:]
        count = max(fewest, -(-len(rest) // min(max(size, 1), _GROUP_RUNS)))
        edges = [len(rest) * part // count for part in range(count + 1)]
        groups += [
            Group(
                problem,
                method.name if METHODS.get(method.name) is method else method,
                study.parameters[method.name],
                study.limits,
                seeds,
            )
            for seeds in (study.seeds[:alone], *(rest[a:b] for a, b in pairwise(edges)))
            for method in study.methods
            if seeds
        ]
    return groups
