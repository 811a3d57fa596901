"""What the image view shows, worked out for the visible pixels alone.

That is why dragging a threshold, painting and changing the contrast cost the same on any image.
"""

from dataclasses import dataclass
from enum import Enum
from functools import partial

import cv2
import numpy as np

from otsuvulture.gui.segment.model.picture import Limits, Picture
from otsuvulture.gui.segment.model.segmentation import Segmentation
from otsuvulture.gui.segment.model.viewport import Area
from otsuvulture.io.outline import OVER_COLOUR, edge_pixels
from otsuvulture.pipeline.cache import Latest
from otsuvulture.pipeline.result import outlined_by
from otsuvulture.plots.colours import BLUE, ORANGE, SERIES, SKY, VERMILION, YELLOW
from otsuvulture.postprocess.classes import object_mask
from otsuvulture.postprocess.edits import OBJECT, Stroke
from otsuvulture.threshold import Pairs, classify

SELECTED = "#ff40ff"

_LIME, _BLACK, _WHITE = "#6ee000", "#000000", "#ffffff"
_CYAN = f"#{bytes(OVER_COLOUR).hex()}"
_UNSURE_PROBABILITY, _UNSURE_LEVELS = 0.45, 12  # To either side; set by eye.
_AVERAGED_TYPES = (np.uint8, np.uint16, np.int16, np.float32, np.float64)


class Mode(Enum):
    """The ways to show a result."""

    OVERLAY = "Overlay"
    OUTLINE = "Outline"
    MASK = "Mask"
    SIDE_BY_SIDE = "Side by side"
    CLASSES = "Classes"
    DIFFERENCE = "Difference from exact"
    ERRORS = "Errors against true mask"
    UNSURE = "Where it is unsure"


@dataclass(frozen=True)
class Swatch:
    """What one code of a frame means. One without a colour lets the picture through."""

    colour: str | None
    meaning: str = ""
    blends: bool = False
    """Whether it is only as opaque as the user has the overlay."""


_TRANSPARENT = Swatch(None)
MARKS = (_TRANSPARENT, Swatch(BLUE, "erased"), Swatch(_LIME, "painted"), Swatch(SELECTED))
"""What the values of a frame's ``marks`` mean: those of strokes, and the selected object."""
SCRIBBLES = (Swatch(BLUE, "shown as background"), Swatch(_LIME, "shown as object"))


@dataclass(frozen=True, eq=False)
class Look:
    """What to draw of a picture, and how."""

    area: Area
    mode: Mode
    limits: Limits
    prepared: bool = False
    dragged: Pairs = ()
    strokes: tuple[Stroke, ...] = ()
    """The edits on this plane; the last may still be growing."""
    shown: tuple[Stroke, ...] = ()
    """The strokes that are drawn: those edits, or scribbles."""
    selected: tuple[np.ndarray, int] | None = None
    """The plane's numbered objects, and one's number."""


@dataclass(frozen=True, eq=False)
class Frame:
    """An area's picture, and over it a code for each pixel that indexes the swatches."""

    area: Area
    picture: np.ndarray
    codes: np.ndarray
    swatches: tuple[Swatch, ...]
    marks: np.ndarray | None


