"""Learning from a few strokes."""

import json

import cv2
import numpy as np
import pytest

import otsuvulture as ov
from otsuvulture.classifier import Features
from otsuvulture.io import Raster
from otsuvulture.selection.tuning.examples import Example
from otsuvulture.selection.tuning.strokes.cues import _geodesic, _path_costs
from otsuvulture.selection.tuning.strokes.learner import StrokeLearner
from otsuvulture.selection.tuning.tuned import plan_of

SHAPE = 120, 160
CENTRES = [(x, y) for y in (20, 60, 100) for x in (20, 60, 100, 140)]


def discs(numbers):
    mask = np.zeros(SHAPE, np.uint8)
    for number in numbers:
        cv2.circle(mask, CENTRES[number], 13, 1, -1)
    return mask.view(bool)


WANTED, OTHER = discs(range(0, 12, 3)) | discs([7, 10]), discs([1, 2, 4, 5, 8, 11])


def picture(kind, seed=0):
    """The wanted discs differ from the others in one way, and from the ground in brightness."""
    rng, image = np.random.default_rng(seed), 60.0 + 80 * (WANTED | OTHER)
    if kind == "texture":
        image += WANTED * rng.normal(0, 30, SHAPE)
    elif kind == "middle":
        image += 70 * OTHER
    elif kind == "colour":
        image = (
            image[..., None] + WANTED[..., None] * [30, -15, 0] + OTHER[..., None] * [-30, 15, 0]
        )
    return rng.normal(image, 3).clip(0, 255).astype(np.uint8)


def strokes(objects=(0,), background=(1,), ground=((40, 40),)):
    marks = np.zeros(SHAPE, np.uint8)
    for mark, places in ((2, [CENTRES[n] for n in objects]), (1, [CENTRES[n] for n in background])):
        for place in places:
            cv2.circle(marks, place, 8, mark, -1)
    for x, y in (CENTRES[number] for number in background):  # Across the outline, too.
        cv2.line(marks, (x - 17, y), (x + 17, y), 1, 5)
    for place in ground:
        cv2.circle(marks, place, 8, 1, -1)
    return marks


def dice(mask, truth):
    return 2 * (mask & truth).sum() / (mask.sum() + truth.sum())


@pytest.mark.parametrize("kind", ["texture", "middle"])
def test_three_strokes_teach_a_classifier(kind):
    tuned = ov.tune([picture(kind)], strokes=[strokes()])
    settings = json.loads(json.dumps(tuned.settings))
    assert (tuned.chosen, tuned.left_out_score) == ("classifier", None)
    assert dice(ov.segment(picture(kind, seed=1), **settings).mask, WANTED) > 0.8
    empty = np.random.default_rng(0).normal(60, 3, picture(kind).shape).astype(np.uint8)
    assert not ov.segment(empty, **settings).mask.any()


@pytest.mark.parametrize("is_dark", [False, True])
def test_a_candidate_is_kept_while_it_follows_every_stroke(is_dark):
    image = ~picture("plain") if is_dark else picture("plain")
    marks = strokes((0, 5), (), [(40, 40), (120, 80)])
    tuned = ov.tune([image], strokes=[marks])
    assert (tuned.chosen, tuned.left_out_scores) == ("settings", {"settings": 1})
    assert dice(ov.segment(image, **tuned.settings).mask, WANTED | OTHER) > 0.95
    assert "classifier" in ov.tune([image], strokes=[marks], learn="classifier").settings


def test_the_left_out_score_shows_strokes_that_cannot_be_told_apart():
    marks = strokes((0, 3, 6), (1, 5, 8), [(40, 40), (120, 80), (80, 40)])
    assert ov.tune([picture("middle")], strokes=[marks]).left_out_score > 0.9
    alike = ov.tune([picture("plain")], strokes=[marks])
    assert alike.left_out_score < 0.8  # Calling all six discs object gives 6 / 8.


def test_each_class_may_be_shown_on_an_image_of_its_own():
    images, marks = [picture("colour", seed) for seed in range(3)], strokes()
    tuned = ov.tune(images, strokes=[marks * (marks == n) for n in range(3)])
    assert dice(ov.segment(picture("colour", 9), **tuned.settings).mask, WANTED) > 0.8


def test_what_the_learner_keeps_changes_no_result():
    learner, plan = StrokeLearner(), plan_of({}, is_stroked=True)
    first, second = (
        Example.of("", {None: Raster(picture("texture", n))}, strokes(), "strokes") for n in (0, 1)
    )
    for examples in ([first.marked(strokes((3,)))], [first, second], [first]):
        settings = learner.learn(examples, plan).settings
    assert settings.keywords() == ov.tune([picture("texture")], strokes=[strokes()]).settings


def test_many_channels_sixteen_bits_and_a_volume():
    noise = np.random.default_rng(0).normal(900, 30, (3, *SHAPE))
    image = (noise + 2000 * np.array([WANTED | OTHER, OTHER, 0 * OTHER])).astype(np.uint16)
    tuned = ov.tune([image], strokes=[strokes()], channel_axis=0)
    assert dice(ov.segment(image, **tuned.settings).mask, WANTED) > 0.85
    volume, marks = np.array([picture("middle", n) for n in range(5)]), np.zeros((5, *SHAPE))
    marks[2] = strokes()
    tuned = ov.tune([volume], strokes=[marks], volume=True)
    assert dice(ov.segment(volume, **tuned.settings).mask[4], WANTED) > 0.8


def test_given_settings_stay_and_left_out_pixels_have_no_effect():
    image, fixed = picture("middle").astype(float), {"region": (0, 0, 125, 120), "min_size": 9}
    image[78:82, 38:42] = np.nan
    tuned = ov.tune([image], strokes=[strokes()], **fixed)
    assert tuned.settings.items() >= fixed.items()
    image[:, 125:] = 1e6
    assert ov.tune([image], strokes=[strokes()], **fixed).settings == tuned.settings


def test_a_budget_asks_for_the_search_of_settings():
    tuned = ov.tune([picture("middle")], strokes=[strokes()], evaluations=4)
    assert (tuned.chosen, len(tuned.history)) == ("settings", 4)


@pytest.mark.parametrize("shape", [(1, 2), (2, 1), (3, 3), (1, 300), (40, 50)])
@pytest.mark.parametrize("span", [1, 2, 256])
def test_tiny_and_flat_images_with_scattered_marks(shape, span, rng):
    image, marks = rng.integers(0, span, shape, np.uint8), rng.integers(0, 3, shape)
    marks.flat[:2] = 1, 2
    tuned = ov.tune([image], strokes=[marks])
    assert 0 <= tuned.score <= 1
    assert ov.segment(image, **tuned.settings).mask.shape == shape


def test_a_geodesic_goes_round_a_wall_but_pays_to_cross_one():
    colours, free = np.zeros((1, 9, 9), np.float32), np.ones((9, 9), np.uint8)
    colours[0, :7, 4], free[0, 0] = 1, 0
    assert _geodesic(free, _path_costs(colours))[0, 8] == pytest.approx(22 * 0.002, abs=1e-3)
    colours[0, :, 4] = 1
    assert _geodesic(free, _path_costs(colours))[0, 8] == pytest.approx(2 + 8 * 0.002, abs=1e-3)


def test_features_on_a_grid_are_those_of_its_pixels(rng):
    bank = Features(rng.random((301, 415))).bank()
    ys, xs = np.array([0, 1, 155, 156, 300]), np.array([0, 77, 414])
    assert np.allclose(bank.on_grid(ys, xs), bank.at(np.repeat(ys, 3), np.tile(xs, 5)), atol=1e-5)
