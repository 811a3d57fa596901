"""Predicting each candidate's Dice from its features, by a perceptron with one hidden layer.

``ranking.json`` holds its weights, and ``benchmarks/fit_auto.py`` makes that file.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

FILE = Path(__file__).with_name("ranking.json")
_MAX_Z = 4  # Empirical: standard scores are clipped, so that no odd feature decides alone.


@dataclass(frozen=True, eq=False)
class Ranking:
    """The features' names, means and standard deviations, and the layers with their biases last."""

    names: Sequence[str]
    means: np.ndarray
    spreads: np.ndarray
    hidden: np.ndarray
    output: np.ndarray

    def inputs(self, features: Sequence[Mapping[str, float]]) -> np.ndarray:
        """Give a row for each candidate of one image: its standard scores, and a 1."""
        table = np.nan_to_num([[each[name] for name in self.names] for each in features])
        standard = ((table - self.means) / self.spreads).clip(-_MAX_Z, _MAX_Z)
        return np.column_stack([standard, np.ones(len(table))])

    def expected_dice(self, features: Sequence[Mapping[str, float]]) -> np.ndarray:
        """Score the candidates of one image."""
        activity = (self.inputs(features) @ self.hidden).clip(0)
        return np.asarray(1 / (1 + np.exp(-(activity @ self.output[:-1] + self.output[-1]))))


@cache
def shipped() -> Ranking:
    """Read the ranking that comes with the package."""
    values = json.loads(FILE.read_text("utf-8"))
    arrays = (np.array(values[name]) for name in ("means", "spreads", "hidden", "output"))
    return Ranking(values["names"], *arrays)
