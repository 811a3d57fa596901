"""Run swarms on images' thresholds at equal evaluations, beside the exact optimum.

A stack is represented by its first plane. Runs are 50 vultures x 200 iterations unless a flag or
the settings file says otherwise.
"""

import argparse
from collections import Counter
from dataclasses import replace

from otsuvulture.batch.discovery import Discovery
from otsuvulture.batch.exclusions import exclusions
from otsuvulture.benchmark.problems.problem import Problem
from otsuvulture.benchmark.problems.suites import USUAL_METHODS
from otsuvulture.benchmark.problems.thresholds import study_title, threshold_problem
from otsuvulture.cli.main import say
from otsuvulture.cli.progress import progress_bar
from otsuvulture.cli.settings_flags import add_settings_flags, settings_from_flags
from otsuvulture.cli.study import add_study_flags, check_folder, run_and_report, study_from_flags
from otsuvulture.errors import InputError, explain
from otsuvulture.io import open_file
from otsuvulture.optimize import Limits
from otsuvulture.runner import Runner
from otsuvulture.settings import EXHAUSTIVE, Settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("inputs", nargs="+", metavar="IMAGE", help="a file, a folder or a pattern")
    add_study_flags(parser, "the six vulture methods, pso, de and random")
    add_settings_flags(
        parser,
        ("main", "prepare", "classes", "input"),
        without=("method", "keep", "threshold_factor", "thresholds", "pool"),
    )


def run(arguments: argparse.Namespace) -> int:
    settings = settings_from_flags(arguments)
    # The flags and the folder are checked first, since exact searches can take a while.
    study = study_from_flags(
        arguments,
        [],
        title=study_title(settings),
        methods=USUAL_METHODS,
        limits=Limits(settings.population, settings.iterations, settings.evaluations),
        parameters={settings.method_name: dict(settings.parameters)},
        seed=settings.seed,
        ignored=EXHAUSTIVE,  # It has its row in any case.
    )
    found = Discovery(arguments.inputs, arguments.output, exclusions(settings))
    if found.inputs:
        check_folder(arguments.output)
    problems, failures = _make_problems(found, settings)
    for failure in failures:
        say(f"otsuvulture: {failure}")
    if problems:
        run_and_report(replace(study, problems=tuple(problems)), arguments)
    return 1 if failures else 0


def _make_problems(found: Discovery, settings: Settings) -> tuple[list[Problem], list[str]]:
    problems, failures = [], list(found.problems.values())
    uses = Counter(each.relative for each in found.inputs)
    unambiguous = max(uses.values(), default=1) == 1
    with progress_bar("image") as progress:
        for done, each in enumerate(found.inputs):
            progress(done, len(found.inputs))
            try:
                name = each.relative if unambiguous else each.path
                problems.append(_make_problem(each.path, name, settings))
            except (InputError, OSError, MemoryError) as error:
                reason = explain(error)
                failures.append(reason if f"'{each.path}'" in reason else f"{each.path}: {reason}")
    return problems, failures


def _make_problem(path: str, name: str, settings: Settings) -> Problem:
    with open_file(path, max_pixels=settings.max_pixels) as file:
        runner = Runner.of(file, settings)
        preprocessed, settings = runner.preprocessed(runner.blocks[0], settings)
    kind = "volume" if preprocessed.levels.ndim == 3 else "plane"
    suffix = f" ({kind} 1 of {len(runner.blocks)})" if len(runner.blocks) > 1 else ""
    return threshold_problem(name + suffix, preprocessed, settings.classes)
