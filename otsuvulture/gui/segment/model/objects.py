"""The objects of the mask on view: their measurements, and the one that is selected."""

from dataclasses import dataclass

import numpy as np

from otsuvulture.gui.events import Event
from otsuvulture.gui.segment.model.session import Session
from otsuvulture.gui.segment.model.viewport import Area, Viewport
from otsuvulture.gui.workers import Workers
from otsuvulture.measure.table import Columns
from otsuvulture.pipeline import Result


@dataclass(frozen=True, eq=False)
class Measured:
    """A plane's or a volume's numbered objects, with a row for each."""

    instances: np.ndarray
    columns: Columns


class Objects:
    """Measures only while the table is shown. ``selected`` is an object's number, or 0."""

    def __init__(self, session: Session, viewport: Viewport, workers: Workers) -> None:
        self._session, self._viewport, self._worker = session, viewport, workers.worker()
        self._whole: Result | None = None
        self._shown = False
        self._clicked: tuple[int, int] | None = None
        self.measured: Measured | None = None
        self.selected = 0
        self.measured_changed: Event[[]] = Event()
        self.selection_changed: Event[[]] = Event()
        self.picked: Event[[]] = Event()
        """An object was clicked, so the table should come into view."""
        session.segmentation_changed.connect(self._follow_segmentation)

    @property
    def on_view(self) -> tuple[np.ndarray, int] | None:
        """The numbers on the plane on view, and the selected one."""
        plane = self._plane()
        return (plane, self.selected) if plane is not None and self.selected else None

    @property
    def box(self) -> Area | None:
        """What the selected object spans, across and down."""
        if not (bounds := self._bounds()):
            return None
        (top, bottom), (left, right) = bounds[-2:]
        return Area(left, top, right, bottom)

    def set_shown(self, shown: bool) -> None:
        """Start work when the table appears, and drop the selection when it goes."""
        self._shown = shown
        self._measure()
        if not shown:
            self._select(0)

    def pick(self, x: int, y: int) -> None:
        """Select the object at a pixel, as soon as the objects are measured."""
        segmentation = self._session.segmentation
        width, height = self._viewport.image
        if segmentation and 0 <= x < width and 0 <= y < height and segmentation.result.mask[y, x]:
            self._clicked = x, y
            self.picked.emit()
            self._select_clicked()
        else:
            self._select(0)

    def find(self, number: int) -> None:
        """Select an object, and bring it into view, also in depth."""
        self._select(number)
        segmentation, box = self._session.segmentation, self.box
        if segmentation is None or box is None:
            return
        self._viewport.reveal(box)
        if len(bounds := self._bounds()) == 3:
            self._session.show_plane(segmentation.block.numbers[(sum(bounds[0]) - 1) // 2])

    def _bounds(self) -> list[tuple[int, int]]:
        if not (self.measured and self.selected):
            return []
        axes, columns = self.measured.instances.ndim, self.measured.columns
        ends = [int(columns[f"bbox-{n}"][self.selected - 1]) for n in range(2 * axes)]
        return list(zip(ends[:axes], ends[axes:], strict=True))

    def _plane(self) -> np.ndarray | None:
        segmentation = self._session.segmentation
        # A new plane is announced before its segmentation is.
        if not (self.measured and segmentation and segmentation.whole is self._whole):
            return None
        instances = self.measured.instances
        return instances[segmentation.depth] if instances.ndim == 3 else instances

    def _select(self, number: int) -> None:
        if number != self.selected:
            self.selected = number
            self.selection_changed.emit()

    def _select_clicked(self) -> None:
        if self._clicked and (plane := self._plane()) is not None:
            (x, y), self._clicked = self._clicked, None
            self._select(int(plane[y, x]))

    def _follow_segmentation(self) -> None:
        segmentation = self._session.segmentation
        if (whole := segmentation.whole if segmentation else None) is not self._whole:
            self._whole, self._clicked = whole, None
            self._select(0)
            self._receive(None)
            self._measure()

    def _measure(self) -> None:
        self._worker.cancel()
        if self._shown and not self.measured and (whole := self._whole):
            self._worker.submit(
                lambda _job: Measured(whole.instances, whole.objects), self._receive
            )

    def _receive(self, measured: Measured | None) -> None:
        self.measured = measured
        self.measured_changed.emit()
        self._select_clicked()
