"""Which of a stack's planes decide auto's choice, and with what weight."""

import numpy as np
import pytest
from drawing import nuclei
from running import raster

import otsuvulture as ov
from otsuvulture.pipeline import Pipeline
from otsuvulture.selection.auto import rank
from otsuvulture.selection.content import autocovariance, survey
from otsuvulture.settings import Settings

AUTO = Settings.create(preset="auto")


def test_copies_of_a_plane_choose_and_warn_as_it_does_alone():
    doubtful = Pipeline(raster(ov.read_image(ov.sample_path("ihc"))[:120, :120]))
    alone = rank([doubtful], AUTO, 3)
    assert alone[0].warnings
    assert rank([doubtful] * 3, AUTO, 3) == alone


@pytest.mark.parametrize(("weights", "side"), [((1, 0.01), "bright"), ((0.01, 1), "dark")])
def test_the_heavier_plane_decides(weights, side):
    bright = nuclei(0, [500])[0]
    planes = [Pipeline(raster(each)) for each in (bright, 1000 - bright)]
    assert rank(planes, AUTO, 1, weights=weights)[0].applied(AUTO).foreground == side


def test_noise_and_shading_have_no_covariance_and_objects_have_their_variance(rng):
    noise = rng.normal(0, 10, (300, 300)) + np.linspace(0, 30, 300)
    covariance, variance = autocovariance(raster(noise), None)
    assert abs(covariance) < 2
    assert variance == pytest.approx(100, rel=0.03)
    stripes = np.tile([0, 0, 0, 0, 0, 8, 8, 8, 8, 8], (300, 30))
    # Down, neighbours are equal; across, they are in four of five cases, and else opposite.
    assert autocovariance(raster(stripes), None)[0] == pytest.approx(16 * 0.8, rel=0.1)
    assert autocovariance(raster(stripes), stripes == 8)[0] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(("contrast", "looked_at"), [(0, 100), (500, 32)])
def test_a_survey_ends_early_only_once_it_has_found_content(contrast, looked_at):
    plane = Pipeline(raster(nuclei(0, [contrast])[0][:120, :120]))
    numbers = list(survey(100, lambda _: plane, AUTO))
    assert len(numbers) == looked_at
    assert np.diff([-1, *numbers, 100]).max() <= 6
