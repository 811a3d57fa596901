"""How the current result is being looked at."""

from otsuvulture.gui.events import Event
from otsuvulture.gui.segment.model.contrast import Contrast
from otsuvulture.gui.segment.model.frames import Frame, FrameRenderer, Look, Mode
from otsuvulture.gui.segment.model.objects import Objects
from otsuvulture.gui.segment.model.session import Session
from otsuvulture.gui.segment.model.thresholds import Thresholds
from otsuvulture.gui.segment.model.tools import Tools
from otsuvulture.gui.workers import Policy, Workers


class Display:
    """Keeps a frame up to date with all that decides it."""

    def __init__(
        self,
        session: Session,
        workers: Workers,
        thresholds: Thresholds,
        objects: Objects,
        tools: Tools,
    ) -> None:
        self._session, self._workers = session, workers
        self._thresholds, self._objects, self._tools = thresholds, objects, tools
        self._worker, self._renderer = workers.worker(Policy.LATEST), FrameRenderer()
        self.viewport, self.contrast = tools.viewport, Contrast(session)
        self.mode, self.opacity, self.prepared = Mode.OVERLAY, 0.35, False
        self.pixel_ratio = 1.0
        self.frame: Frame | None = None
        self.options_changed: Event[[]] = Event()
        self.frame_changed: Event[[]] = Event()
        session.picture_changed.connect(self._follow_picture)
        session.segmentation_changed.connect(self._follow_segmentation)
        for event in (
            *(thresholds.moved, objects.selection_changed, tools.changed, tools.painted),
            *(self.viewport.changed, self.contrast.changed, self.options_changed),
        ):
            event.connect(self._render)

    def set_mode(self, mode: Mode) -> None:
        """Show the result another way, starting the exact search if that way needs it."""
        document = self._session.document
        if mode is Mode.ERRORS and not (document and document.truth):
            self._workers.failed.emit("There is no true mask yet; use File > Load true mask.")
            mode = self.mode
        if mode is Mode.DIFFERENCE and self._session.effective_settings.classes > 2:
            self._session.change(check=True)
        self.mode = mode
        self.options_changed.emit()

    def set_opacity(self, opacity: float) -> None:
        """Set how strongly the overlay covers the image, from 0 to 1."""
        self.opacity = opacity
        self.frame_changed.emit()

    def set_prepared(self, prepared: bool) -> None:
        """Show the image as the search sees it, or as it was read."""
        self.prepared = prepared
        self.options_changed.emit()

    def show_actual_pixels(self) -> None:
        """Zoom until a pixel of the image is one of the screen."""
        self.viewport.zoom_by(1 / (self.viewport.zoom * self.pixel_ratio))

    def _follow_picture(self) -> None:
        if (picture := self._session.picture) is None:
            self._worker.cancel()
            self._receive(None)
            return
        self.viewport.set_image(*picture.image.shape[::-1])
        self._render()

    def _follow_segmentation(self) -> None:
        if segmentation := self._session.segmentation:
            needs = {Mode.ERRORS: segmentation.truth, Mode.DIFFERENCE: segmentation.exact}
            if self.mode in needs and needs[self.mode] is None:
                self.set_mode(Mode.OVERLAY)
        self._render()

    def _render(self) -> None:
        picture, segmentation = self._session.picture, self._session.segmentation
        if picture is None or self.viewport.image != picture.image.shape[::-1]:
            return
        look = Look(
            self.viewport.area_to_draw(self.pixel_ratio),
            self.mode,
            self.contrast.limits,
            self.prepared,
            self._thresholds.dragged,
            self._tools.strokes,
            self._tools.shown,
            self._objects.on_view,
        )
        self._worker.submit(
            lambda _job: self._renderer.render(picture, segmentation, look), self._receive
        )

    def _receive(self, frame: Frame | None) -> None:
        self.frame = frame
        self.frame_changed.emit()
