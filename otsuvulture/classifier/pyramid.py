"""The filter bank: one plane's responses on each level of its Gaussian pyramid.

Stored classifiers depend on every number here. A change needs a new ``model.VERSION``, beside
which this one must keep working.
"""

from collections.abc import Callable, Iterator
from enum import IntEnum

import cv2
import numpy as np

from otsuvulture.strips import widened

LEVELS = 7
"""Level ``n`` has a pixel for each square of ``2**n``, and is blurred by about as much."""

Read = Callable[[slice], np.ndarray]
"""Gives some rows of a plane, in float32."""

_BINOMIAL = np.array([1, 4, 6, 4, 1], np.float32) / 16  # A Gaussian with a sigma of 1.
_DISC = np.array([[0, 1, 1, 1, 0], *[[1] * 5] * 3, [0, 1, 1, 1, 0]], np.uint8)
_SQUARE = np.ones((3, 3), np.uint8)
_MARGIN = 4  # The rows that a level's filters need; even, so that strips halve alike.
_STRIP_PIXELS = 1 << 16
_ENVELOPES = range(1, 6)  # The levels that hold a local minimum and maximum.
_LAGS = 3  # Texture is pooled over so many coarser levels.
_OFFSET_LEVEL = 1
_FLAT = 0.05  # A smaller local range is not stretched.


class Kind(IntEnum):
    """How a feature is compressed, and how it follows the image's contrast."""

    INTENSITY = 0
    CONTRAST = 1
    CHROMA = 2
    RATIO = 3
    ABSOLUTE_CHROMA = 4


KNEES = {Kind.INTENSITY: 0.5, Kind.CONTRAST: 0.05}
"""These kinds are given as ``asinh(response / knee)``, which is logarithmic above the knee."""


