"""What a lesson is made of: steps, their controls, and experiments.

A step's text holds only what is true in general. What depends on the image or on chance is in
the findings, which its experiment writes from the figures that it has just computed.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, TypeVar

from otsuvulture.benchmark.problems.problem import Problem
from otsuvulture.benchmark.problems.thresholds import threshold_problem
from otsuvulture.benchmark.runs import Group, Run, run_group
from otsuvulture.errors import Cancel, stop_if_cancelled
from otsuvulture.optimize import Limits
from otsuvulture.teaching.replay.recording import ReducedImage

if TYPE_CHECKING:
    from matplotlib.figure import Figure

T = TypeVar("T")


@dataclass(frozen=True)
class Choices:
    """Everything that a learner or a step can set. Each experiment reads a few of these."""

    scene: str = "shapes"
    noise: int = 30
    window: int = 3
    band: str = "explore"
    iteration: int = 1
    seed: int = 0
    method: str = "beta-pavoa"
    population: int = 100
    classes: int = 5
    function: str = "sphere"


class Cache:
    """Keeps slow results for one image, so that a slider repeats no work. It is for one thread."""

    def __init__(self, load: Callable[[], ReducedImage]) -> None:
        self._load = load
        self._kept: dict[Hashable, Any] = {}

    @cached_property
    def image(self) -> ReducedImage:
        """The image, loaded when first needed."""
        return self._load()

    def keep(self, key: Hashable, make: Callable[[], T]) -> T:
        """Give what ``make`` gave for this key, calling it the first time only."""
        if key not in self._kept:
            self._kept[key] = make()
        kept: T = self._kept[key]
        return kept


class Experiment(ABC):
    """Runs when it is made, and then holds its ``findings`` and what its figure shows."""

    def __init__(self, cache: Cache, choices: Choices, cancel: Cancel | None = None) -> None:
        self._cache, self._choices, self._cancel = cache, choices, cancel
        self.findings = tuple(self._measure())

    @abstractmethod
    def draw(self, figure: "Figure") -> None:
        """Fill an empty figure. Import matplotlib only here, or the window would wait for it."""

    @abstractmethod
    def _measure(self) -> Iterator[str]:
        """Do the work, and say what came of it."""

    def _problem(self, classes: int) -> Problem:
        """Pose the image's thresholds, with their exact optimum."""
        name, image = f"{classes} classes", self._cache.image.preprocessed
        pose = partial(threshold_problem, name, image, classes, cancel=self._cancel)
        return self._cache.keep(name, pose)

    def _runs(self, problem: Problem, method: str, limits: Limits, count: int) -> list[Run]:
        """Run a method from the seeds 0 to ``count - 1``."""

        def run() -> list[Run]:
            runs = run_group(Group(problem, method, {}, limits, range(count)), self._cancel)
            stop_if_cancelled(self._cancel)
            return runs

        return self._cache.keep((problem.name, method, limits, count), run)


@dataclass(frozen=True)
class Control:
    """A control for the field ``name`` of ``Choices``: a range, or titles by value."""

    name: str
    label: str
    options: range | Mapping[str, str]


@dataclass(frozen=True, eq=False)
class Step:
    """One idea, the experiment that shows it, its controls, and the choices that it begins with."""

    title: str
    text: str
    experiment: type[Experiment]
    controls: tuple[Control, ...]
    choices: Mapping[str, int | str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Lesson:
    """A question, and the steps that answer it."""

    title: str
    steps: tuple[Step, ...]


SEED = Control("seed", "Seed", range(20))
