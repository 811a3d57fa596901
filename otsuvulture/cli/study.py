"""What ``compare`` and ``benchmark`` share: a study's flags, and running it to a report."""

import argparse
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryFile

from otsuvulture.benchmark.markup import as_text
from otsuvulture.benchmark.problems.problem import Problem
from otsuvulture.benchmark.records import write_runs
from otsuvulture.benchmark.results import Results
from otsuvulture.benchmark.runs import Run
from otsuvulture.benchmark.study import Study, assign_parameters, equal_evaluations, run_study
from otsuvulture.benchmark.summary import describe, overview_tables
from otsuvulture.cli.main import say
from otsuvulture.cli.progress import progress_bar
from otsuvulture.errors import InputError, printable
from otsuvulture.io.output_folder import OutputFolder, describe_backups
from otsuvulture.optimize import GROUPS, MAIN_METHODS, Limits
from otsuvulture.optimize.checks import check_count
from otsuvulture.parallel import available_cores
from otsuvulture.settings import OPTIONS
from otsuvulture.threshold.classic import CLASSIC

_GROUPS = {name: tuple(method.name for method in group) for name, group in GROUPS.items()}
_SETS = {**_GROUPS, "main": MAIN_METHODS, "all": (*MAIN_METHODS, *_GROUPS["ablations"])}


def add_study_flags(parser: argparse.ArgumentParser, usual_methods: str) -> None:
    """Add the flags that say what to run, how often, and where the report goes."""
    parser.add_argument(
        "-o", "--output", required=True, type=Path, metavar="DIR", help="the folder for the report"
    )
    add = parser.add_argument_group("study").add_argument
    add(
        "--methods",
        metavar="A,B",
        help="the methods, of which the first is tested against the others. A name may be a group "
        f"({', '.join(GROUPS)}); or 'main', the vultures with gjo, gwo, woa, pso, de and random; "
        f"or 'all', which is main and the ablations (default: {usual_methods})",
    )
    add("--runs", type=int, default=30, metavar="N", help="runs of each method (default: 30)")
    add("--seed", type=int, metavar="N", help="the first run's seed (default: 0)")
    add("--population", type=int, metavar="N", help="the size of the flock")
    add("--iterations", type=int, metavar="N", help="sets the budget to population x (N + 1)")
    add("--evaluations", type=int, metavar="N", help="every method's budget, given outright")
    add(
        "--equal-iterations",
        action="store_true",
        help="give the methods equal iterations, as the papers do, and not equal evaluations",
    )
    add(
        OPTIONS["parameters"].flag,
        dest="parameters",
        action="append",
        default=[],
        metavar="[METHOD.]NAME=VALUE",
        help="set a parameter of one method, or of all that have it; may be repeated",
    )
    add("--jobs", type=int, metavar="N", help="worker processes (default: one for each core)")


def split_names(text: str) -> list[str]:
    """Read a list with commas between its names."""
    return [name.strip() for name in text.split(",") if name.strip()]


def study_from_flags(
    arguments: argparse.Namespace,
    problems: Sequence[Problem],
    *,
    title: str,
    methods: Sequence[str],
    limits: Limits,
    parameters: Mapping[str, Mapping[str, float]],
    seed: int = 0,
    ignored: str = "",
) -> Study:
    """Make a study from the flags; the keywords hold what applies where no flag is given."""
    if arguments.jobs is not None:
        check_count("number of jobs", arguments.jobs, 1)
    if arguments.methods is not None:
        names = [name.lower() for name in split_names(arguments.methods)]
        methods = [m for name in names if name != ignored for m in _SETS.get(name, [name])]
    if classic := next((name for name in methods if name in CLASSIC), None):
        raise InputError(
            f"A study compares searches, and {classic} is a classic method; leave it out, or see "
            "it beside the others with 'otsuvulture try'."
        )
    given = dict(OPTIONS["parameters"].convert(",".join(arguments.parameters)))
    return Study.create(
        problems,
        methods,
        arguments.runs,
        _limits(arguments, limits),
        seed=seed if arguments.seed is None else arguments.seed,
        parameters=assign_parameters(methods, given, parameters),
        title=title,
    )


def _limits(arguments: argparse.Namespace, usual: Limits) -> Limits:
    by_iterations = arguments.equal_iterations or arguments.iterations is not None
    if by_iterations and arguments.evaluations is not None:
        raise InputError(
            "Give the length of a run either in evaluations or in iterations, not both."
        )
    if by_iterations:
        usual = replace(usual, evaluations=None)
    given = {name: getattr(arguments, name) for name in ("population", "iterations", "evaluations")}
    limits = replace(usual, **{name: value for name, value in given.items() if value is not None})
    return limits if arguments.equal_iterations else equal_evaluations(limits)


def check_folder(folder: Path) -> None:
    """Make the report's folder, so that a study does not run only to find nowhere to go."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(
            f"Cannot write to the folder '{folder}' ({error.strerror}); choose another with -o."
        ) from None


def run_and_report(study: Study, arguments: argparse.Namespace) -> None:
    """Run a study, print its overview, and write its report."""
    check_folder(arguments.output)
    folder = OutputFolder(arguments.output)
    runs: list[Run] = []
    try:
        jobs = arguments.jobs or available_cores()
        with progress_bar("run") as progress, closing(run_study(study, jobs=jobs)) as groups:
            progress(0, study.size)
            for group in groups:
                runs += group
                progress(len(runs), study.size)
    except KeyboardInterrupt:
        if runs:
            path = folder.path / "runs-interrupted.csv"
            with folder.writing(path) as partial:
                write_runs(partial, Results(study, runs))
            say(" ".join([*describe_backups(folder.backups), f"Kept the finished runs in {path}"]))
        raise

    from otsuvulture.benchmark.report import write_report

    results = Results(study, runs)
    with progress_bar("figure") as progress:
        page = write_report(folder, results, progress=progress)
    print(printable(study.title), *describe(results), sep="\n")
    for table in overview_tables(results):
        print(f"\n{as_text(table)}")
    for line in ("", *describe_backups(folder.backups), f"The report is {page}"):
        say(line)
