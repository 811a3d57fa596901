"""The one frozen value that describes a run."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cache
from typing import TYPE_CHECKING, Any

from otsuvulture.errors import InputError, KeywordError, unknown
from otsuvulture.optimize import METHODS, Limits, Method, find_method
from otsuvulture.optimize.search import strategy_of
from otsuvulture.preprocess import FLATTENINGS, TONES, Preprocessing
from otsuvulture.preprocess.channels import COLOURS, MIXED
from otsuvulture.settings.classifier import StoredClassifier
from otsuvulture.settings.kinds import (
    Assignments,
    Choice,
    Kind,
    Name,
    Number,
    Several,
    Switch,
    Thresholds,
    Whole,
)
from otsuvulture.settings.measures import Size, Spacing
from otsuvulture.settings.option import Option
from otsuvulture.settings.presets import AUTO, CHOSEN, PRESETS
from otsuvulture.threshold.classic import CLASSIC, ClassicMethod, LocalMethod

if TYPE_CHECKING:
    from otsuvulture.classifier import Classifier

EXHAUSTIVE = "exhaustive"
MAX_CLASSES = 8

GROUPS = {
    "main": "Main settings",
    "prepare": "Preparation",
    "classes": "Thresholds and classes",
    "search": "Search",
    "cleanup": "Objects and clean-up",
    "input": "Input",
}


class MethodName(Kind):
    """A method's name or, from Python, a ``Method`` of the user's own."""

    expected = "a method's name"

    def convert(self, value: Any) -> str | Method:
        if isinstance(value, Method):
            return value.name if METHODS.get(value.name) is value else value
        name = str.lower(value).strip().replace("β", "beta")
        if name not in (names := [EXHAUSTIVE, *METHODS, *CLASSIC]):
            raise InputError(unknown("method", value, names, listed_by="otsuvulture methods"))
        return name


def _setting(
    default: Any, kind: Kind, group: str, label: str, help: str, metavar: str | None = None
) -> Any:
    described = {"kind": kind, "group": group, "label": label, "help": help, "metavar": metavar}
    return field(default=default, metadata=described)


# fmt: off
@dataclass(frozen=True, kw_only=True)
class Settings:
    """Every choice that decides a mask. Make one with ``create``, which applies the preset."""

    preset: str = _setting(
        "plain", Choice((*PRESETS, AUTO)), "main", "Preset",
        "a named set of these settings; plain takes no step, and auto chooses for each image")
    foreground: str = _setting(
        "bright", Choice(("bright", "dark")), "main", "Foreground",
        "whether the object is the brightest class or the darkest")
    classes: int = _setting(
        2, Whole(2, MAX_CLASSES), "main", "Classes",
        "how many classes to split the image into")
    method: str | Method = _setting(  # noqa: RUF009 (it returns a field)
        "beta-pavoa", MethodName(), "main", "Method",
        "what finds the thresholds: exhaustive, a swarm, or a classic method such as otsu, li or "
        "sauvola; 'otsuvulture methods' lists them", "NAME")

    object_size: float | None = _setting(
        None, Number(1), "prepare", "Object size",
        "the width of a typical object or stroke, in pixels; measured if not given", "PIXELS")
    any_colour: bool = _setting(
        False, Switch(), "prepare", "Any colour",
        "count a mark of any colour, such as yellow ink, and not only by its luma")
    denoise: float = _setting(
        0, Number(0, 10), "prepare", "Denoise",
        "blur as much as the measured noise calls for, times this; 0 is off", "STRENGTH")
    flatten: str = _setting(
        "off", Choice(FLATTENINGS), "prepare", "Flatten background",
        "subtract an uneven background, or divide by it to undo shadows too")
    tone: str = _setting(
        "off", Choice(TONES), "prepare", "Tone",
        "clip spends the levels between background and typical object, even also evens out dim "
        "and bright objects, deep favours the strongest stain, wide the dimmest objects")
    drop_faint: bool = _setting(
        False, Switch(), "prepare", "Drop faint marks",
        "erase marks that never reach a typical object's contrast, such as show-through")

    window: int = _setting(
        3, Whole(1, 9999, odd=True), "classes", "Window",
        "the side, in pixels, of the square whose mean is a pixel's second coordinate")
    keep: tuple[int, ...] = _setting(
        (), Several(Whole(0), "class numbers, such as 1,2"), "classes", "Keep classes",
        "the classes that are the object, the darkest being 0; replaces the foreground", "N,N")
    threshold_factor: float = _setting(
        1, Number(0.05, 20), "classes", "Threshold factor",
        "scale the distance from the background to the thresholds that are found; above 1 the "
        "mask shrinks", "FACTOR")
    thresholds: tuple[tuple[float, float], ...] = _setting(
        (), Thresholds(), "classes", "Thresholds",
        "use these pairs of pixel and mean thresholds instead of searching", "S,T")

    population: int = _setting(
        50, Whole(1, 1_000_000), "search", "Population", "the number of vultures")
    iterations: int = _setting(
        200, Whole(1, 100_000_000), "search", "Iterations", "how many times the flock moves")
    evaluations: int | None = _setting(
        None, Whole(1), "search", "Evaluation budget", "stop after this many evaluations")
    stagnation: int | None = _setting(
        None, Whole(1), "search", "Stagnation", "stop after this many iterations without gain")
    seed: int = _setting(
        0, Whole(0), "search", "Seed", "the same seed gives the same search")
    parameters: tuple[tuple[str, float], ...] = _setting(
        (), Assignments(), "search", "Parameters",
        "the method's own parameters, which 'otsuvulture methods' lists", "NAME=VALUE")
    check: bool = _setting(
        False, Switch(), "search", "Check exactly",
        "also run exhaustive search for three or more classes; two are always checked")

    split: bool = _setting(
        False, Switch(), "cleanup", "Split",
        "count touching objects apart where a neck or a dark seam lies between; the mask stays")
    min_size: int | str = _setting(
        0, Size(), "cleanup", "Minimum size",
        "drop smaller objects: in pixels, as in 20um2, or as in 10% of a typical object", "SIZE")
    max_size: int | str | None = _setting(
        None, Size(), "cleanup", "Maximum size", "drop larger objects, given likewise", "SIZE")
    fill_holes: bool = _setting(
        False, Switch(), "cleanup", "Fill holes", "fill the holes inside objects")
    clear_border: bool = _setting(
        False, Switch(), "cleanup", "Clear border",
        "drop objects that touch the border of the image, or of the region")

    channel: str | None = _setting(
        None, Name("a channel's number or name"), "input", "Channel",
        "use one channel: a file's own, by number or by name, a mix such as green-0.5red, or one "
        f"of {', '.join(COLOURS + MIXED)}", "CHANNEL")
    classifier: "Classifier | None" = _setting(  # noqa: RUF009
        None, StoredClassifier(), "input", "Classifier",
        "threshold the probability that a classifier gives, in place of a preset; name the "
        "settings file that holds it, as 'otsuvulture tune' writes one", "FILE")
    volume: bool = _setting(
        False, Switch(), "input", "Volume",
        "segment a z-stack as one volume, in which an object counts once")
    spacing: str | None = _setting(
        None, Spacing(), "input", "Pixel size",
        "the size of a pixel, such as 0.65um, or of a voxel, as in 1.75x0.8x0.8um; "
        "replaces the file's own", "[ZxYx]SIZE")
    pool: bool = _setting(
        False, Switch(), "input", "Pool planes",
        "share thresholds across a stack's planes, never across channels")
    roi: str | None = _setting(
        None, Name("the path of a mask image"), "input", "Region mask",
        "an image of the same size; only pixels where it is not black are used", "MASK")
    region: tuple[int, ...] | None = _setting(
        None, Several(Whole(0), "X,Y,WIDTH,HEIGHT in pixels", count=4), "input", "Region",
        "use only the pixels inside this rectangle", "X,Y,W,H")
    ignore: tuple[float, ...] = _setting(
        (), Several(Number(), "pixel values, such as 0,255"), "input", "Ignore values",
        "leave out pixels of these values, such as a black border or saturation", "VALUE")
    max_pixels: int = _setting(
        10**9, Whole(1), "input", "Pixel limit",
        "refuse a plane of more pixels than this, before decoding it")
    # fmt: on

    fixed: tuple[str, ...] = ()
    """Which of ``CHOSEN`` the user has set under ``auto``, even to their defaults."""

    def __post_init__(self) -> None:
        for option in OPTIONS.values():
            object.__setattr__(self, option.name, option.convert(getattr(self, option.name)))
        if self.thresholds and len(self.thresholds) != self.classes - 1:
            raise InputError(
                f"{self.classes} classes need {self.classes - 1} threshold pairs, not "
                f"{len(self.thresholds)}; change 'classes' or 'thresholds'."
            )
        if self.thresholds and self.preset == AUTO:
            raise InputError(
                "Thresholds apply to the preprocessed image, which auto may change; give them "
                "with the preset that they were found for."
            )
        if self.classifier and (self.preset != "plain" or self.is_preprocessed or self.object_size):
            raise InputError(
                "A classifier takes the place of a preset and its preparation, such as an object "
                "size; leave those out, or set 'classifier' to none."
            )
        if self.keep and max(self.keep) >= self.classes:
            raise InputError(
                f"There is no class {max(self.keep)} to keep; {self.classes} classes are "
                f"numbered 0 to {self.classes - 1}."
            )
        self._check_method()

    def _check_method(self) -> None:
        if classic := self.classic_method:
            classic.resolve(dict(self.parameters))
            if classic.is_two_class and self.classes > 2:
                raise InputError(
                    f"The method {classic.name} splits an image into two classes, not "
                    f"{self.classes}; ask for 2 classes, or choose otsu, exhaustive or a swarm."
                )
            if isinstance(classic, LocalMethod) and self.threshold_factor != 1:
                raise InputError(
                    f"The method {classic.name} has no one threshold to scale; set the threshold "
                    "factor to 1, and change its parameters instead."
                )
        elif self.method != EXHAUSTIVE:
            method = find_method(self.method)
            method.resolve(dict(self.parameters))
            strategy_of(method, Limits(self.population, self.iterations, self.evaluations))
        elif self.parameters:
            raise InputError("Exhaustive search has no parameters; drop them or choose a swarm.")

    @classmethod
    def create(cls, /, **explicit: Any) -> "Settings":
        """Start from the defaults, apply the preset, then the values given.

        >>> Settings.create(method="AVOA").method
        'avoa'
        """
        return cls().updated(**explicit)

    def updated(self, /, **changes: Any) -> "Settings":
        """Change some values, and drop the old ones that the change makes meaningless.

        Another preset replaces the old one's values, another method drops the parameters, and
        another number of classes drops the thresholds and the kept classes. A preset's number
        of classes, unlike one that is asked for, gives way to a method that only makes two.
        """
        for name in changes:
            if name not in OPTIONS:
                raise KeywordError(unknown("setting", name, OPTIONS))
        changes = {name: OPTIONS[name].convert(value) for name, value in changes.items()}
        if changes.get("thresholds"):
            changes.setdefault("classes", len(changes["thresholds"]) + 1)
        given, has_classes = {*self.fixed, *changes}, "classes" in changes
        changes = self._around_classifier(changes)
        if changes.get("preset", self.preset) != self.preset:
            undone = {name: OPTIONS[name].default for name in PRESETS.get(self.preset, ())}
            changes = {"thresholds": (), **undone, **PRESETS.get(changes["preset"], {}), **changes}
        if changes.get("method", self.method) != self.method:
            changes = {"parameters": (), "thresholds": (), **changes}
            if isinstance(_classic(changes["method"]), LocalMethod):
                changes.setdefault("threshold_factor", 1)
        if not has_classes and _preset_has_too_many_classes(vars(self) | changes):
            changes["classes"] = 2
        if changes.get("classes", self.classes) != self.classes:
            changes = {"thresholds": (), "keep": (), **changes}
        if changes.get("foreground", self.foreground) != self.foreground:
            changes.setdefault("keep", ())
        values = vars(self) | changes
        is_auto = values["preset"] == AUTO
        fixed = tuple(
            name
            for name in CHOSEN
            if is_auto
            and (name in given or values[name] != OPTIONS[name].default)
            and values[name] not in (None, ())  # An empty channel or list of classes is no choice.
        )
        return replace(self, **changes, fixed=fixed)

    def _around_classifier(self, changes: dict[str, Any]) -> dict[str, Any]:
        """A classifier replaces a preset and all that was set for its channel, and the reverse."""
        if changes.get("classifier", self.classifier) == self.classifier:
            return {"classifier": None, **changes} if "preset" in changes else changes
        if not changes["classifier"]:
            return {"thresholds": (), **changes}
        names = ("preset", "foreground", "classes", "keep", "threshold_factor", "thresholds")
        defaults = {name: OPTIONS[name].default for name in (*names, *NO_PREPROCESSING)}
        if "method" not in changes and isinstance(self.classic_method, LocalMethod):
            defaults["method"] = OPTIONS["method"].default
        return defaults | changes

    def keywords(self) -> dict[str, Any]:
        """Give the preset and the ``explicit`` values, with a classifier as plain data."""
        stored = {"classifier": self.classifier.to_data()} if self.classifier else {}
        return {"preset": self.preset, **self.explicit(), **stored}

    def explicit(self) -> dict[str, Any]:
        """Give the fewest values from which ``create`` makes these settings again."""
        base = _of_preset(self.preset)
        changed = {} if self.preset == OPTIONS["preset"].default else {"preset": self.preset}
        return changed | {
            name: getattr(self, name)
            for name in OPTIONS
            if getattr(self, name) != getattr(base, name) or name in self.fixed
        }

    @property
    def method_name(self) -> str:
        """What chose the thresholds, as results name it."""
        if self.thresholds:
            return "manual"
        return self.method if isinstance(self.method, str) else self.method.name

    @property
    def classic_method(self) -> ClassicMethod | None:
        """The method, if it is a classic one."""
        return _classic(self.method)

    @property
    def is_swarm(self) -> bool:
        """Whether a swarm searches for the thresholds."""
        return not (self.thresholds or self.method == EXHAUSTIVE or self.classic_method)

    @property
    def preprocessing(self) -> Preprocessing:
        """The steps that come before the histogram."""
        steps = {name: getattr(self, name) for name in NO_PREPROCESSING}
        return Preprocessing(dark=self.foreground == "dark", **steps)

    @property
    def is_preprocessed(self) -> bool:
        """Whether any step comes before the histogram."""
        return not self.preprocessing.is_plain

    @property
    def has_tone(self) -> bool:
        """Whether the levels are fitted to the objects, and empty images and padding detected."""
        return self.tone != "off"

    @property
    def object_classes(self) -> tuple[int, ...]:
        """The classes that make up the mask."""
        return self.keep or ((self.classes - 1,) if self.foreground == "bright" else (0,))


@cache
def _of_preset(preset: str) -> Settings:
    return Settings.create(preset=preset)


def _classic(method: str | Method) -> ClassicMethod | None:
    return CLASSIC.get(method) if isinstance(method, str) else None


def _preset_has_too_many_classes(values: Mapping[str, Any]) -> bool:
    classic, preset = _classic(values["method"]), PRESETS.get(values["preset"], {})
    return bool(classic and classic.is_two_class and values["classes"] == preset.get("classes"))


OPTIONS: Mapping[str, Option] = {
    each.name: Option(each.name, each.default, **each.metadata)
    for each in fields(Settings)
    if each.metadata
}


@cache
def in_groups(*groups: str) -> tuple[str, ...]:
    """Name the settings of some of the ``GROUPS``."""
    return tuple(name for name, option in OPTIONS.items() if option.group in groups)


NO_PREPROCESSING: Mapping[str, Any] = {
    step.name: step.default for step in fields(Preprocessing) if step.name in OPTIONS
}
"""The values that switch all preprocessing off."""
