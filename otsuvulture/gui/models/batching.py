"""A batch run from the window, with the current settings."""

from collections.abc import Sequence
from pathlib import Path
from threading import Event as Flag
from time import monotonic

from otsuvulture.batch import Extras, Row, Summary, run_batch
from otsuvulture.gui.models.events import Event
from otsuvulture.gui.models.session import Session
from otsuvulture.gui.models.workers import Job, Workshop
from otsuvulture.segmentation import Settings

_SECONDS_BETWEEN_UPDATES = 0.1
_ROWS_AT_ONCE = 200


class Batching:
    """Runs one batch at a time. Starting a stopped batch again carries it on."""

    def __init__(self, session: Session, workshop: Workshop) -> None:
        self._session, self._workshop = session, workshop
        self._stop = Flag()
        self._settings = Settings()
        self.worker = workshop.worker()
        self.stopped_early = False
        self.started: Event[[]] = Event()
        self.rows_added: Event[[Sequence[Row]]] = Event()
        self.progressed: Event[[tuple[int, int]]] = Event()
        self.ended: Event[[str]] = Event()

    def start(self, source: str, output: str, extras: Extras, *, overwrite: bool) -> None:
        """Segment a folder, a file or a pattern."""
        if not source or not output:
            self._workshop.failed.emit(
                "A batch needs both folders; choose the one that is missing."
            )
            return
        self._workshop.moved_on.emit()
        settings = self._settings = self._session.settings
        stop = self._stop = Flag()

        def work(job: Job) -> Summary:
            waiting: list[Row] = []
            due = 0.0

            def send_rows(*, now: bool = False) -> None:
                nonlocal due
                if waiting and (now or monotonic() > due or len(waiting) >= _ROWS_AT_ONCE):
                    job.send(self.rows_added.emit, tuple(waiting))
                    waiting.clear()
                    due = monotonic() + _SECONDS_BETWEEN_UPDATES

            def take(row: Row) -> None:
                waiting.append(row)
                send_rows()

            def cancelled() -> bool:
                send_rows()  # The batch asks this regularly, also while a file takes long.
                return stop.is_set() or job.cancelled()

            try:
                return run_batch(
                    [Path(source).expanduser()],
                    Path(output).expanduser(),
                    settings,
                    extras,
                    overwrite=overwrite,
                    on_row=take,
                    progress=lambda done, total: job.send(self.progressed.emit, (done, total)),
                    cancel=cancelled,
                )
            finally:
                send_rows(now=True)

        self.started.emit()
        self.worker.submit(work, self._finish, self._fail)

    def stop(self) -> None:
        """End the batch, keeping what it has finished."""
        self._stop.set()

    def show(self, row: Row) -> None:
        """Open a row's plane with the settings that the batch used."""
        self._session.reveal(Path(row.input), row.plane, self._settings)

    def _finish(self, summary: Summary) -> None:
        self.stopped_early = summary.cancelled
        self.ended.emit(" ".join(summary.sentences()))

    def _fail(self, sentence: str) -> None:
        self._workshop.failed.emit(sentence)
        self.ended.emit("The batch could not finish.")