class Pyramid:
    """A plane's pyramid. Level 0 is read on demand, so it takes no memory.

    ``kind`` is that of the plane's own values. ``has_texture`` adds pooled texture, a median
    filter and the local range to the Gaussian derivatives. With an ``offset``, one level also
    gives the values plus it: the median, from which they count, may be the object's.
    """

    def __init__(
        self,
        read: Read,
        shape: tuple[int, ...],
        kind: Kind,
        has_texture: bool = False,
        levels: int = LEVELS,
        offset: float | None = None,
    ) -> None:
        self._read, self._shape, self._kind, self._has_texture = read, shape, kind, has_texture
        self._planes: dict[int, np.ndarray] = {}
        self._pooled: dict[int, list[np.ndarray]] = {0: []}
        self._envelopes: dict[int, list[np.ndarray]] = {}
        self._levels, self._offset = levels, offset
        for level in range(1, levels):
            self._add(level)
        for level, (low, high) in list(self._envelopes.items()):
            self._envelopes[level] = [blur(cv2.erode(low, _DISC)), blur(cv2.dilate(high, _DISC))]

    def responses(self, level: int, rows: slice) -> Iterator[tuple[Kind, np.ndarray]]:
        """Give each feature of some rows of a level, before its compression."""
        if level >= self._levels:
            return
        wide, own = widened(rows, _MARGIN)
        plane = self._rows(level, wide)
        smooth = blur(plane)
        value = smooth[own]
        yield self._kind, value
        if self._offset is not None and level == _OFFSET_LEVEL:
            is_hue = self._kind == Kind.CHROMA
            yield Kind.ABSOLUTE_CHROMA if is_hue else self._kind, value + self._offset
        yield Kind.CONTRAST, 2 * _magnitude(*_gradient(smooth))[own]
        if self._kind != Kind.CHROMA:
            yield from ((Kind.CONTRAST, 2 * each[own]) for each in _hessian_eigenvalues(smooth))
        if not self._has_texture:
            return
        yield Kind.CONTRAST, value - cv2.medianBlur(plane, 5)[own]
        yield from ((Kind.CONTRAST, each[rows]) for each in self._pooled[level])
        yield from ((Kind.CONTRAST, e[rows] - value) for e in self._envelopes.get(level, ()))
        if level == 0:
            yield self._kind, plane[own]
            yield from ((Kind.CONTRAST, each[own]) for each in _hessian_eigenvalues(plane))
            for coarse, pair in self._envelopes.items():
                low, high = (enlarged(e.__getitem__, self._shape, rows, coarse) for e in pair)
                yield Kind.RATIO, (2 * value - low - high) / (high - low + _FLAT)

    def _rows(self, level: int, rows: slice) -> np.ndarray:
        return self._planes[level][rows] if level else self._read(rows)

    def _add(self, level: int) -> None:
        """Make a level from the one before it."""
        halves = np.empty(0, np.float32)
        for rows in row_strips(shape_at(self._shape, level - 1)):
            wide, own = widened(rows, _MARGIN)
            found = [halved(each[own]) for each in self._passed_on(level - 1, wide)]
            if not rows.start:
                halves = np.empty((len(found), *shape_at(self._shape, level)), np.float32)
            halves[:, rows.start // 2 : (rows.stop + 1) // 2] = found
        self._planes[level] = halves[0]
        if not self._has_texture:
            return
        for each in halves[1:6]:
            each[:] = blur(each)
        halves[4] = _magnitude(halves[4], halves[5])  # The structure tensor's coherence.
        older = self._pooled[level - 1][: 4 * (_LAGS - 1)]
        self._pooled[level] = [*halves[1:5], *(blur(halved(each)) for each in older)]
        if level == 1:
            self._envelopes[level] = list(halves[6:])
        elif level in _ENVELOPES:
            low, high = self._envelopes[level - 1]
            pair = cv2.erode(low, _SQUARE), cv2.dilate(high, _SQUARE)
            self._envelopes[level] = [halved(each) for each in pair]

    def _passed_on(self, level: int, rows: slice) -> Iterator[np.ndarray]:
        plane = self._rows(level, rows)
        yield (smooth := blur(plane))
        if self._has_texture:
            valleys, ridges = _hessian_eigenvalues(smooth)
            yield from (4 * abs(plane - smooth), 4 * valleys.clip(0), -4 * ridges.clip(None, 0))
            x, y = _gradient(smooth)
            length = _magnitude(x, y) + 1e-6
            yield from (2 * (x * x - y * y) / length, 4 * x * y / length)
            if level == 0:
                yield from (cv2.erode(smooth, _SQUARE), cv2.dilate(smooth, _SQUARE))


def row_strips(shape: tuple[int, ...]) -> list[slice]:
    """Split a plane into strips of an even height, whose features stay in cache."""
    height = 2 * max(8, _STRIP_PIXELS // shape[1] // 2)
    return [slice(top, min(top + height, shape[0])) for top in range(0, shape[0], height)]


def shape_at(shape: tuple[int, ...], level: int) -> tuple[int, ...]:
    """Give the size of a level."""
    return tuple(-(-side >> level) for side in shape)


def blur(plane: np.ndarray) -> np.ndarray:
    """Blur with a sigma of 1."""
    return cv2.sepFilter2D(plane, -1, _BINOMIAL, _BINOMIAL, borderType=cv2.BORDER_REFLECT)


def halved(plane: np.ndarray) -> np.ndarray:
    """Average squares of four pixels. An odd last row or column is repeated."""
    if any(odd := [side % 2 for side in plane.shape]):
        plane = cv2.copyMakeBorder(plane, 0, odd[0], 0, odd[1], cv2.BORDER_REPLICATE)
    return cv2.resize(plane, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)


def enlarged(read: Read, shape: tuple[int, ...], rows: slice, levels: int = 1) -> np.ndarray:
    """Give rows of a plane of a ``shape`` from a coarser level, by linear doublings."""
    if not levels:
        return read(rows)
    half, stop = shape_at(shape, 1), min(rows.stop, shape[0])
    needed = slice(max(0, (rows.start - 1) // 2), min(stop // 2 + 1, half[0]))
    doubled = cv2.resize(enlarged(read, half, needed, levels - 1), None, fx=2, fy=2)
    return doubled[rows.start - 2 * needed.start : stop - 2 * needed.start, : shape[1]]


def _magnitude(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """OpenCV's own rounds differently from run to run, with the arrays' addresses."""
    return np.asarray(np.sqrt(x * x + y * y))


def _derivative(plane: np.ndarray, x: int, y: int, scale: float = 1) -> np.ndarray:
    size = 3 if x and y else 1
    return cv2.Sobel(plane, -1, x, y, ksize=size, scale=scale, borderType=cv2.BORDER_REFLECT)


def _gradient(plane: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return _derivative(plane, 1, 0, 0.5), _derivative(plane, 0, 1, 0.5)


def _hessian_eigenvalues(plane: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Give twice the greater eigenvalue, and twice the lesser."""
    xx, yy = _derivative(plane, 2, 0), _derivative(plane, 0, 2)
    trace, gap = xx + yy, _magnitude(xx - yy, _derivative(plane, 1, 1, 0.5))
    return trace + gap, trace - gap
