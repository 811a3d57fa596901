"""What each stage reads of the settings, itself or through the stages before it.

A stage is handed these values alone and is cached by them, so it cannot read a setting that its
cache does not follow. ``Settings`` describes each name.
"""

from typing import TYPE_CHECKING, Any, ClassVar, Never

from otsuvulture.optimize import Method
from otsuvulture.preprocess import Preprocessing
from otsuvulture.settings import Settings
from otsuvulture.threshold.classic import ClassicMethod

if TYPE_CHECKING:
    from otsuvulture.classifier import Classifier


class Parameters:
    """A frozen copy of the settings that a subclass and its bases annotate."""

    names: ClassVar[tuple[str, ...]] = ()

    def __init_subclass__(cls) -> None:
        inherited = (name for base in cls.__bases__ for name in getattr(base, "names", ()))
        cls.names = (*inherited, *cls.__annotations__)

    def __init__(self, settings: "Settings | Parameters") -> None:
        vars(self).update((name, getattr(settings, name)) for name in self.names)

    def __setattr__(self, name: str, value: Any) -> Never:
        raise AttributeError("A stage's parameters are frozen.")


class RoiParameters(Parameters):
    """The file of the region mask."""

    roi: str | None
    max_pixels: int


class RegionParameters(RoiParameters):
    """The part of the frame that is analysed."""

    region: tuple[int, ...] | None


class SelectionParameters(RegionParameters):
    """The pixels that the user lets take part."""

    ignore: tuple[float, ...]


class ProbabilityParameters(SelectionParameters):
    """A classifier, and what it sees."""

    classifier: "Classifier | None"
    channel: str | None
    spacing: str | None


class GreyParameters(ProbabilityParameters):
    """The one channel that is thresholded."""

    foreground: str
    any_colour: bool
    is_preprocessed: bool


class ValidParameters(GreyParameters):
    """The pixels that take part, once padding is left out."""

    has_tone: bool


class MeasurementParameters(ValidParameters):
    """The noise and the typical object."""

    object_size: float | None


class EstimateParameters(MeasurementParameters):
    """The way from the channel to levels."""

    preprocessing: Preprocessing


class HistogramParameters(EstimateParameters):
    """The 2D histogram, and its exact optimum."""

    window: int
    classes: int


class SearchParameters(HistogramParameters):
    """The choice of the thresholds."""

    method: str | Method
    classic_method: ClassicMethod | None
    thresholds: tuple[tuple[float, float], ...]
    population: int
    iterations: int
    evaluations: int | None
    stagnation: int | None
    seed: int
    parameters: tuple[tuple[str, float], ...]
    check: bool
