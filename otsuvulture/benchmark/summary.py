"""The tables that sum a study up. They work on the runs so far as well as on all."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from math import hypot
from statistics import fmean, median

import numpy as np

from otsuvulture.benchmark.markup import Table
from otsuvulture.benchmark.problems.problem import Exhaustive, Problem
from otsuvulture.benchmark.results import Results
from otsuvulture.benchmark.runs import Run, hit_times, median_gap
from otsuvulture.benchmark.statistics import SIGNIFICANCE
from otsuvulture.optimize import Method

NONE = "–"

_RANDOM = "random"
_EFFORT = ("Evaluations", "To optimum", "Time (ms)")


def describe(results: Results) -> list[str]:
    """Say how the study was run, in enough detail to run it again."""
    study, limits = results.study, results.study.limits
    length = (
        f"{limits.evaluations:,} evaluations for every method"
        if limits.evaluations
        else f"{limits.iterations:,} iterations, however many evaluations they take"
    )
    lines = [
        f"Runs: {len(study.seeds)} of each method, with seeds {study.seeds[0]} to "
        f"{study.seeds[-1]}, a population of {limits.population} and {length}."
    ]
    for method in study.methods:
        values = study.parameters[method.name]
        changed = [p.name for p in method.parameters if values[p.name] != p.default]
        if changed:
            lines.append(f"{method.title} has {', '.join(f'{n}={values[n]:g}' for n in changed)}.")
    if results.count < study.size:
        lines.append(f"Incomplete: {results.count:,} of {study.size:,} runs finished.")
    return lines


def overall_table(results: Results) -> Table:
    """One row for each method, over all problems, and one for exhaustive search on images."""
    study = results.study
    ranks, p = results.ranking
    gaps = ["Mean gap"] if study.on_images else []
    rows = []
    for method in study.methods:
        cells = [runs for problem in results.problems if (runs := results.runs(problem, method))]
        if runs := [run for cell in cells for run in cell]:
            gap = [_brief(fmean([run.gap for run in runs])) for _ in gaps]
            rank = f"{ranks[method.name]:.2f}" if ranks else NONE
            placing = _wins_ties_losses(results, method), rank
            rows.append([method.title, _hits(runs), *gap, *_effort(cells), *placing])
    if searches := [each.exhaustive for each in results.problems if each.exhaustive]:
        exact = ["0" for _ in gaps]
        rows.append(["Exhaustive", "100%", *exact, *_exhaustive_effort(searches), NONE, NONE])
    timing = "a run on its own" if study.on_images else "a run's share of those stepped together"
    control = study.methods[0].title
    measure = "how its runs place among all runs" if study.on_images else "its mean cost"
    note = (
        f"To optimum is the median evaluations of the runs that hit. Time is {timing}. "
        f"Win/tie/loss is the row's own: the problems on which it beats {control}, is not told "
        "apart from it, or loses to it (Wilcoxon rank-sum with Holm's correction on each problem, "
        f"at {SIGNIFICANCE}). Rank is Friedman's mean rank, 1 being the best, of a method by "
        f"{measure}{'' if p is None else f'; his test gives p = {p:.2g}'}."
    )
    columns = "Method", "Hit rate", *gaps, *_EFFORT, f"Win/tie/loss vs {control}", "Rank"
    return Table("Overall", columns, rows, " ".join([*_against_random(results), note]))


def _against_random(results: Results) -> list[str]:
    """Say why, wherever random search looks better than a swarm by rank or by mean gap."""
    ranks, _ = results.ranking
    if _RANDOM not in ranks:
        return []
    runs = {
        method.name: [run for each in results.complete for run in results.runs(each, method)]
        for method in results.study.methods
    }
    sentences = []

    def titles(chosen: Callable[[str], bool]) -> str:
        figures = (
            f"{m.title} (hits {_hits(runs[m.name])}, median gap {_brief(median_gap(runs[m.name]))}"
            f", worst {_brief(max(run.gap for run in runs[m.name]))})"
            for m in results.study.methods
            if chosen(m.name)
        )
        return ", ".join(figures)

    def mean_gap(name: str) -> float:
        return fmean(run.gap for run in runs[name])

    random = titles(lambda name: name == _RANDOM)
    if beaten := titles(lambda name: ranks[name] > ranks[_RANDOM]):
        how = "more often" if results.study.on_images else "on average"
        sentences.append(
            f"{random} ranks above {beaten}, because it ended nearer the optimum {how}. A swarm "
            "can settle on a lesser optimum and stay, while random search keeps looking "
            f"everywhere. With {len(results.study.seeds):,} runs each, a close order can be chance."
        )
    if results.study.on_images and (
        spoilt := titles(lambda n: ranks[n] <= ranks[_RANDOM] and mean_gap(n) > mean_gap(_RANDOM))
    ):
        sentences.append(
            f"{random} has a smaller mean gap than {spoilt}, but no better rank: a swarm that "
            "misses can miss far, which weighs on its mean, while random search mostly ends close."
        )
    return sentences


def matrix_table(results: Results) -> Table:
    """Problems by methods: hit rates for images, and mean costs, as papers print, otherwise."""
    methods = results.study.methods
    titles = [method.title for method in methods]

    def cells(problem: Problem, format_solution: Callable[[Sequence[Run]], str]) -> list[str]:
        return [
            format_solution(runs) if (runs := results.runs(problem, m)) else NONE for m in methods
        ]

    if results.study.on_images:
        rows = [[problem.name, *cells(problem, _hits)] for problem in results.problems]
        return Table("Hit rate", ["Image", *titles], rows)
    rows = [
        [p.name, _number_format(p)(p.optimum), *cells(p, partial(_mean_cost, p))]
        for p in results.problems
    ]
    partly = any("(" in cell for row in rows for cell in row[2:])
    note = "Only feasible runs count; brackets give their number, if not all." if partly else ""
    return Table("Mean cost", ["Problem", "Optimum", *titles], rows, note)


def bias_table(results: Results) -> Table:
    """Each shifted problem's median gaps beside those of its original; no rows if there is none."""
    methods = results.study.methods
    rows = [
        [pair[0].name if place == "as usual" else "", place]
        + [_brief(median_gap(r)) if (r := results.runs(problem, m)) else NONE for m in methods]
        for pair in results.shifted_pairs
        for place, problem in zip(("as usual", "shifted"), pair, strict=True)
    ]
    note = (
        "Median gap to the optimum. A method without a pull to the origin or the diagonal does "
        "about as well on both rows of a function."
    )
    columns = ["Function", "Optimum", *(method.title for method in methods)]
    return Table("Centre bias", columns, rows, note, labels=2)


