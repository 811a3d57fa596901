"""Tune: where it is started, and how its search is going."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QProgressBar, QWidget

from otsuvulture.gui.context import Context
from otsuvulture.gui.segment.model.tuning import Tuning
from otsuvulture.gui.widgets.basics import (
    STRETCH,
    button,
    button_for,
    column,
    fill,
    label,
    named,
    panel,
    retain_size,
    row,
)
from otsuvulture.gui.widgets.figure_view import FigureView
from otsuvulture.selection.tuning.tuned import Tuned

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MAX_PLOT_HEIGHT = 320  # Pixels of the plot.
_MEASURE = "Dice on the mended mask"
_INSTRUCTIONS = (
    "Mend the whole mask with the brush and the eraser, and Tune searches for the settings that "
    "give it. A few strokes of Object and Background are quicker."
)


class TunePanel(QWidget):
    """The way to start gives way to the two ways to stop."""

    def __init__(self, context: Context, tuning: Tuning, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self._tuning = tuning
        self.status = label(_INSTRUCTIONS, wrap=True)
        self._progress = named(QProgressBar(textVisible=False), "Progress of tuning")
        self._keep = button("Keep best", tuning.keep_best, "Stop, and take the best so far")
        cancel = named(button("Cancel", tuning.cancel), "Cancel tuning", "Stop, and change nothing")
        self._start = button_for(actions["tune mask"])
        self._stops = panel(row((self._progress, 1), self._keep, cancel))
        self.convergence = retain_size(FigureView(context, "Convergence of tuning"))
        self.convergence.setMaximumHeight(_MAX_PLOT_HEIGHT)
        fill(self, column(self._start, self._stops, self.status, (self.convergence, 100), STRETCH))
        tuning.changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        tuning, best = self._tuning, self._tuning.best
        self._start.setVisible(not tuning.running)
        self._stops.setVisible(tuning.running)
        self._keep.setEnabled(best is not None)
        self._progress.setRange(0, tuning.steps[1])
        self._progress.setValue(tuning.steps[0])
        self.convergence.show_figure(partial(_draw, best) if best else None)
        self.convergence.setVisible(best is not None)
        if best is None:
            self.status.setText("Trying the presets…" if tuning.running else _INSTRUCTIONS)
            return
        scores = f"{_MEASURE}: {best.score:.3f}, from {best.start_score:.3f} for the best start."
        after = " The settings are applied, and Undo takes them back. Other images may score less."
        self.status.setText(scores + after * (not tuning.running))


def _draw(best: Tuned, figure: "Figure") -> None:
    from otsuvulture.plots.tuning import draw_tuning

    axes = figure.add_subplot()
    draw_tuning(axes, best.history, best.trial_scores, best.start_score, _MEASURE)
    axes.set_xlim(0, max(len(best.history), 10))
    axes.legend(loc="lower right", fontsize=8)
