"""Drawing any moment of a replay quickly: the one implementation behind the window and the GIF.

The figure has three layers. What never changes is drawn once, what changes with the iteration is
drawn over a copy of that, and only the gliding flock is drawn for every picture.
"""

from math import ceil
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text

from otsuvulture.pipeline.wording import method_title, spell_thresholds
from otsuvulture.plots.colours import VERMILION, Theme
from otsuvulture.plots.panels import class_borders
from otsuvulture.plots.style import apply_theme, drawing, plain
from otsuvulture.teaching.replay import panels
from otsuvulture.teaching.replay.layout import panel_boxes
from otsuvulture.teaching.replay.narration import narrate
from otsuvulture.teaching.replay.recording import Replay, as_points
from otsuvulture.threshold import Pairs

MOST_SHOWN = 200
"""Of a larger flock, only so many are drawn."""

_DOTS_PER_INCH = 96  # Of a screen that is not scaled.
_TAIL = 0.35  # The share of an iteration's time that a vulture's tail trails by.
_MAX_TAIL = 22  # Levels.
_CAPTIONS = (28, 48)  # Pixels of room above and below the panels.
_MAX_HEADLINE, _MAX_THRESHOLDS, _MAX_TICK = 80, 24, 5  # Characters that have room.


class Animation:
    """Draws a replay at one size. ``captioned`` adds the words that the window shows itself."""

    def __init__(
        self,
        replay: Replay,
        theme: Theme,
        size: tuple[int, int],
        *,
        ratio: float = 1,
        captioned: bool = False,
    ) -> None:
        self._replay, self._theme = replay, theme
        self._frame: int | None = None
        self._pairs: Pairs | None = None
        self._exact_mask = replay.mask(replay.exact.pairs)
        with drawing():
            inches = size[0] / _DOTS_PER_INCH, size[1] / _DOTS_PER_INCH
            self._figure = Figure(inches, _DOTS_PER_INCH * ratio)
            self._canvas = FigureCanvasAgg(self._figure)
            self._lay_out(size, _CAPTIONS if captioned else (0, 0))
            self._captions = self._add_captions(size[1]) if captioned else []
            apply_theme(self._figure, theme)
            self._fit_key()
            self._canvas.draw()
            self._still = self._masked = self._backdrop = self._snapshot()

    def draw(self, moment: float) -> np.ndarray:
        """Give the RGBA picture at a moment; between two frames, the flock is on its way."""
        frame = ceil(moment)
        with drawing():
            if frame != self._frame:
                self._draw_frame(frame)
            self._canvas.restore_region(self._backdrop)
            self._draw_flock(frame, 1 - (frame - moment))
        return np.array(self._canvas.buffer_rgba())

    def _lay_out(self, size: tuple[int, int], captions: tuple[int, int]) -> None:
        replay, title = self._replay, _plane_title(self._replay)
        moves = len(replay.recording.move_names) - 1
        boxes = panel_boxes(size, captions, len(title.splitlines()), moves)
        plane, key, hunger, mask, gap = (self._figure.add_axes(box) for box in boxes)
        self._add_plane(plane)
        plane.set_title(title, fontsize=10, pad=11)
        self._add_key(key)
        self._add_mask(mask)
        (panels.draw_hunger if replay.has_hunger else panels.draw_spread)(hunger, replay)
        self._heights = panels.draw_gap(gap, replay)
        self._progress = _moving(gap, color=VERMILION, drawstyle="steps-post")
        self._progress.set(linewidth=2, marker="o", markersize=5, markevery=[-1])
        self._cursor = hunger.axvline(0, color=self._theme.ink, linewidth=1, animated=True)
        self._hungers = [_moving(hunger, **style) for style in self._styles]
        for line in self._hungers:
            line.set_markersize(0.7 * line.get_markersize())

    def _add_plane(self, axes: Axes) -> None:
        replay, ink = self._replay, self._theme.ink
        if replay.settings.classes == 2:
            panels.draw_contours(axes, replay.image)
            panels.draw_colour_bar(axes)
        else:
            image = replay.image.preprocessed
            panels.draw_tinted_histogram(axes, image.histogram, image.scale)
        if any(len(tick.get_text()) > _MAX_TICK for tick in axes.get_yticklabels()):
            axes.tick_params("y", labelrotation=90)
        names = replay.recording.move_names
        self._styles = [panels.move_style(name, number, ink) for number, name in enumerate(names)]
        self._tails = [_moving(axes, color=style["color"], alpha=0.55) for style in self._styles]
        self._members = [_moving(axes, **style) for style in self._styles]
        self._borders = _moving(axes, color=ink, linewidth=0.8, linestyle=(0, (4, 3)))
        ring = {"marker": "o", "markerfacecolor": "none", "color": ink, "linestyle": "none"}
        self._leaders = [
            _moving(axes, markersize=17, markeredgewidth=1.8, label="best so far", **ring),
            _moving(axes, markersize=23, markeredgewidth=0.7, label="second best", **ring),
        ]
        self._optimum = panels.mark_optimum(axes, replay.exact.pairs)
        self._optimum.set_animated(True)

    def _add_key(self, axes: Axes) -> None:
        recording = self._replay.recording
        axes.set_axis_off()
        axes.set_title("Moves", fontsize=10)
        phrases = zip(recording.move_names, recording.move_summaries, strict=True)
        labels = [plain(f"{name}: {summary}") for name, summary in phrases]
        shared: dict[str, Any] = {"frameon": False, "fontsize": 8.5, "borderaxespad": 0}
        shared |= {"handlelength": 1.4, "handletextpad": 0.5, "labelspacing": 0.45}
        self._key = axes.legend(self._members[1:], labels[1:], loc="upper left", **shared)
        axes.add_artist(self._key).set_clip_on(False)
        marks = [*self._leaders, self._optimum]
        shared |= {"ncols": 3, "markerscale": 0.65, "columnspacing": 1.2}
        others = axes.legend(handles=marks, loc="lower left", **shared)
        for handle in (*self._key.legend_handles, *others.legend_handles):
            if handle is not None:
                handle.set_animated(False)

    def _fit_key(self) -> None:
        """Cut the legend down to names where its phrases lack room."""
        room = self._picture.axes.get_position().x0 * self._figure.bbox.width
        if self._key.get_window_extent().x1 > room:
            for text in self._key.get_texts():
                text.set_text(text.get_text().partition(":")[0])

    def _add_mask(self, axes: Axes) -> None:
        self._picture = axes.imshow(self._exact_mask, animated=True, interpolation_stage="rgba")
        axes.set(xticks=[], yticks=[])
        axes.set_title("Best mask so far", fontsize=10)
        axes.set_xlabel("red: differs from optimum\n", fontsize=8)
        self._thresholds = axes.annotate(
            "", (0.5, 0), xycoords=axes.xaxis.label, ha="center", va="bottom", fontsize=8
        )
        self._thresholds.set_animated(True)

    def _add_captions(self, height: int) -> list[Text]:
        figure, settings = self._figure, self._replay.settings
        top, bottom = (pixels / height for pixels in _CAPTIONS)
        title = f"{method_title(settings)} on {self._replay.image.name}, seed {settings.seed}"
        if len(title) > _MAX_HEADLINE:
            title = f"{title[: _MAX_HEADLINE - 30]}…{title[-29:]}"
        figure.text(0.012, 1 - top / 2, plain(title), va="center", fontsize=11, weight="bold")
        return [
            figure.text(0.988, 1 - top / 2, "", va="center", ha="right", animated=True),
            figure.text(0.012, 0.8 * bottom, "", va="top", wrap=True, animated=True),
        ]

    def _draw_frame(self, frame: int) -> None:
        replay, recording = self._replay, self._replay.recording
        if (pairs := replay.problem.pairs(recording.leaders[frame, 0])) != self._pairs:
            self._draw_mask(pairs)
        self._canvas.restore_region(self._masked)
        self._progress.set_data(np.arange(frame + 1), self._heights[: frame + 1])
        self._cursor.set_xdata([frame, frame])
        moves, hunger = recording.moves[frame, :MOST_SHOWN], recording.hunger[frame, :MOST_SHOWN]
        for move, line in enumerate(self._hungers):
            heights = np.abs(hunger[moves == move])
            line.set_data(np.full(len(heights), frame), heights)
        self._borders.set_data(*class_borders(pairs))
        texts = f"Iteration {frame:,} of {replay.last:,}", plain(narrate(replay, frame))
        for caption, text in zip(self._captions, texts, strict=False):
            caption.set_text(text)
        self._paint(self._progress, self._cursor, *self._hungers, self._borders, *self._captions)
        self._frame, self._backdrop = frame, self._snapshot()

    def _draw_mask(self, pairs: Pairs) -> None:
        mask, scale = self._replay.mask(pairs), self._replay.image.preprocessed.scale
        colours = np.array([to_rgb(each) for each in ("black", "white", VERMILION)]) * 255
        self._picture.set_data(
            colours.astype(np.uint8)[np.where(mask != self._exact_mask, 2, mask)]
        )
        spelt = spell_thresholds(scale.pairs_to_units(pairs))
        self._thresholds.set_text(f"best at {spelt}" if len(spelt) <= _MAX_THRESHOLDS else "")
        self._canvas.restore_region(self._still)
        self._paint(self._picture, self._thresholds)
        self._pairs, self._masked = pairs, self._snapshot()

    def _draw_flock(self, frame: int, share: float) -> None:
        recording = self._replay.recording
        span = [max(frame - 1, 0), frame]
        before, after = as_points(recording.positions[span, :MOST_SHOWN])
        heads = _interpolate(before, after, share)
        trails = _interpolate(before, after, max(share - _TAIL, 0)) - heads
        lengths = np.linalg.norm(trails, axis=-1, keepdims=True)
        ends = heads + trails * (_MAX_TAIL / np.maximum(lengths, _MAX_TAIL))
        tails = np.stack((heads, ends, np.full_like(heads, np.nan)), axis=2)
        moves = recording.moves[frame, :MOST_SHOWN]
        for move, (tail, members) in enumerate(zip(self._tails, self._members, strict=True)):
            tail.set_data(*tails[moves == move].reshape(-1, 2).T)
            members.set_data(*heads[moves == move].reshape(-1, 2).T)
        old, new = as_points(recording.leaders[span])
        for ring, points in zip(self._leaders, _interpolate(old, new, share), strict=True):
            ring.set_data(*points.T)
        self._paint(*self._tails, *self._members, *self._leaders, self._optimum)

    def _paint(self, *artists: Artist) -> None:
        for artist in artists:
            if not isinstance(artist, Line2D) or np.size(artist.get_xdata()):
                self._figure.draw_artist(artist)

    def _snapshot(self) -> Any:
        return self._canvas.copy_from_bbox(self._figure.bbox)


def _plane_title(replay: Replay) -> str:
    classes, population = replay.settings.classes, replay.settings.population
    title = "Between-class variance, as a share of the optimum"
    if classes > 2:
        title = (
            f"2D histogram (the criterion has {2 * classes - 2} dimensions);\n"
            f"each member of the flock is {classes - 1} points"
        )
    if population > MOST_SHOWN:
        title += f"\n{MOST_SHOWN} of a flock of {population:,} are shown"
    return title


def _moving(axes: Axes, **style: Any) -> Line2D:
    (line,) = axes.plot([], [], animated=True, clip_on=False, scalex=False, scaley=False, **style)
    return line


def _interpolate(before: np.ndarray, after: np.ndarray, share: float) -> np.ndarray:
    """Go a share of the time along straight lines, starting and ending gently."""
    return np.asarray(before + (after - before) * share**2 * (3 - 2 * share))
