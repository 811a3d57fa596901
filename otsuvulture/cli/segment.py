"""Threshold images: write each one's mask, and a table of results with one row per plane or volume.

Repeating a command carries on where it stopped.
"""

import argparse
import json
import os
import sys
from contextlib import AbstractContextManager, nullcontext

# A batch spreads files over the cores, not matrix products. Left without the threads that numpy
# starts as it is imported, this process starts sooner and can fork its workers.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from otsuvulture.batch import Row, Summary, run_batch
from otsuvulture.cli.main import FAILED, say
from otsuvulture.cli.progress import progress_bar
from otsuvulture.cli.settings_flags import (
    add_output_flags,
    add_settings_flags,
    output_from_flags,
    settings_from_flags,
)
from otsuvulture.errors import InputError
from otsuvulture.pipeline.wording import spell_gap, spell_thresholds
from otsuvulture.threshold.classic import CLASSIC

_MAX_ROWS_SHOWN = 12  # Half a terminal; a longer batch shows only its totals.


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "inputs",
        nargs="+",
        metavar="INPUT",
        help="a file, a folder or a pattern such as '**/*.tif'",
    )
    parser.add_argument(
        "-o", "--output", required=True, metavar="DIR", help="the folder for masks and results"
    )
    add_settings_flags(parser)
    outputs = parser.add_argument_group("output")
    add_output_flags(outputs)
    outputs.add_argument(
        "--json", action="store_true", help="print each row as a line of JSON on standard output"
    )
    running = parser.add_argument_group("running")
    running.add_argument(
        "--overwrite",
        action="store_true",
        help="redo work that is finished; a mask that you edited is kept as NAME_mask-old",
    )
    running.add_argument(
        "--jobs", type=int, metavar="N", help="how many processes (default: one for each core)"
    )
    running.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on this Dask cluster, which shares the files"
    )


def run(arguments: argparse.Namespace) -> int:
    if not arguments.output:
        raise InputError("The output folder's name is empty; give one after -o.")
    settings, options = settings_from_flags(arguments), output_from_flags(arguments)
    first_rows: list[Row] = []

    def show(row: Row) -> None:
        if len(first_rows) <= _MAX_ROWS_SHOWN:
            first_rows.append(row)
        with _clear_of_the_bar():
            if arguments.json:
                print(json.dumps(vars(row)), flush=True)
            if row.status == "error":
                say(row.message if f"'{row.input}'" in row.message else _line(row))

    with progress_bar("step") as progress:
        summary = run_batch(
            arguments.inputs,
            arguments.output,
            settings,
            options,
            overwrite=arguments.overwrite,
            jobs=arguments.jobs,
            scheduler=arguments.scheduler,
            on_row=show,
            progress=progress,
        )
    _summarise(summary, first_rows if len(first_rows) <= _MAX_ROWS_SHOWN else [])
    is_chosen = arguments.setting_preset or arguments.settings or arguments.setting_classifier
    if not is_chosen and summary.statuses["ok"]:
        say("--preset auto chooses the settings for each image, and usually gives better masks.")
    return FAILED if summary.statuses["error"] else 0


def _summarise(summary: Summary, rows: list[Row]) -> None:
    for row in sorted(rows, key=lambda row: (row.input, row.plane or 0)):
        if row.status != "error":
            say(_line(row))
    for sentence in summary.sentences():
        say(sentence)
    if summary.edited:
        say("--overwrite redoes finished work, and keeps an edited mask as NAME_mask-old.")
    elif summary.statuses["skipped"]:
        say("--overwrite redoes finished work.")
    if summary.table:
        say(f"Results: {summary.table}")
    if summary.objects:
        say(f"Objects: {summary.objects}")


def _line(row: Row) -> str:
    subject = f"{row.input} {row.position}".strip()
    if not row.thresholds and (row.message or row.status == "uniform"):
        return f"{subject}: {row.message}"
    found = (
        f"thresholds {spell_thresholds(row.thresholds)}" if row.thresholds else "local thresholds"
    )
    facts = [found, f"{row.object_fraction:.1%} object"]
    if row.reading:
        facts.insert(0, row.reading)
    if row.objects is not None:
        facts.append(f"{row.objects:,} counted")
    if row.gap and row.method not in CLASSIC:
        facts.append(f"{spell_gap(row.gap)} below the optimum")
    return f"{subject}: {', '.join(facts)}" + (row.warnings and f". Warning: {row.warnings}")


def _clear_of_the_bar() -> AbstractContextManager[object]:
    if not sys.stderr.isatty():
        return nullcontext()
    from tqdm import tqdm

    clearing: AbstractContextManager[object] = tqdm.external_write_mode(file=sys.stderr)
    return clearing
