"""Make one labelled sheet of auto's suggestions, the presets and the classic methods.

The plain preset and the classic methods follow --foreground; the other presets set their own.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

from otsuvulture.cli.main import say
from otsuvulture.cli.progress import progress_bar
from otsuvulture.cli.saving import saving
from otsuvulture.cli.settings_flags import add_settings_flags, settings_from_flags
from otsuvulture.errors import InputError, Progress
from otsuvulture.io import open_file
from otsuvulture.io.files import protect_inputs
from otsuvulture.io.formats import image_stem
from otsuvulture.plots.gallery import gallery_sheet
from otsuvulture.plots.saving import FORMATS, save_figure
from otsuvulture.selection.gallery import TRIAL_COUNT, Trial, try_all

_SET_BY_PRESETS = ("preset", "classes", "any_colour", "denoise", "flatten", "tone", "drop_faint")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("image", metavar="IMAGE", type=Path, help="an image file")
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help="a PNG, SVG or PDF file, or a folder (default: NAME_try.png in this folder)",
    )
    parser.add_argument(
        "--plane", type=int, default=0, metavar="N", help="the plane of a stack, from 0"
    )
    add_settings_flags(
        parser,
        ("main", "prepare", "input"),
        without=(*_SET_BY_PRESETS, "classifier", "pool", "volume"),
    )


def run(arguments: argparse.Namespace) -> int:
    settings, path = settings_from_flags(arguments), arguments.image
    if settings.classifier:
        say("The sheet compares presets and methods, so the settings' classifier is left out.")
        settings = settings.updated(classifier=None)
    with open_file(path, max_pixels=settings.max_pixels) as file:
        output = _output(path, arguments.output)
        protect_inputs(output, path, settings.roi)
        plane = file.plane(arguments.plane, settings.channel)
        image, count = file.raster(plane), len(file.planes(settings.channel))
    with progress_bar("method") as progress:
        trials = _counted(try_all(image, settings), progress)
        sheet = gallery_sheet(image.pixels, trials, f"{path.name} {plane.label}".strip())
    with saving(output) as partial:
        save_figure(sheet, partial)
    say(f"Saved the sheet: {output}")
    if count > 1:
        say(f"It shows plane {arguments.plane}; --plane takes 0 to {count - 1}.")
    return 0


def _output(image: Path, given: str | None) -> Path:
    output = Path(given or ".")
    if output.is_dir() or not output.suffix:
        output /= f"{image_stem(image.name)}_try.png"
    if output.suffix.lower().lstrip(".") not in FORMATS:
        raise InputError(f"Cannot save the sheet as '{output}'; end it in .png, .svg or .pdf.")
    return output


def _counted(trials: Iterator[Trial], progress: Progress) -> Iterator[Trial]:
    for done, trial in enumerate(trials, start=1):
        progress(done, TRIAL_COUNT)
        yield trial
