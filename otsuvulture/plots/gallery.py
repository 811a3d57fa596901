"""One labelled sheet of an image and the masks that several methods give it."""

import math
import textwrap
from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from otsuvulture.plots.panels import draw_picture
from otsuvulture.plots.style import apply_theme, new_figure, plain
from otsuvulture.preprocess.preview import preview
from otsuvulture.selection.gallery import TRIAL_COUNT, Trial

_PANEL_INCHES = 3


def gallery_sheet(image: np.ndarray, trials: Iterable[Trial], name: str) -> Figure:
    """Show the image and each trial, taking them one at a time so that masks need not be kept."""
    aspect = min(max(image.shape[0] / image.shape[1], 0.25), 1.6)
    columns = 5 if aspect < 0.55 else 6 if aspect < 1.1 else 7
    rows = math.ceil((TRIAL_COUNT + 1) / columns)
    width = _PANEL_INCHES * max(columns, 6)
    figure = new_figure(width, rows * (aspect * width / columns + 0.8) + 0.6)
    figure.suptitle(plain(name), fontsize=12)
    figure.supxlabel(
        "White is the object. Numbered: auto's suggestions. The classic methods, with "
        "--method, see the image without preparation or clean-up. To repeat a mask, add your "
        "other flags to its own.",
        fontsize=9,
    )
    draw_picture(figure.add_subplot(rows, columns, 1), preview(image), "Image")
    for place, trial in enumerate(trials, start=2):
        _draw_trial(figure.add_subplot(rows, columns, place), trial, aspect)
    return apply_theme(figure)


def _draw_trial(axes: Axes, trial: Trial, aspect: float) -> None:
    if trial.mask is not None:
        title = f"{plain(trial.title)}  ({trial.object_fraction:.1%})"
        draw_picture(axes, trial.mask, textwrap.fill(title, 34))
        axes.set_xlabel(textwrap.fill(plain(trial.detail), 48, break_on_hyphens=False), fontsize=8)
        return
    title = plain(trial.title)
    axes.set(xticks=[], yticks=[], box_aspect=aspect)
    axes.set_title(f"{title}  (failed)", fontsize=10)
    reason = textwrap.fill(plain(trial.error or ""), 44, max_lines=6)
    axes.text(0.5, 0.5, reason, ha="center", va="center", fontsize=8)
