"""What a search gives back."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

Stop = Literal["iterations", "evaluations", "stagnation", "cancel"]


@dataclass(frozen=True, eq=False)
class Recording:
    """Every state of a run; frame 0 is the start, and frame t follows iteration t.

    Attributes:
        positions: (frames, population, d), and ``costs`` (frames, population).
        moves: (frames, population) indices into ``move_names`` and ``move_summaries``.
        move_summaries: phrases that complete "This vulture ...".
        leaders: (frames, 2, d), the best position so far and the best that is strictly worse.
        hunger: (frames, population), NaN at the start and where a method has none.
    """

    positions: np.ndarray
    costs: np.ndarray
    moves: np.ndarray
    move_names: tuple[str, ...]
    move_summaries: tuple[str, ...]
    leaders: np.ndarray
    hunger: np.ndarray


@dataclass(frozen=True, eq=False)
class Found:
    """The outcome of one run.

    Attributes:
        x: the best position that was evaluated.
        fun: its cost; infinite if the cost function gave nothing but NaN or infinity.
        nfev: how many positions were evaluated.
        history: the best cost after each iteration.
        spent: ``nfev`` after each iteration.
        found_at: the number, from 1, of the evaluation that first gave ``fun``.
        stopped: what ended the run: "iterations", "evaluations", "stagnation" or "cancel".
        recording: every position and move, if that was asked for.
    """

    x: np.ndarray
    fun: float
    nfev: int
    history: np.ndarray = field(repr=False)
    spent: np.ndarray = field(repr=False)
    found_at: int
    stopped: Stop
    recording: Recording | None = field(repr=False)
