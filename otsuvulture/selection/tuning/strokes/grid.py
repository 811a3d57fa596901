"""A stroked plane on a coarse grid, with its features and the masks of ``auto``'s candidates."""

from dataclasses import dataclass

import cv2
import numpy as np

from otsuvulture.classifier import Features
from otsuvulture.errors import Cancel, stop_if_cancelled
from otsuvulture.pipeline import Pipeline
from otsuvulture.postprocess.edits import BACKGROUND, OBJECT
from otsuvulture.selection.candidates import Candidate, TrialMask, candidates, trial_mask
from otsuvulture.selection.ranking import shipped
from otsuvulture.selection.trials import run_trials
from otsuvulture.selection.views import whole_view
from otsuvulture.settings import Settings

BINS, BIN_WIDTH = 32, 8
"""A candidate's levels are binned, with its own threshold in the middle."""
SAMPLES = 64
"""A dab is sampled at so many pixels, a speck at fewer, and a long stroke at up to 8 times more."""

_MAX_STROKES = 16  # Of a class on a plane. Any more are merged with those, which bounds the time.
_FULL_AREA = 200  # A smaller stroke often lies on an outline, and is less typical of its class.


@dataclass(frozen=True, eq=False)
class StrokeSample:
    """A connected stroke of one class."""

    grid: "Grid"
    is_object: bool
    places: np.ndarray
    """The flat indices of its pixels in their plane."""
    cells: np.ndarray
    """The flat indices of the grid's cells that it touches."""
    sampled: np.ndarray
    """The cell of each sampled pixel."""
    features: np.ndarray
    """Those of each sampled pixel."""
    weight: float
    """How much evidence it is, up to 1."""


class Grid:
    """All of one plane that no stroke changes. Every ``step``-th pixel of its view is a cell.

    Attributes:
        valid: whether each cell takes part, in the grid's shape.
        table: (cells, features).
        codes: for each candidate, twice each cell's bin, and 1 more if its mask has the cell.
        expected: the Dice that ``auto`` expects of each candidate.
    """

    def __init__(
        self,
        pipeline: Pipeline,
        features: Features,
        depth: int,
        auto: Settings,
        step: int,
        cancel: Cancel | None = None,
    ) -> None:
        self.pipeline, self.depth = pipeline, depth
        image, valid = pipeline.image.plane(depth), features.valid
        valid = valid[depth] if valid is not None and features.is_volume else valid
        view = whole_view(image.pixels, valid)
        self._box, self._bank = view.box, features.bank(depth)
        self._strokes: dict[tuple[int, bytes], StrokeSample] = {}
        ys, xs = (
            (part.start + (np.arange(0, side, step) + 0.5) * (part.stop - part.start) / side)
            for part, side in zip(view.box, view.image.shape, strict=True)
        )
        ys, xs = ys.astype(int), xs.astype(int)
        self.valid = np.ones((len(ys), len(xs)), bool) if valid is None else valid[np.ix_(ys, xs)]
        self.table, self.columns = self._bank.on_grid(ys, xs), self._bank.columns

        listed = candidates(auto, view.has_colour)
        if features.is_volume:  # No volume is a page.
            listed = [each for each in listed if not each[0].is_document] or listed
        trials = run_trials(Pipeline(image, valid), view, valid, listed, cancel)
        scores = shipped().expected_dice(trials.features) if trials.numbers else ()
        expected = dict(zip(trials.numbers, scores, strict=True))
        small = Pipeline(view.image, view.valid)
        self.codes: dict[Candidate, np.ndarray] = {}
        self.expected: dict[Candidate, float] = {}
        for number, (candidate, settings) in enumerate(listed):
            stop_if_cancelled(cancel)
            trial = trial_mask(small, view, settings)
            self.codes[candidate] = _codes(trial)[::step, ::step].ravel()
            self.expected[candidate] = float(expected.get(number, 0))

    def strokes(self, marks: np.ndarray) -> list[StrokeSample]:
        """Sample the strokes among a plane's marks, but for those that the last call sampled."""
        known, self._strokes = self._strokes, {}
        for mark in (BACKGROUND, OBJECT):
            for places in _connected(marks == mark):
                key = mark, places.tobytes()
                self._strokes[key] = known.get(key) or self._sample(places, mark == OBJECT)
        return list(self._strokes.values())

    def _sample(self, places: np.ndarray, is_object: bool) -> StrokeSample:
        ys, xs = np.divmod(places, self._bank.shape[1])
        rows, columns = (
            (each - part.start) * side // (part.stop - part.start)
            for each, part, side in zip((ys, xs), self._box, self.valid.shape, strict=True)
        )
        cells = np.ravel_multi_index((rows, columns), self.valid.shape, mode="clip")
        weight = min(1, len(places) / _FULL_AREA) ** 0.5
        count = min(max(round(SAMPLES * weight), len(places) // 16), 8 * SAMPLES)
        picked = np.linspace(0, len(places) - 1, count).round().astype(int)
        features = self._bank.at(ys[picked], xs[picked])
        return StrokeSample(
            self, is_object, places, np.unique(cells), cells[picked], features, weight
        )


def _codes(trial: TrialMask) -> np.ndarray:
    # The neighbourhood's mean stands in for the 2D threshold, unless the reduction has averaged.
    levels = cv2.blur(trial.levels, (3, 3)) if trial.view.factor < 1.5 else trial.levels
    bins = ((np.arange(256) - trial.threshold) // BIN_WIDTH + BINS // 2).clip(0, BINS - 1)
    return np.asarray(cv2.LUT(levels, (2 * bins).astype(np.uint8)) + trial.mask)


def _connected(marked: np.ndarray) -> list[np.ndarray]:
    """Give the flat indices of each stroke. A pixel's stroke is found among the marked rows."""
    rows = np.flatnonzero(marked.any(axis=1))
    if not len(rows):
        return []
    part = marked[rows[0] : rows[-1] + 1]
    places = np.flatnonzero(part)
    numbers = cv2.connectedComponents(part.view(np.uint8))[1].take(places) % _MAX_STROKES
    return [places[numbers == each] + rows[0] * marked.shape[1] for each in np.unique(numbers)]
