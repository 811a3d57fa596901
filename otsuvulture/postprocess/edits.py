"""Strokes of a brush and an eraser, and the objects that they leave."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from otsuvulture.components import components
from otsuvulture.postprocess.cleanup import keep_objects, pixel_counts

UNKNOWN, BACKGROUND, OBJECT = 0, 1, 2
"""The labels that strokes give a pixel."""


@dataclass(frozen=True, eq=False)
class Stroke:
    """A line through pixels ``(x, y)`` of one plane, which is named by its index in its file."""

    plane: int
    points: tuple[tuple[int, int], ...]
    width: int
    mark: int
    """``OBJECT`` for the brush, and ``BACKGROUND`` for the eraser."""

    def draw(self, marks: np.ndarray, corner: tuple[int, int] = (0, 0), stride: int = 1) -> None:
        """Draw on uint8 samples of the plane, the first of which is at a ``corner``."""
        points = (np.array([self.points[0], *self.points]) - corner) / stride
        # OpenCV's line of thickness n is n + 1 wide. One joined only at corners would cut nothing.
        thickness = max(round(self.width / stride) - 1, 1)
        line = [points.round().astype(np.int32)]
        cv2.polylines(marks, line, False, [self.mark], thickness, cv2.LINE_4)

    def footprint(self, shape: tuple[int, ...]) -> tuple[tuple[slice, slice], np.ndarray]:
        """Give a box of a plane, and the pixels in it that the stroke covers."""
        points, ends = np.array(self.points), shape[::-1]
        left, top = (points.min(axis=0) - self.width).clip(0, ends).tolist()
        right, bottom = (points.max(axis=0) + self.width + 1).clip(0, ends).tolist()
        marks = np.zeros((bottom - top, right - left), np.uint8)
        if marks.size:
            self.draw(marks, (left, top))
        return np.s_[top:bottom, left:right], marks > 0


def stroke_marks(
    strokes: Iterable[Stroke], planes: Sequence[int], shape: tuple[int, ...]
) -> np.ndarray:
    """Label each pixel of a plane, or of a volume of ``planes``, by its latest stroke."""
    marks = np.zeros((len(planes), *shape[-2:]), np.uint8)
    for stroke in strokes:
        box, covered = stroke.footprint(shape[-2:])
        marks[planes.index(stroke.plane)][box][covered] = stroke.mark
    return marks.reshape(shape)


def apply_strokes(
    mask: np.ndarray,
    instances: np.ndarray | None,
    strokes: Sequence[Stroke],
    planes: Sequence[int],
    least: float = 0,
) -> tuple[np.ndarray, np.ndarray | None]:
    """Give a new mask and, if its objects were split, their new numbers.

    What the eraser leaves of fewer pixels than ``least`` goes too, but nothing that is painted.
    """
    marks = stroke_marks(strokes, planes, mask.shape)
    is_painted = marks == OBJECT
    mask = is_painted | (mask & (marks == UNKNOWN))
    if instances is not None:
        instances = _renumbered(instances, strokes, planes)
    if least <= 1 or all(each.mark == OBJECT for each in strokes):
        return mask, instances
    numbers = components(mask)[1] if instances is None else instances
    kept = pixel_counts(numbers, int(numbers.max()) + 1) >= least
    kept[numbers[is_painted]] = True
    keep_objects(numbers, kept)
    return numbers > 0, instances


def _renumbered(
    instances: np.ndarray, strokes: Sequence[Stroke], planes: Sequence[int]
) -> np.ndarray:
    """Number split objects anew: the eraser cuts them, and the brush joins all that it covers."""
    from skimage.measure import label

    numbers = instances.reshape(len(planes), *instances.shape[-2:]).copy()
    count = int(numbers.max()) + 1
    joined = np.arange(count + len(strokes), dtype=np.int32)
    for own, stroke in enumerate(strokes, start=count):
        box, covered = stroke.footprint(numbers.shape[1:])
        part = numbers[planes.index(stroke.plane)][box]
        if stroke.mark == OBJECT:
            under = joined[np.unique(part[covered])]
            joined[np.isin(joined, under[under > 0])] = own
        part[covered] = own * (stroke.mark == OBJECT)
    for plane in numbers:
        plane[:] = joined[plane]
    return np.asarray(label(numbers.reshape(instances.shape)), np.int32)
