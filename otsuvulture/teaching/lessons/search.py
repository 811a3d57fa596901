"""How vultures search: the start and the six moves of one run of AVOA."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from otsuvulture.errors import Cancel
from otsuvulture.pipeline.wording import spell_gap
from otsuvulture.plots.colours import ORANGE, VERMILION
from otsuvulture.settings import Settings
from otsuvulture.teaching.lessons.lesson import SEED, Cache, Control, Experiment, Lesson, Step
from otsuvulture.teaching.replay.recording import Replay, record_run

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ITERATIONS, _ITERATIONS_SHOWN = 100, 10
_POPULATION = 30  # As in the studies of the test functions.
_MAX_PATHS = 40  # More would hide the map.
_BAND_MOVES = {
    "explore": ("follow", "roam"),
    "contest": ("siege", "spiral"),
    "attack": ("gather", "Lévy attack"),
}


class FirstGuesses(Experiment):
    """Looks at the starting flock, and at its best, middle and worst vulture."""

    def _measure(self) -> Iterator[str]:
        self.replay = replay = _avoa(self._cache, self._choices.seed, self._cancel)
        costs = replay.recording.costs[0]
        order = costs.argsort().tolist()
        self.picked = {"best": order[0], "middle": order[len(order) // 2], "worst": order[-1]}
        worst = -costs.max() / replay.exact.variance
        best = f"falls {spell_gap(replay.gaps[0])} short of" if replay.hit != 0 else "is already"
        yield f"On {replay.image.name}, the best of {len(costs)} blind guesses {best} the optimum."
        yield f"The worst reaches {abs(worst):.1%} of it."

    def draw(self, figure: "Figure") -> None:
        """Show a starting flock on the criterion, beside the masks of three of its vultures."""
        from otsuvulture.plots.panels import draw_picture
        from otsuvulture.teaching.replay import panels

        replay = self.replay
        axes = figure.subplot_mosaic([["map", name] for name in self.picked], width_ratios=(2.6, 1))
        plane, places = axes["map"], replay.recording.positions[0]
        panels.draw_contours(plane, replay.image)
        panels.draw_colour_bar(plane)
        plane.set_title("Between-class variance, as a share of the optimum", fontsize=10)
        (flock,) = plane.plot(*places.T, **panels.move_style("start", 0))
        flock.set(color=ORANGE, label="vultures", clip_on=False)
        plane.plot(*replay.recording.leaders[0].T, **panels.LEADER_STYLE)
        panels.mark_optimum(plane, replay.exact.pairs)
        plane.legend(fontsize=9, loc="upper center", bbox_to_anchor=(0.5, -0.09), ncols=3)
        for letter, (name, who) in zip("ABC", self.picked.items(), strict=True):
            pairs = replay.problem.pairs(places[who])
            share = replay.problem.criterion.variance(pairs) / replay.exact.variance
            draw_picture(axes[name], replay.mask(pairs), f"{letter}: the {name} guess, {share:.1%}")
            tag = plane.annotate(letter, places[who], (9, 7), textcoords="offset points")
            tag.set(fontsize=12, fontweight="bold", in_layout=False)


class Moves(Experiment):
    """Follows the two moves of one band of hunger through some iterations."""

    def _measure(self) -> Iterator[str]:
        self.replay = replay = _avoa(self._cache, self._choices.seed, self._cancel)
        recording, first = replay.recording, self._choices.iteration
        self.frames = frames = range(first, min(first + _ITERATIONS_SHOWN, replay.last + 1))
        self.paths: dict[str, np.ndarray] = {}
        """By move, the (n, 2, 2) starts and ends of those who made it."""
        for name in _BAND_MOVES[self._choices.band]:
            offset, who = np.nonzero(recording.moves[frames] == recording.move_names.index(name))
            before, after = (first + offset - 1, who), (first + offset, who)
            ends = recording.positions[before], recording.positions[after]
            self.paths[name] = np.stack(ends, axis=1)
            gains = int((recording.costs[after] < recording.costs[before]).sum())
            yield _describe(name, self.paths[name], gains)

    def draw(self, figure: "Figure") -> None:
        """Show where two moves took the vultures that made them, over the run's hunger."""
        from matplotlib.collections import LineCollection

        from otsuvulture.teaching.replay import panels

        replay, recording, frames = self.replay, self.replay.recording, self.frames
        axes = figure.subplot_mosaic([list(self.paths), ["hunger"] * 2], height_ratios=(3, 1))
        for name, paths in self.paths.items():
            number, plane = recording.move_names.index(name), axes[name]
            style, shown = panels.move_style(name, number), paths[:: 1 + len(paths) // _MAX_PATHS]
            panels.draw_contours(plane, replay.image)
            lines = LineCollection(list(shown), colors=style["color"], linewidths=0.9, alpha=0.6)
            plane.add_collection(lines, autolim=False)
            plane.plot(*shown[:, 0].T, ".", color=style["color"], markersize=4, label="from")
            plane.plot(*shown[:, 1].T, **style, label="to", clip_on=False, in_layout=False)
            leaders = recording.leaders[frames.start - 1 : frames.stop - 1].reshape(-1, 2)
            plane.plot(*np.unique(leaders, axis=0).T, **panels.LEADER_STYLE)
            plane.set_title(f"{name}: {recording.move_summaries[number]}", fontsize=10)
            plane.legend(fontsize=8, loc="best", markerscale=0.7)
            if len(shown) < len(paths):
                plane.set_xlabel(f"{plane.get_xlabel()} ({len(shown)} of {len(paths)} moves drawn)")
        hunger = axes["hunger"]
        panels.draw_hunger(hunger, replay)
        hunger.axvspan(frames.start - 0.5, frames.stop - 0.5, fill=False, color=VERMILION, lw=2)
        title = f"Hunger |F| of every vulture; the maps show iterations {frames[0]} to {frames[-1]}"
        hunger.set_title(title, fontsize=10)


def _avoa(cache: Cache, seed: int, cancel: Cancel | None) -> Replay:
    settings = Settings(method="avoa", population=_POPULATION, iterations=_ITERATIONS, seed=seed)
    return cache.keep(settings, lambda: record_run(cache.image, settings, cancel=cancel))


def _describe(name: str, paths: np.ndarray, gains: int) -> str:
    title = name[0].upper() + name[1:]
    if len(paths) == 0:
        return f"{title}: no vulture makes this move in these iterations."
    length = np.median(np.linalg.norm(paths[:, 1] - paths[:, 0], axis=1))
    return (
        f"{title}: {len(paths)} made, of median length {length:.3g} levels; "
        f"{gains} led to a better place."
    )


def _band(band: str, iteration: int, title: str, text: str) -> Step:
    first = Control("iteration", "From iteration", range(1, _ITERATIONS - _ITERATIONS_SHOWN + 2))
    return Step(title, text, Moves, (first, SEED), {"band": band, "iteration": iteration})


_STEPS = (
    Step(
        "Every vulture is a guess",
        "A place on this map is a pair of thresholds, and so a mask. Its height is the variance "
        "between the mask's two classes. The vultures never see the map, only the heights of "
        "the places that they have tried.\n\n"
        "The two best places so far are the leaders. Before each move a vulture x picks one of "
        "them, R, usually the best.",
        FirstGuesses,
        (SEED,),
    ),
    _band(
        "explore",
        1,
        "At |F| ≥ 1 they explore",
        "In each iteration every vulture draws a hunger F, which tends to shrink as the run goes "
        "on. A large one sends it far, to follow or to roam:\n\n"
        "follow:  R − D F,  with D = |2r R − x|\nroam:  R − F + 255 r r\n\n"
        "Each r is a fresh random number from 0 to 1 that both coordinates share, which is why "
        "roaming ends on a diagonal through the leader, unless the edge stops it.",
    ),
    _band(
        "contest",
        30,
        "At 0.5 ≤ |F| < 1 they contest",
        "With a middling hunger a vulture lays siege or spirals:\n\n"
        "siege:  D (F + r) − (R − x)\nspiral:  R − R x (r cos x + r sin x) / 2π\n\n"
        "Both are named for closing in, but the spiral's reach grows with R times x. On levels "
        "up to 255 it often overshoots the map, and is stopped at the edge.",
    ),
    _band(
        "attack",
        80,
        "At |F| < 0.5 they attack",
        "With little hunger a vulture gathers between the two leaders, or darts at one:\n\n"
        "Lévy attack:  R − |R − x| F L\n\n"
        "L is mostly small and now and then huge, so the flock combs the ground about its "
        "leaders. Every vulture moves, for better or worse; only the leaders are remembered.",
    ),
)

LESSON = Lesson("How vultures search", _STEPS)
