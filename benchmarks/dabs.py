"""Simulated users: one who corrects a mask by dabs, and one who scribbles at random."""

from collections.abc import Callable

import cv2
import numpy as np

from otsuvulture.postprocess.edits import BACKGROUND, OBJECT

DESIGN_SETS = (
    *("bacteria", "infrared_targets", "leaf_lesions", "leaf_on_white"),
    *("neurons", "steel_defects", "superalloy", "worms"),
)
HELD_OUT_SETS = ("clouds", "inclusions", "lungs_xray", "myelin")
ROUNDS = 5

_RADIUS, _INSET = 15, 3


def dab(marks: np.ndarray, region: np.ndarray, mark: int) -> None:
    """Mark the largest part of a region around its deepest point, clear of its outline."""
    count, labels, boxes, _ = cv2.connectedComponentsWithStats(region.view(np.uint8))
    if count > 1:
        left, top, width, height = boxes[largest := 1 + boxes[1:, 4].argmax(), :4]
        box = np.s_[top : top + height, left : left + width]
        part = np.pad(labels[box] == largest, 1).view(np.uint8)
        depth = cv2.distanceTransform(part, cv2.DIST_L2, cv2.DIST_MASK_PRECISE)[1:-1, 1:-1]
        (y, x), (ys, xs) = divmod(depth.argmax(), width), np.ogrid[:height, :width]
        is_near = (ys - y) ** 2 + (xs - x) ** 2 <= _RADIUS**2
        marks[box][is_near & (depth >= min(_INSET, depth.max() / 2))] = mark


def correct(marks: np.ndarray, mask: np.ndarray, truth: np.ndarray) -> None:
    """Dab the largest missed region and the largest false one, or else a class without a dab."""
    for mark, true, found in ((OBJECT, truth, mask), (BACKGROUND, ~truth, ~mask)):
        dab(marks, true & ~found, mark)
        if not (marks == mark).any():
            dab(marks, true, mark)


def scribble(marks: np.ndarray, truth: np.ndarray, rng: np.random.Generator) -> None:
    """Draw a short line from a random pixel of each class, as far as it stays in that class."""
    for mark, true in ((OBJECT, truth), (BACKGROUND, ~truth)):
        inner = cv2.erode(true.view(np.uint8), np.ones((3, 3))).view(bool)
        inner = inner if inner.sum() > true.sum() / 3 else true
        y, x = divmod(int(rng.choice(np.flatnonzero(inner))), truth.shape[1])
        end = rng.normal([x, y], 0.08 * truth.size**0.5, 2)
        line = np.zeros(truth.shape, np.uint8)
        cv2.line(line, (x, y), end.astype(int).tolist(), 1, int(rng.integers(1, 9)))
        labels = cv2.connectedComponents(line & inner)[1]
        marks[labels == labels[y, x]] = mark


def corrected(
    mask: np.ndarray, truth: np.ndarray, learn: Callable[[np.ndarray], np.ndarray]
) -> list[np.ndarray]:
    """Give the mask after each round of two dabs, from what learns a mask of the marks."""
    marks, masks = np.zeros(truth.shape, np.uint8), [mask]
    for _ in range(ROUNDS):
        correct(marks, masks[-1], truth)
        masks.append(learn(marks.copy()))
    return masks[1:]
