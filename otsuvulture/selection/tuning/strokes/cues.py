"""What the strokes say of every cell, in terms that mean the same on any kind of image.

The cues are a cell's distances to either class's strokes (in feature space, in the plane, and
geodesic), its linear discriminants, and the candidates' votes. ``weak_labels`` weighs them.
"""

from collections.abc import Iterator, Sequence

import cv2
import numpy as np

from otsuvulture.classifier.pyramid import Kind
from otsuvulture.selection.tuning.strokes.grid import Grid, StrokeSample
from otsuvulture.selection.tuning.strokes.hypotheses import STRICTNESS, Hypotheses

Cues = Iterator[tuple[str, np.ndarray | float]]
"""By name: a value for each valid cell, or one for all."""

# The weights of weak_labels.json are fitted to these, by benchmarks/fit_strokes.py.
_SURVEYED = 2000  # So many cells give a distribution.
_QUANTILES = np.array([0, 0.001, 0.004, 0.015, 0.05, 0.15, 0.3, 0.5, 0.75, 0.95, 1])
_PER_PROTOTYPE, _MAX_PROTOTYPES = 12, 96  # Samples; and prototypes of a class.
_FAR = {"distance": 0.4, "geodesic": 3.0}  # On a plane that lacks a class's strokes.
_DOUBT = 0.5  # As a squared distance, where the image's variance is 1.
_MAX_COUNT = 16  # More strokes are no more evidence.


