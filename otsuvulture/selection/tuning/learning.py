"""Learning a classifier from examples, with the clean-up that suits it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from otsuvulture.classifier import COLOUR, GREY, Features, Labelled, fit
from otsuvulture.errors import Cancel
from otsuvulture.pipeline import Pipeline
from otsuvulture.pipeline.preparation import channel_to_take
from otsuvulture.selection.tuning.channels import Channels
from otsuvulture.selection.tuning.examples import Example
from otsuvulture.selection.tuning.folds import Fold
from otsuvulture.selection.tuning.scoring import Scorer
from otsuvulture.selection.tuning.search import Plan
from otsuvulture.settings import Settings

MODELS = (False, True)
"""Whether each is pointwise. Where colour alone tells the object, shape would only mislead."""

_KEPT_PIXELS = 4_000_000  # Up to so many, times the channels over 3, features are computed once.
_CLEANUPS = {"min_size": (0, "3%", "10%", "25%"), "fill_holes": (False, True)}
_PER_CLEANUP = 0.003  # What a step must gain on the left-out examples.


@dataclass(frozen=True)
class Learnt:
    """Settings with a classifier, their score on the examples, and on what each fold left out."""

    settings: Settings
    score: float
    left_out_score: float | None


def learn_classifier(
    examples: Sequence[Example],
    folds: Sequence[Fold],
    plan: Plan,
    cancel: Cancel | None = None,
    fitted: Callable[[], None] = lambda: None,
) -> Learnt:
    """Fit to each fold and then to all the examples, calling ``fitted`` after each."""
    base, channels = classifier_base(examples, plan)
    size = sum(each.marks.size for each in examples) * max(1, len(channels) / 3)
    features: dict[Pipeline, Features] = {}

    def labelled(example: Example) -> Labelled:
        if (pipeline := example.pipeline(base.channel)) not in features:
            features[pipeline] = pipeline.features(base, channels, keep=size <= _KEPT_PIXELS)
        return Labelled(features[pipeline], example.marks, instances=example.instances)

    def learn(shown: Sequence[Example], is_pointwise: bool) -> Settings:
        found = fit(
            list(map(labelled, shown)),
            seed=plan.swarm.seed,
            stages=1 if is_pointwise else 2,
            is_pointwise=is_pointwise,
            cancel=cancel,
        )
        fitted()
        return base.updated(classifier=found, **plan.fixed)

    free = {n: v for n, v in _CLEANUPS.items() if n not in plan.fixed}
    cleanups = [dict(zip(free, values, strict=True)) for values in product(*free.values())]

    def validated(is_pointwise: bool) -> tuple[float, bool, dict[str, Any]]:
        scores = []
        for fold in folds:
            settings, scorer = learn(fold.fitted, is_pointwise), Scorer(fold.left_out, cancel)
            scores.append([scorer.scores(settings.updated(**each)) for each in cleanups])
        means = np.hstack(scores).mean(axis=1)
        best = np.argmax(means - [_PER_CLEANUP * sum(map(bool, e.values())) for e in cleanups])
        return float(means[best]), is_pointwise, cleanups[best]

    left_out, is_pointwise, cleanup = max(map(validated, MODELS)) if folds else (None, False, {})
    settings = learn(examples, is_pointwise).updated(**cleanup)
    return Learnt(settings, float(Scorer(examples, cancel).scores(settings).mean()), left_out)


def classifier_base(examples: Sequence[Example], plan: Plan) -> tuple[Settings, tuple[str, ...]]:
    """Give the settings beside the classifier, and the channels that it is to see."""
    first, keywords = examples[0], {"split": examples[0].instances is not None}
    if len(first.images) > 1:
        # All are seen. This one is measured and shown, and makes a file give one mask.
        shown = Channels.of(examples, None).ranked[0]
        names = tuple(name for name, _ in first.channels)
        return Settings.create(**{"channel": shown, **keywords, **plan.fixed}), names
    base = Settings.create(**{**keywords, **plan.fixed})
    images = [each.pipeline(base.channel).image for each in examples]
    is_colour = all(each.is_colour and not channel_to_take(each, base) for each in images)
    has_hues = is_colour and any((e.pixels[..., 1:] != e.pixels[..., :1]).any() for e in images)
    return base, COLOUR if has_hues else GREY
