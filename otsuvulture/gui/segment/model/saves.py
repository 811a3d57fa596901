"""Writing the user's files, one after another, with progress and a way out."""

import shutil
from collections.abc import Callable, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event as Flag

from otsuvulture.errors import Cancel, CancelledError, InputError, Progress, stop_if_cancelled
from otsuvulture.gui.events import Event
from otsuvulture.gui.workers import Job, Policy, Workers
from otsuvulture.io.files import atomic_write, protect_inputs
from otsuvulture.io.output_folder import OutputFolder, describe_backups

Write = Callable[[Path, Cancel, Progress], str | None]
"""Writes a file, and may return a sentence on what is missing from it."""


class Saves:
    """A file is made elsewhere and then put in its place, so a cancelled save changes nothing.

    What it replaces is kept as a backup, unless this window or a batch wrote that.
    """

    def __init__(self, workers: Workers) -> None:
        self._workers, self._worker = workers, workers.worker(Policy.QUEUE)
        self._stop = Flag()
        self._folders: dict[Path, OutputFolder] = {}
        self.steps = 0, 0
        """How many are done, of how many; none where that is not known."""
        self.changed: Event[[]] = Event()
        self._worker.busy_changed.connect(lambda: self._count((0, 0)))

    @property
    def busy(self) -> bool:
        """Whether any file has yet to be written."""
        return self._worker.busy

    def start(
        self,
        path: Path,
        write: Write,
        inputs: Sequence[Path | str],
        note: str = "",
        then: Callable[[], object] = lambda: None,
    ) -> None:
        """Write a file that is none of the ``inputs``; ``then`` is called once it is whole."""
        stop, workers = self._stop, self._workers

        def work(job: Job) -> str | None:
            protect_inputs(path, *inputs)
            if path.parent not in self._folders:
                self._folders[path.parent] = OutputFolder(path.parent, is_listed=False)
            folder = self._folders[path.parent]
            folder.backups.clear()
            try:
                with folder.writing(path) as partial:
                    missing = _write_aside(
                        path, partial, write, stop.is_set, lambda *n: job.send(self._count, n)
                    )
            except CancelledError:
                return None
            backups = describe_backups(folder.backups)
            if missing:
                raise InputError(" ".join([missing, *backups]))
            return ". ".join([f"Saved {path}{note}", *backups])

        def done(saved: str | None) -> None:
            workers.informed.emit(saved or f"Did not save {path}")
            if saved:
                then()

        def fail(sentence: str) -> None:
            workers.informed.emit("")
            workers.failed.emit(sentence)

        workers.informed.emit(f"Saving {path}…")
        self._worker.submit(work, done, fail)

    def cancel(self) -> None:
        """Stop all saves that have been asked for."""
        self._stop.set()
        self._stop = Flag()

    def _count(self, steps: tuple[int, int]) -> None:
        self.steps = steps
        self.changed.emit()


def _write_aside(
    path: Path, target: Path, write: Write, cancel: Cancel, progress: Progress
) -> str | None:
    with TemporaryDirectory() as folder:
        aside = Path(folder, path.name)
        try:
            missing = write(aside, cancel, progress)
        except InputError as error:
            raise InputError(str(error).replace(str(aside), str(path))) from None
        stop_if_cancelled(cancel)
        with aside.open("rb") as made, atomic_write(target) as stream:
            shutil.copyfileobj(made, stream)
    return missing
