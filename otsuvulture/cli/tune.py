"""Learn from your own masks, or from a few strokes: tuned settings, or a pixel classifier.

Give two files, or two folders, whose files are paired by name as in 'otsuvulture score'. A setting
that is given stays fixed. Ctrl-C ends the search and saves the best settings so far.
"""

import argparse
import shlex
from pathlib import Path

from otsuvulture.cli.main import INTERRUPTED, say
from otsuvulture.cli.pairs import find_pairs
from otsuvulture.cli.progress import progress_bar
from otsuvulture.cli.saving import saving
from otsuvulture.cli.settings_flags import add_option_flags, given_flags
from otsuvulture.errors import InputError
from otsuvulture.io.files import protect_inputs
from otsuvulture.metrics.mask_files import NoPlainMaskError, ObjectValues
from otsuvulture.pipeline.wording import flags
from otsuvulture.selection.tuning.files import read_examples
from otsuvulture.selection.tuning.search import CLASSIFIER, LEARNERS, SETTINGS
from otsuvulture.selection.tuning.tuned import (
    EVALUATIONS,
    POPULATION,
    Tuned,
    plan_of,
    tune_examples,
)
from otsuvulture.settings import OPTIONS, Settings
from otsuvulture.settings.file import write_settings

_SEARCH_FLAGS = {
    "preset": ("NAME", "start from this preset alone (default: all of them, and auto's choices)"),
    "method": (
        "NAME",
        "the swarm that searches the settings (default: beta-pavoa), or a classic method that is "
        "to find each image's thresholds",
    ),
    "evaluations": ("N", f"how many settings the swarm may try (default: {EVALUATIONS})"),
    "population": ("N", f"the number of vultures (default: {POPULATION})"),
}
_MIN_GOOD_SCORE = 0.5  # As in the warnings that benchmarks/quality.py counts.
_UNUSED = ("thresholds", "iterations", "stagnation", "check", "pool", "classifier")
_NAMES = {SETTINGS: "tuned settings", CLASSIFIER: "a classifier"}
_MEASURES = {
    "masks": "Mean Dice",
    "strokes": "Mean Dice",
    "objects": "Mean object F1",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("images", metavar="IMAGES", type=Path, help="an image, or a folder of them")
    add("truth", metavar="TRUTH", type=Path, help="its true mask or strokes, or a folder")
    add("-o", "--output", metavar="FILE", type=Path, required=True, help="the settings to write")
    add(
        "--overwrite",
        action="store_true",
        help="replace that file and the plot, keeping them as NAME-old",
    )
    add("--plot", metavar="FILE", type=Path, help="save the convergence as PNG, SVG or PDF")
    add(
        "--truth-values",
        metavar="VALUES",
        help="the values that are the object in the true masks, such as 2, 1,3 or 128-",
    )
    add(
        "--learn",
        choices=LEARNERS,
        default="auto",
        help="auto, the default, tries both and picks by what it left out of the fitting",
    )
    kinds = parser.add_mutually_exclusive_group()
    for kind, text in (
        ("strokes", "the truth holds 0 for unknown, 1 for background and 2 for object"),
        ("objects", "aim at the F1 of the truth's numbered objects, and tune the splitting too"),
    ):
        kinds.add_argument(f"--{kind}", dest="kind", action="store_const", const=kind, help=text)
    for name, (metavar, text) in _SEARCH_FLAGS.items():
        add(f"--{name}", metavar=metavar, help=text)
    add_option_flags(parser, without=(*_SEARCH_FLAGS, *_UNUSED))


def run(arguments: argparse.Namespace) -> int:
    given = given_flags(arguments, OPTIONS)
    given |= {
        name: value for name in _SEARCH_FLAGS if (value := getattr(arguments, name)) is not None
    }
    kind, learn = arguments.kind or "masks", arguments.learn
    if arguments.plot and (kind, learn) == ("strokes", "auto"):  # Only a search has a plot.
        learn = SETTINGS
    plan, fixed = plan_of(given, learn, kind == "strokes"), Settings.create(**given)
    if arguments.plot and plan.learn == CLASSIFIER:
        raise InputError("--plot shows the search of settings; leave it out for a classifier.")
    values = ObjectValues.parse("--truth-values", arguments.truth_values)
    if values.ranges and kind == "strokes":
        raise InputError("Strokes have fixed values; leave --truth-values out.")
    pairs = _paired(arguments.images, arguments.truth, kind)
    _check_outputs(arguments, [fixed.roi, *(path for pair in pairs for path in pair)])
    try:
        examples = [each for pair in pairs for each in read_examples(*pair, kind, values, fixed)]
    except NoPlainMaskError as error:
        raise InputError(f"{error} Strokes need --strokes instead.") from None
    with progress_bar("step") as progress:
        tuned = tune_examples(examples, plan, progress=progress)
    settings = Settings.create(**tuned.settings)
    with saving(arguments.output) as path:
        write_settings(path, settings)
    _report(tuned, kind, sum(bool(each.marks.any()) for each in examples), settings)
    saved = shlex.quote(str(arguments.output))
    say(f"Saved. Use it with: otsuvulture segment IMAGES -o FOLDER --settings {saved}")
    if arguments.plot:
        from otsuvulture.plots.saving import save_figure
        from otsuvulture.plots.tuning import tuning_figure

        figure = tuning_figure(
            tuned.history,
            tuned.trial_scores,
            tuned.start_score,
            _MEASURES[kind] + " of the strokes" * (kind == "strokes"),
        )
        with saving(arguments.plot) as path:
            save_figure(figure, path)
    return 0 if tuned.is_complete else INTERRUPTED


def _paired(images: Path, truth: Path, kind: str) -> list[tuple[Path, Path]]:
    """Pair the files. Most images of a folder have no truth, but every truth needs its image."""
    pairs = find_pairs(images, truth, "instances" if kind == "objects" else "mask", of_images=True)
    for pair in pairs:
        if pair.truth and not pair.mask:
            raise InputError(
                f"No one image has the name of '{pair.truth}'; rename it, or move it away."
            )
    if not (found := [(each.mask, each.truth) for each in pairs if each.mask and each.truth]):
        raise InputError(f"'{truth}' holds no truth for '{images}'; name NAME_mask.png after NAME.")
    return found


def _check_outputs(arguments: argparse.Namespace, inputs: list[Path | str | None]) -> None:
    """Refuse now what could not be saved after the search."""
    if arguments.output.suffix.lower() != ".toml":
        raise InputError(f"Cannot save settings as '{arguments.output}'; end the name in .toml.")
    if arguments.plot:
        from otsuvulture.plots.saving import figure_format

        figure_format(arguments.plot)
        if arguments.plot.resolve() == arguments.output.resolve():
            raise InputError("The plot would replace the settings; give it another name.")
    for path in filter(None, (arguments.output, arguments.plot)):
        protect_inputs(path, *inputs)
        if path.is_dir():
            raise InputError(f"'{path}' is a folder; name a file, such as settings.toml.")
        if path.exists() and not arguments.overwrite:
            raise InputError(f"'{path}' exists; choose another name, or add --overwrite.")
        path.parent.mkdir(parents=True, exist_ok=True)


def _report(tuned: Tuned, kind: str, count: int, settings: Settings) -> None:
    if not tuned.is_complete:
        say("Interrupted; these are the best settings so far.")
    say(f"Chose {_NAMES[tuned.chosen]}, from {count} example{'s' * (count > 1)}.")
    if words := flags(settings, OPTIONS.keys() - {"classifier"}):
        say(f"Settings: {shlex.join(words)}")
    if tuned.left_out_score is not None:
        parts = (
            "strokes" if kind == "strokes" else "examples" if count > 1 else "bands of the image"
        )
        rest = (each for each in tuned.left_out_scores.items() if each[0] != tuned.chosen)
        other = "".join(f", against {score:.3f} for {_NAMES[name]}" for name, score in rest)
        say(
            f"{_MEASURES[kind]} on {parts} left out of the fitting: "
            f"{tuned.left_out_score:.3f}{other}."
        )
    elif tuned.is_complete:
        needed = "two strokes of each kind" if kind == "strokes" else "another example"
        say(f"Nothing could be left out of the fitting to give a score; that needs {needed}.")
    if kind == "strokes":
        say("Strokes cannot tell how good the whole mask is; look at it, and mark where it errs.")
    else:
        start = f", from {tuned.start_score:.3f} for the best start" * bool(len(tuned.history))
        say(
            f"{_MEASURES[kind]} on the {count} example{'s' * (count > 1)} once fitted: "
            f"{tuned.score:.3f}{start}. Other images will usually score less."
        )
    is_poor = tuned.left_out_score is not None and tuned.left_out_score < _MIN_GOOD_SCORE
    if kind == "strokes" and is_poor and tuned.score >= _MIN_GOOD_SCORE:
        say("Warning: the strokes do not predict each other yet; paint more of both kinds.")
    elif is_poor or tuned.score < _MIN_GOOD_SCORE:
        say("Warning: no settings come near this truth. Check that it marks the object, and fits.")
