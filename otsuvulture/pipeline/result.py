"""What segmenting an image gives."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from otsuvulture.components import components
from otsuvulture.io import Raster, draw_outline
from otsuvulture.pipeline.blocks import Block
from otsuvulture.pipeline.preparation import channel_to_take
from otsuvulture.pipeline.warnings import of_depth, of_mask, of_padding
from otsuvulture.preprocess import Findings
from otsuvulture.preprocess.channels import named_channel
from otsuvulture.preprocess.preview import preview, shrink
from otsuvulture.settings import Settings
from otsuvulture.threshold import Report

if TYPE_CHECKING:
    from otsuvulture.postprocess.edits import Stroke


@dataclass(frozen=True)
class Origin:
    """What is known of a result beyond its pixels and its settings."""

    description: str = ""
    """What ``auto`` took the object to be."""
    warnings: tuple[str, ...] = ()
    is_document: bool = False
    """Whether ``auto`` took it for a page."""
    block: Block | None = None
    """Where its other channels are read from."""
    keywords: Mapping[str, Any] = field(default_factory=dict)
    """Those of `segment` that describe an array, and so are no settings."""


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A segmented image, as `segment` gives it.

    Attributes
    ----------
    mask : (H, W) or (Z, H, W) bool array
        True for the object, after any clean-up.
    settings, report, reading, origin
        Internal; they may change.

    Examples
    --------
    >>> import otsuvulture as ov
    >>> result = ov.segment(ov.read_image(ov.sample_path("coins")))
    >>> result.status, result.thresholds, result.gap, result.warnings
    ('ok', ((105, 118),), 0.0, ())
    """

    mask: np.ndarray
    _load_labels: Callable[[], np.ndarray]
    settings: Settings
    report: Report
    _findings: Findings
    _image: Raster
    _instances: np.ndarray | None = None
    _region: np.ndarray | None = None
    _valid: np.ndarray | None = None
    _least: float = 0
    origin: Origin = field(default_factory=Origin)

    @classmethod
    def empty(
        cls, image: Raster, settings: Settings, report: Report, findings: Findings
    ) -> "Result":
        """Give the result for an image that has nothing to split."""
        labels = partial(np.zeros, image.shape, np.uint8)
        return cls(np.zeros(image.shape, bool), labels, settings, report, findings, image)

    def __repr__(self) -> str:
        return (
            f"Result(status={self.status!r}, thresholds={self.thresholds}, "
            f"variance={self.variance}, gap={self.gap})"
        )

    @cached_property
    def labels(self) -> np.ndarray:
        """Each pixel's class as uint8, the darkest being 0; also 0 where a pixel was left out."""
        return self._load_labels()

    @cached_property
    def instances(self) -> np.ndarray:
        """Each pixel's object as int32, counted from 1; 0 is the background."""
        return components(self.mask)[1] if self._instances is None else self._instances

    @cached_property
    def objects(self) -> dict[str, np.ndarray]:
        """Each object's measurements, as columns of equal length for ``pandas.DataFrame``.

        They are taken when first asked for, so the image must not have changed by then.
        """
        block = self.origin.block
        return measure_block(self.instances, self._image, self.settings, block, self._region)

    @cached_property
    def object_fraction(self) -> float:
        """The mask's share of the pixels that take part, which a region or padding makes fewer."""
        return int(np.count_nonzero(self.mask)) / max(analysed_pixels(self), 1)

    def overlay(self) -> np.ndarray:
        """Draw the objects' outlines on the image: uint8, in the mask's shape with RGB last.

        Examples
        --------
        >>> import otsuvulture as ov
        >>> ov.segment(ov.read_image(ov.sample_path("coins"))).overlay().shape
        (303, 384, 3)
        """
        if self._image.is_volume:
            return np.stack([plane_of(self, depth).overlay() for depth in range(len(self.mask))])
        return draw_outline(preview(self._image.pixels), outlined_by(self))

    def _repr_png_(self) -> bytes:
        import cv2

        picture = shrink(plane_of(self, fullest_depth(self)).overlay())
        return cv2.imencode(".png", picture[..., ::-1])[1].tobytes()

    @property
    def parts(self) -> "dict[str, Result]":
        """The result of each plane or volume of a stack, by its ``position`` in the tables."""
        return {"": self}

    @property
    def reading(self) -> str:
        """What ``auto`` took the object to be, in words."""
        return self.origin.description

    @property
    def status(self) -> str:
        """``"ok"``, or ``"uniform"`` for an image of one value, which has no threshold."""
        return "uniform" if self.report.is_uniform else "ok"

    @property
    def thresholds(self) -> tuple[tuple[float, float], ...]:
        """The pairs ``(s, t)`` for the pixel and its mean, in the image's units.

        A classic global method's ``t`` is the end of the range, and a local method has no pair.
        """
        return self.report.chosen.thresholds

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Sentences on what is in doubt about the mask; empty when nothing is."""
        own = of_mask(self.object_fraction, self.report, self._findings, self.settings)
        if self.settings.classifier and not self.report.is_uniform:
            own += of_padding(self._image, self._valid)
        return own + of_depth(self._image) + self.origin.warnings

    @property
    def choice(self) -> dict[str, Any]:
        """The keywords, with no ``"auto"`` among them, for which `segment` repeats the mask."""
        return {**self.settings.keywords(), **self.origin.keywords}

    @property
    def variance(self) -> float | None:
        """The between-class variance, in squared levels; None for a local method."""
        return None if self.report.is_local else self.report.chosen.variance

    @property
    def optimum(self) -> float | None:
        """The greatest possible variance; None where no exhaustive search ran."""
        return self.report.exact.variance if self.report.exact else None

    @property
    def gap(self) -> float | None:
        """``(optimum - variance) / optimum``; None where either is."""
        return self.report.gap

    @property
    def history(self) -> np.ndarray:
        """The best variance after each iteration; one entry where no swarm ran."""
        found = self.report.found
        return -found.history if found else np.array([self.variance], float)

    @property
    def evaluations(self) -> int | None:
        """How many candidates the swarm scored; None where no swarm ran."""
        return self.report.found.nfev if self.report.found else None


def measure_block(
    instances: np.ndarray,
    image: Raster,
    settings: Settings,
    block: Block | None,
    region: np.ndarray | None = None,
) -> dict[str, np.ndarray]:
    """Measure objects in the channel that the settings name, and in each of the block's."""
    from otsuvulture.measure.table import measure_objects

    if channel := channel_to_take(image, settings):
        # Large images get their computed channels in half precision, in which sums overflow.
        grey = named_channel(image.tall, channel).reshape(image.shape)
        image = replace(image, pixels=grey.astype("f4") if grey.dtype == "f2" else grey)
    return measure_objects(instances, image, block.channels() if block else (), region)


