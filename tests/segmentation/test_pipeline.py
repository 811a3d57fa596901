import numpy as np
import pytest

import otsuvulture as ov
from otsuvulture.errors import CancelledError
from otsuvulture.images import write_mask
from otsuvulture.segmentation import Settings, run_pipeline, run_pooled
from otsuvulture.segmentation.wording import verdict


@pytest.fixture(scope="module")
def coins():
    return ov.read_image(ov.sample_path("coins"))


@pytest.fixture
def steps():
    return np.repeat(np.array([[20, 120, 220]] * 12, np.uint8), 10, axis=1)


def test_the_default_run_finds_the_reference_thresholds(coins):
    result = ov.segment(coins)
    assert result.thresholds == ((105, 118),)
    assert (result.variance, result.gap) == (pytest.approx(4037.338909), 0)
    assert (result.mask.dtype, result.labels.dtype) == (bool, np.uint8)
    assert len(result.history) == 200
    assert (np.diff(result.history) >= 0).all()
    assert result.history[-1] == result.variance


def test_the_seed_decides_the_search(coins):
    first, again, other = (ov.segment(coins, classes=4, seed=seed).history for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_any_memory_order_works_and_the_image_is_not_changed(coins):
    frozen = np.asfortranarray(coins)[::-1]
    frozen.flags.writeable = False
    assert np.array_equal(ov.segment(frozen).mask[::-1], ov.segment(coins).mask)


def test_foreground_and_keep_choose_the_object(steps):
    for options, values in [
        ({}, [220]),
        ({"foreground": "dark"}, [20]),
        ({"keep": [0, 2]}, [20, 220]),
    ]:
        result = ov.segment(steps, classes=3, **options)
        assert np.array_equal(result.labels, steps // 100)
        assert np.array_equal(result.mask, np.isin(steps, values))


@pytest.mark.parametrize("classes", [2, 3])
def test_editing_the_mask_leaves_the_labels_alone(coins, classes):
    result = ov.segment(coins[:, :101], classes=classes, foreground="dark")
    darkest = result.mask.copy()
    result.mask[:] = False
    assert np.array_equal(result.labels == 0, darkest)


def test_more_classes_are_checked_only_on_request(coins):
    unchecked = ov.segment(coins, classes=4)
    assert (unchecked.optimum, unchecked.gap) == (None, None)
    assert ov.segment(coins, classes=4, check=True).optimum == pytest.approx(4928.874914)


def test_a_miss_is_reported_with_its_gap(coins):
    result = ov.segment(coins, "random", population=2, iterations=1)
    assert result.gap == pytest.approx(1 - result.variance / 4037.338909)
    assert "below the exact optimum after 4 evaluations" in verdict(
        result.solution, result.settings
    )


def test_manual_thresholds_are_applied_and_compared_with_the_optimum(coins):
    result = ov.segment(coins, thresholds=(150, 255))
    assert np.array_equal(result.mask, coins > 150)
    assert result.gap > 0.1


def test_thresholds_that_split_nothing_say_so(coins):
    result = ov.segment(coins, thresholds="-7")
    assert result.mask.all()
    assert "every pixel in one class" in verdict(result.solution, result.settings)


def test_reported_thresholds_repeat_the_mask_of_a_deep_image():
    image = ov.read_image(ov.sample_path("uneven_light"))
    found = ov.segment(image, "exhaustive", classes=3)
    manual = ov.segment(image, thresholds=found.thresholds, check=True)
    assert np.array_equal(manual.labels, found.labels)
    assert manual.gap == 0


def test_pixels_can_be_left_out_in_four_ways(steps, tmp_path):
    inside = steps > 20
    write_mask(tmp_path / "roi.png", inside)
    ways = [
        {"roi": inside},
        {"roi": np.where(inside, 1, np.nan)},
        {"roi": tmp_path / "roi.png"},
        {"ignore": 20},
        {"region": (10, 0, 99, 99)},
    ]
    for way in ways:
        result = ov.segment(steps, foreground="dark", **way)
        assert np.array_equal(result.mask, steps == 120)
        assert result.solution.histogram.sum() == inside.sum()


def test_pooled_planes_share_thresholds(rng):
    truth = np.zeros((30, 30), bool)
    truth[8:22, 8:22] = True
    planes = [rng.normal(100, 5, truth.shape) + 900 * truth * on for on in (1, 0, np.nan)]
    full, blank, missing = run_pooled(lambda: planes, Settings())
    assert full.thresholds == blank.thresholds
    assert np.array_equal(full.mask, truth)
    assert not blank.mask.any()
    assert not missing.mask.any()


def test_a_cancelled_run_gives_no_half_finished_mask(coins):
    with pytest.raises(CancelledError):
        run_pipeline(coins, Settings(), cancel=lambda: True)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"window": 4}, "'window' must be an odd whole number"),
        ({"method": "avoaa"}, "Unknown method 'avoaa'; did you mean 'avoa'"),
        ({"iteration": 5}, "did you mean 'iterations'"),
        ({"classes": 9}, "from 2 to 8"),
        ({"classes": 2.5}, "whole number"),
        ({"seed": True}, "whole number"),
        ({"method": "de", "population": 2}, "population of de"),
        ({"keep": 2}, "no class 2"),
        ({"thresholds": [(9, 9), (5, 20)]}, "do not decrease"),
        ({"thresholds": (1, 2), "classes": 3}, "need 2 threshold pairs"),
        ({"parameters": {"nonsense": 1}}, "nonsense"),
        ({"roi": np.ones((2, 3))}, "region mask is 3 x 2 but the image is 30 x 12"),
        ({"channel": "red"}, "read_image"),
    ],
)
def test_bad_input_is_named(steps, options, words):
    with pytest.raises(ov.InputError, match=words):
        ov.segment(steps, **options)


def test_beta_pavoa_hits_the_optimum_on_the_outside_images(outside_data):
    paths = sorted(outside_data.glob("truth/*/images/*"))
    gaps = [ov.segment(ov.read_image(path), seed=seed).gap for seed, path in enumerate(paths * 2)]
    assert np.mean(np.array(gaps) <= 1e-12) >= 0.95
