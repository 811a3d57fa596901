"""The figure for each kind of a lesson's evidence."""

from collections.abc import Callable, Mapping
from typing import Any

from matplotlib.figure import Figure

from otsuvulture.lab.lessons_bench import Evidence
from otsuvulture.lab.lessons_flock import Flights, Guesses, Variants
from otsuvulture.lab.lessons_noise import NoiseTrial
from otsuvulture.lab.lessons_worth import Bias, Race, Timing
from otsuvulture.plots.lessons_flock import flights_figure, guesses_figure, variants_figure
from otsuvulture.plots.lessons_noise import noise_figure
from otsuvulture.plots.lessons_worth import bias_figure, race_figure, timing_figure

_FIGURES: Mapping[type[Evidence], Callable[[Any], Figure]] = {
    NoiseTrial: noise_figure,
    Guesses: guesses_figure,
    Flights: flights_figure,
    Variants: variants_figure,
    Race: race_figure,
    Timing: timing_figure,
    Bias: bias_figure,
}


def evidence_figure(evidence: Evidence) -> Figure:
    """Draw what an experiment gave. The caller applies a theme."""
    return _FIGURES[type(evidence)](evidence)