def overview_tables(results: Results) -> list[Table]:
    """The tables that span all problems."""
    tables = overall_table(results), bias_table(results), matrix_table(results)
    return [table for table in tables if table.rows]


def problem_tables(results: Results, problem: Problem) -> list[Table]:
    """The tables of one problem."""
    tables = [optimum_table(results, problem), results_table(results, problem)]
    if problem.relative and not problem.exhaustive:
        tables.append(_designs_table(results, problem))
    return tables


def optimum_table(results: Results, problem: Problem) -> Table:
    """How near each method came to a problem's optimum, and at what expense."""
    rows = []
    for method, runs in results.by_method(problem):
        gaps = [run.gap for run in runs]
        figures = map(_brief, (median_gap(runs), fmean(gaps), max(gaps)))
        rows.append([method.title, _hits(runs), *figures, *_effort([runs])])
    where = f"in {len(problem.bounds)} dimensions"
    if exact := problem.exhaustive:
        rows.append(["Exhaustive", "100%", "0", "0", "0", *_exhaustive_effort([exact])])
        where = f"at {exact.solution}"
    note = (
        f"The optimum is {problem.value(problem.optimum):.10g}, {where}. A gap is the distance "
        f"from that {problem.quantity}{', as a share of it' if problem.relative else ''}; a hit "
        f"is a gap of at most {problem.tolerance:g}."
    )
    columns = "Method", "Hit rate", "Median gap", "Mean gap", "Worst gap", *_EFFORT
    return Table(f"{problem.name}: against the optimum", columns, rows, note)


