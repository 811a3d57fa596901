"""The "Try all" gallery: every preset and the classic methods, on the current image."""

from dataclasses import dataclass, replace

import numpy as np
from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QHideEvent, QIcon, QPixmap
from PySide6.QtWidgets import QDialog, QListWidget, QListWidgetItem, QProgressBar, QWidget

from otsuvulture.gui.context import Context
from otsuvulture.gui.segment.model.session import Session
from otsuvulture.gui.widgets.basics import button, column, label, named, plain_tip, row, to_qimage
from otsuvulture.gui.workers import Job
from otsuvulture.metrics.overlap import score_mask
from otsuvulture.preprocess.preview import preview, shrink
from otsuvulture.selection.auto import automatic
from otsuvulture.selection.gallery import TRIAL_COUNT, Trial, try_all
from otsuvulture.settings.presets import PRESETS

_PICTURE = QSize(220, 135)
_HINT = "Click the mask that you like best: a suggestion, a preset or a classic method."


@dataclass(frozen=True, eq=False)
class Tile:
    """A small picture with its caption. The first tile is the image, and has no trial."""

    caption: str
    picture: np.ndarray | None
    trial: Trial | None = None


class GalleryDialog(QDialog):
    """A tile for each preset and classic method; choosing one applies it."""

    def __init__(self, parent: QWidget, context: Context, session: Session) -> None:
        super().__init__(parent, modal=True)
        self.setWindowTitle("Try all")
        self._session, self._worker = session, context.workers.worker()
        self._shown: list[Tile] = []
        self.tiles = named(QListWidget(), "Masks to choose from")
        self.tiles.setViewMode(QListWidget.ViewMode.IconMode)
        self.tiles.setMovement(QListWidget.Movement.Static)
        self.tiles.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.tiles.setIconSize(_PICTURE)
        self.tiles.setGridSize(_PICTURE + QSize(14, 12 + self.fontMetrics().height()))
        self.tiles.itemClicked.connect(self._choose)
        self.tiles.itemActivated.connect(self._choose)
        self._hint = label(wrap=True)
        self._progress = named(QProgressBar(maximum=TRIAL_COUNT + 1, textVisible=False), "Progress")
        self._progress.setFixedWidth(120)
        close = button("Close", self.reject)
        close.setAutoDefault(False)
        self.setLayout(column(self.tiles, row((self._hint, 1), self._progress, close)))
        grid = self.tiles.gridSize()
        self.resize(5 * grid.width() + 50, 4 * grid.height() + 66)

    def present(self) -> None:
        """Show the dialog, and fill it anew."""
        self._shown.clear()
        self.tiles.clear()
        self._hint.setText(_HINT)
        self.show()
        side = round(_PICTURE.width() * self.devicePixelRatioF())
        segmentation, settings = self._session.segmentation, self._session.settings
        if segmentation is None:
            return
        image = segmentation.picture.image
        if self._session.history.current.is_suggestion or settings.classifier:
            settings = automatic(settings)

        def work(job: Job) -> None:
            job.send(self._add, Tile("Image", shrink(preview(image.pixels), side)))
            for trial in try_all(image, settings, cancel=job.cancelled):
                caption, mask = trial.title + " preset" * (trial.title in PRESETS), trial.mask
                if mask is None:
                    caption += f": {trial.error}"
                elif segmentation.truth is not None:
                    caption += f", Dice {score_mask(mask, segmentation.truth).dice:.3f}"
                picture = None if mask is None else shrink(mask, side)
                job.send(self._add, Tile(caption, picture, replace(trial, mask=None)))

        self._worker.submit(work, lambda _nothing: None)

    def hideEvent(self, event: QHideEvent) -> None:
        self._worker.cancel()

    def _add(self, tile: Tile) -> None:
        self._shown.append(tile)
        item = QListWidgetItem(tile.caption, self.tiles)
        item.setToolTip(plain_tip(tile.caption))
        item.setSizeHint(self.tiles.gridSize() - QSize(4, 4))
        if tile.picture is not None:
            item.setIcon(QIcon(QPixmap.fromImage(to_qimage(tile.picture))))
        if tile.trial is None or tile.picture is None:
            item.setFlags(Qt.ItemFlag.ItemIsEnabled)
        self._progress.setValue(len(self._shown))
        self._progress.setVisible(len(self._shown) <= TRIAL_COUNT)

    def _choose(self, item: QListWidgetItem) -> None:
        """Adopt a suggestion, a preset or a classic method."""
        if (trial := self._shown[self.tiles.row(item)].trial) and trial.settings:
            self._session.adopt(trial.settings)
            self.accept()