class FrameRenderer:
    """Keeps the samples of the latest area. For one thread at a time."""

    def __init__(self) -> None:
        self._latest = Latest()

    def render(self, picture: Picture, segmentation: Segmentation | None, look: Look) -> Frame:
        """Show the result or, while thresholds are dragged, what they give before clean-up."""
        shown = self._shown(picture, segmentation, look)
        marks = self._marks(look.strokes, look.area, shown.shape[:2])
        codes: np.ndarray = np.zeros(shown.shape[:2], np.uint8)
        swatches: tuple[Swatch, ...] = (_TRANSPARENT,)
        if segmentation is not None:
            codes, swatches = _encode(segmentation, look, *self._masks(segmentation, look, marks))
        if look.shown != look.strokes:
            marks = self._marks(look.shown, look.area, shown.shape[:2])
        if look.selected:
            is_selected = look.selected[0][look.area.slices] == look.selected[1]
            marks = np.where(is_selected, np.uint8(len(MARKS) - 1), 0 if marks is None else marks)
        return Frame(look.area, shown, np.ascontiguousarray(codes).view(np.uint8), swatches, marks)

    def _shown(self, picture: Picture, segmentation: Segmentation | None, look: Look) -> np.ndarray:
        area, get = look.area, self._latest.get
        if look.prepared and segmentation:
            image = segmentation.preprocessed
            levels = partial(_downsampled, image.levels, area)
            flip = np.uint8(255 * image.scale.is_reversed)
            return get("shown", (image, area), lambda: np.asarray(levels() ^ flip))
        values = get("values", (picture, area), lambda: _downsampled(picture.image.pixels, area))
        return get("shown", (picture, area, look.limits), lambda: _stretched(values, look.limits))

    def _marks(
        self, strokes: tuple[Stroke, ...], area: Area, shape: tuple[int, ...]
    ) -> np.ndarray | None:
        if not strokes:
            return None
        earlier = strokes[:-1]

        def drawn(marks: np.ndarray, *added: Stroke) -> np.ndarray:
            for stroke in added:
                stroke.draw(marks, (area.left, area.top), area.stride)
            return marks

        kept = self._latest.get(
            "marks", (earlier, area), lambda: drawn(np.zeros(shape, np.uint8), *earlier)
        )
        return drawn(kept.copy(), strokes[-1])

    def _masks(
        self, segmentation: Segmentation, look: Look, marks: np.ndarray | None
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Give the samples' classes, their mask, and what outlines go round."""
        result, image, part = segmentation.result, segmentation.preprocessed, look.area.slices

        def sampled(*arrays: np.ndarray) -> list[np.ndarray]:
            return [np.ascontiguousarray(each[part]) for each in arrays]

        if look.dragged:
            levels, means = self._latest.get(
                "levels", (image, look.area), lambda: sampled(image.levels, segmentation.means)
            )
            valid = None if image.valid is None else image.valid[part]
            labels = classify(levels, means, look.dragged, image.scale.is_reversed)
            labels = labels if valid is None else labels * valid
            objects = mask = object_mask(labels, result.settings.object_classes, valid)
        else:
            labels, mask, objects = self._latest.get(
                "masks",
                (segmentation, look.area),
                lambda: sampled(segmentation.labels, result.mask, outlined_by(result)),
            )
        if marks is not None and (look.dragged or look.strokes != segmentation.strokes):
            mask = (marks == OBJECT) | (mask & (marks == 0))
            objects = mask if objects.dtype == bool else np.maximum(objects, 1) * mask
        return labels, mask, objects


def object_colour(picture: Picture) -> str:
    """Give the overlay's colour. Over leaves, soil or a stain, vermilion would pass for brown."""
    return _CYAN if picture.image.is_colour else VERMILION


def _encode(
    segmentation: Segmentation,
    look: Look,
    labels: np.ndarray,
    mask: np.ndarray,
    objects: np.ndarray,
) -> tuple[np.ndarray, tuple[Swatch, ...]]:
    settings, part = segmentation.result.settings, look.area.slices
    ink = object_colour(segmentation.picture)
    match look.mode:
        case Mode.OVERLAY:
            edge = Swatch(ink) if objects.dtype == bool else Swatch(YELLOW, "outline")
            swatches = _TRANSPARENT, Swatch(ink, "object", blends=True), edge
            return mask.view(np.uint8) + edge_pixels(objects), swatches
        case Mode.OUTLINE:
            return edge_pixels(objects), (_TRANSPARENT, Swatch(ink, "outline"))
        case Mode.UNSURE:
            swatches = _TRANSPARENT, Swatch(ink, "object", blends=True), Swatch(YELLOW, "unsure")
            return np.where(_unsure(segmentation, look), np.uint8(2), mask), swatches
        case Mode.CLASSES:
            colours = (_BLACK, *SERIES[1 : settings.classes - 1], YELLOW)
            marks = [" (object)" * (n in settings.object_classes) for n in range(settings.classes)]
            return labels, tuple(Swatch(c, f"{n}{marks[n]}") for n, c in enumerate(colours))
        case Mode.DIFFERENCE if segmentation.exact is not None:
            differing = Swatch(ORANGE, "only in this one"), Swatch(SKY, "only in the exact mask")
            return _compare(mask, segmentation.exact.mask[part]), (
                _TRANSPARENT,
                *differing,
                _TRANSPARENT,
            )
        case Mode.ERRORS if segmentation.truth is not None:
            wrong = Swatch(ORANGE, "false object"), Swatch(BLUE, "missed")
            codes = _compare(mask, segmentation.truth[part])
            return codes, (Swatch(_BLACK), *wrong, Swatch(_WHITE, "found"))
        case _:
            return mask, (Swatch(_BLACK, "background"), Swatch(_WHITE, "object"))


def _unsure(segmentation: Segmentation, look: Look) -> np.ndarray:
    """Mark a classifier's probabilities near a half, or else the levels near a threshold."""
    result, levels = segmentation.result, segmentation.preprocessed.levels[look.area.slices]
    if result.settings.classifier:
        return np.asarray(abs(levels - np.float32(127.5)) < _UNSURE_PROBABILITY * 255)
    pairs = () if result.report.is_local else look.dragged or result.report.chosen.pairs
    near = [abs(np.arange(256) - s) <= _UNSURE_LEVELS for s, _ in pairs]
    return np.asarray(np.any([np.zeros(256, bool), *near], axis=0)[levels])


def _compare(mask: np.ndarray, other: np.ndarray) -> np.ndarray:
    return np.asarray(mask + np.uint8(2) * other)


def _downsampled(pixels: np.ndarray, area: Area) -> np.ndarray:
    """Shrink an area to the size of its samples; averaging keeps fine texture from flickering."""
    if area.stride == 1 or pixels.dtype not in _AVERAGED_TYPES:
        return pixels[area.slices].copy()
    crop = pixels[area.top : area.bottom, area.left : area.right]
    # OpenCV is far quicker at a whole ratio.
    below, beside = (-side % area.stride for side in crop.shape[:2])
    whole = cv2.copyMakeBorder(crop, 0, below, 0, beside, cv2.BORDER_REPLICATE)
    size = whole.shape[1] // area.stride, whole.shape[0] // area.stride
    return cv2.resize(whole, size, interpolation=cv2.INTER_AREA)


def _stretched(values: np.ndarray, limits: Limits) -> np.ndarray:
    """Map values to uint8. What is no number is black."""
    low, high = limits
    with np.errstate(all="ignore"):
        shares = np.subtract(values, low, dtype=np.result_type(values, np.float32))
        shares *= 255 / (high - low or 1)
    return np.asarray(np.fmin(np.fmax(shares, 0), 255) + 0.5, np.uint8)
