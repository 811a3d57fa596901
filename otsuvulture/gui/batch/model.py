"""A batch run from the window, with the current settings."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from threading import Event as Flag
from time import monotonic

from otsuvulture.batch import Row, Summary, run_batch
from otsuvulture.batch.earlier import EarlierResults, earlier_results
from otsuvulture.gui.events import Event
from otsuvulture.gui.segment.model.session import Session
from otsuvulture.gui.workers import Job, Workers
from otsuvulture.settings import OPTIONS, Settings
from otsuvulture.settings.output import OutputOptions

_SECONDS_BETWEEN_UPDATES = 0.1
_ROWS_AT_ONCE = (
    200  # Sent as soon as so many wait, so that one update never holds the window up for long.
)


@dataclass(frozen=True)
class BatchPlan:
    """A batch as the user has asked for it."""

    source: Path
    output: Path
    settings: Settings
    options: OutputOptions
    overwrite: bool


class BatchModel:
    """Runs one batch at a time. Starting a stopped batch again carries it on."""

    def __init__(self, session: Session, workers: Workers) -> None:
        self._session, self._workers = session, workers
        self._stop = Flag()
        self._asked: tuple[BatchPlan, EarlierResults] | None = None
        self._used = Settings()
        self.worker = workers.worker()
        self.stopped_early = False
        self.found_earlier: Event[[Path, EarlierResults]] = Event()
        """Nothing runs until ``resume_earlier`` or ``replace_earlier`` answers this."""
        self.started: Event[[BatchPlan]] = Event()
        self.rows_added: Event[[Sequence[Row]]] = Event()
        self.progressed: Event[[tuple[int, int]]] = Event()
        self.ended: Event[[str]] = Event()

    def settings(self, *, with_region: bool, with_spacing: bool) -> Settings:
        """Give the settings for a batch. A region and a pixel size go only by request."""
        current = self._session.settings
        current = current if with_spacing else replace(current, spacing=None)
        return current if with_region else replace(current, region=None, roi=None)

    def start(self, plan: BatchPlan) -> None:
        """Segment a folder, a file or a pattern, unless the output holds other settings' work."""
        self._workers.moved_on.emit()
        self._stop = Flag()
        self.worker.submit(
            lambda _job: earlier_results(plan.source, plan.output, plan.settings, plan.options),
            partial(self._run_or_ask, plan),
            self._fail,
        )

    def resume_earlier(self) -> None:
        """Carry on the folder's own batch, with its settings and its kinds of output."""
        if self._asked and (stored := self._asked[1].resumable):
            plan = replace(self._asked[0], settings=stored.settings, overwrite=False)
            self._run(replace(plan, options=stored.output))

    def replace_earlier(self) -> None:
        """Run the batch as it was asked for."""
        if self._asked:
            self._run(self._asked[0])

    def stop(self) -> None:
        """End the batch, keeping what it has finished."""
        self._stop.set()

    def show(self, row: Row) -> None:
        """Open a row's plane with the settings that the batch used."""
        self._session.reveal(Path(row.input), row.plane, self._used)

    def _run_or_ask(self, plan: BatchPlan, earlier: EarlierResults | None) -> None:
        if self._stop.is_set():
            return
        if earlier is None:
            self._run(plan)
        else:
            self._asked = plan, earlier
            self.found_earlier.emit(plan.output, earlier)

    def _run(self, plan: BatchPlan) -> None:
        self._asked, self._used, stop = None, plan.settings, self._stop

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
                    [plan.source],
                    plan.output,
                    plan.settings,
                    plan.options,
                    overwrite=plan.overwrite,
                    on_row=take,
                    progress=lambda done, total: job.send(self.progressed.emit, (done, total)),
                    cancel=cancelled,
                )
            finally:
                send_rows(now=True)

        self.started.emit(plan)
        self.worker.submit(work, self._finish, self._fail)

    def _finish(self, summary: Summary) -> None:
        self.stopped_early = summary.cancelled
        self.ended.emit(" ".join(summary.sentences()))

    def _fail(self, sentence: str) -> None:
        self._workers.failed.emit(sentence)
        self.ended.emit("The batch could not finish.")


def describe_settings(settings: Settings) -> str:
    """Name the preset, and whatever differs from it."""
    changed = ({} if settings.classifier else {"preset": settings.preset}) | settings.explicit()
    learnt = ["a learnt classifier"] * bool(changed.pop("classifier", None))
    others = (f"{OPTIONS[n].label.lower()} {OPTIONS[n].describe(v)}" for n, v in changed.items())
    return "; ".join([*learnt, *others])
