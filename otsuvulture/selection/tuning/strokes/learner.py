"""From strokes to settings: one of ``auto``'s candidates, or else a classifier."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from otsuvulture.classifier import Classifier, Features, Labelled
from otsuvulture.classifier.fitting import blank_samples
from otsuvulture.errors import Cancel, InputError, stop_if_cancelled
from otsuvulture.selection.candidates import Candidate
from otsuvulture.selection.tuning.examples import Example
from otsuvulture.selection.tuning.folds import FOLDS
from otsuvulture.selection.tuning.learning import classifier_base
from otsuvulture.selection.tuning.search import CLASSIFIER, SETTINGS, Plan
from otsuvulture.selection.tuning.strokes.cues import Scene
from otsuvulture.selection.tuning.strokes.grid import Grid, StrokeSample
from otsuvulture.selection.tuning.strokes.weak_labels import distil, weak_labels
from otsuvulture.settings import Settings
from otsuvulture.settings.presets import AUTO

# All are chosen on the design sets of benchmarks/strokes.py, and the older sets of tuning.py.
# A candidate may get these shares wrong, of the mean stroke and of any one, and must reach this
# Dice with the weak labels.
_MAX_MEAN_ERROR, _MAX_ERROR, _MIN_OVERLAP = 0.1, 0.5, 0.8
# A classifier must lead such a candidate by this on the left-out strokes, as those lie on the
# images that it was fitted on, and candidates suffer less on other ones.
_MARGIN = 0.05
_CHECKED = 3  # A trial only resembles the full-size mask, so up to this many are checked.
_PLANES_A_GRID = 3  # More planes get coarser grids, which bounds the time and the memory.


class StrokeLearner:
    """Keeps what no stroke changes from one call to the next. For one thread at a time."""

    def __init__(self) -> None:
        self._features: dict[Hashable, Features] = {}
        self._grids: dict[Hashable, Grid] = {}
        self._scene: Scene | None = None

    def learn(
        self, examples: Sequence[Example], plan: Plan, cancel: Cancel | None = None
    ) -> "Lesson":
        """Learn from examples that all have strokes. What is kept has no effect on the result."""
        return Lesson(self.survey(examples, plan, cancel), plan, cancel)

    def survey(
        self, examples: Sequence[Example], plan: Plan, cancel: Cancel | None = None
    ) -> "Survey":
        """Lay a grid on each plane that has strokes, and sample those."""
        base, channels = classifier_base(examples, plan)
        auto = Settings.create(**{"channel": base.channel, **plan.fixed, "preset": AUTO})
        marks = [each.marks.reshape(-1, *each.marks.shape[-2:]) for each in examples]
        depths = [np.flatnonzero(each.any(axis=(1, 2))).tolist() for each in marks]
        step = math.ceil(math.sqrt(sum(map(len, depths)) / _PLANES_A_GRID))
        features: dict[Hashable, Features] = {}
        grids: dict[Hashable, Grid] = {}
        labelled, strokes = [], []
        for example, own, stroked in zip(examples, marks, depths, strict=True):
            key = (pipeline := example.pipeline(base.channel)), auto, channels
            seen = features[key] = self._features.get(key) or pipeline.features(base, channels)
            labelled.append(Labelled(seen, example.marks))
            for depth in stroked:
                if (place := (key, depth, step)) not in self._grids:
                    self._grids[place] = Grid(pipeline, seen, depth, auto, step, cancel)
                grids[place] = self._grids[place]
                strokes += grids[place].strokes(own[depth])
        self._features, self._grids = features, grids
        if self._scene is None or self._scene.grids != [*grids.values()]:
            self._scene = Scene([*grids.values()])
        return Survey(self._scene, strokes, labelled, base, auto)


@dataclass(frozen=True, eq=False)
class Survey:
    """The stroked images, as the learning sees them."""

    scene: Scene
    strokes: list[StrokeSample]
    labelled: list[Labelled]
    base: Settings
    """The settings beside a classifier."""
    auto: Settings
    """Those that a candidate is applied to."""


class Lesson:
    """What some strokes teach. Strokes of one class can only choose among the candidates.

    Attributes:
        candidate: the best of ``auto``'s.
        chosen: ``SETTINGS`` for that candidate, or ``CLASSIFIER``.
        settings: the result.
    """

    def __init__(self, survey: Survey, plan: Plan, cancel: Cancel | None) -> None:
        self._survey, self._seed, self._cancel = survey, plan.swarm.seed, cancel
        self._hypotheses, strokes = survey.scene.hypotheses, survey.strokes
        self._sides = [[e for e in strokes if e.is_object == side] for side in (False, True)]
        self._scores: dict[str, float] = {}
        ranked = self._hypotheses.ranked(strokes)[:_CHECKED]
        self.candidate, self.chosen = ranked[0], SETTINGS
        if not all(self._sides):
            self.candidate = self._closest(ranked)
        else:
            labels = weak_labels(survey.scene, strokes)
            found = None if plan.learn == CLASSIFIER else self._sufficient(ranked, labels > 0.5)
            if found is None:
                classifier, self.chosen = self._fitted(strokes, labels), CLASSIFIER
                self.settings = survey.base.updated(classifier=classifier, **plan.fixed)
                return
            self.candidate = found
        self.settings = self._applied(self.candidate)

    def left_out_scores(self, cancel: Cancel | None = None) -> dict[str, float]:
        """Give the Dice on strokes left out in turn: of what was chosen, and of any rival.

        There is none unless each class has two strokes.
        """
        self._cancel = cancel
        self._left_out(self.chosen)
        return dict(self._scores)

    def fit(self) -> float:
        """Give the Dice on the strokes that were learnt from, which says nothing of the mask."""
        strokes = self._survey.strokes
        return _dice(strokes, _marked(self.settings.classifier or self.candidate, strokes))

    def _applied(self, candidate: Candidate) -> Settings:
        return candidate.applied(self._survey.auto).updated(check=self._survey.base.check)

    def _closest(self, ranked: Sequence[Candidate]) -> Candidate:
        """Take the first that follows the strokes, or else the one that comes nearest."""
        errors = {}
        for each in ranked:
            errors[each] = self._errors(each)
            if self._follows(errors[each]):
                return each
        return min(errors, key=lambda each: errors[each].mean())

    def _sufficient(self, ranked: Sequence[Candidate], labels: np.ndarray) -> Candidate | None:
        """Find one that follows the strokes, if candidates predict those as a classifier does."""
        strokes = self._survey.strokes

        def is_fit(candidate: Candidate) -> bool:
            mask, marked = self._hypotheses.mask(candidate), np.array(_marked(candidate, strokes))
            return (
                np.mean(abs(marked - [each.is_object for each in strokes])) <= 2 * _MAX_MEAN_ERROR
                and 2 * (mask & labels).sum() >= _MIN_OVERLAP * (mask.sum() + labels.sum())
                and self._follows(self._errors(candidate))
            )

        found = next(filter(is_fit, ranked), None)
        if found is None or (own := self._left_out(SETTINGS)) is None or own + _MARGIN >= 1:
            return found
        return found if own + _MARGIN >= (self._left_out(CLASSIFIER) or 0) else None

    def _follows(self, errors: np.ndarray) -> bool:
        worst = max(errors * [each.weight for each in self._survey.strokes])
        return bool(errors.mean() <= _MAX_MEAN_ERROR and worst <= _MAX_ERROR)

    def _errors(self, candidate: Candidate) -> np.ndarray:
        """Give the share of each stroke that its full-size mask gets wrong."""
        errors = []
        for pipeline, strokes in groupby(self._survey.strokes, lambda each: each.grid.pipeline):
            try:
                mask = pipeline.run(self._applied(candidate), cancel=self._cancel).mask
            except InputError:  # Such as a method that finds no threshold in these levels.
                return np.ones(len(self._survey.strokes))
            planes = mask.reshape(-1, *mask.shape[-2:])
            errors += [np.mean(planes[e.grid.depth].take(e.places) != e.is_object) for e in strokes]
        return np.array(errors)

    def _left_out(self, learner: str) -> float | None:
        if learner not in self._scores and (folds := min(FOLDS, *map(len, self._sides))) > 1:
            strokes, shares = [], []
            for fold in range(folds):
                stop_if_cancelled(self._cancel)
                left_out = [each for side in self._sides for each in side[fold::folds]]
                rest = [each for each in self._survey.strokes if each not in left_out]
                model: Candidate | Classifier
                if learner == SETTINGS:
                    model = self._hypotheses.ranked(rest)[0]
                else:
                    model = self._fitted(rest, weak_labels(self._survey.scene, rest))
                strokes += left_out
                shares += _marked(model, left_out)
            self._scores[learner] = _dice(strokes, shares)
        return self._scores.get(learner)

    def _fitted(self, strokes: Sequence[StrokeSample], labels: np.ndarray) -> Classifier:
        survey, rng = self._survey, np.random.default_rng(self._seed)
        blanks, seen = blank_samples(survey.labelled, rng), survey.labelled[0].features
        network = distil(survey.scene, strokes, labels, blanks, rng, self._cancel)
        return Classifier.of([network], seen.channels, seen.is_volume)


def _marked(model: Candidate | Classifier, strokes: Sequence[StrokeSample]) -> list[float]:
    """Give the share of each stroke that is called object."""
    if isinstance(model, Candidate):
        return [float(np.mean(each.grid.codes[model][each.sampled] % 2)) for each in strokes]
    return [float(np.mean(model.networks[0](each.features) > 0.5)) for each in strokes]


def _dice(strokes: Sequence[StrokeSample], shares: Sequence[float]) -> float:
    """A stroke counts alike, whatever its size."""
    is_object = [each.is_object for each in strokes]
    return float(2 * np.dot(is_object, shares) / (sum(is_object) + sum(shares)))
