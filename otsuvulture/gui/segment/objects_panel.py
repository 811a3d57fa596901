"""The objects: what decides them, their sizes, and their table."""

from collections.abc import Mapping

import numpy as np
from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QColor, QHideEvent, QPainter, QPaintEvent, QShowEvent
from PySide6.QtWidgets import QCheckBox, QWidget

from otsuvulture.gui.context import Context
from otsuvulture.gui.segment.model.frames import SELECTED
from otsuvulture.gui.segment.model.objects import Objects
from otsuvulture.gui.segment.model.workspace import Workspace
from otsuvulture.gui.segment.objects_table import ObjectsTable, size_heading
from otsuvulture.gui.segment.setting_editors import setting_editors
from otsuvulture.gui.widgets.bars import bars_area, draw_axis, draw_bars
from otsuvulture.gui.widgets.basics import STRETCH, button_for, column, fill, label, named, row
from otsuvulture.pipeline.wording import spell_number
from otsuvulture.plots.colours import GREY

WITH_THE_OBJECTS = ("split", "min_size", "max_size")

_BINS = 32
_LOG_BINS_RATIO = 100  # Sizes that differ by more than this factor are binned by their logarithms.


class ObjectsPanel(QWidget):
    """Its objects are measured while it is in view."""

    def __init__(
        self, context: Context, workspace: Workspace, actions: Mapping[str, QAction]
    ) -> None:
        super().__init__()
        self._objects = workspace.objects
        self.editors = setting_editors(workspace.session, WITH_THE_OBJECTS)
        split, least, most = (each.widget for each in self.editors.values())
        assert isinstance(split, QCheckBox)
        named(split, "Split touching objects").setText("Split touching")
        self.sizes, self.table = SizeHistogram(self._objects), ObjectsTable(context, self._objects)
        save = button_for(actions["objects"])
        save.setText("Save table…")
        limits = row(label("Size from"), least, label("to"), most)
        fill(self, column(row(split, STRETCH, save), limits, self.sizes, (self.table, 1)))

    def showEvent(self, event: QShowEvent) -> None:
        self._objects.set_shown(True)

    def hideEvent(self, event: QHideEvent) -> None:
        self._objects.set_shown(False)


class SizeHistogram(QWidget):
    """How many objects have each size. The selected one's bar stands out."""

    def __init__(self, objects: Objects) -> None:
        super().__init__()
        named(self, "Histogram of sizes")
        self._objects = objects
        objects.measured_changed.connect(self.update)
        objects.selection_changed.connect(self.update)

    def minimumSizeHint(self) -> QSize:
        return QSize(100, 4 * self.fontMetrics().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        measured, area = self._objects.measured, bars_area(self)
        with QPainter(self) as painter:
            painter.fillRect(area, self.palette().base())
            if measured is None or not len(sizes := measured.columns["area"]):
                text = "No objects" if measured else "…"
                painter.drawText(area, Qt.AlignmentFlag.AlignCenter, text)
                return
            is_wide = sizes.max() > _LOG_BINS_RATIO * sizes.min()
            low, high = sizes.min() * is_wide, sizes.max()
            edges = (np.geomspace if is_wide else np.linspace)(low, high, _BINS + 1)
            bins = np.digitize(sizes, edges[1:-1])
            colours = [QColor(GREY)] * _BINS
            if self._objects.selected:
                colours[bins[self._objects.selected - 1]] = QColor(SELECTED)
            draw_bars(painter, area, np.bincount(bins, minlength=_BINS), colours)
            title = size_heading(measured.columns) + ", log scale" * bool(is_wide)
            draw_axis(painter, self, spell_number(low), title, spell_number(high))
