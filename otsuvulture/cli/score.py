"""Score masks against true masks: Dice, IoU, precision, recall and PSNR, per image and mean.

Give two files, or two folders, whose files are paired by name: NAME_mask.png goes with NAME.png.
Whatever is not black is the object, except in a mask that was written with --invert.
The exit status is 1 if any file could not be scored.
"""

import argparse
import json
import math
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean
from typing import Any

from otsuvulture.cli.main import say
from otsuvulture.cli.pairs import find_pairs
from otsuvulture.cli.progress import progress_bar
from otsuvulture.errors import InputError, explain, printable
from otsuvulture.io import Plane
from otsuvulture.metrics.mask_files import (
    ObjectValues,
    Pair,
    score_files,
    score_object_files,
)
from otsuvulture.metrics.matching import OBJECT_MEASURES
from otsuvulture.metrics.overlap import MEASURES, Score, mean_measures
from otsuvulture.pipeline.blocks import group_planes

Row = dict[str, Any]

_INVERTED = (
    "The two disagree nearly everywhere; if the true objects are black, add --truth-values 0, "
    "or if the mask's are, --mask-values 0."
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("masks", metavar="MASKS", type=Path, help="a mask, or a folder of them")
    parser.add_argument("truth", metavar="TRUTH", type=Path, help="a true mask, or a folder")
    for side, whose in (("mask", "masks"), ("truth", "true masks")):
        parser.add_argument(
            f"--{side}-values",
            metavar="VALUES",
            help=f"the values or class numbers that are the object in the {whose}, such as 2, "
            "1,3 or 128-; needed where there are more than black and one other",
        )
    parser.add_argument(
        "--objects",
        action="store_true",
        help="also score numbered objects, or a plain mask's connected ones: F1 at an IoU of 0.5, "
        "the count's error, splits and merges; NAME_instances.tif is taken before NAME_mask.png",
    )
    parser.add_argument(
        "--volume",
        action=argparse.BooleanOptionalAction,
        default=True,
        help="whether an object of a z-stack counts once, or in each plane (default: once)",
    )
    parser.add_argument(
        "--json", action="store_true", help="print JSON Lines: one per file, then the mean"
    )


def run(arguments: argparse.Namespace) -> int:
    values = (
        ObjectValues.parse("--mask-values", arguments.mask_values),
        ObjectValues.parse("--truth-values", arguments.truth_values),
    )
    pairs = find_pairs(
        arguments.masks, arguments.truth, "instances" if arguments.objects else "mask"
    )
    rows, scores = [], []
    with progress_bar("mask") as progress:
        for done, pair in enumerate(pairs, start=1):
            row, score = _score(pair, values, arguments)
            rows.append(row)
            scores += [score] if score else []
            progress(done, len(pairs))
    failures = len(pairs) - len(scores)
    if scores:
        rows.append(
            _mean_row(scores, failures) | (_mean_objects(rows) if arguments.objects else {})
        )
    if arguments.json:
        for row in rows:  # JSON has no infinity.
            print(json.dumps(row | {"psnr": None} if row["psnr"] == math.inf else row))
    elif scores:
        _print_table([row for row in rows if row["dice"] is not None])
    for row in rows:
        if row["message"]:
            say(f"{row['name']}: {row['message']}")
    return int(failures > 0)


def _score(
    pair: Pair, values: tuple[ObjectValues, ObjectValues], arguments: argparse.Namespace
) -> tuple[Row, Score | None]:
    def group(planes: Sequence[Plane]) -> list[tuple[int, ...]]:
        return group_planes(planes, arguments.volume)

    objects: Row = dict.fromkeys(OBJECT_MEASURES if arguments.objects else ())
    if pair.mask is None or pair.truth is None:
        return _row(pair, "unpaired", pair.problem) | objects, None
    try:
        if arguments.objects:
            score, counts = score_object_files(pair.mask, pair.truth, values, group)
            objects = {name: getattr(counts, name) for name in objects}
        else:
            score = score_files(pair.mask, pair.truth, *values)
    except (InputError, OSError, MemoryError) as error:
        return _row(pair, "error", explain(error)) | objects, None
    return _row(pair, "ok", _INVERTED if score.looks_inverted else "", score) | objects, score


def _row(pair: Pair, status: str, message: str, score: Score | None = None) -> Row:
    paths = {"mask": pair.mask and str(pair.mask), "truth": pair.truth and str(pair.truth)}
    measures = {name: score and getattr(score, name) for name in MEASURES}
    return {"name": pair.name, **paths, "status": status, "message": message, **measures}


def _mean_row(scores: list[Score], failures: int) -> Row:
    notes = [f"It leaves out {failures} that could not be scored."] if failures else []
    if 0 < sum(math.isinf(score.psnr) for score in scores) < len(scores):
        notes.append("Its PSNR leaves out the perfect masks, for which that is infinite.")
    row = _row(Pair("mean", None, None), "mean", " ".join(notes))
    return row | mean_measures(scores) | {"count": len(scores)}


def _mean_objects(rows: list[Row]) -> Row:
    """Average the objects' measures. Errors of the count do not cancel."""
    scored = [row for row in rows if row["status"] == "ok"]
    return {name: fmean(abs(row[name]) for row in scored) for name in OBJECT_MEASURES}


def _print_table(rows: list[Row]) -> None:
    def cell(row: Row, measure: str) -> str:
        is_count = measure in OBJECT_MEASURES and measure != "f1"
        digits = int(row["status"] == "mean") if is_count else 2 if measure == "psnr" else 4
        return f"{row[measure]:9.{digits}f}"

    names = [printable(row["name"]) for row in rows]
    width = max(map(len, names))
    titles = {
        name: title for name, title in (MEASURES | OBJECT_MEASURES).items() if name in rows[0]
    }
    print(f"{'Mask':{width}}", *(f"{title:>9}" for title in titles.values()))
    for name, row in zip(names, rows, strict=True):
        print(f"{name:{width}}", *(cell(row, measure) for measure in titles))
