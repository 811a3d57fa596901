import cv2
import numpy as np
import pytest
from drawing import dice

import otsuvulture as ov
from otsuvulture.io import Raster
from otsuvulture.selection.tuning import penalty
from otsuvulture.selection.tuning.examples import Example
from otsuvulture.selection.tuning.tuned import plan_of, tune_examples
from otsuvulture.settings import Settings

SIDE = 96
PLACES = [(x, y) for x in range(12, SIDE, 24) for y in range(12, SIDE, 24)]
QUICK = {"evaluations": 12, "learn": "settings"}


def discs(places, radius=7):
    drawn = np.zeros((SIDE, SIDE), np.uint8)
    for place in places:
        cv2.circle(drawn, place, radius, 1, -1)
    return drawn.view(bool)


def beads(seed, exposure=1.0):
    """Blue beads, which are wanted, among red and green ones that are as dark."""
    rng = np.random.default_rng(seed)
    kinds = np.array_split(rng.permutation(PLACES), 3)
    image = np.full((SIDE, SIDE, 3), 170.0)
    for places, colour in zip(kinds, [(70, 90, 200), (190, 60, 60), (50, 130, 50)], strict=True):
        image[discs(places.tolist())] = colour
    image = exposure * image + rng.normal(0, 3, image.shape)
    return image.clip(0, 255).astype(np.uint8), discs(kinds[0].tolist())


def glows(seed):
    """Soft spots, of which only the cores are wanted."""
    rng = np.random.default_rng(seed)
    soft = cv2.GaussianBlur(discs(rng.permutation(PLACES)[:8].tolist()) * 1.0, (0, 0), 3)
    return (20 + 200 * soft + rng.normal(0, 1, soft.shape)).astype(np.uint8), soft > 0.7


def examples(draw, count=3):
    return tuple(zip(*map(draw, range(count)), strict=True))


def mean_dice(images, masks, **settings):
    pairs = zip(images, masks, strict=True)
    return np.mean([dice(ov.segment(image, **settings).mask, mask) for image, mask in pairs])


def test_it_finds_a_colour_that_auto_cannot_guess_and_follows_the_exposure():
    tuned = ov.tune(*examples(beads), evaluations=30, learn="settings")
    for exposure in (0.5, 1.2):
        image, truth = beads(9, exposure)
        assert dice(ov.segment(image, preset="auto").mask, truth) < 0.7
        assert dice(ov.segment(image, **tuned.settings).mask, truth) > 0.88


def test_it_finds_the_colour_from_plain_alone():
    image, truth = beads(9)
    tuned = ov.tune(*examples(beads), preset="plain", evaluations=30)
    assert dice(ov.segment(image, **tuned.settings).mask, truth) > 0.88


def test_the_scores_are_those_of_the_settings_on_the_examples():
    images, masks = examples(glows)
    tuned = ov.tune(images, masks, preset="plain", **QUICK)
    assert tuned.start_score == pytest.approx(mean_dice(images, masks))
    assert tuned.score == pytest.approx(mean_dice(images, masks, **tuned.settings))
    assert tuned.score > tuned.start_score + 0.15
    assert len(tuned.history) == len(tuned.trial_scores) == 12
    assert tuned.history[-1] == tuned.score
    assert (np.diff(tuned.history) >= 0).all()
    assert (tuned.chosen, tuned.is_complete) == ("settings", True)


@pytest.mark.parametrize("draw", [beads, glows])
def test_no_preset_beats_the_start(draw):
    images, masks = examples(draw, 2)
    tuned = ov.tune(images, masks, evaluations=1, learn="settings")
    for preset in ("plain", "document", "fluorescence", "nuclei", "stained", "particles", "lines"):
        score = mean_dice(images, masks, preset=preset, method="exhaustive")
        assert tuned.score >= tuned.start_score >= score - 1e-9


def test_a_seed_repeats_the_search_and_another_seed_or_method_does_not():
    def trials(**keywords):
        return ov.tune(*examples(glows, 1), **QUICK, **keywords).trial_scores.tolist()

    assert trials(seed=1) == trials(seed=1) != trials(seed=2)
    assert trials(seed=1) != trials(seed=1, method="pso")


def test_what_is_given_stays_fixed():
    fixed = {"channel": "red", "denoise": 0, "threshold_factor": 1, "window": 5, "method": "li"}
    settings = Settings.create(**ov.tune(*examples(beads, 2), **QUICK, **fixed).settings)
    assert {name: getattr(settings, name) for name in fixed} == fixed


def test_strokes_teach_it_too():
    images, masks = examples(beads)
    strokes = [np.zeros(mask.shape, np.uint8) for mask in masks]
    for marks, mask in zip(strokes, masks, strict=True):
        marks[12::24] = 1 + mask[12::24]
    image, truth = beads(9)
    tuned = ov.tune(images, strokes=strokes, evaluations=30, learn="settings")
    assert dice(ov.segment(image, **tuned.settings).mask, truth) > 0.85


