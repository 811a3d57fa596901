"""The table of objects, whose selected row is the selected object."""

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, QSize, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QTableView

from otsuvulture.gui.context import Context
from otsuvulture.gui.segment.model.objects import Objects
from otsuvulture.gui.widgets.table_view import make_plain
from otsuvulture.measure.table import Columns
from otsuvulture.pipeline.wording import spell_number

_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_FIRST_COLUMNS = ("object", "area", "mean_intensity", "circularity", "sphericity")
# The unit stands in the size's heading, and the others repeat a column.
_LEFT_OUT = ("unit", "volume", "intensity_mean")


def size_heading(columns: Columns) -> str:
    """Name the objects' size, with its unit."""
    is_volume, unit = "volume" in columns, str(next(iter(columns["unit"]), "pixel"))
    if unit == "pixel":
        return "volume (voxels)" if is_volume else "area (px)"
    return f"volume ({unit}³)" if is_volume else f"area ({unit}²)"


class _Rows(QAbstractTableModel):
    """Sorts by an index into the columns, so that a hundred thousand rows are no burden."""

    def __init__(self) -> None:
        super().__init__()
        self._columns: Columns = {}
        self._names: list[str] = []
        self._sorting = "object", Qt.SortOrder.AscendingOrder
        self.order = np.empty(0, int)

    def show(self, columns: Columns) -> None:
        self.beginResetModel()
        if columns:  # While they are measured anew, the headings and their widths stay.
            names = dict.fromkeys((*_FIRST_COLUMNS, *columns))
            self._names = [name for name in names if name in columns and name not in _LEFT_OUT]
            self._columns = columns
        self.order = self._sorted() if columns else np.empty(0, int)
        self.endResetModel()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        if column < len(self._names):
            self._sorting = self._names[column], order
            self.show(self._columns if len(self.order) else {})

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.order)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self._names)

    def data(self, index: _Index, role: int = Qt.ItemDataRole.DisplayRole) -> object:
        if role == Qt.ItemDataRole.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if role != Qt.ItemDataRole.DisplayRole:
            return None
        value = self._columns[self._names[index.column()]].item(self.order[index.row()])
        return ("yes" if value else "no") if isinstance(value, bool) else spell_number(value)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole
    ) -> object:
        if role != Qt.ItemDataRole.DisplayRole or orientation != Qt.Orientation.Horizontal:
            return None
        name = self._names[section]
        short = {"object": "no.", "area": size_heading(self._columns), "mean_intensity": "mean"}
        return short.get(name, name.replace("_", " "))

    def _sorted(self) -> np.ndarray:
        name, order = self._sorting
        values = self._columns.get(name, self._columns["object"])
        return np.argsort(values, kind="stable")[:: 1 if order == order.AscendingOrder else -1]


class ObjectsTable(QTableView):
    """A click on a heading sorts. Space does the same for the current cell's column."""

    def __init__(self, context: Context, objects: Objects) -> None:
        super().__init__()
        self._objects, self._rows = objects, _Rows()
        self.setModel(self._rows)
        make_plain(self, "Table of objects")
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setSortingEnabled(True)
        self.sortByColumn(0, Qt.SortOrder.AscendingOrder)
        self.selectionModel().selectionChanged.connect(self._find)
        self._rows.modelReset.connect(self._show_selection)
        objects.measured_changed.connect(self._show)
        context.theme_changed.connect(self._fit_columns)
        objects.selection_changed.connect(self._show_selection)

    def minimumSizeHint(self) -> QSize:
        return QSize(100, 9 * self.fontMetrics().height())

    def sizeHint(self) -> QSize:
        return self.minimumSizeHint()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() != Qt.Key.Key_Space:
            super().keyPressEvent(event)
            return
        header, column = self.horizontalHeader(), max(self.currentIndex().column(), 0)
        orders = Qt.SortOrder.AscendingOrder, Qt.SortOrder.DescendingOrder
        is_sorted = (header.sortIndicatorSection(), header.sortIndicatorOrder())
        self.sortByColumn(column, orders[is_sorted == (column, orders[0])])

    def _find(self) -> None:
        for index in self.selectionModel().selectedRows():
            if (number := int(self._rows.order[index.row()]) + 1) != self._objects.selected:
                self._objects.find(number)

    def _show(self) -> None:
        measured = self._objects.measured
        self._rows.show(measured.columns if measured else {})
        self._fit_columns()

    def _fit_columns(self) -> None:
        header = self.horizontalHeader()
        for place in range(header.count()):
            header.resizeSection(place, header.sectionSizeHint(place))

    def _show_selection(self) -> None:
        rows = np.flatnonzero(self._rows.order == self._objects.selected - 1).tolist()
        if not rows:
            self.clearSelection()
        elif not self.selectionModel().isRowSelected(rows[0]):
            column = self.horizontalHeader().sortIndicatorSection()
            self.setCurrentIndex(self._rows.index(rows[0], column))
