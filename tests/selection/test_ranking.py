import importlib
import json
from pathlib import Path

import numpy as np
import pytest

from otsuvulture.selection import features
from otsuvulture.selection.candidates import candidates
from otsuvulture.selection.ranking import FILE, Ranking, shipped
from otsuvulture.settings.presets import PRESETS

# In standard deviations of a feature. Other processors round otherwise, which moves a few pixels.
TOLERANCE = 0.02


@pytest.fixture
def outdated(monkeypatch):
    """A function that names what has changed since the ranking was fitted."""
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")

    def changes():
        candidates.cache_clear()
        now, then = importlib.import_module("examples").fingerprint(), json.loads(FILE.read_text())
        if now["candidates"] != then["fitted_on"]["candidates"]:
            return ["the candidates' settings"]
        if len(now["feature_means"]) != len(then["names"]):
            return ["the list of features"]
        moved = np.subtract(now["feature_means"], then["fitted_on"]["feature_means"])
        return np.array(then["names"])[abs(moved) > TOLERANCE * shipped().spreads].tolist()

    yield changes
    candidates.cache_clear()


def test_the_ranking_was_fitted_on_todays_presets_and_features(outdated):
    assert not outdated(), "run python benchmarks/fit_auto.py"


def test_a_changed_preset_outdates_the_ranking(outdated, monkeypatch):
    monkeypatch.setitem(PRESETS["particles"], "denoise", 1.6)
    assert outdated() == ["the candidates' settings"]


def test_a_changed_feature_outdates_the_ranking(outdated, monkeypatch):
    monkeypatch.setattr(features, "_AMBIGUOUS_LEVELS", 24)
    assert "ambiguous" in outdated()


def test_the_expected_dice_is_a_logistic_of_rectified_and_clipped_standard_scores():
    hidden, output = np.array([[1.0], [0]]), np.array([np.log(3), 0])
    ranking = Ranking(["a"], np.array([10]), np.array([2]), hidden, output)
    scores = ranking.expected_dice([{"a": 0}, {"a": 12}, {"a": 99}])
    assert scores == pytest.approx([1 / 2, 3 / 4, 81 / 82])
