"""Save a swarm's search for an image's thresholds as an animated GIF.

It is the very search that 'otsuvulture segment' makes with the same settings.
"""

import argparse
from pathlib import Path

from otsuvulture.cli.main import say
from otsuvulture.cli.progress import progress_bar
from otsuvulture.cli.saving import saving
from otsuvulture.cli.settings_flags import add_settings_flags, settings_from_flags
from otsuvulture.errors import InputError
from otsuvulture.io import open_file
from otsuvulture.io.files import protect_inputs
from otsuvulture.pipeline.blocks import blocks_of, channel_to_list
from otsuvulture.plots.colours import DARK, LIGHT
from otsuvulture.runner import Runner
from otsuvulture.settings import Settings
from otsuvulture.settings.definition import GROUPS
from otsuvulture.teaching.replay.gif import MOST_BYTES, MOST_SHOWN, check_gif_name, save_gif
from otsuvulture.teaching.replay.narration import describe_best
from otsuvulture.teaching.replay.recording import ReducedImage, record_run
from otsuvulture.threshold import Preprocessed

_THEMES = {"light": LIGHT, "dark": DARK}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("image", metavar="IMAGE", help="an image file")
    parser.add_argument("-o", "--output", required=True, metavar="GIF", help="the file to write")
    parser.add_argument(
        "--plane", type=int, default=0, metavar="N", help="the plane of a stack, from 0"
    )
    parser.add_argument("--theme", choices=_THEMES, default="light", help="(default: light)")
    parser.add_argument(
        "--show",
        type=int,
        metavar="N",
        help=f"how many iterations to show, up to {MOST_SHOWN} "
        f"(default: few enough for {MOST_BYTES / 1e6:g} MB)",
    )
    add_settings_flags(
        parser,
        set(GROUPS) - {"cleanup"},
        without=("threshold_factor", "thresholds", "check", "volume", "spacing"),
    )


def run(arguments: argparse.Namespace) -> int:
    settings = settings_from_flags(arguments)
    _check(arguments, settings)
    preprocessed, settings = _preprocess(arguments.image, arguments.plane, settings)
    replay = record_run(ReducedImage.of(Path(arguments.image).name, preprocessed), settings)
    with saving(arguments.output) as path, progress_bar("picture") as progress:
        theme = _THEMES[arguments.theme]
        shown = save_gif(replay, path, theme=theme, shown=arguments.show, progress=progress)
    say(describe_best(replay, replay.last))
    say(f"Saved {shown:,} of {replay.last:,} iterations: {arguments.output}")
    return 0


def _check(arguments: argparse.Namespace, settings: Settings) -> None:
    check_gif_name(arguments.output)
    protect_inputs(arguments.output, arguments.image, settings.roi)
    if arguments.show is not None and not 1 <= arguments.show <= MOST_SHOWN:
        raise InputError(f"--show must be from 1 to {MOST_SHOWN}, not {arguments.show}.")
    if not settings.is_swarm:
        raise InputError(
            "Exhaustive search, classic methods and fixed thresholds have no flock to replay; "
            "choose a swarm with --method."
        )


def _preprocess(path: str, number: int, settings: Settings) -> tuple[Preprocessed, Settings]:
    with open_file(path, max_pixels=settings.max_pixels) as file:
        file.plane(number, channel := channel_to_list(settings, file.channels))
        runner = Runner(blocks_of(file, channel))
        return runner.preprocessed(runner.block_with(number), settings)
