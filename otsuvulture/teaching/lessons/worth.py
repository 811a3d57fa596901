"""Is a swarm worth it? Against chance, against certainty, and against its own bias."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from otsuvulture.benchmark.problems.classic import SCALABLE
from otsuvulture.benchmark.problems.problem import Problem
from otsuvulture.benchmark.problems.suites import USUAL_METHODS
from otsuvulture.benchmark.runs import Run, hit_times, median_gap
from otsuvulture.optimize import METHODS, Limits
from otsuvulture.pipeline.pool import thresholder_for
from otsuvulture.pipeline.wording import spell_gap
from otsuvulture.plots.colours import GREEN, SKY, VERMILION
from otsuvulture.settings import EXHAUSTIVE, Settings
from otsuvulture.teaching.lessons.lesson import Control, Experiment, Lesson, Step
from otsuvulture.teaching.style import SLATE, label_axes
from otsuvulture.threshold import HIT

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

SWARMS = tuple(name for name in USUAL_METHODS if name != "random")
CENTRED = {f.name: f for f in SCALABLE if f.name in ("sphere", "rastrigin", "ackley", "griewank")}
"""Test functions that are lowest at the very centre of their box."""
BUDGET, RUNS, DIMENSIONS = 10_000, 15, 30  # The budget is about that of the default settings.

_LIMITS = Limits(Settings().population, Settings().iterations, BUDGET)
_TRIES = 3
_MIN_BIAS_FACTOR = (
    100  # The factor by which a moved optimum must raise the error to be called a bias.
)
_SIDES = ((-0.2, VERMILION, "o"), (0.2, SKY, "s"))  # The swarm's and random search's.


class AgainstChance(Experiment):
    """Gives a swarm and random search the same evaluations, as the classes grow."""

    def _measure(self) -> Iterator[str]:
        method, most = self._choices.method, self._choices.classes
        self.runs = {
            name: {k: self._runs(self._problem(k), name, _LIMITS, RUNS) for k in range(2, most + 1)}
            for name in (method, "random")
        }
        for k in sorted({2, most}):
            swarm, chance = _success(self.runs[method][k]), _success(self.runs["random"][k])
            yield (
                f"With {k} classes of {self._cache.image.name}, {METHODS[method].title} "
                f"{swarm}; random search {chance}."
            )

    def draw(self, figure: "Figure") -> None:
        """Show every run's gap, for the swarm and for random search, by number of classes."""
        from otsuvulture.teaching.replay import panels

        axes = figure.subplots()
        every = [run.gap for each in self.runs.values() for runs in each.values() for run in runs]
        floor = panels.gap_axis(axes, np.array(every))
        for method, (side, colour, marker) in zip(self.runs, _SIDES, strict=True):
            by_classes = self.runs[method]
            middles = np.array(list(by_classes)) + side
            gaps = np.maximum([[run.gap for run in runs] for runs in by_classes.values()], floor)
            places = middles[:, None] + np.linspace(-0.13, 0.13, gaps.shape[1])
            title = METHODS[method].title
            axes.plot(places.ravel(), gaps.ravel(), marker, color=colour, alpha=0.75, label=title)
            axes.hlines(
                np.median(gaps, axis=1), middles - 0.17, middles + 0.17, colour, linewidth=2
            )
            for middle, runs in zip(middles, by_classes.values(), strict=True):
                _note(axes, f"{len(hit_times(runs))}/{len(runs)}", (middle, floor), above=True)
            axes.set_xticks(list(by_classes))
        title = f"Each mark is a run of {BUDGET:,} evaluations, and each bar a median"
        label_axes(axes, f"{title}; lower is better", "classes", "gap to the exact optimum")
        figure.legend(loc="outside lower center", ncols=2, fontsize=9)


class AgainstCertainty(Experiment):
    """Times one run of a swarm beside exhaustive search, as the classes grow."""

    def _measure(self) -> Iterator[str]:
        method, most = self._choices.method, self._choices.classes
        problems = {k: self._problem(k) for k in range(2, most + 1)}
        self.swarm = {k: self._seconds(method, k) for k in problems}
        self.exhaustive = {k: p.exhaustive.seconds for k, p in problems.items() if p.exhaustive}
        self.exhaustive[2] = self._seconds(EXHAUSTIVE, 2)
        runs = {k: self._runs(problem, method, _LIMITS, RUNS) for k, problem in problems.items()}
        self.hits = {k: len(hit_times(each)) for k, each in runs.items()}
        for k in sorted({2, most}):
            yield (
                f"With {k} classes, exhaustive search took {format_seconds(self.exhaustive[k])} "
                f"and is certain. {METHODS[method].title} took {format_seconds(self.swarm[k])}, "
                f"and is exact in {self.hits[k]} of {RUNS} runs."
            )
        yield "The times are rough: they were taken on this computer, beside its other work."

    def _seconds(self, method: str, classes: int) -> float:
        """Time a short search at its best of a few tries, since one hiccup would swamp it."""
        image = self._cache.image.preprocessed
        settings = Settings(method=method, classes=classes, evaluations=BUDGET)
        choose = thresholder_for(settings).choose
        tries = (choose(image.histogram, image.scale, None, self._cancel) for _ in range(_TRIES))
        return self._cache.keep(settings, lambda: min(each.chosen.seconds for each in tries))

    def draw(self, figure: "Figure") -> None:
        """Show the seconds of one swarm run and of exhaustive search, by number of classes."""
        axes = figure.subplots()
        classes = list(self.swarm)
        title = f"{METHODS[self._choices.method].title}, one run of {BUDGET:,} evaluations"
        axes.plot(classes, list(self.swarm.values()), "o-", color=VERMILION, label=title)
        title = "Exhaustive search, always exact"
        axes.plot(classes, list(self.exhaustive.values()), "s-", color=GREEN, label=title)
        for k, hits in self.hits.items():
            swarm, exact = self.swarm[k], self.exhaustive[k]
            _note(axes, f"{format_seconds(swarm)}\n{hits}/{RUNS} exact", (k, swarm), swarm >= exact)
            _note(axes, format_seconds(exact), (k, exact), swarm < exact)
        axes.margins(x=0.08)
        seconds = [*self.swarm.values(), *self.exhaustive.values()]
        axes.set(xticks=classes, yscale="log", ylim=(min(seconds) / 3, max(seconds) * 3))
        axes.yaxis.set_major_formatter(lambda value, _: format_seconds(value))
        axes.minorticks_off()
        axes.grid(True, axis="y")
        axes.set_axisbelow(True)
        label_axes(axes, "Time to search; lower is better", "classes", "time (log scale)")
        figure.legend(loc="outside lower center", ncols=2, fontsize=9)


