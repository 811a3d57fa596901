"""The Batch tab: a folder in, a folder out, with the settings of the Segment tab."""

import os
from pathlib import Path

from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFormLayout, QLineEdit, QProgressBar, QTableView, QWidget

from otsuvulture.gui.batch.model import BatchModel, BatchPlan, describe_settings
from otsuvulture.gui.batch.question import EarlierResultsDialog
from otsuvulture.gui.batch.table import COLUMNS, RowTable
from otsuvulture.gui.context import Context
from otsuvulture.gui.segment.model.learning import Learning
from otsuvulture.gui.segment.model.session import Session
from otsuvulture.gui.segment.model.source import MASKS, is_sample
from otsuvulture.gui.segment.output_editors import output_row
from otsuvulture.gui.widgets.basics import STRETCH, button, check_box, column, label, named, row
from otsuvulture.gui.widgets.table_view import make_plain
from otsuvulture.settings import Settings
from otsuvulture.settings.output import EXTRAS, FORMAT_OPTIONS


class BatchTab(QWidget):
    """The folders and buttons above; a row for each plane below."""

    row_opened = Signal()

    def __init__(self, context: Context, session: Session, learning: Learning) -> None:
        super().__init__()
        self._learning = learning
        self._context, self.model = context, BatchModel(session, context.workers)
        self.source = named(
            QLineEdit(placeholderText="a folder, or a pattern such as scans/*.tif"), "Images"
        )
        self.output = named(
            QLineEdit(placeholderText="a folder for the masks and results.csv"), "Masks"
        )
        for line in (self.source, self.output):
            line.setAcceptDrops(False)  # The window takes the drop; a field would show its URL.
            line.textChanged.connect(self._forget_stop)
        self.overwrite = check_box("Redo finished files")
        self._session = session
        self._settings, self._used = label(wrap=True), label(wrap=True)
        self._used.hide()
        self._region: object = None
        self._spacing: str | None = None
        self._proposed = self._proposed_output = ""
        self.source.textChanged.connect(self._propose_output)
        self.share_region = check_box("Use this image's region for every image")
        self.share_spacing = check_box("Use this image's pixel size for every image")
        for box in (self.share_region, self.share_spacing):
            box.toggled.connect(self._show_settings)
        self.question = EarlierResultsDialog(self, self.model, self._start_elsewhere)
        self.start = button("Start", lambda: learning.after(self._start))
        self.stop = button("Cancel", self.model.stop)
        self.progress = named(QProgressBar(), "Progress")
        self.summary = label("Click a row to open its image.", wrap=True)
        self.rows, self.table = RowTable(), QTableView()
        self._set_up_table()

        form = QFormLayout()
        form.addRow("Images", row((self.source, 1), self._chooser(self.source, "Folder of images")))
        form.addRow(
            "Masks", row((self.output, 1), self._chooser(self.output, "Folder for the masks"))
        )
        form.addRow("Settings", column(self._settings, self.share_region, self.share_spacing))
        form.addRow("Output", row(output_row(session, FORMAT_OPTIONS), STRETCH))
        form.addRow("Also write", row(output_row(session, EXTRAS), STRETCH, self.overwrite))
        controls = row(self.start, self.stop, (self.progress, 1))
        self.setLayout(column(form, controls, self._used, (self.table, 1), self.summary))

        session.settings_changed.connect(self._show_settings)
        self.model.started.connect(self._show_start)
        self.model.rows_added.connect(self.rows.extend)
        self.model.progressed.connect(self._show_progress)
        self.model.ended.connect(self.summary.setText)
        self.model.worker.busy_changed.connect(self._enable)
        self._show_settings()
        self._enable()

    def showEvent(self, event: QShowEvent) -> None:
        """Propose the folder of the image on view, until one is chosen or a batch has run."""
        path = self._session.document.source.path if self._session.document else None
        if path and not is_sample(path) and self.source.text() in ("", self._proposed):
            self.take_folder(path.parent, None)
            self._proposed = self.source.text()

    def take_folder(self, folder: Path, target: QWidget | None) -> None:
        """Take the folder of images, unless the target is the field for the masks."""
        if target is self.output:
            self.output.setText(str(folder))
            return
        self.source.setText(str(folder))

    def _propose_output(self, source: str) -> None:
        """The proposal follows the images, or one folder's masks would land among another's."""
        if self.output.text() in ("", self._proposed_output):
            is_folder = bool(source) and os.path.isdir(os.path.expanduser(source))  # noqa: PTH111, PTH112
            self._proposed_output = str(Path(source, MASKS)) if is_folder else ""
            self.output.setText(self._proposed_output)

    def _set_up_table(self) -> None:
        table = self.table
        table.setModel(self.rows)
        make_plain(table, "Results")
        table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        table.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        table.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        table.horizontalHeader().setStretchLastSection(True)
        table.setSortingEnabled(True)
        table.sortByColumn(0, Qt.SortOrder.AscendingOrder)
        for place, each in enumerate(COLUMNS):
            table.setColumnWidth(place, each.width)
        table.clicked.connect(self._open)
        table.activated.connect(self._open)

    def _chooser(self, line: QLineEdit, title: str) -> QWidget:
        def choose() -> None:
            if folder := self._context.ask_for_folder(self, title):
                self.take_folder(folder, line)

        return named(button("Choose…", choose), title)

    def _start(self) -> None:
        settings = self._chosen_settings()
        source, output = self.source.text(), self.output.text()
        if source and output:
            folders = Path(source).expanduser(), Path(output).expanduser()
            options = self._session.output.options
            self._learning.on_saved()()  # A batch stores its settings.
            self.model.start(BatchPlan(*folders, settings, options, self.overwrite.isChecked()))
        else:
            sentence = "A batch needs both folders; choose the one that is missing."
            self._context.workers.failed.emit(sentence)

    def _start_elsewhere(self) -> None:
        if folder := self._context.ask_for_folder(self, "Folder for the masks"):
            self.output.setText(str(folder))
            self._start()

    def _chosen_settings(self) -> Settings:
        return self.model.settings(
            with_region=self.share_region.isChecked(), with_spacing=self.share_spacing.isChecked()
        )

    def _show_settings(self) -> None:
        current = self._session.settings
        if self._region != (region := (current.region, current.roi)):
            self._region = region
            self.share_region.setChecked(False)
        if self._spacing != current.spacing:
            self._spacing = current.spacing
            self.share_spacing.setChecked(current.spacing == self._session.loaded.get("spacing"))
        self.share_region.setVisible(any(region))
        self.share_spacing.setVisible(current.spacing is not None)
        settings = self._chosen_settings()
        left_out = ["region"] * (region != (settings.region, settings.roi))
        left_out += ["pixel size"] * (current.spacing != settings.spacing)
        but = f", without the {' and the '.join(left_out)}" if left_out else ""
        edits = ". Edits by hand are left out." * bool(self._session.history.current.strokes)
        self._settings.setText(f"Those under Segment{but}: {describe_settings(settings)}{edits}")

    def _show_start(self, plan: BatchPlan) -> None:
        # Resuming must not start over, even a batch that was told to redo its files.
        self.overwrite.setChecked(False)
        self._proposed = ""
        self._session.output.set(plan.options)
        self._used.setText(f"The rows below are made with: {describe_settings(plan.settings)}")
        self._used.show()
        self.summary.setText("Click a row to open its image.")
        self.rows.clear(plan.source)
        self.progress.reset()

    def _forget_stop(self) -> None:
        self.model.stopped_early = False
        self._enable()

    def _open(self, index: QModelIndex) -> None:
        chosen = self.rows.rows[index.row()]
        if chosen.status == "error":
            self._context.workers.failed.emit(chosen.message)
        else:
            self.model.show(chosen)
            self.row_opened.emit()

    def _show_progress(self, steps: tuple[int, int]) -> None:
        done, total = steps if steps[1] else (1, 1)
        self.progress.setRange(0, total)
        self.progress.setValue(done)

    def _enable(self) -> None:
        self.start.setText("Resume" if self.model.stopped_early else "Start")
        self.start.setEnabled(not self.model.worker.busy)
        self.stop.setEnabled(self.model.worker.busy)
