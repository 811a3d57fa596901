"""Measures of the objects' outlines: their length or area, and their convex hulls."""

import math
from functools import cache
from itertools import product

import cv2
import numpy as np

from otsuvulture.measure.runs import Runs
from otsuvulture.strips import widened

# By the number of axes: the longest step between two pixels that are compared, in the coarsest
# axis's steps. With square pixels that gives 12 directions, and with cubes 13.
_MAX_STEP_LENGTH = {2: 3.2, 3: 1.8}
_MAX_STEP = 8  # in pixels, along any axis
_DISTANCES_AT_ONCE = 1 << 20


def perimeters(runs: Runs, spacing: tuple[float, ...]) -> np.ndarray:
    """Give each object's perimeter, holes included, or in a volume its surface area.

    By Crofton's formula, that follows from how often straight lines leave the object. Counting
    the steps round an outline instead makes a disc's 5% too long.
    """
    instances, (steps, weights) = runs.instances, _crofton_steps(spacing)
    reach = np.abs(steps).max(axis=0).tolist()

    def exits(rows: slice) -> np.ndarray:
        wide, own = widened(rows, reach[0])
        padded = np.pad(np.ascontiguousarray(instances[wide]), [(each, each) for each in reach])
        first, flat = (own.start + reach[0]) * padded[0].size, padded.ravel()
        places = first + np.flatnonzero(flat[first : (own.stop + reach[0]) * padded[0].size] > 0)
        numbers, total = flat[places], np.zeros(len(places))
        for offset, weight in zip(steps @ padded.strides // padded.itemsize, weights, strict=True):
            total += weight * (flat[places + offset] != numbers)
        return total

    return runs.of_pixels(exits, np.add)[0]


@cache
def _crofton_steps(spacing: tuple[float, ...]) -> tuple[np.ndarray, np.ndarray]:
    """Give steps in evenly spread directions, and what a line that leaves along each counts."""
    axes = len(spacing)

    def directions(sides: tuple[float, ...], longest: float) -> tuple[np.ndarray, np.ndarray]:
        reaches = (min(_MAX_STEP, int(longest / side)) for side in sides)
        steps = np.array(
            [
                step
                for step in product(*(range(-each, each + 1) for each in reaches))
                if step > (0,) * axes and math.gcd(*step) == 1
            ]
        )
        steps = steps[np.linalg.norm(steps * sides, axis=1) <= longest]
        return steps, steps * sides / np.linalg.norm(steps * sides, axis=1, keepdims=True)

    _, wanted = directions((1,) * axes, _MAX_STEP_LENGTH[axes])
    steps, units = directions(spacing, _MAX_STEP_LENGTH[axes] * max(spacing))
    chosen = np.unique(np.abs(wanted @ units.T).argmax(axis=1))
    steps, units = steps[chosen], units[chosen]
    # A step's weight is its Voronoi cell's share of all directions, sampled by a ball's points.
    side = np.linspace(-1, 1, 400 if axes == 2 else 60)
    points = np.stack(np.meshgrid(*[side] * axes), axis=-1).reshape(-1, axes)
    nearest = np.abs(points[np.linalg.norm(points, axis=1) < 1] @ units.T).argmax(axis=1)
    shares = np.bincount(nearest, minlength=len(steps)) / len(nearest)
    across = math.prod(spacing) / np.linalg.norm(steps * spacing, axis=1)
    return steps, (math.pi if axes == 2 else 4) * shares * across


def hulls(runs: Runs, spacing: tuple[float, ...]) -> tuple[np.ndarray, np.ndarray]:
    """Give the pixels in each object's convex hull, and its greatest Feret diameter.

    The hull is scikit-image's, of the middles of the pixels' sides. The diameter is that of the
    pixels' centres and half a pixel, which is midway between a disc's error and a bar's.
    """
    axes = len(spacing)
    # Only the two ends of each of an object's rows can be corners.
    is_first = np.asarray(np.diff(runs.starts[:, :-1], axis=0, prepend=-1).any(axis=1))
    is_first[runs.firsts] = True
    ends = np.stack([runs.starts[is_first], runs.lasts[np.roll(is_first, -1)]], axis=1)
    bounds = [*(is_first.cumsum()[runs.firsts] - 1).tolist(), len(ends)]
    ends -= ends[bounds[:-1], :1].repeat(np.diff(bounds), axis=0)
    sides = np.vstack([np.eye(axes, dtype=np.int32), -np.eye(axes, dtype=np.int32)])
    pixels, ends = runs.lengths[runs.firsts], ends.astype(np.int32)
    diameters = (pixels - 1) * float(spacing[-1])
    for number in np.flatnonzero(runs.counts > 1).tolist():
        centres = ends[bounds[number] : bounds[number + 1]].reshape(-1, axes)
        points = (2 * centres[:, None] + sides).reshape(-1, axes)
        corners, pixels[number] = (_hull_2d if axes == 2 else _hull_3d)(points, centres)
        diameters[number] = _diameter(centres[corners // len(sides)] * spacing)
    return pixels, diameters + min(spacing) / 2


def _hull_2d(points: np.ndarray, centres: np.ndarray) -> tuple[np.ndarray, int]:
    """Give the indices of the hull's corners, and its pixels. ``points`` are in half pixels."""
    corners: np.ndarray = cv2.convexHull(points, returnPoints=False).ravel()  # Quicker than scipy.
    y, x = points[corners].T.astype(float)
    next_y, next_x = points[corners[np.arange(1 - len(corners), 1)]].T
    faces = np.array([next_x - x, y - next_y, next_y * x - next_x * y]).T
    return corners, _pixels_inside(faces, 2 * centres[0, 0], 2 * centres[-1, 0])


def _hull_3d(points: np.ndarray, centres: np.ndarray) -> tuple[np.ndarray, int]:
    """Do the same in a volume, where each plane's section is bounded by the faces that cross it."""
    from scipy.spatial import ConvexHull

    hull, pixels = ConvexHull(points), 0
    depths = points[hull.simplices, 0]
    low, high = depths.min(axis=1), depths.max(axis=1)
    top, bottom = 2 * centres[:, 1].min(), 2 * centres[:, 1].max()
    for z in range(0, 2 * centres[-1, 0] + 1, 2):
        faces = hull.equations[(low <= z) & (z <= high)]
        faces[:, 3] += z * faces[:, 0]
        pixels += _pixels_inside(faces[:, 1:], top, bottom)
    return hull.vertices, pixels


def _pixels_inside(faces: np.ndarray, top: int, bottom: int) -> int:
    """Count, row by row, the pixels for which ``normal @ point + offset <= 0`` on every face."""
    rows = np.arange(top, bottom + 1, 2)
    room = 1e-7 - faces[:, 2:] - faces[:, :1] * rows
    # A face that runs along the rows then leaves each of them either all its pixels or none.
    slopes = 2 * faces[:, 1:2] + 1e-20
    limits, is_right = room / slopes, slopes[:, 0] > 0
    counts = np.floor(limits[is_right].min(axis=0)) - np.ceil(limits[~is_right].max(axis=0)) + 1
    return int(counts[counts > 0].sum())


def _diameter(points: np.ndarray) -> float:
    from scipy.spatial.distance import cdist  # pdist spends longer on checking its input.

    step = max(1, _DISTANCES_AT_ONCE // len(points))
    parts = (cdist(points[n : n + step], points[n:]) for n in range(0, len(points), step))
    return float(max(part.max() for part in parts))