class CentreBias(Experiment):
    """Runs each method on a function, and on the same function with its optimum moved."""

    def _measure(self) -> Iterator[str]:
        function = CENTRED[self._choices.function]
        centred, shifted = function.problem(DIMENSIONS), function.shifted(DIMENSIONS)

        def error(problem: Problem, method: str) -> float:
            return max(median_gap(self._runs(problem, method, _LIMITS, RUNS)), problem.tolerance)

        errors = {name: (error(centred, name), error(shifted, name)) for name in USUAL_METHODS}
        self.errors, self.tolerance = errors, centred.tolerance
        biased = [
            name for name, (before, after) in errors.items() if after > _MIN_BIAS_FACTOR * before
        ]
        yield f"Over {_MIN_BIAS_FACTOR} times worse once the optimum is moved: {_titles(biased)}."
        yield f"Not so: {_titles([name for name in errors if name not in biased])}."
        winner = METHODS[min(errors, key=lambda name: errors[name][1])].title
        yield f"The lowest median error on the moved {function.name} function is {winner}'s."

    def draw(self, figure: "Figure") -> None:
        """Show each method's error with the optimum at the centre, and with it moved."""
        axes = figure.subplots()
        centred, moved = np.array(list(self.errors.values())).T
        rows = np.arange(len(centred))
        axes.hlines(rows, centred, moved, SLATE, linewidth=2, alpha=0.6)
        axes.plot(centred, rows, "s", color=SKY, markersize=11, label="optimum at the centre")
        axes.plot(moved, rows, "o", color=VERMILION, markersize=9, label="optimum moved")
        axes.set_yticks(rows, [METHODS[name].title for name in self.errors])
        axes.set(xscale="log", ylim=(len(rows) - 0.5, -0.5))
        axes.minorticks_off()
        axes.grid(True, axis="x")
        axes.set_axisbelow(True)
        title = (
            f"The {self._choices.function} function in {DIMENSIONS} dimensions: "
            f"medians of {RUNS} runs of {BUDGET:,} evaluations"
        )
        error = f"error (lower is better; {self.tolerance:g} or less counts as solved)"
        label_axes(axes, title, error, "")
        figure.legend(loc="outside lower center", ncols=2, fontsize=9)


def format_seconds(seconds: float) -> str:
    """Give a time with two significant digits.

    >>> format_seconds(0.01234), format_seconds(0.456), format_seconds(2.34)
    ('12 ms', '460 ms', '2.3 s')
    """
    rounded = float(f"{seconds:.2g}")
    return f"{1000 * rounded:g} ms" if rounded < 1 else f"{rounded:g} s"


def _success(runs: list[Run]) -> str:
    gap = median_gap(runs)
    shortfall = f" (median gap {spell_gap(gap)})" if gap > HIT else ""
    return f"is exact in {len(hit_times(runs))} of {len(runs)} runs{shortfall}"


def _titles(names: list[str]) -> str:
    return ", ".join(METHODS[name].title for name in names) or "none"


def _note(axes: "Axes", text: str, point: tuple[float, float], above: bool) -> None:
    offset, side = (9, "bottom") if above else (-9, "top")
    axes.annotate(
        text, point, (0, offset), textcoords="offset points", ha="center", va=side, size=9
    )


_SWARM = (
    Control("method", "Swarm", {name: METHODS[name].title for name in SWARMS}),
    Control("classes", "Most classes", range(3, 9)),
)
_STEPS = (
    Step(
        "Against blind luck",
        "The least that a swarm must do is to beat random guessing with the same number of "
        "evaluations.\n\nTwo classes have 65,536 candidates, and each further class adds two "
        "dimensions. Mind the scale: a gap is a share of the variance, and a small one may "
        "change few pixels.",
        AgainstChance,
        _SWARM,
    ),
    Step(
        "Against certainty",
        "Exhaustive search cannot miss. For two classes it scores every pair at once. For more, "
        "it builds the best chain of thresholds link by link, and skips what provably cannot "
        "win, so it never lists all candidates.\n\nA swarm's cost hardly grows with the classes, "
        "but it cannot tell you whether it has found the optimum. With two classes OtsuVulture "
        "therefore always checks it; with more, it does when you ask.",
        AgainstCertainty,
        _SWARM,
    ),
    Step(
        "Centre bias",
        "Many test functions are lowest at the origin. A method that multiplies places by small "
        "numbers drifts there whatever the function, and looks brilliant.\n\nMove the optimum "
        "and change nothing else: a method without that bias does about as well as before. An "
        "image's thresholds are seldom at the origin.",
        CentreBias,
        (Control("function", "Function", {name: name.title() for name in CENTRED}),),
    ),
)

LESSON = Lesson("Is a swarm worth it?", _STEPS)
