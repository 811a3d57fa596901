"""From an image's values to the 256 levels that a thresholder sees.

A constant marked "Empirical" was chosen by trial, on the sets of docs/quality.md and on drawn
images; no script fits it. ``benchmarks/ablation.py`` shows what the rule that it serves earns.
"""

from otsuvulture.preprocess.levels import RankScale, Scale
from otsuvulture.preprocess.steps import FLATTENINGS, TONES, Estimate, Findings, Preprocessing

__all__ = ["FLATTENINGS", "TONES", "Estimate", "Findings", "Preprocessing", "RankScale", "Scale"]
