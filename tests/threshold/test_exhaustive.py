from itertools import combinations_with_replacement, product

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from skimage import data, filters

from otsuvulture.errors import CancelledError
from otsuvulture.threshold import Criterion, count_pairs, exhaustive_search, neighbourhood_mean
from otsuvulture.threshold.bounds import Pruner
from otsuvulture.threshold.chains import Corners, best_chain


def per_pixel_variance(f, g, pairs):
    labels = sum(((f > s) | (g > t)).astype(int) for s, t in pairs)
    points = np.stack([f, g], axis=-1).astype(float)
    centred = points - points.mean(axis=(0, 1))
    return sum(
        (labels == label).mean() * (centred[labels == label].mean(axis=0) ** 2).sum()
        for label in np.unique(labels)
    )


@pytest.mark.parametrize(
    ("name", "thresholds", "variance"),
    [
        ("camera", ((103, 113),), 9165.633955),
        ("coins", ((105, 118),), 4037.338909),
        ("text", ((114, 116),), 593.401531),
        ("camera", ((88, 102), (190, 178)), 10214.786178),
        ("camera", ((50, 59), (106, 117), (146, 159), (197, 185)), 10454.711921),
        ("coins", ((63, 76), (105, 118), (154, 160)), 4928.874914),
    ],
)
def test_reference_values_come_out(name, thresholds, variance):
    criterion = Criterion(count_pairs(getattr(data, name)(), 3))
    assert exhaustive_search(criterion, len(thresholds) + 1) == thresholds
    assert criterion.variance(thresholds) == pytest.approx(variance, abs=1e-6)


@pytest.mark.parametrize("seed", range(25))
def test_two_classes_equal_a_per_pixel_search_with_ties_to_the_smallest(seed):
    rng = np.random.default_rng(seed)
    f = rng.choice(rng.choice(256, 6, replace=False), rng.integers(2, 7, 2)).astype(np.uint8)
    window = int(rng.choice([1, 3, 5]))
    g = neighbourhood_mean(f, window)
    candidates = list(product(np.unique(f).tolist(), np.unique(g).tolist()))
    scores = np.array([per_pixel_variance(f, g, [pair]) for pair in candidates])

    criterion = Criterion(count_pairs(f, window))
    assert exhaustive_search(criterion) == (candidates[np.argmax(scores > scores.max() - 1e-9)],)
    assert [criterion.variance((pair,)) for pair in candidates] == pytest.approx(scores, abs=1e-8)


@pytest.mark.parametrize(("seed", "classes"), list(product(range(6), [3, 4])))
def test_more_classes_equal_brute_force_on_few_levels(seed, classes):
    rng = np.random.default_rng(seed)
    f = rng.integers(0, 5, (6, 7), np.uint8)
    g = neighbourhood_mean(f, 3)
    ascending = list(combinations_with_replacement(range(5), classes - 1))
    best = max(
        per_pixel_variance(f, g, zip(s, t, strict=True)) for s, t in product(ascending, repeat=2)
    )
    pairs = exhaustive_search(Criterion(count_pairs(f, 3)), classes)
    assert per_pixel_variance(f, g, pairs) == pytest.approx(best, rel=1e-12)


@pytest.mark.parametrize("seed", range(18))
def test_pruning_never_loses_the_optimum(monkeypatch, seed):
    rng = np.random.default_rng(seed)
    # With few starting corners the first chain is often poor, so the bounds have to do the work.
    monkeypatch.setattr("otsuvulture.threshold.exhaustive._BEAM_WIDTH", 2)
    texture = cv2.GaussianBlur(rng.normal(size=(24, 24)), (0, 0), rng.uniform(0.3, 2))
    shaped = texture ** (1 + seed % 3)
    levels = cv2.normalize(shaped, None, 0, int(rng.integers(25, 60)), cv2.NORM_MINMAX, cv2.CV_8U)
    criterion, classes = Criterion(count_pairs(levels, 3)), 3 + seed % 6
    corners = Corners(criterion)
    unpruned, _ = best_chain(corners, [np.arange(len(corners.s))] * (classes - 1))
    found = criterion.variance(exhaustive_search(criterion, classes))
    assert found == pytest.approx(unpruned, rel=1e-12)


def test_a_window_of_one_is_ordinary_otsu():
    image = data.coins()
    ((s, _),) = exhaustive_search(Criterion(count_pairs(image, 1)))
    assert s == filters.threshold_otsu(image)


def test_spare_classes_are_left_empty_in_the_middle():
    criterion = Criterion(count_pairs(np.array([[10, 200]], np.uint8), 1))
    assert exhaustive_search(criterion, 4) == ((10, 10),) * 3


def test_a_long_search_reports_progress_and_can_be_cancelled():
    criterion, seen = Criterion(count_pairs(data.text(), 3)), []
    exhaustive_search(criterion, 4, progress=lambda done, total: seen.append(done / total))
    assert seen == sorted(seen)
    assert (seen[0], seen[-1]) == (0, 1)
    with pytest.raises(CancelledError):
        exhaustive_search(criterion, 4, cancel=lambda: True)


@given(
    st.dictionaries(
        st.tuples(st.integers(0, 255), st.integers(0, 255)),
        st.integers(1, 10**6),
        min_size=2,
        max_size=5,
    ),
    st.integers(2, 4),
)
def test_any_small_histogram_gives_the_optimum_of_brute_force(cells, classes):
    points, weights = np.array(list(cells)), np.array(list(cells.values()))
    histogram = np.zeros((256, 256), np.int64)
    histogram[tuple(points.T)] = weights
    centred = points - np.average(points, 0, weights)

    def variance(pairs):
        labels = sum((points[:, 0] > s) | (points[:, 1] > t) for s, t in pairs)
        totals = [(weights[labels == k], centred[labels == k]) for k in set(labels.tolist())]
        return sum(((w @ p) ** 2).sum() / w.sum() for w, p in totals) / weights.sum()

    every_s, every_t = (
        combinations_with_replacement(np.unique(axis).tolist(), classes - 1) for axis in points.T
    )
    best = max(variance(zip(s, t, strict=True)) for s, t in product(every_s, every_t))
    assert variance(exhaustive_search(Criterion(histogram), classes)) == pytest.approx(best, 1e-9)


@pytest.mark.parametrize("seed", range(40))
def test_bounds_that_meet_the_optimum_keep_it_despite_their_rounding(seed):
    # Bands between two spikes are empty or a single point, so their bounds leave no slack.
    rng = np.random.default_rng(seed)
    histogram = np.zeros((256, 256), np.int64)
    levels = rng.choice(256, 2, replace=False)
    histogram[levels, levels] = rng.integers(1, 1000, 2)
    corners = Corners(Criterion(histogram))
    optimum, chain = best_chain(corners, [np.arange(len(corners.s))] * 2)
    pruner = Pruner(corners, 3)
    for tolerance in 10.0 ** np.arange(2, -5, -1):
        pruner.refine(tolerance)
        pruner.prune(optimum, None)
    assert all(corner in layer for corner, layer in zip(chain, pruner.layers, strict=True))


def test_a_pair_that_splits_nothing_off_gives_way_to_one_that_does():
    criterion = Criterion(count_pairs(np.array([[10, 200]], np.uint8), 1))
    assert criterion.canonical(((50, 50), (255, 255))) == ((10, 10),) * 2
    assert criterion.canonical(((3, 3), (50, 50))) == ((10, 10),) * 2
