"""The page of one lesson: its text and controls beside its figure."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QHideEvent, QPalette, QShowEvent
from PySide6.QtWidgets import QFrame, QProgressBar, QScrollArea, QWidget

from otsuvulture.gui.context import Context
from otsuvulture.gui.learn.controls import ControlRow
from otsuvulture.gui.learn.model import LessonModel
from otsuvulture.gui.widgets.basics import STRETCH, button, column, label, named, panel, row
from otsuvulture.gui.widgets.figure_view import FigureView
from otsuvulture.teaching.lessons.lesson import Experiment, Lesson

_CHARACTERS_IN_A_LINE = 54


class LessonPage(QWidget):
    """``ending`` is what the last step's forward button says."""

    finished = Signal()

    def __init__(self, context: Context, lesson: Lesson, ending: str) -> None:
        super().__init__()
        self.model = LessonModel(context.workers, lesson)
        self._ending = ending
        self._drawn: Experiment | None = None
        controls = {each.name: each for step in reversed(lesson.steps) for each in step.controls}
        self.controls = {n: ControlRow(each, self.model.choose) for n, each in controls.items()}
        self.figure = FigureView(context, f"Figure: {lesson.title}")
        self.text_area = self._make_text_area()
        self.back = button("Back", lambda: self.model.go_to(self.model.number - 1))
        self.forward = button("Next", self._go_forward)
        self.place = label()
        steering = row(self.back, STRETCH, self.place, STRETCH, self.forward)
        side = panel(column((self.text_area, 1), steering))
        side.setFixedWidth(_CHARACTERS_IN_A_LINE * self.fontMetrics().averageCharWidth())
        self.setLayout(row(side, (self.figure, 1)))
        self.setFocusProxy(self.forward)
        self.model.step_changed.connect(self._show_step)
        self.model.experiment_changed.connect(self._show_experiment)
        self._show_step()
        self._show_experiment()

    def showEvent(self, event: QShowEvent) -> None:
        self.model.set_shown(True)

    def hideEvent(self, event: QHideEvent) -> None:
        self.model.set_shown(False)

    def _make_text_area(self) -> QScrollArea:
        self.title, self.text = label(wrap=True, bold=True), label(wrap=True)
        font = self.title.font()
        font.setPointSizeF(1.25 * self.fontInfo().pointSizeF())
        self.title.setFont(font)
        self.findings = label(wrap=True)
        self._busy = named(QProgressBar(maximum=0, textVisible=False), "Running the experiment")
        self._busy.setFixedHeight(8)
        card = QFrame()
        card.setAutoFillBackground(True)
        card.setBackgroundRole(QPalette.ColorRole.Base)
        card.setLayout(column(row(label("Measured now", bold=True), self._busy), self.findings))
        layout = column(self.title, self.text, *self.controls.values(), card, STRETCH)
        layout.setSpacing(10)
        area = named(QScrollArea(widgetResizable=True), "Text of the lesson")
        area.setFrameShape(QFrame.Shape.NoFrame)
        area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        area.setWidget(panel(layout, margin=4))
        return area

    def _go_forward(self) -> None:
        if self.model.step is self.model.lesson.steps[-1]:
            self.finished.emit()
        else:
            self.model.go_to(self.model.number + 1)

    def _show_step(self) -> None:
        model, step = self.model, self.model.step
        self.title.setText(step.title)
        self.text.setText(step.text)
        for name, control in self.controls.items():
            control.setVisible(any(each.name == name for each in step.controls))
            control.show_value(getattr(model.choices, name))
        self.place.setText(f"Step {model.number + 1} of {len(model.lesson.steps)}")
        self.back.setEnabled(model.number > 0)
        self.forward.setText(self._ending if step is model.lesson.steps[-1] else "Next")
        self.forward.setAccessibleName(self.forward.text())

    def _show_experiment(self) -> None:
        experiment, stale = self.model.experiment, self.model.stale
        self._busy.setVisible(stale)
        self.findings.setEnabled(not stale)
        waiting = "Running the experiment…" if stale else "The experiment could not be run."
        self.findings.setText("\n\n".join(experiment.findings) if experiment else waiting)
        if experiment is not self._drawn:
            self._drawn = experiment
            self.figure.show_figure(experiment.draw if experiment else None)
            self.figure.setAccessibleDescription(self.findings.text())
