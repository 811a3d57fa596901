"""A study's figures, from the runs so far. Colour the finished figure with ``apply_theme``."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter, LogLocator, MaxNLocator, PercentFormatter

from otsuvulture.benchmark.problems.problem import Problem
from otsuvulture.benchmark.results import Results, quartiles
from otsuvulture.benchmark.runs import median_gap
from otsuvulture.optimize import Method
from otsuvulture.plots.colours import GREY, SERIES
from otsuvulture.plots.style import new_figure, plain

_DASHES = ("-", "--", ":", "-.")
_LEGEND_COLUMNS = 9
_MAX_SLANTED_NAMES = 14


class _GapScale:
    """Gaps as powers of ten, with a floor on which the hits lie.

    Matplotlib's own logarithmic axis has no place for 0, and overflows on gaps like 1e-300.
    """

    def __init__(self, gaps: list[float], hit: float) -> None:
        misses = [gap for gap in gaps if hit < gap < np.inf]
        self._hit = hit
        self._lowest = np.log10(min(misses, default=1))
        self._highest = np.log10(max(misses, default=1))
        self._floor = self._lowest - max(1, 0.1 * (self._highest - self._lowest))
        self._has_hits = any(gap <= hit for gap in gaps)

    def place(self, gaps: np.ndarray | list[float]) -> np.ndarray:
        """Give the heights of gaps; NaN, which is not drawn, for infeasible ones."""
        gaps = np.asarray(gaps)
        heights = np.log10(gaps, out=np.full(gaps.shape, self._floor), where=gaps > self._hit)
        return np.where(np.isinf(heights), np.nan, heights)

    def label(self, axes: Axes) -> None:
        """Put the ticks on the vertical axis."""
        top = np.ceil(self._highest)
        bottom = self._floor if self._has_hits else np.floor(self._lowest)
        powers = MaxNLocator(6, integer=True).tick_values(bottom, max(top, bottom + 1))
        least = (self._floor + self._lowest) / 2 if self._has_hits else bottom
        ticks = {power: f"1e{round(power)}" for power in powers if least <= power <= top}
        if self._has_hits:
            ticks[self._floor] = "hit" if self._hit else "0"
        margin = 0.04 * max(top - bottom, 1)
        axes.set_yticks(list(ticks), list(ticks.values()))
        axes.set_ylim(bottom - margin, top + margin)


def _line_style(results: Results, method: Method) -> dict[str, Any]:
    turn, place = divmod(results.study.methods.index(method), len(SERIES))
    return {"color": SERIES[place], "linestyle": _DASHES[turn % len(_DASHES)], "linewidth": 1.5}


def _gap_scale(problem: Problem, gaps: list[float]) -> _GapScale:
    """Test functions are followed below their tolerance, as in the papers."""
    return _GapScale(gaps, problem.tolerance if problem.relative else 0)


def _finish(axes: Axes, title: str, x: str, y: str) -> None:
    axes.set_title(title, fontsize=10)
    axes.set_xlabel(x, fontsize=9)
    axes.set_ylabel(y, fontsize=9)
    axes.grid(True, linewidth=0.6)
    axes.set_axisbelow(True)


def _gap_label(problem: Problem) -> str:
    return "relative gap" if problem.relative else "gap to the optimum"


def _evaluations_axis(axes: Axes, problem: Problem) -> None:
    if problem.exhaustive and axes.lines:
        axes.set_xscale("log")  # Thresholds are mostly settled in the first few iterations.
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
        axes.minorticks_off()
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))


def draw_convergence(axes: Axes, results: Results, problem: Problem) -> None:
    """Draw each method's median gap against evaluations, in a band between its quartiles."""
    bands = [
        (method, *quartiles([run.convergence for run in runs]))
        for method, runs in results.by_method(problem)
    ]
    scale = _gap_scale(problem, [gap for _, _, gaps in bands for gap in gaps.ravel().tolist()])
    for method, evaluations, gaps in bands:
        style, (low, median, high) = _line_style(results, method), scale.place(gaps)
        axes.fill_between(evaluations, low, high, color=style["color"], alpha=0.13, linewidth=0)
        axes.plot(evaluations, median, **style)
    scale.label(axes)
    _evaluations_axis(axes, problem)
    _finish(axes, "Convergence: median and quartiles", "evaluations", _gap_label(problem))


