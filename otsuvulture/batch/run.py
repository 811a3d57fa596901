"""A batch from start to end. Nothing here prints, and all of it may run on any thread."""

from collections.abc import Callable, Generator, Iterable
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from itertools import chain
from pathlib import Path
from time import monotonic
from typing import Any

from otsuvulture.batch.discovery import Discovery, Input, case_folded, may_be_image
from otsuvulture.batch.exclusions import exclusions
from otsuvulture.batch.folder import clear_partial_files, locked
from otsuvulture.batch.legacy import claim_unchanged
from otsuvulture.batch.naming import OBJECTS_NAME, SETTINGS_NAME, TABLE_NAME
from otsuvulture.batch.outputs import OBJECTS_ENDING
from otsuvulture.batch.record import Record
from otsuvulture.batch.rows import Row, write_table
from otsuvulture.batch.state import BatchState
from otsuvulture.batch.summary import Summary
from otsuvulture.batch.work import FileResult, Job, segment_file
from otsuvulture.errors import Cancel, CancelledError, InputError, Progress, explain
from otsuvulture.io.files import PathLike, identity, partial_path
from otsuvulture.io.output_folder import OutputFolder
from otsuvulture.io.tables import join_tables
from otsuvulture.parallel import WorkerDied, available_cores, run_tasks
from otsuvulture.pipeline.preparation import read_roi
from otsuvulture.settings import Settings
from otsuvulture.settings.file import write_settings
from otsuvulture.settings.output import OutputOptions

# While work goes on, the table is rewritten at most this often, and in this share of the time.
_TABLE_SECONDS = 10
_TABLE_TIME_SHARE = 0.02

_Answers = Generator[tuple[Job, FileResult | WorkerDied], None, None]


def run_batch(
    inputs: Iterable[PathLike],
    output: PathLike,
    settings: Settings,
    options: OutputOptions | None = None,
    *,
    overwrite: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    on_row: Callable[[Row], None] | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    in_this_process: bool = False,
) -> Summary:
    """Segment files, folders and patterns into the ``output`` folder, skipping finished work.

    A file that the batch did not write is never lost: an edited mask stays unless ``overwrite`` is
    set, and whatever else is in the way is kept under another name.

    ``on_row`` gets each row as its file finishes. ``progress`` counts files or, where there is
    only one, its planes or the steps of its exact search. A file that fails is an error row; what
    is wrong with the batch as a whole raises. After ``cancel`` the table holds what was finished.
    Workers keep a crash from ending the batch; ``in_this_process`` does without them.
    """
    if jobs is not None and jobs < 1:
        raise InputError(f"The number of jobs is {jobs}; give 1 or more.")
    read_roi(settings)
    with ExitStack() as resources:
        client = None
        if scheduler is not None:
            from otsuvulture.batch.cluster import connect

            client = resources.enter_context(connect(scheduler))
        resources.enter_context(locked(Path(output)))
        batch = _Batch(
            inputs, Path(output), settings, options or OutputOptions(), overwrite, on_row
        )
        batch.in_this_process |= in_this_process
        batch.run(jobs or available_cores(), client, progress or (lambda *_: None), cancel)
        return batch.summary


