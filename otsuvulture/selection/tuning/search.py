"""The search: rounds of a swarm on small copies, whose winners must then win on the examples.

Each round searches the changes to one of a few centres, which begin at the best starts.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

import numpy as np

from otsuvulture.errors import Cancel, InputError, stop_if_cancelled
from otsuvulture.optimize import minimize
from otsuvulture.selection.tuning import penalty
from otsuvulture.selection.tuning.channels import Channels
from otsuvulture.selection.tuning.examples import Example
from otsuvulture.selection.tuning.scoring import FACTORS, Scorer
from otsuvulture.selection.tuning.space import Change, Space
from otsuvulture.selection.tuning.starts import leads, starts
from otsuvulture.settings import Settings
from otsuvulture.threshold.classic import NoThresholdError

# All were set by trials of benchmarks/tuning.py.
_PIXELS, _FEWEST_PIXELS = 150_000, 30_000  # Of all small copies together, and of each.
_CENTRES, _NEAR = 3, 2  # Among all presets, centres differ in more than so many settings.
_ITERATIONS = 3  # Of one round.
_IDLE = 20  # After so many rounds that try nothing new, all has been tried.

SETTINGS, CLASSIFIER = "settings", "classifier"
LEARNERS = ("auto", SETTINGS, CLASSIFIER)


@dataclass(frozen=True)
class Plan:
    """What the user asks of a search."""

    fixed: Mapping[str, Any]
    """The settings that stay as they are."""
    preset: str | None
    """The only start, if any."""
    swarm: Settings
    """Holds the method, its parameters, the population and the seed."""
    evaluations: int
    learn: str
    """One of ``LEARNERS``."""


@dataclass(frozen=True)
class Trial:
    """Settings with their mean score, and their ``fitness``: that less their penalty."""

    settings: Settings
    score: float
    fitness: float


class _SpentError(Exception):
    """The budget is used up."""


class Search:
    """One search, whose ``best`` settings can be taken at any moment.

    Attributes:
        start: the best start as it is, on the examples.
        history: the best score on the examples after each evaluation.
        trial_scores: each evaluation's own score, on the small copies.
    """

    def __init__(
        self,
        examples: Sequence[Example],
        plan: Plan,
        cancel: Cancel | None,
        evaluated: Callable[[], None],
    ) -> None:
        self._plan, self._cancel, self._evaluated = plan, cancel, evaluated
        channels = Channels.of(examples, plan.fixed.get("channel"))
        space = Space(plan.fixed, channels, counts_objects=examples[0].instances is not None)
        clearest = space.made({"preset": "particles", **channels.change(channels.ranked[0])})
        sizes = [each.object_size(clearest) for each in examples]
        pixels = max(_PIXELS // len(examples), _FEWEST_PIXELS)
        copies = [e.small(clearest, size, pixels) for e, size in zip(examples, sizes, strict=True)]
        self._whole, self._small = Scorer(examples, cancel), Scorer(copies, cancel)
        self._space = replace(space, size=max(filter(None, sizes), default=None))
        self._starts = starts(self._space, examples, plan.preset, cancel)
        self._tried: dict[Settings, Trial] = {}
        self._confirmed: dict[Settings, Trial] = {}
        self.history: list[float] = []
        self.trial_scores: list[float] = []
        self.start = self.best = self._best_start()

    def run(self) -> None:
        """Search until the budget is spent. ``CancelledError`` leaves the best so far."""
        centres = [self._checked(each) for each in self._centres()]
        rounds, idle = np.zeros(len(centres)), 0
        for number in count():
            spent = len(self.history)
            if spent >= self._plan.evaluations or idle > _IDLE or not self._space.axes:
                break
            # A centre's first round may hope to halve its error, and each later one for half that.
            turn = np.argmin([1 - each.fitness for each in centres] * (1 - 0.5 ** (1 + rounds)))
            winner = self._checked(self._round(self._unscaled(centres[turn].settings), number))
            centres[turn] = max(centres[turn], winner, key=lambda each: each.fitness)
            rounds[turn] += 1
            idle = idle + 1 if spent == len(self.history) else 0

    def _best_start(self) -> Trial:
        """Score the starts as they are. The likeliest go first, so the others can end early."""
        rough, errors = {}, []
        for settings in self._starts:
            try:
                rough[settings] = self._small.scores(settings).mean()
            except InputError as error:  # Such as a grey image's greenness.
                errors.append(error)
        if not rough:
            raise errors[0]
        self._starts = list(rough)
        scores: dict[Settings, float] = {}
        for settings in sorted(rough, key=lambda each: -rough[each]):
            with suppress(NoThresholdError):
                beating = max(scores.values(), default=0)
                scores[settings] = float(self._whole.scores(settings, beating).mean())
        if not scores:
            raise InputError("The method finds no threshold in the examples; choose another.")
        best = max((each for each in rough if each in scores), key=scores.__getitem__)
        return Trial(best, scores[best], scores[best] - penalty.of_settings(best))

    def _centres(self) -> list[Settings]:
        """Pick the best start, and the fittest settings that are no near copy of one before."""
        listed = [*self._starts, *leads(self._space, self._plan.preset)]
        trials = sorted(map(self._trial, listed), key=lambda each: -each.fitness)
        first = [self.start.settings]
        if self._space.counts_objects:  # Splitting matters too much to be left to chance.
            first.append(self._space.changed(first[0], [{"split": True}]))
        kept = [max(map(self._checked, first), key=lambda each: each.fitness).settings]
        near = 0 if self._plan.preset else _NEAR
        for new in (each.settings for each in trials if math.isfinite(each.fitness)):
            alike = (each for each in kept if each.foreground == new.foreground)
            if all(penalty.differences(new, each) > near for each in alike):
                kept.append(new)
        return kept[:_CENTRES]

    def _round(self, centre: Settings, number: int) -> Settings:
        """Let the swarm change the centre, and then undo each change that did not pay."""
        best: tuple[Trial, Sequence[Change]] = self._trial(centre), ()

        def fitness(changes: Sequence[Change]) -> float:
            nonlocal best
            try:
                settings = self._space.changed(centre, changes)
            except InputError:  # Such as three classes with a method that makes two.
                return -math.inf
            is_new = settings not in self._tried
            if is_new and len(self.history) >= self._plan.evaluations:
                raise _SpentError
            trial = self._trial(settings)
            if is_new:
                self.history.append(self.best.score)
                self.trial_scores.append(trial.score)
                self._evaluated()
            best = (trial, changes) if trial.fitness > best[0].fitness else best
            return trial.fitness

        swarm = self._plan.swarm
        with suppress(_SpentError):
            minimize(
                lambda positions: [-fitness(self._space.changes(centre, x)) for x in positions],
                [(-1, 1)] * len(self._space.axes),
                method=swarm.method,
                parameters=dict(swarm.parameters),
                population=swarm.population,
                iterations=_ITERATIONS,
                evaluations=(_ITERATIONS + 1) * swarm.population,
                seed=int(np.random.SeedSequence([swarm.seed, number]).generate_state(1)[0]),
            )
            for change in best[1]:
                fitness([each for each in best[1] if each is not change])
        return best[0].settings

    def _unscaled(self, settings: Settings) -> Settings:
        return replace(settings, threshold_factor=self._plan.fixed.get("threshold_factor", 1))

    def _checked(self, settings: Settings) -> Trial:
        """Try settings on the examples themselves, and keep them if they are the best."""
        if (settings := self._unscaled(settings)) not in self._confirmed:
            self._confirmed[settings] = self._solved(self._whole, settings)
        trial = self._confirmed[settings]
        if trial.fitness > self.best.fitness and trial.score >= self.best.score:
            self.best = trial
        return trial

    def _trial(self, settings: Settings) -> Trial:
        if settings not in self._tried:
            self._tried[settings] = self._solved(self._small, settings)
        return self._tried[settings]

    def _solved(self, scorer: Scorer, settings: Settings) -> Trial:
        """Score settings with their fittest threshold factor."""
        stop_if_cancelled(self._cancel)
        start = scorer.scores(self.start.settings)
        changes = min(penalty.differences(settings, each) for each in self._starts)

        def fitness(scores: np.ndarray) -> np.ndarray:
            price = penalty.of_leaving(self.start.settings, changes, scores - start)
            return np.asarray(scores.mean(axis=-1) - price)

        try:
            if "threshold_factor" not in self._plan.fixed:
                place = np.argmax(fitness(scorer.by_factor(settings)) - penalty.of_factor(FACTORS))
                settings = replace(settings, threshold_factor=FACTORS[place].item())
            scores = scorer.scores(settings)
        except InputError:  # Such as a method that finds no threshold in these levels.
            return Trial(settings, 0, -math.inf)
        return Trial(
            settings, float(scores.mean()), fitness(scores).item() - penalty.of_settings(settings)
        )
