import numpy as np
import pytest
from skimage import filters

import otsuvulture as ov
from otsuvulture.errors import CancelledError
from otsuvulture.io import Raster
from otsuvulture.selection.gallery import TRIAL_COUNT, try_all
from otsuvulture.settings import Settings


@pytest.fixture
def image():
    return ov.read_image(ov.sample_path("coins"))[::2, ::2]


def trials_of(image, **settings):
    return {t.title: t for t in try_all(Raster(image), Settings.create(iterations=20, **settings))}


def test_trials_are_the_presets_own_masks_and_scikit_images(image):
    trials = trials_of(image, foreground="dark", denoise=2)
    expected = {
        "document": ov.segment(image, preset="document", iterations=20).mask,
        "Yen": image <= filters.threshold_yen(image),
        "Multi-Otsu": image <= filters.threshold_multiotsu(image)[0],
        "Sauvola": image < filters.threshold_sauvola(image, 61),
    }
    for title, mask in expected.items():
        np.testing.assert_array_equal(trials[title].mask, mask)
    assert len(trials) == TRIAL_COUNT
    assert [title for title, trial in trials.items() if trial.error] == ["vegetation"]
    assert "grey" in trials["vegetation"].error
    assert np.array_equal(
        next(iter(trials.values())).mask,
        ov.segment(image, preset="auto", foreground="dark", denoise=2, iterations=20).mask,
    )


def test_thresholds_are_in_the_images_units_and_gaps_stay_background(image):
    values = image * 0.01 + 5
    values[:40] = np.nan
    trials = trials_of(values)
    np.testing.assert_array_equal(
        trials["Otsu"].mask, values > ov.segment(values, "otsu").thresholds[0][0]
    )
    assert not any(trial.mask[:40].any() for trial in trials.values() if not trial.error)


def test_a_failing_method_spoils_only_its_own_trial():
    trials = trials_of(np.random.default_rng(0).binomial(6, 0.5, (60, 60)).astype(np.uint8) + 90)
    assert [title for title, trial in trials.items() if trial.mask is None] == [
        "vegetation",
        "Intermodes",
        "Minimum",
    ]
    assert "two peaks" in trials["Minimum"].error


def test_cancelling_stops_before_the_next_trial(image):
    seen = []
    trials = try_all(Raster(image), Settings.create(iterations=5), cancel=lambda: bool(seen))
    seen.append(next(trials))
    with pytest.raises(CancelledError):
        next(trials)