def analysed_pixels(result: Result) -> int:
    """Count the pixels that take part. A filled hole or a painted pixel does too."""
    valid = result._valid
    return result.mask.size if valid is None else int(np.count_nonzero(valid | result.mask))


def segmented_channel(result: Result) -> str:
    """Name the channel that was thresholded and measured; empty for grey and for luma."""
    return channel_to_take(result._image, result.settings) or result._image.channel


def fullest_depth(result: Result) -> int:
    """Find the plane of a volume with the most object in it; 0 for 2D input."""
    return int(result.mask.sum(axis=(1, 2)).argmax()) if result._image.is_volume else 0


def plane_of(result: Result, depth: int) -> Result:
    """Give one plane of a volume's result, to show. 2D input is returned unchanged."""
    if not result._image.is_volume:
        return result
    return replace(
        result,
        mask=result.mask[depth],
        _load_labels=partial(np.asarray, result.labels[depth]),
        _image=result._image.plane(depth),
        _instances=None if result._instances is None else result._instances[depth],
        _region=None if result._region is None else result._region[depth],
        _valid=None if result._valid is None else result._valid[depth],
    )


def edited(result: Result, strokes: Iterable["Stroke"], planes: Sequence[int]) -> Result:
    """Paint the strokes that lie on a result's ``planes`` into its finished mask."""
    if not (own := [each for each in strokes if each.plane in planes]):
        return result
    from otsuvulture.postprocess.edits import apply_strokes

    mask, instances = apply_strokes(result.mask, result._instances, own, planes, result._least)
    return replace(result, mask=mask, _instances=instances)


def outlined_by(result: Result) -> np.ndarray:
    """Give what outlines go round: the split objects, or else the mask."""
    return result.mask if result._instances is None else result._instances
