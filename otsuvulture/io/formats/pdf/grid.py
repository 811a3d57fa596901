"""Choosing the pixels that a PDF page is drawn on: those of its scan, where it has one."""

from dataclasses import dataclass

import numpy as np

from otsuvulture.io.formats.pdf.contents import Contents, Matrix, Picture

RENDERING_DPI = 300

_MIN_SHARE_ALONE = 0.05  # A bank card is 7% of an A4 page.
_MIN_SHARE_WITH_MARKS = 0.75  # A scan within margins of half an inch is 80% of a Letter page.
_MIN_DPI_WITH_MARKS = 99  # Screen resolutions, to 96 dpi, are backdrops, and too coarse for type.
_MIN_SHARE_OF_LAYER = 0.1  # Less is a stamp or a logo on the scan,
_MIN_SHARE_OF_TEXT = 0.02  # unless it is a mask, as the text of a layered scan is.
_INSET = 0.05
"""In pixels. PDFium rounds a picture's edges outwards, and resamples it if that adds a pixel."""


@dataclass(frozen=True, eq=False)
class Grid:
    """A page's size in pixels, and where its scan's parts go so as to lie on whole ones."""

    height: int
    width: int
    placements: tuple[tuple[Picture, Matrix], ...] = ()


def choose_grid(contents: Contents) -> Grid:
    """Give the grid that has one pixel for each of the scan's, or else one of 300 dpi."""
    scan = _scan(contents)
    extent = _extent(scan[0], contents) if scan else np.multiply(contents.inches, RENDERING_DPI)
    width, height = (max(1, round(side)) for side in extent.tolist())
    if not scan:
        return Grid(height, width)
    # Strips are placed from one origin, so that rounding leaves no seam between them.
    origin = scan[0].corners.min(axis=1) * extent
    placements = []
    for picture in scan:
        turn = _turn(picture)
        if turn is not None:
            size = np.abs(turn) @ picture.shape[::-1]
            start = np.rint(picture.corners.min(axis=1) * extent - origin) + np.rint(origin)
            placement = np.eye(3)
            placement[:2, :2] = turn * (size - 2 * _INSET)[:, None]
            placement[:2, 2] = np.where(turn.sum(axis=1) > 0, start + _INSET, start + size - _INSET)
            placements.append((picture, placement / [[width], [height], [1]]))
    return Grid(height, width, tuple(placements))


def _scan(contents: Contents) -> list[Picture]:
    """Give the pictures that set the resolution, the largest first; none on a typeset page."""
    share = sum(each.share for each in contents.pictures)
    if share < (_MIN_SHARE_WITH_MARKS if contents.has_marks else _MIN_SHARE_ALONE):
        return []
    layers = _layers(contents)
    candidates = [layer for layer in layers if _is_scan_layer(layer)] or layers[:1]
    if not candidates:
        return []
    scan = max(candidates, key=lambda layer: _extent(layer[0], contents).prod())
    dpi = (_extent(scan[0], contents) / contents.inches).max()
    return [] if dpi < _MIN_DPI_WITH_MARKS and (contents.has_marks or len(layers) > 1) else scan


def _layers(contents: Contents) -> list[list[Picture]]:
    """Group the pictures of one resolution, such as the strips that some scanners write."""
    layers: list[list[Picture]] = []
    extents = np.empty((0, 2))
    for picture in sorted(contents.pictures, key=lambda each: -each.share):
        if not (all(picture.shape) and np.linalg.det(picture.placement)):
            continue
        # It belongs to a layer on whose grid its size is right to within half a pixel.
        extent = _extent(picture, contents)
        misfit = np.abs(extents - extent) * np.ptp(picture.corners, axis=1)
        if (fitting := np.flatnonzero((misfit < 0.5).all(axis=1))).size:
            layers[fitting[0]].append(picture)
        else:
            layers.append([picture])
            extents = np.vstack([extents, extent])
    return layers


def _is_scan_layer(layer: list[Picture]) -> bool:
    is_text = layer[0].bits == 1 or layer[0].shape != layer[0].stored_shape
    least = _MIN_SHARE_OF_TEXT if is_text else _MIN_SHARE_OF_LAYER
    return sum(each.share for each in layer) >= least


def _extent(picture: Picture, contents: Contents) -> Matrix:
    """Give the page's width and height in the picture's pixels."""
    sides = picture.placement[:2, :2] * np.array(contents.inches)[:, None]
    dpi = picture.shape[::-1] / np.hypot(*sides)
    is_on_its_side = abs(sides[1, 0]) > abs(sides[0, 0])
    return np.asarray((dpi[::-1] if is_on_its_side else dpi) * contents.inches)


def _turn(picture: Picture) -> Matrix | None:
    """Give the signs of a picture's quarter turn or flip; None if it is askew by a pixel's part."""
    sides = picture.placement[:2, :2]
    shares = sides / np.abs(sides).sum(axis=1, keepdims=True)
    turn = np.rint(shares)
    is_square = np.abs(shares - turn).max() * max(picture.shape) < 0.25
    return turn if is_square else None
