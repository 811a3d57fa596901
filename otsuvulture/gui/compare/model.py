"""A study of several methods, filling in as its runs finish."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from time import monotonic

from otsuvulture.benchmark.markup import Table
from otsuvulture.benchmark.problems.suites import SUITES
from otsuvulture.benchmark.problems.thresholds import threshold_problem
from otsuvulture.benchmark.results import Results
from otsuvulture.benchmark.runs import Run
from otsuvulture.benchmark.study import Study, equal_evaluations, run_study
from otsuvulture.benchmark.summary import overview_tables, problem_tables
from otsuvulture.errors import InputError
from otsuvulture.gui.events import Event
from otsuvulture.gui.segment.model.segmentation import Segmenter
from otsuvulture.gui.segment.model.session import Session
from otsuvulture.gui.workers import Job, Policy, Workers
from otsuvulture.io.output_folder import OutputFolder, describe_backups
from otsuvulture.optimize import Limits
from otsuvulture.parallel import available_cores
from otsuvulture.settings import EXHAUSTIVE

_SECONDS_BETWEEN_UPDATES = 0.4  # Each update redoes the statistics and the figure.


@dataclass(frozen=True)
class Plan:
    """What to compare. Without a ``suite``, the problem is the current image."""

    suite: str | None
    methods: Sequence[str]
    runs: int
    population: int
    iterations: int
    equal_evaluations: bool


class Comparison:
    """Runs one study at a time."""

    def __init__(self, session: Session, workers: Workers) -> None:
        self._session, self._workers = session, workers
        self.worker, self._writer = workers.worker(), workers.worker(Policy.QUEUE)
        self.results: Results | None = None
        self.tables: Sequence[Table] = ()
        self.changed: Event[[]] = Event()

    def start(self, plan: Plan) -> None:
        """Run a study, in place of any that is running."""
        session = self._session
        request, fresh = session.request, session.fresh_segmentation
        settings = session.effective_settings

        def make_study(job: Job) -> Study:
            parameters: Mapping[str, Mapping[str, float]]
            if plan.suite is not None:
                suite = SUITES[plan.suite]
                problems, title = suite.problems(), f"Benchmark: the {suite.name} suite"
                parameters = suite.parameters
            elif request is not None:
                # Only the histogram is needed, so a search that is under way is not waited for.
                quick = replace(request, settings=settings.updated(classes=2, method=EXHAUSTIVE))
                image = fresh or Segmenter().segment(quick, job.cancelled)
                problem = threshold_problem(
                    image.picture.name, image.preprocessed, settings.classes, cancel=job.cancelled
                )
                parameters = {settings.method_name: dict(settings.parameters)}
                problems, title = [problem], f"{image.picture.name}, {settings.classes} classes"
            else:
                raise InputError("No image is open; open one under Segment, or choose a suite.")
            limits = Limits(plan.population, plan.iterations)
            limits = equal_evaluations(limits) if plan.equal_evaluations else limits
            create = partial(Study.create, seed=settings.seed, parameters=parameters, title=title)
            return create(problems, plan.methods, plan.runs, limits)

        self._workers.moved_on.emit()
        self._receive((None, ()))
        self.worker.submit(lambda job: self._run(make_study(job), job), self._receive)

    def export(self, folder: Path) -> None:
        """Write the report of the runs so far."""
        if (results := self.results) is None:
            return

        def work(_job: Job) -> str:
            from otsuvulture.benchmark.report import write_report

            page = write_report(files := OutputFolder(folder), results)
            return " ".join([*describe_backups(files.backups), f"Saved {page}"])

        self._workers.informed.emit("Writing the report…")
        self._writer.submit(work, self._workers.informed.emit)

    def _run(self, study: Study, job: Job) -> tuple[Results, Sequence[Table]]:
        runs: list[Run] = []
        due = 0.0
        with closing(run_study(study, jobs=available_cores(), cancel=job.cancelled)) as groups:
            for group in groups:
                runs += group
                if monotonic() > due:
                    job.send(self._receive, _summarised(study, runs))
                    due = monotonic() + _SECONDS_BETWEEN_UPDATES
        return _summarised(study, runs)

    def _receive(self, summary: tuple[Results | None, Sequence[Table]]) -> None:
        self.results, self.tables = summary
        self.changed.emit()


def _summarised(study: Study, runs: Sequence[Run]) -> tuple[Results, Sequence[Table]]:
    results = Results(study, runs)
    details = (table for each in results.problems for table in problem_tables(results, each))
    return results, [*overview_tables(results), *details]
