"""The Compare tab: choose methods and a problem, and watch the curves and the table fill."""

from collections.abc import Container
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QComboBox,
    QFormLayout,
    QListWidget,
    QListWidgetItem,
    QProgressBar,
    QSpinBox,
    QWidget,
)

from otsuvulture.benchmark.problems.problem import Problem
from otsuvulture.benchmark.problems.suites import SUITES, USUAL_METHODS
from otsuvulture.benchmark.results import Results
from otsuvulture.gui.compare.model import Comparison, Plan
from otsuvulture.gui.context import Context
from otsuvulture.gui.segment.model.session import Session
from otsuvulture.gui.widgets.basics import (
    add_entry,
    button,
    check_box,
    column,
    label,
    named,
    narrow_combo,
    panel,
    plain_tip,
    row,
)
from otsuvulture.gui.widgets.figure_view import FigureView
from otsuvulture.gui.widgets.table_view import TableView
from otsuvulture.optimize import METHODS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PLACEHOLDER = (
    "Choose a problem and some methods, then Run. The curves and the table fill as runs finish."
)


class PlanForm(QWidget):
    """What to compare."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.problem = named(QComboBox(), "Problem", "The image under Segment, or a test suite")
        self.problem.addItem("Current image")
        for name, suite in SUITES.items():
            add_entry(self.problem, f"Suite: {name}", name, suite.summary)
        self.methods = named(QListWidget(), "Methods")
        for name, method in METHODS.items():
            item = QListWidgetItem(method.title, self.methods)
            item.setData(Qt.ItemDataRole.UserRole, name)
            item.setToolTip(plain_tip(method.summary))
        self._tick(USUAL_METHODS)
        self.runs = named(
            QSpinBox(minimum=1, maximum=10_000, value=30), "Runs", "Seeds for each method"
        )
        self.population = named(QSpinBox(minimum=1, maximum=100_000), "Population")
        self.iterations = named(QSpinBox(minimum=1, maximum=1_000_000), "Iterations")
        tip = "Give every method one budget: some spend two or three evaluations a vulture and step"
        self.equal = check_box("Equal evaluations", tip)
        self.equal.setChecked(True)

        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow("Problem", self.problem)
        form.addRow(self.methods)
        for box in (self.runs, self.population, self.iterations):
            form.addRow(box.accessibleName(), box)
        form.addRow(self.equal)
        self.problem.currentIndexChanged.connect(self._suggest)
        self._suggest()

    def plan(self) -> Plan:
        """Read the form."""
        items = map(self.methods.item, range(self.methods.count()))
        ticked = (item for item in items if item.checkState() == Qt.CheckState.Checked)
        methods = [item.data(Qt.ItemDataRole.UserRole) for item in ticked]
        runs, size, length = (box.value() for box in (self.runs, self.population, self.iterations))
        return Plan(self.problem.currentData(), methods, runs, size, length, self.equal.isChecked())

    def _suggest(self) -> None:
        usual = SUITES.get(self.problem.currentData(), self._session.settings)
        self.population.setValue(usual.population)
        self.iterations.setValue(usual.iterations)
        if (suite := SUITES.get(self.problem.currentData())) and suite.methods != USUAL_METHODS:
            self._tick(suite.methods)

    def _tick(self, names: Container[str]) -> None:
        for item in map(self.methods.item, range(self.methods.count())):
            is_ticked = item.data(Qt.ItemDataRole.UserRole) in names
            item.setCheckState(Qt.CheckState.Checked if is_ticked else Qt.CheckState.Unchecked)


class CompareTab(QWidget):
    """The form on the left; one problem's curves and one table on the right."""

    def __init__(self, context: Context, session: Session) -> None:
        super().__init__()
        self._context, self.model = context, Comparison(session, context.workers)
        self.form = PlanForm(session)
        self.run = button("Run", lambda: self.model.start(self.form.plan()))
        self.stop = button("Stop", self.model.worker.cancel)
        self.export = button(
            "Export report…", self._export, "Save the tables, figures and a web page"
        )
        self.progress = named(QProgressBar(), "Runs finished")
        self.progress.setFormat("%v of %m runs")
        self.curves_of, self.table_of = narrow_combo("Curves of"), narrow_combo("Table")
        self.curves, self.table = FigureView(context, "Curves"), TableView("Results")
        self._note = label(_PLACEHOLDER, wrap=True)
        self.curves_of.activated.connect(self._show_curves)
        self.table_of.activated.connect(self._show_table)

        left = panel(column((self.form, 1), row(self.run, self.stop), self.progress, self.export))
        left.setFixedWidth(250)
        choices = row(label("Curves of"), (self.curves_of, 1), label("Table"), (self.table_of, 1))
        self.setLayout(
            row(left, (column(choices, (self.curves, 6), (self.table, 5), self._note), 1))
        )
        self.model.changed.connect(self._show)
        self.model.worker.busy_changed.connect(self._enable)
        self._enable()

    def _export(self) -> None:
        if folder := self._context.ask_for_folder(self, "Folder for the report"):
            self.model.export(folder)

    def _enable(self) -> None:
        self.run.setEnabled(not self.model.worker.busy)
        self.stop.setEnabled(self.model.worker.busy)
        self.export.setEnabled(self.model.results is not None)

    def _show(self) -> None:
        if results := self.model.results:
            self.progress.setRange(0, results.study.size)
            self.progress.setValue(results.count)
            _relist(self.curves_of, [problem.name for problem in results.problems])
            _relist(self.table_of, [table.title for table in self.model.tables])
            self._show_curves()
            self._show_table()
        else:
            self.progress.reset()
            self.curves.show_figure(None)
            self.table.show_table(None)
            self._note.setText(_PLACEHOLDER)
        self._enable()

    def _show_curves(self) -> None:
        if (results := self.model.results) and results.problems:
            problem = results.problems[self.curves_of.currentIndex()]
            self.curves.show_figure(partial(_draw, results, problem))

    def _show_table(self) -> None:
        if self.model.tables:
            table = self.model.tables[self.table_of.currentIndex()]
            self.table.show_table(table)
            self._note.setText(table.note)


def _relist(box: QComboBox, titles: list[str]) -> None:
    """Replace a box's entries, keeping the choice where it still exists."""
    if titles != [box.itemText(index) for index in range(box.count())]:
        chosen = box.currentText()
        box.clear()
        box.addItems(titles)
        box.setCurrentText(chosen)


def _draw(results: Results, problem: Problem, figure: "Figure") -> None:
    from otsuvulture.benchmark.figures import draw_problem

    draw_problem(figure, results, problem)
