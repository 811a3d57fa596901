"""The thresholds, and how the search for them went."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QHeaderView, QTabWidget, QWidget

from otsuvulture.benchmark.markup import Table
from otsuvulture.gui.context import Context
from otsuvulture.gui.segment.model.workspace import Workspace
from otsuvulture.gui.segment.threshold_entry import ThresholdEntry
from otsuvulture.gui.segment.threshold_plot import ThresholdPlot
from otsuvulture.gui.widgets.basics import button_for, column, fill, label, named, row
from otsuvulture.gui.widgets.figure_view import FigureView
from otsuvulture.gui.widgets.table_view import TableView
from otsuvulture.pipeline import Result
from otsuvulture.pipeline.wording import method_title, spell_gap, spell_number, verdict
from otsuvulture.threshold import LEVELS, Solution

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ROWS = ("Thresholds", "Variance", "Gap", "Evaluations", "Time")
_MAX_LINES = 3


class SearchPanel(QWidget):
    """The histogram and surface, the typed thresholds, the convergence and the figures."""

    def __init__(
        self, context: Context, workspace: Workspace, actions: Mapping[str, QAction]
    ) -> None:
        super().__init__()
        self._session = session = workspace.session
        self._drawn: object = None
        self.verdict = label(wrap=True)
        self.histogram = ThresholdPlot(context, workspace, surface=False)
        self.surface = ThresholdPlot(context, workspace, surface=True)
        self.plots = named(QTabWidget(documentMode=True), "Threshold plots")
        named(self.plots.tabBar(), "Threshold plots")
        self.plots.addTab(self.histogram, "2D histogram (log)")
        self.plots.addTab(self.surface, "Two-class criterion")
        self.entry = ThresholdEntry(context, workspace)
        self.convergence = FigureView(context, "Convergence", 90)
        self.table = TableView("The method against exhaustive search")
        replay = button_for(actions["replay"])
        replay.setText("Replay")
        layout = column(row((self.verdict, 1), replay), (self.plots, 2), self.entry)
        layout.addWidget(self.convergence, 1)
        layout.addWidget(self.table)
        layout.setSpacing(3)
        fill(self, layout)
        self.table.setWordWrap(True)
        self.table.horizontalHeader().sectionResized.connect(self._fit_table)
        self._fit_table()
        session.segmentation_changed.connect(self._show)
        context.theme_changed.connect(self._fit_table)

    def _show(self) -> None:
        result = self._session.segmentation.result if self._session.segmentation else None
        self.verdict.setText(verdict(result.report, result.settings) if result else "")
        if (drawn := result and (id(result.report.found), result.report.exact)) != self._drawn:
            self._drawn = drawn
            self.convergence.show_figure(partial(_draw_convergence, result) if result else None)
        self.table.show_table(_against_exhaustive(result) if result else None)
        if result:
            header = self.table.horizontalHeader()
            header.setSectionResizeMode(0, QHeaderView.ResizeMode.ResizeToContents)
        self._fit_table()

    def _fit_table(self) -> None:
        """Let the row of thresholds wrap, as far as a small screen has room."""
        table, line = self.table, self.table.verticalHeader().defaultSectionSize()
        height = min(max(table.sizeHintForRow(0), line), _MAX_LINES * line)
        table.setRowHeight(0, height)
        table.setFixedHeight(5 * line + height + 8)


def _draw_convergence(result: Result, figure: "Figure") -> None:
    from otsuvulture.plots.panels import draw_convergence

    axes = figure.add_subplot()
    draw_convergence(axes, result.report, method_title(result.settings))
    axes.set(title="", ylabel=axes.get_ylabel().removeprefix("best "))


def _against_exhaustive(result: Result) -> Table:
    """Set what chose the thresholds beside exhaustive search."""
    report, settings = result.report, result.settings

    def cells(answer: Solution, gap: float | None, evaluations: int | None) -> list[str]:
        return [
            " ".join(f"({spell_number(s)}, {spell_number(t)})" for s, t in answer.thresholds)
            or "none",
            f"{answer.variance:.4f}",
            spell_gap(gap),
            f"{evaluations:,}" if evaluations else "–",
            f"{1000 * answer.seconds:,.1f} ms",
        ]

    columns = {}
    if report.is_local:
        columns[method_title(settings)] = ["one for each pixel", *"–" * (len(_ROWS) - 1)]
    elif (own := report.unscaled or report.chosen) is not report.exact:
        columns[method_title(settings)] = cells(own, result.gap, result.evaluations)
    if report.exact:
        tried = LEVELS**2 if len(report.exact.pairs) == 1 else None
        columns["Exhaustive"] = cells(report.exact, 0, tried)
    rows = [list(row) for row in zip(_ROWS, *columns.values(), strict=True)]
    return Table("Against exhaustive search", ["", *columns], rows)