class _Batch:
    def __init__(
        self,
        arguments: Iterable[PathLike],
        output: Path,
        settings: Settings,
        options: OutputOptions,
        overwrite: bool,
        on_row: Callable[[Row], None] | None,
    ) -> None:
        self._output, self._settings, self._options = output, settings, options
        self._folder, self._on_row = OutputFolder(output), on_row
        record = Record(output)
        claim_unchanged(self._folder, record)
        excludes = exclusions(settings)

        def is_not_input(path: str, searched: str) -> bool:
            is_own = _is_own(path, output) or record.origin(path) is not None
            return is_own or excludes(path, searched)

        found = Discovery(arguments, output, is_not_input)
        # A shell's * names the table and the settings file along with the images.
        self._inputs = [each for each in found.inputs if not _is_own(each.location, output)]
        for each in found.inputs:
            if _is_own(each.location, output) and may_be_image(Path(each.path)):
                raise InputError(f"The batch would overwrite '{each.path}'; choose another folder.")
        self._problems = [
            Row.create(source, settings, status="error", message=message)
            for source, message in sorted(found.problems.items())
        ]
        self._state = BatchState(
            self._inputs, self._folder, record, settings, options, overwrite=overwrite
        )
        self.summary = Summary(len(self._inputs) + len(self._problems), len(found.passed_over))
        self.summary.backups, self.summary.avoided = self._folder.backups, self._state.avoided
        self.summary.rows = lambda: chain(self._state.rows(self._state.inputs), self._problems)
        self.in_this_process = len(self._inputs) == 1
        self._table_due = monotonic() + _TABLE_SECONDS
        self._has_new_masks = False

    def run(self, jobs: int, client: Any, progress: Progress, cancel: Cancel | None) -> None:
        self._report(self._problems)
        if not self._inputs:
            # A mistyped input must not cost an earlier batch its table.
            if not (self._output / TABLE_NAME).exists():
                self._write_table()
            return
        self.summary.unlisted = self._state.unlisted()
        clear_partial_files(self._state.folders())
        with self._folder.writing(self._output / SETTINGS_NAME) as partial:
            write_settings(partial, self._settings, self._options)
        self._state.begin()
        try:
            self._state.convert_tables(self._options.csv_separator)
            self._report(self._state.rows(self._state.skipped))
            self._work(jobs, client, progress, cancel)
        except BaseException:
            with suppress(OSError):  # The first failure says more.
                self._write_table()
            raise
        finally:
            clear_partial_files(self._state.folders())
        self._write_table()
        if self._options.objects and (tables := self._state.finished_outputs(OBJECTS_ENDING)):
            self.summary.objects = self._output / OBJECTS_NAME
            with self._folder.writing(self.summary.objects) as partial:
                join_tables(partial, "input", tables)
        self.summary.edited = sum(map(bool, self._state.edited.values()))
        self._folder.compact()

    def _work(self, jobs: int, client: Any, progress: Progress, cancel: Cancel | None) -> None:
        pending, handed_out, settings = self._state.pending, {}, self._settings
        # A cluster's workers do not share this process's working folder.
        for_worker = str if client is None else lambda path: str(Path.cwd() / path)
        settings = replace(settings, roi=settings.roi and for_worker(settings.roi))

        def job_for(source: Input) -> Job:
            prefix = partial_path(self._state.path(source, "_"))
            job = Job(for_worker(source.path), for_worker(prefix), settings, self._options)
            handed_out[job.prefix] = source
            return job

        tasks = map(job_for, pending)
        if client is not None:
            from otsuvulture.batch.cluster import run_on_cluster

            answers: _Answers = run_on_cluster(client, segment_file, tasks, cancel)
        elif self.in_this_process:
            answers = _in_this_process(tasks, jobs, progress, cancel)
        else:
            answers = run_tasks(segment_file, tasks, jobs=jobs, cancel=cancel)
        done = 0
        progress(done, len(pending))
        with closing(answers):
            for done, (job, answer) in enumerate(answers, start=1):
                if isinstance(answer, WorkerDied):
                    answer = FileResult.failure(job, str(answer))
                self._finish(handed_out.pop(job.prefix), job, answer)
                progress(done, len(pending))
        self.summary.cancelled = done < len(pending)

    def _finish(self, source: Input, job: Job, result: FileResult) -> None:
        if result.outputs and not self._has_new_masks:
            # An earlier table of objects goes before the first of its masks is replaced.
            self._folder.discard(self._output / OBJECTS_NAME)
            self._has_new_masks = True
        try:
            self._state.move_into_place(source, job.prefix, result)
        except OSError as error:
            result = FileResult.failure(job, explain(error))
        # A failure to write names the file as the user knows it.
        prefix = str(self._state.path(source, "_")).removesuffix("_")
        rows = [replace(r, message=r.message.replace(job.prefix, prefix)) for r in result.rows]
        self._state.finish(source, replace(result, rows=rows))
        self._report(self._state.with_paths(source, rows))
        if monotonic() > self._table_due:
            with suppress(OSError):  # Excel may hold it open; the last attempt is the one to count.
                self._write_table()

    def _report(self, rows: Iterable[Row]) -> None:
        for row in rows:
            self.summary.count(row)
            if self._on_row:
                self._on_row(row)

    def _write_table(self) -> None:
        started, path = monotonic(), self._output / TABLE_NAME
        try:
            with self._folder.writing(path) as partial:
                write_table(partial, self.summary.rows(), self._options.csv_separator)
        finally:
            pause = max(_TABLE_SECONDS, (monotonic() - started) / _TABLE_TIME_SHARE)
            self._table_due = monotonic() + pause
        self.summary.table = path


def _is_own(location: str, output: Path) -> bool:
    path = Path(location)
    is_named_so = case_folded(path.name) in (TABLE_NAME, SETTINGS_NAME, OBJECTS_NAME)
    return is_named_so and identity(path.parent) == identity(output)


def _in_this_process(
    tasks: Iterable[Job], jobs: int, progress: Progress, cancel: Cancel | None
) -> _Answers:
    with suppress(CancelledError):
        for job in tasks:
            yield job, segment_file(job, cancel, progress, jobs)
