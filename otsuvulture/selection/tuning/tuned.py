"""Tuning from start to end, and what it gives."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from otsuvulture.errors import Cancel, CancelledError, InputError, Progress, unknown
from otsuvulture.selection.tuning.examples import Example, has_both_classes
from otsuvulture.selection.tuning.folds import FOLDS, folds_of
from otsuvulture.selection.tuning.learning import MODELS, Learnt, learn_classifier
from otsuvulture.selection.tuning.scoring import Scorer
from otsuvulture.selection.tuning.search import CLASSIFIER, LEARNERS, SETTINGS, Plan, Search
from otsuvulture.selection.tuning.strokes.learner import StrokeLearner
from otsuvulture.settings import EXHAUSTIVE, OPTIONS, Settings
from otsuvulture.settings.definition import NO_PREPROCESSING, in_groups
from otsuvulture.settings.presets import AUTO
from otsuvulture.threshold.classic import LocalMethod

EVALUATIONS, POPULATION = 110, 8
_READ = in_groups("input")
# A classifier must lead by the first, or by the second's share of the settings' error: examples are
# more alike than the images that follow, and settings suffer less from that. Set on the design sets
# of benchmarks/classifier.py.
_MARGIN, _OF_THE_ERROR = 0.02, 0.2
_FOLD_EVALUATIONS = 36  # A fold's search has a third of the budget, but no less than this.
_NOT_WITH_A_CLASSIFIER = ("foreground", "classes", "keep", *NO_PREPROCESSING)


@dataclass(frozen=True, eq=False)
class Tuned:
    """The settings that `tune` found.

    Attributes
    ----------
    settings : dict
        Keywords for `segment`, as plain data. They may hold a ``classifier``.
    chosen : {"settings", "classifier"}
        Which of the two was learnt.
    left_out_score : float or None
        The score on what was left out of the fitting in turn: whole examples, bands of a single
        one, or whole strokes. None if a class has only one stroke.
    left_out_scores : dict
        That score for each of the two that was cross-validated, by its name.
    score, start_score : float
        The fit to the examples of these settings, and of the best start. It is no measure of
        other images' masks, and with strokes it is none of the examples' own.
    history, trial_scores : array
        For each evaluation, the best score of the settings so far, and its own on small copies.
        Both are empty where nothing was searched, as with strokes.
    is_complete : bool
        False if the search was interrupted, and gave the best so far.

    Examples
    --------
    >>> import otsuvulture as ov
    >>> coins = ov.read_image(ov.sample_path("coins"))
    >>> tuned = ov.tune([coins], [coins > 150], evaluations=10)
    >>> tuned.score >= tuned.start_score, tuned.left_out_score > 0.9
    (True, True)
    """

    settings: dict[str, Any] = field(repr=False)
    score: float
    start_score: float
    left_out_score: float | None
    history: np.ndarray = field(repr=False)
    trial_scores: np.ndarray = field(repr=False)
    is_complete: bool
    chosen: str = SETTINGS
    left_out_scores: dict[str, float] = field(default_factory=dict)


def plan_of(keywords: Mapping[str, Any], learn: str = "auto", is_stroked: bool = False) -> Plan:
    """Part the keywords that steer the swarm from those that fix a setting.

    A swarm's name chooses who searches. Any other method stays as the one that thresholds.
    Strokes need no search, so with them such a keyword asks for one of settings alone.
    """
    given = Settings.create(**keywords)
    if given.thresholds:
        raise InputError("Typed thresholds leave nothing to follow each image; leave them out.")
    if given.classifier:
        raise InputError("Tuning learns its own classifier; leave 'classifier' out.")
    if given.pool:
        raise InputError("Tuning takes each plane alone; leave 'pool' out, or use 'volume'.")
    own = ("population", "seed", *(("method", "parameters") if given.is_swarm else ()))
    for name in keywords.keys() & {"iterations", "stagnation"}:
        raise InputError(f"Tuning has no '{name}'; give its budget as 'evaluations'.")
    steering = {name: keywords[name] for name in own if name in keywords}
    swarm = Settings.create(**{"population": POPULATION} | steering)
    fixed = {n: getattr(given, n) for n in keywords if n not in (*own, "preset", "evaluations")}
    if given.keep:  # Their numbers mean nothing with another count.
        fixed["classes"] = given.classes
    if isinstance(given.classic_method, LocalMethod):
        fixed["threshold_factor"] = 1
    preset = given.preset if "preset" in keywords and given.preset != AUTO else None
    fixed = {n: value for n, value in fixed.items() if n != "classifier"}
    learn = _learner(learn, keywords, given, preset, is_stroked)
    if learn == SETTINGS or not is_stroked:
        fixed.setdefault("method", EXHAUSTIVE)
    return Plan(fixed, preset, swarm, given.evaluations or EVALUATIONS, learn)


def _learner(
    learn: str, keywords: Mapping[str, Any], given: Settings, preset: str | None, is_stroked: bool
) -> str:
    """Rule a classifier out where a setting is given that has no meaning beside one."""
    if learn not in LEARNERS:
        raise InputError(unknown("value of 'learn'", learn, LEARNERS))
    clashes = ["preset"] * bool(preset) + ["method"] * isinstance(given.classic_method, LocalMethod)
    clashes += [n for n in _NOT_WITH_A_CLASSIFIER if getattr(given, n) != OPTIONS[n].default]
    steering = ["evaluations", "population", *(["method", "parameters"] * given.is_swarm)]
    steering = [each for each in steering if each in keywords]
    if learn != CLASSIFIER:
        return SETTINGS if clashes or (is_stroked and steering) else learn
    for name in clashes + steering:
        raise InputError(f"'{name}' is for the search of settings; leave it out for a classifier.")
    return learn


def tune_examples(
    examples: Sequence[Example],
    plan: Plan,
    cancel: Cancel | None = None,
    progress: Progress | None = None,
    watch: Callable[[Tuned], object] | None = None,
) -> Tuned:
    """Learn. Once the starts are scored, Ctrl-C or ``cancel`` keeps the best settings.

    ``watch`` is given the best so far, at that point and after each evaluation.
    """
    examples = taking_part([each.ordered_as(examples[0]) for each in examples], plan)
    if not has_both_classes(examples):
        raise InputError(
            "The truth shows only one class. Masks need both 0 and another value, and strokes both "
            "1 and 2, among the pixels that take part."
        )
    if plan.learn == SETTINGS or not examples[0].is_stroked:
        return _named(_Tuning(examples, plan, cancel, progress, watch).run(), examples)
    lesson = StrokeLearner().learn(examples, plan, cancel)
    scores, fit, none = lesson.left_out_scores(cancel), lesson.fit(), np.empty(0)
    found, left_out = lesson.settings.keywords(), scores.get(lesson.chosen)
    tuned = Tuned(found, fit, fit, left_out, none, none, True, lesson.chosen, scores)
    return _named(tuned, examples)


def _named(tuned: Tuned, examples: Sequence[Example]) -> Tuned:
    """Give the chosen channel by its name, since the next file may have another order."""
    name, *others = {each.name_of(tuned.settings.get("channel")) for each in examples}
    if others or not name:
        return tuned
    return replace(tuned, settings=tuned.settings | {"channel": name})


def taking_part(examples: Sequence[Example], plan: Plan) -> list[Example]:
    """Drop the truth of left-out pixels, and then the examples without any."""
    reading = Settings.create(**{name: plan.fixed[name] for name in _READ if name in plan.fixed})
    examples = [each.selected(reading) for each in examples]
    examples = [each for each in examples if each.marks.any()]
    if len({frozenset(each.images) for each in examples}) > 1:
        raise InputError("The images differ in their channels; name one with 'channel'.")
    if len({each.marks.ndim for each in examples}) > 1:
        raise InputError("Some of the images are volumes and some are not; give one kind.")
    return examples


class _Tuning:
    """Searches the settings, learns a classifier, and picks by their left-out scores."""

    def __init__(
        self,
        examples: Sequence[Example],
        plan: Plan,
        cancel: Cancel | None,
        progress: Progress | None,
        watch: Callable[[Tuned], object] | None,
    ) -> None:
        self._examples, self._plan, self._cancel = examples, plan, cancel
        self._progress, self._watch = progress, watch
        self._folds = folds_of(examples)
        self._search: Search | None = None
        least = min(plan.evaluations, _FOLD_EVALUATIONS)
        self._fold_plan = replace(plan, evaluations=max(plan.evaluations // FOLDS, least))
        searches = plan.evaluations + len(self._folds) * self._fold_plan.evaluations
        self._done, self._steps = 0, searches * (plan.learn != CLASSIFIER)
        self._steps += (len(MODELS) * len(self._folds) + 1) * (plan.learn != SETTINGS)

    def run(self) -> Tuned:
        if self._plan.learn == CLASSIFIER:
            learnt, none = self._learn(), np.empty(0)
            tuned = Tuned({}, 0, learnt.score, None, none, none, is_complete=True)
            return _with_classifier(tuned, learnt, {})
        self._search = search = Search(self._examples, self._plan, self._cancel, self._step)
        if self._watch:
            self._watch(_so_far(search))
        try:
            search.run()
            return self._chosen(replace(_so_far(search), is_complete=True))
        except (CancelledError, KeyboardInterrupt):
            return _so_far(search)

    def _chosen(self, tuned: Tuned) -> Tuned:
        if not self._folds:
            return tuned
        learnt = self._learn() if self._plan.learn != SETTINGS else None
        scores, left_out = [], {}
        if learnt and learnt.left_out_score is not None:
            left_out[CLASSIFIER] = learnt.left_out_score
            # A preset has little that is fitted, so on masks its score counts as a left-out one.
            own = learnt.score if self._examples[0].is_stroked else learnt.left_out_score
            learnt = learnt if min(own, learnt.score) >= tuned.start_score else None
        # Settings do no better on what they left out, as a rule, so their folds can be spared.
        if learnt and _is_better(left_out[CLASSIFIER], tuned.score):
            return _with_classifier(tuned, learnt, {})
        for fold in self._folds:
            (search := Search(fold.fitted, self._fold_plan, self._cancel, self._step)).run()
            try:
                scores.append(Scorer(fold.left_out, self._cancel).scores(search.best.settings))
            except InputError:  # Such as a mix of colours, on an example that is grey.
                scores.append(np.zeros(len(fold.left_out)))
        score = float(np.hstack(scores).mean())
        if learnt and _is_better(left_out[CLASSIFIER], score):
            return _with_classifier(tuned, learnt, {SETTINGS: score})
        return replace(tuned, left_out_score=score, left_out_scores={SETTINGS: score, **left_out})

    def _learn(self) -> Learnt:
        return learn_classifier(self._examples, self._folds, self._plan, self._cancel, self._step)

    def _step(self) -> None:
        self._done += 1
        if self._progress:
            self._progress(self._done, self._steps)
        if self._watch and self._search:
            self._watch(_so_far(self._search))


def _is_better(classifier: float, settings: float) -> bool:
    return classifier > settings + min(_MARGIN, _OF_THE_ERROR * (1 - settings))


def _with_classifier(tuned: Tuned, learnt: Learnt, others: dict[str, float]) -> Tuned:
    own = {} if learnt.left_out_score is None else {CLASSIFIER: learnt.left_out_score}
    return replace(
        tuned,
        settings=learnt.settings.keywords(),
        score=learnt.score,
        left_out_score=learnt.left_out_score,
        chosen=CLASSIFIER,
        left_out_scores=others | own,
    )


def _so_far(search: Search) -> Tuned:
    best = search.best
    return Tuned(
        best.settings.keywords(),
        best.score,
        search.start.score,
        None,
        np.array([*search.history[:-1], best.score][: len(search.history)]),
        np.array(search.trial_scores),
        is_complete=False,
    )
