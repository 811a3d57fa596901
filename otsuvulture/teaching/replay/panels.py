"""The still parts of a replay, which the lessons draw too."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, LinearSegmentedColormap, ListedColormap, to_rgba
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator

from otsuvulture.pipeline.wording import spell_gap
from otsuvulture.plots.colours import BLUE, GREEN, GREY, ORANGE, PURPLE, SKY, VERMILION, YELLOW
from otsuvulture.plots.panels import draw_histogram, draw_surface
from otsuvulture.preprocess import Scale
from otsuvulture.teaching.replay.recording import BAND_EDGES, BANDS, ReducedImage, Replay, as_points
from otsuvulture.teaching.style import SLATE, label_axes
from otsuvulture.threshold import HIT

OUTLINE = "#15171a"
# White with a dark rim shows on either theme, and is no move's colour.
LEADER_STYLE: dict[str, Any] = {
    "label": "leaders",
    "marker": "o",
    "markersize": 16,
    "markerfacecolor": "none",
    "color": "white",
    "linestyle": "none",
    "path_effects": [withStroke(linewidth=3, foreground=OUTLINE)],
}

_CONTOUR_LEVELS = (0, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99, 0.999, 1)  # Crowded, since the top is flat.
_MAX_DOTS = 12_000  # Of a longer run, every n-th hunger is drawn.

# By the last word of its name, so that a variant's version of a move looks like the original.
_MARKERS = {
    "start": (GREY, "o"),
    "stay": (GREY, "o"),
    "follow": (VERMILION, "^"),
    "exploration": (VERMILION, "^"),
    "β": (VERMILION, "^"),
    "roam": (ORANGE, "v"),
    "hunger": (ORANGE, "v"),
    "siege": (PURPLE, "s"),
    "spiral": (GREEN, "D"),
    "gather": (SKY, "o"),
    "attack": (BLUE, "P"),
    "shrink": (GREY, "<"),
    "opposite": (YELLOW, "X"),
}
_OTHER_MARKERS = ((ORANGE, "o"), (BLUE, "s"), (VERMILION, "^"), (GREEN, "D"), (PURPLE, "v"))


def move_style(name: str, number: int, edge: str = OUTLINE) -> dict[str, Any]:
    """Give the marker of a method's move: both its colour and its shape tell it apart."""
    other = _OTHER_MARKERS[number % len(_OTHER_MARKERS)]
    colour, shape = _MARKERS.get(name.removesuffix(" move").split()[-1], other)
    return {
        "color": colour,
        "marker": shape,
        "markersize": 5.5 if shape in "sD" else 7,
        "markeredgecolor": edge,
        "markeredgewidth": 0.5,
        "linestyle": "none",
    }


def draw_contours(axes: Axes, image: ReducedImage) -> None:
    """Show the two-class criterion as a contour map, in shares of its optimum."""
    preprocessed = image.preprocessed
    surface = draw_surface(axes, preprocessed.histogram, preprocessed.scale).T
    shades = [to_rgba(SLATE, alpha) for alpha in np.linspace(0.08, 0.9, len(_CONTOUR_LEVELS) - 1)]
    steps = BoundaryNorm(np.array(_CONTOUR_LEVELS), len(shades), clip=True)
    axes.images[-1].set(
        data=surface / surface.max(),
        cmap=ListedColormap(shades),
        norm=steps,
        interpolation="bilinear",
        interpolation_stage="data",
    )


def draw_colour_bar(axes: Axes) -> None:
    """Add a colour bar to the contours."""
    bar = axes.figure.colorbar(axes.images[-1], cax=axes.inset_axes((1.02, 0, 0.025, 1)))
    bar.set_ticks(_CONTOUR_LEVELS, labels=[f"{100 * share:g}%" for share in _CONTOUR_LEVELS])
    bar.ax.tick_params(length=0)


