"""Bayesian averaging over ``auto``'s candidates, each with its own mask and at any threshold."""

from collections.abc import Sequence

import numpy as np

from otsuvulture.selection.candidates import Candidate
from otsuvulture.selection.tuning.strokes.grid import BINS, Grid, StrokeSample

# For each hypothesis, the codes that it calls object: the thresholds, and last the mask itself.
_CODES = np.arange(2 * BINS)
_TABLE = np.vstack([np.arange(1, BINS)[:, None] <= _CODES // 2, _CODES % 2]).astype(np.float32)
# Half of a candidate's prior is its own mask's, and the rest lies mostly near its threshold.
_NEAR = np.exp(-0.5 * ((np.arange(1, BINS) - BINS // 2) / 5) ** 2) + 0.1
_PRIOR = np.r_[_NEAR / _NEAR.sum(), 1]
_NEGLIGIBLE = 0.004
STRICTNESS = 6
"""A stroke that a hypothesis gets all wrong costs it this much log-likelihood."""


class Hypotheses:
    """Those that some grids share. Tables have a row for each candidate, its own mask last."""

    def __init__(self, grids: Sequence[Grid]) -> None:
        self.candidates = [c for c in grids[0].codes if all(c in each.codes for each in grids)]
        self._codes = [
            np.hstack([each.codes[candidate][each.valid.ravel()] for each in grids])
            for candidate in self.candidates
        ]
        self.expected = np.mean([[e.expected[c] for c in self.candidates] for e in grids], axis=0)
        prior = np.outer((self.expected + 0.1) ** 2, _PRIOR)
        self.prior = prior / prior.sum()

    def errors(self, strokes: Sequence[StrokeSample]) -> np.ndarray:
        """Give the share of each stroke that each hypothesis gets wrong, with the strokes first."""
        errors = []
        for stroke in strokes:
            codes = (stroke.grid.codes[each][stroke.sampled] for each in self.candidates)
            counts = np.array([np.bincount(each, minlength=len(_CODES)) for each in codes])
            errors.append(abs(stroke.is_object - counts @ _TABLE.T / len(stroke.sampled)))
        return np.array(errors)

    def ranked(self, strokes: Sequence[StrokeSample]) -> list[Candidate]:
        """List the candidates by the posterior of their own masks, the likeliest first."""
        errors = self.errors(strokes)[..., -1].sum(axis=0)
        order = np.argsort(STRICTNESS * errors - np.log(self.prior[:, -1]), kind="stable")
        return [self.candidates[number] for number in order]

    def mask(self, candidate: Candidate) -> np.ndarray:
        """Give a candidate's own mask, on the valid cells."""
        return np.asarray(self._codes[self.candidates.index(candidate)] % 2 == 1)

    def mean(self, weights: np.ndarray) -> np.ndarray:
        """Average the masks on the valid cells."""
        tables = (weights / weights.sum()).astype(np.float32) @ _TABLE
        total = np.zeros(len(self._codes[0]), np.float32)
        for codes, table in zip(self._codes, tables, strict=True):
            if table[-1] > _NEGLIGIBLE:
                total += table.take(codes)
        return total.clip(0, 1)