def test_numbered_objects_turn_the_splitting_on():
    truth = np.zeros((SIDE, SIDE), np.int32)
    for number, place in enumerate([(x, y) for y in (16, 48, 80) for x in (18, 36, 60, 78)], 1):
        cv2.circle(truth, place, 10, number, -1)
    image = cv2.GaussianBlur((truth > 0) * 150.0, (0, 0), 1) + 20
    image += np.random.default_rng(0).normal(0, 2, image.shape)
    tuned = ov.tune([image], [truth], objects=True, **QUICK)
    assert tuned.start_score < 0.7
    assert (tuned.score, tuned.settings["split"]) == (1, True)


def test_the_left_out_score_shows_an_example_that_disagrees():
    images, masks = map(list, examples(glows, 4))
    assert ov.tune(images, masks, **QUICK).left_out_score > 0.85
    masks[2] = ~masks[2]
    assert ov.tune(images, masks, **QUICK).left_out_score < 0.75


def test_it_picks_one_of_an_arrays_channels():
    (wanted, truth), (other, _) = glows(0), glows(1)
    stack = np.array([other, other, wanted, other, other])
    tuned = ov.tune([stack], [truth], channel_axis=0, **QUICK)
    assert dice(ov.segment(stack, **tuned.settings).mask, truth) > 0.85


def test_a_large_example_is_scored_whole():
    image, truth = (np.tile(each, (6, 6)) for each in glows(0))
    tuned = ov.tune([image], [truth], **QUICK)
    assert tuned.score == pytest.approx(mean_dice([image], [truth], **tuned.settings))
    assert tuned.score > 0.85


def test_pixels_that_are_left_out_do_not_count():
    image, truth = glows(0)
    tuned = ov.tune([image], [truth], region=(0, 0, 48, SIDE), **QUICK)
    mask = ov.segment(image, **tuned.settings).mask
    assert tuned.score == pytest.approx(dice(mask[:, :48], truth[:, :48]))


def test_marks_on_an_empty_truth_score_nothing():
    (image, truth), (other, _) = glows(0), glows(1)
    tuned = ov.tune([image, other], [truth, truth & False], **QUICK)
    assert 0.4 < tuned.score <= 0.5


def test_ctrl_c_keeps_the_best_so_far():
    def progress(done, _total):
        if done == 5:
            raise KeyboardInterrupt

    image, truth = glows(0)
    example = Example.of("it", {None: Raster(image)}, truth, "masks")
    tuned = tune_examples([example], plan_of({"preset": "plain"}), progress=progress)
    assert (tuned.is_complete, len(tuned.history)) == (False, 5)
    assert tuned.score == pytest.approx(mean_dice([image], [truth], **tuned.settings))
    assert tuned.score > tuned.start_score


def test_a_gain_is_believed_if_it_is_shared_or_large():
    def is_believed(*gains):
        start = Settings.create(preset="nuclei")
        return np.mean(gains) > penalty.of_leaving(start, 1, np.array(gains))

    assert is_believed(0.03, 0.03, 0.03)
    assert not is_believed(0.09, 0, 0)
    assert is_believed(0.7, 0, 0)


IMAGE, TRUTH = glows(0)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"masks": [TRUTH[:50]]}, "96 x 96 but its truth is 96 x 50"),
        ({"masks": [TRUTH & False]}, "only one class"),
        ({"masks": [TRUTH | True]}, "only one class"),
        ({"strokes": [TRUTH * 2]}, "only one class"),
        ({"strokes": [TRUTH * 255]}, "0 for unknown"),
        ({"masks": [TRUTH * np.nan]}, "finite"),
        ({"masks": [None]}, "must be an image"),
        ({"masks": [TRUTH + 1]}, "several values"),
        ({"masks": [TRUTH], "channel": "green-0.5red"}, "no colours to mix"),
        ({"masks": [TRUTH, TRUTH]}, "one for each image"),
        ({}, "either 'masks' or 'strokes'"),
        ({"masks": [TRUTH], "strokes": [TRUTH]}, "either 'masks' or 'strokes'"),
        ({"strokes": [TRUTH + 1], "objects": True}, "no whole objects"),
        ({"masks": [TRUTH], "thresholds": [(9, 9)]}, "Typed thresholds"),
        ({"masks": [TRUTH], "learn": "clasifier"}, "did you mean 'classifier'"),
        ({"masks": [TRUTH], "learn": "classifier", "preset": "nuclei"}, "'preset' is for"),
        ({"masks": [TRUTH], "learn": "classifier", "denoise": 2}, "'denoise' is for"),
        ({"masks": [TRUTH], "learn": "classifier", "evaluations": 9}, "'evaluations' is for"),
        ({"masks": [TRUTH], "iterations": 5}, "evaluations"),
        ({"masks": [TRUTH], "channel": "greenness"}, "grey"),
    ],
)
def test_a_fault_is_named(keywords, words):
    with pytest.raises(ov.InputError, match=words):
        ov.tune([IMAGE], **keywords)
