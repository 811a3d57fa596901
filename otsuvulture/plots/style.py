"""Colours and text rules that every figure shares."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

# Okabe and Ito's palette, which people with any common colour blindness can tell apart.
BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
SKY, PURPLE, YELLOW, GREY = "#56B4E9", "#CC79A7", "#F0E442", "#999999"
SERIES = (VERMILION, BLUE, GREEN, ORANGE, PURPLE, SKY, GREY)


@dataclass(frozen=True)
class Theme:
    """The colours of a figure's paper, text and grid."""

    paper: str
    ink: str
    grid: str


LIGHT = Theme(paper="#ffffff", ink="#1c1e21", grid="#dfe2e6")
DARK = Theme(paper="#1f2226", ink="#e6e8eb", grid="#3d424a")


def new_figure(width: float, height: float) -> Figure:
    """Make an empty figure, sized in inches, that lays itself out."""
    return Figure(figsize=(width, height), layout="constrained")


def plain(text: str) -> str:
    """Keep a user's text from being read as mathematics, or from stopping the font renderer."""
    printable = "".join(c if c.isprintable() else "\N{REPLACEMENT CHARACTER}" for c in text)
    return printable.replace("$", r"\$")


def apply_theme(figure: Figure, theme: Theme = LIGHT) -> Figure:
    """Colour a finished figure. Global ``rcParams`` would not be safe across threads."""
    figure.set_facecolor(theme.paper)
    for axes in figure.findobj(Axes):
        axes.set_facecolor(theme.paper)
        axes.tick_params(which="both", colors=theme.ink, grid_color=theme.grid, labelsize=8)
        for spine in axes.spines.values():
            spine.set_edgecolor(theme.grid)
    for legend in (*figure.legends, *(axes.get_legend() for axes in figure.axes)):
        if legend is not None:
            legend.get_frame().set(facecolor=theme.paper, edgecolor=theme.grid)
    for text in figure.findobj(Text):
        text.set_color(theme.ink)
    return figure


def rasterize(figure: Figure) -> np.ndarray:
    """Draw a figure into an RGBA array at its own size and resolution."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.array(canvas.buffer_rgba())