def draw_boxes(axes: Axes, results: Results, problem: Problem) -> None:
    """Draw a box of each method's final gaps; runs with no feasible result are left out."""
    cells = results.by_method(problem)
    scale = _gap_scale(problem, [run.gap for _, runs in cells for run in runs])
    for place, (method, runs) in enumerate(cells):
        heights = scale.place([run.gap for run in runs if run.gap < np.inf])
        colour = _line_style(results, method)["color"]
        axes.boxplot(
            heights,
            positions=[place],
            widths=0.6,
            patch_artist=True,
            manage_ticks=False,
            boxprops={"facecolor": (colour, 0.25), "edgecolor": colour},
            medianprops={"color": colour, "linewidth": 2},
            whiskerprops={"color": colour},
            capprops={"color": colour},
            flierprops={"markeredgecolor": colour, "markersize": 3},
        )
    _name_methods(axes, [method for method, _ in cells])
    scale.label(axes)
    _finish(axes, "Final gaps", "", _gap_label(problem))


def draw_diversity(axes: Axes, results: Results, problem: Problem) -> None:
    """Draw each method's median exploration; what lies above a curve is its exploitation."""
    for method, runs in results.by_method(problem):
        evaluations, (_, median, _) = quartiles([run.exploration for run in runs])
        axes.plot(evaluations, median, **_line_style(results, method))
    axes.set_ylim(-0.03, 1.03)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    _finish(axes, "Diversity: the rest is exploitation", "evaluations", "exploration")


def _name_methods(axes: Axes, methods: list[Method]) -> None:
    titles = [plain(method.title) for method in methods]
    slant = 45 if len(titles) <= _MAX_SLANTED_NAMES else 90
    style: dict[str, Any] = {"ha": "right", "va": "center", "rotation_mode": "anchor"}
    axes.set_xticks(range(len(titles)), titles, rotation=slant, **style)
    axes.set_xlim(-0.6, max(len(titles), 1) - 0.4)


def draw_problem(figure: Figure, results: Results, problem: Problem) -> None:
    """Fill an empty figure with a problem's convergence, final gaps and diversity, and a legend."""
    for index, draw in enumerate((draw_convergence, draw_boxes, draw_diversity), start=1):
        draw(figure.add_subplot(1, 3, index), results, problem)
    methods = results.study.methods
    lines = [Line2D([], [], **_line_style(results, method)) for method in methods]
    titles = [plain(method.title) for method in methods]
    rows = -(-len(methods) // _LEGEND_COLUMNS)
    even = -(-len(methods) // rows)
    figure.legend(lines, titles, loc="outside lower center", ncols=even, fontsize=8)


def problem_figure(results: Results, problem: Problem) -> Figure:
    """Make the report's figure of one problem."""
    figure = new_figure(12, 4)
    draw_problem(figure, results, problem)
    figure.suptitle(plain(problem.name), fontsize=11)
    return figure


def bias_figure(results: Results) -> Figure:
    """Join each method's median gap on a function to that on its shifted copy."""
    pairs = results.shifted_pairs
    columns = min(max(len(pairs), 1), 4)
    rows = -(-len(pairs) // columns)
    figure = new_figure(12, 0.5 + 2.7 * rows)
    for index, pair in enumerate(pairs, start=1):
        _draw_bias(figure.add_subplot(rows, columns, index), results, pair)
    marks = [Line2D([], [], color=GREY, marker="o", ls="", mfc=face) for face in ("none", GREY)]
    labels = ["optimum as usual", "optimum shifted"]
    figure.legend(marks, labels, loc="outside upper center", ncols=2, fontsize=9)
    return figure


def _draw_bias(axes: Axes, results: Results, pair: tuple[Problem, Problem]) -> None:
    methods = [m for m in results.study.methods if all(results.runs(p, m) for p in pair)]
    gaps = [[median_gap(results.runs(problem, m)) for problem in pair] for m in methods]
    # The axis reaches down to the tolerance, so that a line from a hit has its true length.
    hit = pair[0].tolerance
    scale = _GapScale([10 * hit, *(gap for both in gaps for gap in both)], hit)
    for place, (method, both) in enumerate(zip(methods, gaps, strict=True)):
        colour, (usual, shifted) = _line_style(results, method)["color"], scale.place(both)
        axes.plot([place, place], [usual, shifted], color=colour, linewidth=1.2)
        axes.plot(place, usual, "o", color=colour, markerfacecolor="none")
        axes.plot(place, shifted, "o", color=colour)
    _name_methods(axes, methods)
    scale.label(axes)
    _finish(axes, plain(pair[0].name), "", "median gap")