def draw_tinted_histogram(axes: Axes, histogram: np.ndarray, scale: Scale) -> None:
    """Show the 2D histogram in the contours' tint."""
    draw_histogram(axes, histogram, scale)
    shades = [to_rgba(SLATE, 0.2), to_rgba(SLATE, 1)]
    axes.images[-1].set_cmap(LinearSegmentedColormap.from_list("tint", shades))


def mark_optimum(axes: Axes, pairs: Any) -> Line2D:
    """Put a star on each threshold pair of the exact optimum."""
    (star,) = axes.plot(*np.transpose(pairs), "*", markersize=13, label="exact optimum", zorder=4)
    star.set(markerfacecolor="white", markeredgecolor=OUTLINE, markeredgewidth=0.8)
    return star


def draw_hunger(axes: Axes, replay: Replay) -> None:
    """Plot every vulture's ``|F|`` through the run, over the bands that decide its move."""
    hunger = np.abs(replay.recording.hunger)
    top = max(1.6, float(np.nanmax(hunger)) * 1.05)
    edges = (top, *BAND_EDGES, 0)
    names = BANDS if "siege" in replay.recording.move_names else (BANDS[0], BANDS[2])
    tints = {"explore": ORANGE, "contest": PURPLE, "attack": SKY}
    for name, high, low in zip(names, edges, (*edges[1 : len(names)], 0), strict=False):
        axes.axhspan(low, high, color=tints[name], alpha=0.2, linewidth=0)
        place = axes.get_yaxis_transform()
        axes.text(1.015, (low + high) / 2, name, transform=place, fontsize=8, va="center")
    frames = np.broadcast_to(np.arange(len(hunger))[:, None], hunger.shape)
    stride = 1 + hunger.size // _MAX_DOTS
    dots = frames.ravel()[::stride], hunger.ravel()[::stride]
    size = 2 if hunger.size > _MAX_DOTS / 3 else 4
    axes.plot(*dots, ".", color=SLATE, markersize=size, markeredgewidth=0, alpha=0.7)
    axes.set_ylim(0, top)
    _label_time(axes, replay, "Hunger |F| picks the move")


def draw_spread(axes: Axes, replay: Replay) -> None:
    """Plot how scattered the flock is, for methods that have no hunger."""
    spread = as_points(replay.recording.positions).std(axis=1).mean(axis=(1, 2))
    axes.plot(spread, color=SLATE)
    axes.set_ylim(0, 1.1 * max(1, spread.max()))
    _label_time(axes, replay, "Spread of the flock, in levels")


def gap_axis(axes: Axes, gaps: np.ndarray) -> float:
    """Make the y axis a logarithmic one of gaps; give the height that stands for no gap."""
    misses = gaps[gaps > HIT] if (gaps > HIT).any() else np.array([1e-3])
    low, high = int(np.floor(np.log10(misses.min()))), int(np.ceil(np.log10(misses.max())))
    stride = 1 + (high - low) // 5
    powers = np.arange(high, low - stride, -stride)
    floor = 10.0 ** (powers[-1] - stride)
    axes.set(yscale="log", ylim=(floor / 2**stride, 1.5 * 10.0**high))
    axes.set_yticks([*10.0**powers, floor])
    axes.yaxis.set_minor_locator(NullLocator())
    axes.yaxis.set_major_formatter(
        FuncFormatter(lambda gap, _: spell_gap(gap) if gap > 2 * floor else "exact")
    )
    axes.grid(True, axis="y")
    axes.set_axisbelow(True)
    return float(floor)


def draw_gap(axes: Axes, replay: Replay) -> np.ndarray:
    """Plot faintly how far the best so far is from the optimum; give the curve's heights."""
    heights = np.maximum(replay.gaps, gap_axis(axes, replay.gaps))
    axes.plot(heights, color=SLATE, alpha=0.5, drawstyle="steps-post", scaley=False)
    _label_time(axes, replay, "Gap to the optimum")
    return np.asarray(heights)


def _label_time(axes: Axes, replay: Replay, title: str) -> None:
    length = max(replay.last, 1)
    axes.set_xlim(-0.02 * length, 1.02 * length)
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=True))
    label_axes(axes, title, "iteration", "")