class Scene:
    """The valid cells of some grids, one after another, in the feature spaces that they share."""

    def __init__(self, grids: Sequence[Grid]) -> None:
        self.grids, self.hypotheses = grids, Hypotheses(grids)
        self.cells = [np.flatnonzero(each.valid) for each in grids]
        self._surveyed = np.s_[:: sum(map(len, self.cells)) // _SURVEYED | 1]
        sample = self.features(np.arange(sum(map(len, self.cells)))[self._surveyed])
        levels, kinds = grids[0].columns
        self._mean = sample.mean(axis=0)
        spread = (sample.std(axis=0) + 0.2) * 1.4 ** (levels - 2).clip(0)
        spaces = {
            "colour": ((levels <= 1) & np.isin(kinds, (Kind.INTENSITY, Kind.CHROMA)), 4),
            "fine": (levels <= 2, 16),
            "all": (levels >= 0, 32),
        }
        self._axes = {
            name: _principal_axes((sample - self._mean) * used / spread, count, spread)
            for name, (used, count) in spaces.items()
        }
        whole = {name: [self._embedded(name, each.table) for each in grids] for name in spaces}
        self._points = {name: self._joined(each) for name, each in whole.items()}
        self._norms = {name: (each * each).sum(axis=0) for name, each in self._points.items()}
        self._covariance = _covariance(self._points["all"][:, self._surveyed])
        self._paths = [
            _path_costs(colours.reshape(-1, *grid.valid.shape))
            for colours, grid in zip(whole["colour"], grids, strict=True)
        ]

    def features(self, points: np.ndarray) -> np.ndarray:
        """Give the features of some valid cells, whose numbers are sorted."""
        starts = np.cumsum([0, *map(len, self.cells)])
        parts = np.split(points, points.searchsorted(starts[1:-1]))
        each = zip(self.grids, self.cells, parts, starts, strict=False)
        return np.vstack([grid.table[cells[part - start]] for grid, cells, part, start in each])

    def cues(self, strokes: Sequence[StrokeSample]) -> Cues:
        """Describe the cells, given strokes of both classes."""
        sides = [[each for each in strokes if each.is_object == side] for side in (True, False)]
        for name, side in zip(("objects", "backgrounds"), sides, strict=True):
            yield name, np.log(0.3 + min(sum(each.weight for each in side), _MAX_COUNT / 2))
        yield from self._votes(strokes)
        yield from self._neighbours(sides)
        yield from self._discriminants(sides)
        yield from self._distances(sides)

    def _votes(self, strokes: Sequence[StrokeSample]) -> Cues:
        hypotheses = self.hypotheses
        errors = hypotheses.errors(strokes)
        weights = np.array([each.weight for each in strokes])
        count = min(weights.sum(), _MAX_COUNT)
        total = np.average(errors, axis=0, weights=weights) * count
        posterior = hypotheses.prior * np.exp(-STRICTNESS * total)
        yield "posterior", _logit(hypotheses.mean(posterior))
        yield "tempered", _logit(hypotheses.mean(hypotheses.prior * np.exp(-1.5 * total)))
        yield "evidence", np.log(posterior.sum()) / count
        yield "least_error", np.sqrt(total.min() / count)
        # Strokes that mend auto's mask all contradict it, though most of it may be right.
        first = np.zeros(hypotheses.prior.shape)
        first[:, -1] = (hypotheses.expected + 1e-3) ** 6
        wrong = (errors * first).sum(axis=(1, 2)) / first.sum() * weights**2
        is_object = np.array([each.is_object for each in strokes])
        missed, false = float(wrong[is_object].mean()), float(wrong[~is_object].mean())
        vote, trust = 2 * hypotheses.mean(first) - 1, float(hypotheses.expected.max()) ** 2
        yield from {"trust": trust, "missed": missed, "false": false, "auto": vote}.items()
        yield "auto_trusted", vote * trust
        yield "auto_upheld", vote * (trust * (1 - missed) * (1 - false) * 2 / max(count, 2))

    def _neighbours(self, sides: Sequence[Sequence[StrokeSample]]) -> Cues:
        for name in self._points:
            logs = [np.log(self._nearest(name, side) + 0.02) for side in sides]
            margin = logs[1] - logs[0]
            yield from zip((f"{name}_to_object", f"{name}_to_background"), logs, strict=True)
            yield f"{name}_rank", _rank(logs[0], logs[0][self._surveyed])
            yield f"{name}_margin", margin - _otsu(margin[self._surveyed])[0]
            yield f"{name}_rarity", np.log(self._norms[name] + 0.05)

    def _nearest(self, space: str, side: Sequence[StrokeSample]) -> np.ndarray:
        """Give the squared distance to the nearest prototype. A speck's counts as further away."""
        most, best = max(1, _MAX_PROTOTYPES // len(side)), max(each.weight for each in side)
        found = [_k_means(self._embedded(space, each.features).T, most) for each in side]
        doubts = np.repeat([1 - each.weight / best for each in side], list(map(len, found)))
        squares = (-2 * (centres := np.vstack(found))) @ self._points[space]
        squares += ((centres**2).sum(axis=1) + _DOUBT * doubts**2).astype(np.float32)[:, None]
        return np.asarray((squares.min(axis=0) + self._norms[space]).clip(0))

    def _discriminants(self, sides: Sequence[Sequence[StrokeSample]]) -> Cues:
        """Fisher's, more and less regularised, and the filter matched to the object."""
        samples = [self._embedded("all", np.vstack([e.features for e in side])) for side in sides]
        (objects, background), image = (each.mean(axis=1) for each in samples), self._covariance
        own, other = map(_covariance, samples)
        yield "object_rarity", np.log(objects @ objects + 0.05)
        yield "background_rarity", np.log(background @ background + 0.05)
        for name, scatter, ridge, base in (
            ("blunt", own + other + 0.1 * image, 0.05, background),
            ("sharp", own + other + 0.2 * image, 0.002, background),
            ("matched", own + image, 0.01, 0 * background),
        ):
            weights = np.linalg.solve(scatter + ridge * np.eye(len(image)), objects - base)
            weights = (weights / (weights @ (objects - base) + 1e-6)).astype(np.float32)
            values = weights @ self._points["all"] - weights @ base
            threshold, separability = _otsu(values[self._surveyed])
            yield name, np.arcsinh(4 * values - 2)
            yield f"{name}_otsu", np.arcsinh(4 * (values - threshold))
            yield f"{name}_separability", separability

    def _distances(self, sides: Sequence[Sequence[StrokeSample]]) -> Cues:
        for title, side, others in zip(("object", "background"), sides, sides[::-1], strict=True):
            maps: dict[str, list[np.ndarray]] = {name: [] for name in _FAR}
            for grid, costs in zip(self.grids, self._paths, strict=True):
                free = np.ones(grid.valid.shape, np.uint8)
                for stroke in (each for each in side if each.grid is grid):
                    free.flat[stroke.cells] = 0
                if free.all() or all(each.grid is not grid for each in others):
                    found = [np.full(free.shape, far, np.float32) for far in _FAR.values()]
                else:
                    straight = cv2.distanceTransform(free, cv2.DIST_L2, 3) / free.size**0.5
                    found = [straight, _geodesic(free, costs)]
                for own, each in zip(maps.values(), found, strict=True):
                    own.append(each.ravel())
            for name, own in maps.items():
                yield f"{name}_to_{title}", np.log(self._joined(own) + _FAR[name] / 30)

    def _embedded(self, space: str, features: np.ndarray) -> np.ndarray:
        axes = self._axes[space]
        return np.asarray(axes @ features.T - (axes @ self._mean)[:, None])

    def _joined(self, maps: Sequence[np.ndarray]) -> np.ndarray:
        return np.hstack(
            [e.take(cells, axis=-1) for e, cells in zip(maps, self.cells, strict=True)]
        )


def _covariance(points: np.ndarray) -> np.ndarray:
    return np.atleast_2d(np.cov(points, bias=True))


def _principal_axes(sample: np.ndarray, count: int, spread: np.ndarray) -> np.ndarray:
    """Give (axes, features), for features not yet divided by ``spread``; the variances sum to 1."""
    variances, axes = np.linalg.eigh(_covariance(sample.T))
    axes = axes.T[::-1][:count] * (variances[::-1][:count, None] > 1e-9)
    return np.asarray(axes / spread / np.sqrt(variances.sum() + 1e-6), np.float32)


def _k_means(points: np.ndarray, most: int) -> np.ndarray:
    """Run Lloyd's algorithm briefly, from a farthest-first traversal."""
    centres, nearest = [points.mean(axis=0)], np.inf
    for _ in range(min(most, len(points) // _PER_PROTOTYPE) - 1):
        nearest = np.minimum(nearest, ((points - centres[-1]) ** 2).sum(axis=1))
        centres.append(points[np.argmax(nearest)])
    found = np.array(centres)
    for _ in range(3):
        owners = ((found * found).sum(axis=1) - 2 * points @ found.T).argmin(axis=1)
        members = (owners == np.unique(owners)[:, None]).astype(np.float32)
        found = members @ points / members.sum(axis=1, keepdims=True)
    return found


def _path_costs(colours: np.ndarray) -> list[np.ndarray]:
    """Sum the steps in colour that exceed the noise, down each column and along each row."""
    costs = []
    for axis in (0, 1):
        steps = np.diff(colours, axis=axis + 1, prepend=colours.take([0], axis + 1))
        sizes = np.sqrt((steps * steps).sum(axis=0))
        costs.append(np.cumsum((sizes - 1.5 * np.median(sizes)).clip(0) + 0.002, axis=axis))
    return costs


def _geodesic(free: np.ndarray, costs: Sequence[np.ndarray]) -> np.ndarray:
    """Give the cost of the cheapest path, of four straight runs, to a cell that is not free."""
    found = free * np.float32(1000)
    for axis in (0, 1, 0, 1):
        found = np.minimum.accumulate(found - costs[axis], axis) + 2 * costs[axis]
        found = np.flip(np.minimum.accumulate(np.flip(found, axis), axis), axis) - costs[axis]
    return np.asarray(found.clip(0))


def _logit(share: np.ndarray, floor: float = 0.01) -> np.ndarray:
    return np.asarray(np.log((share + floor) / (1 + floor - share)))


def _rank(values: np.ndarray, sample: np.ndarray) -> np.ndarray:
    """Give the logit of the share of a sample that lies below each value."""
    knots = np.sort(sample)[(_QUANTILES * (len(sample) - 1)).astype(int)]
    return np.asarray(np.interp(values, knots, _logit(_QUANTILES, 0.001)))


def _otsu(values: np.ndarray) -> tuple[float, float]:
    """Give Otsu's threshold, and the share of the variance that it explains."""
    ordered, below = np.sort(values).astype(float), np.arange(1, len(values) + 1)
    between = np.cumsum(ordered - ordered.mean()) ** 2 / (below * (len(values) - below)).clip(1)
    best = between.argmax()
    return float(ordered[best : best + 2].mean()), float(between[best] / (ordered.var() + 1e-9))