def results_table(results: Results, problem: Problem) -> Table:
    """The usual statistics of a problem's feasible results, and tests against the control."""
    rows = []
    for method, runs in results.by_method(problem):
        values = [problem.value(cost) for cost in sorted(_feasible(runs))]
        figures = [NONE] * 5
        if values:
            centres = values[0], values[-1], fmean(values), median(values)
            figures = [*map(_number_format(problem), centres), _deviation(values)]
        test = results.rank_sum_tests.get((problem.name, method.name))
        verdict = [f"{test.p:.2g}", f"{test.holm:.2g}", test.verdict] if test else [NONE] * 3
        count = str(len(runs)) if len(values) == len(runs) else f"{len(values)} of {len(runs)}"
        rows.append([method.title, count, *figures, *verdict])
    counted = "Runs" if np.isinf(problem.ceiling) else "Feasible runs"
    statistics = "Best", "Worst", "Mean", "Median", "Deviation"
    tests = "p", "p (Holm)", f"Against {results.study.methods[0].title}"
    title = f"{problem.name}: final {problem.quantity}"
    return Table(title, ("Method", counted, *statistics, *tests), rows)


def _designs_table(results: Results, problem: Problem) -> Table:
    rows = []
    for method, runs in results.by_method(problem):
        best = min(runs, key=lambda run: run.cost)
        rows.append(
            [
                method.title,
                problem.format_solution(best.x) if _feasible([best]) else "none feasible",
            ]
        )
    return Table(f"{problem.name}: best design", ("Method", "Design"), rows, labels=2)


def _feasible(runs: Sequence[Run]) -> list[float]:
    return [run.cost for run in runs if run.cost < np.inf]


def _mean_cost(problem: Problem, runs: Sequence[Run]) -> str:
    costs = _feasible(runs)
    mean = _number_format(problem)(fmean(costs)) if costs else NONE
    return mean if len(costs) == len(runs) else f"{mean} ({len(costs)})"


def _deviation(values: Sequence[float]) -> str:
    """The sample deviation, by ``hypot``: the squares of costs like 1e-200 would vanish."""
    if len(values) < 2:
        return NONE
    offsets = np.subtract(values, values[0])
    return _brief(hypot(*(offsets - offsets.mean())) / (len(values) - 1) ** 0.5)


def _hits(runs: Sequence[Run]) -> str:
    share = len(hit_times(runs)) / len(runs)
    # Rounding must not hide the one miss, or the one hit, among thousands.
    percent = min(max(100 * share, 0.1), 99.9) if 0 < share < 1 else 100 * share
    return f"{percent:.1f}".removesuffix(".0") + "%"


def _effort(cells: Sequence[Sequence[Run]]) -> list[str]:
    """Format the evaluations and time of one method, given its runs on each problem."""
    runs = [run for cell in cells for run in cell]
    hits = hit_times(runs)
    seconds = [fmean([r.seconds for r in c if r.together == c[0].together]) for c in cells]
    return [
        f"{fmean([run.evaluations for run in runs]):,.0f}",
        f"{median(hits):,.0f}" if hits else NONE,
        f"{1000 * fmean(seconds):,.1f}",
    ]


def _exhaustive_effort(searches: Sequence[Exhaustive]) -> list[str]:
    count = searches[0].evaluations
    milliseconds = 1000 * fmean([search.seconds for search in searches])
    return [f"{count:,}" if count else NONE, NONE, f"{milliseconds:,.1f}"]


def _wins_ties_losses(results: Results, method: Method) -> str:
    tests = results.rank_sum_tests.items()
    count = Counter(test.verdict for (_, name), test in tests if name == method.name)
    return f"{count['win']}/{count['tie']}/{count['loss']}" if count else NONE


def _brief(number: float) -> str:
    return f"{number:.3g}" if np.isfinite(number) else NONE


def _number_format(problem: Problem) -> Callable[[float], str]:
    """Values near an optimum that is not 0 differ only in their later digits."""
    return "{:.7g}".format if abs(problem.optimum) > 1e-6 else _brief
