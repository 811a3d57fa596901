"""A classifier as users reach it: from tune, through settings, to masks."""

import csv
import json
from pathlib import Path

import cv2
import numpy as np
import pytest
import tifffile
from drawing import dice, discs_among_lines
from running import raster

import otsuvulture as ov
from otsuvulture.cli.main import main
from otsuvulture.io import read_mask, write_mask, write_picture
from otsuvulture.metrics.matching import score_objects
from otsuvulture.selection.tuning.examples import Example
from otsuvulture.selection.tuning.folds import folds_of
from otsuvulture.settings import Settings
from otsuvulture.settings.file import read_settings, write_settings

IMAGES, TRUTHS = zip(*map(discs_among_lines, range(4)), strict=True)
IMAGE, TRUTH = IMAGES[3], TRUTHS[3]


@pytest.fixture(scope="module")
def tuned():
    return ov.tune(IMAGES[:2], TRUTHS[:2], evaluations=4)


@pytest.fixture
def saved(tuned):
    write_settings("tuned.toml", Settings.create(**tuned.settings))
    for number, image in enumerate(IMAGES):
        write_picture(f"in/{number}.png", image)


def test_a_classifier_is_chosen_where_no_threshold_will_do(tuned):
    found = dice(ov.segment(IMAGE, **json.loads(json.dumps(tuned.settings))).mask, TRUTH)
    assert (tuned.chosen, found > 0.96) == ("classifier", True)
    assert tuned.start_score < tuned.left_out_score < tuned.score
    assert tuned.left_out_score == pytest.approx(found, abs=0.04)


def test_settings_are_chosen_where_they_do_as_well():
    tuned = ov.tune([each * 100 + 50 for each in TRUTHS[:2]], TRUTHS[:2], evaluations=4)
    assert (tuned.chosen, "classifier" in tuned.settings) == ("settings", False)
    assert tuned.left_out_scores.keys() == {"settings", "classifier"}


def test_the_left_out_score_is_not_fooled_by_a_truth_that_is_learnt_by_heart():
    tuned = ov.tune(IMAGES[:2], TRUTHS[2:], learn="classifier")
    assert tuned.left_out_score < 0.25 < tuned.score


def test_the_probability_is_searched_like_any_channel(tuned):
    result = ov.segment(IMAGE, **tuned.settings | {"method": "beta-pavoa"})
    assert (result.gap, result.evaluations > 0, result.report.histogram.sum()) == (0, True, 25500)
    assert np.array_equal(ov.segment(IMAGE, **result.choice).mask, result.mask)
    assert result.objects["intensity_mean"].mean() == pytest.approx(160, abs=6)


@pytest.mark.parametrize("noise", [0, 4])
def test_an_image_without_objects_gets_an_empty_mask(tuned, noise, rng):
    image = rng.normal(60, noise, (90, 120))
    result = ov.segment(image, **tuned.settings)
    assert not result.mask.any()
    assert "finds no object" in result.warnings[0]


def test_an_image_that_is_all_object_gets_a_full_mask(rng):
    def sky(cloud):
        return np.where(cloud[..., None], 190, (70, 120, 220)) + rng.normal(0, 3, (60, 80, 3))

    clouds = [np.tri(60, 80, shift, bool) for shift in (-15, 45)]
    tuned = ov.tune(map(sky, clouds), clouds, learn="classifier")
    assert ov.segment(sky(np.ones((60, 80), bool)), **tuned.settings).mask.all()


def test_a_stack_is_segmented_alone_or_pooled_and_a_region_holds(tuned):
    stack = ov.Image(np.array([IMAGE, np.full_like(IMAGE, 60)]), "TYX")
    for pool in (False, True):
        mask = ov.segment(stack, **tuned.settings, pool=pool, region=(0, 0, 120, 150)).mask
        assert dice(mask[0], TRUTH & (np.arange(170) < 120)) > 0.95
        assert not mask[1].any()


def test_learnt_borders_part_objects_that_have_no_neck():
    def bricks(seed):
        rng, truth = np.random.default_rng(seed), np.zeros((120, 130), np.int32)
        for row, top in enumerate(range(8, 110, 22)):
            numbers = np.repeat(np.arange(1, 6), rng.integers(16, 24, 5))
            truth[top : top + 14, 6 : 6 + len(numbers)] = 5 * row + numbers
        is_seam = (truth > 0) & (np.roll(truth, 1, 1) > 0) & (truth != np.roll(truth, 1, 1))
        return 40 + 100 * (truth > 0) + 40 * is_seam + rng.normal(0, 4, truth.shape), truth

    tuned = ov.tune(*zip(bricks(0), bricks(1), strict=True), objects=True, learn="classifier")
    image, truth = bricks(2)
    assert score_objects(ov.segment(image, split=True).instances, truth).f1 < 0.3
    assert score_objects(ov.segment(image, **tuned.settings).instances, truth).f1 > 0.95


def test_a_volume_is_learnt_as_one():
    volumes, truths = (np.repeat(np.array(e)[:, None, :90, :90], 3, 1) for e in (IMAGES, TRUTHS))
    tuned = ov.tune(volumes[:2], truths[:2], volume=True, spacing=(3, 1, 1), learn="classifier")
    assert dice(ov.segment(volumes[3], **tuned.settings).mask, truths[3]) > 0.93
    with pytest.raises(ov.InputError, match="learnt on volumes"):
        ov.segment(IMAGE, classifier=tuned.settings["classifier"])


def test_a_files_channels_are_seen_together_and_matched_by_name(capsys):
    def write(name, seed, names=("DAPI", "GFP")):
        one = discs_among_lines(seed)[1]
        layers = {"DAPI": one, "GFP": np.roll(one, 9, 1), "RFP": one}
        planes = np.array([layers[each] for each in names]) * 900 + 100
        planes += np.random.default_rng(seed).integers(0, 50, planes.shape)
        metadata = {"axes": "CYX", "Channel": {"Name": list(names)}}
        tifffile.imwrite(name, planes.astype(np.uint16), ome=True, metadata=metadata)
        return layers["DAPI"] & layers["GFP"]

    write_mask("truth.png", write("shown.ome.tif", 0))
    assert main(["tune", "shown.ome.tif", "truth.png", "-o", "t.toml", "--learn=classifier"]) == 0
    assert "Chose a classifier" in (said := capsys.readouterr().err)
    assert "bands of the image left out" in said
    truth = write("swapped.ome.tif", 1, ("GFP", "DAPI"))
    assert main(["segment", "swapped.ome.tif", "-o", "out", "--settings", "t.toml"]) == 0
    assert dice(read_mask(next(Path("out").glob("swapped*_mask.*"))), truth) > 0.93
    write("other.ome.tif", 1, ("DAPI", "RFP"))
    assert main(["segment", "other.ome.tif", "-o", "out2", "--settings", "t.toml"]) != 0
    assert "needs 2 channels (DAPI, GFP), but the image has 2" in capsys.readouterr().err


def test_a_batch_equals_python_and_resumes_until_the_classifier_changes(tuned, saved):
    command = ["segment", "in", "-o", "out", "--settings"]
    assert main([*command, "tuned.toml", "--jobs", "2"]) == 0
    assert np.array_equal(read_mask("out/3_mask.png"), ov.segment(IMAGE, **tuned.settings).mask)
    assert read_settings("out/settings.toml").settings == read_settings("tuned.toml").settings
    with Path("out/results.csv").open(encoding="utf-8-sig") as table:
        assert len(next(csv.DictReader(table))["choice"]) < 100
    written = Path("out/3_mask.png").stat().st_mtime_ns
    assert main([*command, "out/settings.toml"]) == 0
    assert Path("out/3_mask.png").stat().st_mtime_ns == written
    other = ov.tune([IMAGES[0]], strokes=[2 - TRUTHS[0]], learn="classifier")
    write_settings("other.toml", Settings.create(**other.settings))
    assert main([*command, "tuned.toml", "--classifier", "other.toml"]) == 0
    assert dice(read_mask("out/3_mask.png"), ~TRUTH) > 0.9


def test_a_damaged_file_is_named(saved):
    text = Path("tuned.toml").read_text("utf-8")
    Path("tuned.toml").write_text(text.replace('weights = "', 'weights = "AAAA'), "utf-8")
    with pytest.raises(ov.InputError, match=r"tuned\.toml.*classifier is damaged"):
        read_settings("tuned.toml")


def test_a_classifier_and_a_preset_replace_each_other(tuned):
    classifier = tuned.settings["classifier"]
    learnt = Settings.create(preset="document").updated(classifier=classifier)
    assert learnt == Settings.create(classifier=classifier)
    assert learnt.updated(preset="document") == Settings.create(preset="document")
    assert learnt.updated(preset="plain") == Settings()
    for clash in ({"preset": "auto"}, {"denoise": 1}, {"object_size": 9}):
        with pytest.raises(ov.InputError, match="takes the place of a preset"):
            ov.segment(IMAGE, classifier=classifier, **clash)


def test_try_offers_no_classifier_and_passes_over_that_of_a_file(saved, capsys):
    with pytest.raises(SystemExit):
        main(["try", "--help"])
    assert "--classifier" not in "".join(capsys.readouterr())
    assert main(["try", "in/3.png", "--settings", "tuned.toml"]) == 0
    assert "classifier is left out" in capsys.readouterr().err


@pytest.mark.parametrize(("value", "is_colour"), [(0, False), (255, False), (0, True)])
def test_padding_is_warned_of_with_the_value_that_mends_it(tuned, value, is_colour):
    padded = np.pad(IMAGE, 60, constant_values=value)
    padded = np.dstack([padded] * 3) if is_colour else padded
    assert f"--ignore {value}" in ov.segment(padded, **tuned.settings).warnings[-1]
    mended = ov.segment(padded, **tuned.settings, ignore=value)
    assert (dice(mended.mask, np.pad(TRUTH, 60)) > 0.95, mended.warnings) == (True, ())


def test_coloured_padding_needs_a_region_and_a_clean_background_is_no_padding(tuned):
    padded = np.dstack([np.pad(IMAGE, 60, constant_values=each) for each in (0, 0, 90)])
    assert "--region" in ov.segment(padded, **tuned.settings).warnings[-1]
    assert not ov.segment(padded, **tuned.settings, region=(60, 60, 170, 150)).warnings
    assert not ov.segment(IMAGE * TRUTH, **tuned.settings).warnings


def test_whole_strokes_are_left_out_once_each():
    marks = np.zeros(IMAGE.shape, np.uint8)
    for number in range(7):
        cv2.line(marks, (5, 10 + 9 * number), (60, 14 + 9 * number), 1 + number % 2)
    folds = folds_of([Example.of("it", {None: raster(IMAGE)}, marks, "strokes")])
    assert np.array_equal(sum(each.left_out[0].marks for each in folds), marks)
    for fold in folds:
        assert np.array_equal(fold.fitted[0].marks + fold.left_out[0].marks, marks)
        assert np.count_nonzero(fold.left_out[0].marks) % 56 == 0


def test_the_fit_to_strokes_is_not_given_as_a_score(saved, capsys):
    strokes = np.zeros(IMAGE.shape, np.uint8)
    strokes[0, :9], strokes[tuple(np.argwhere(TRUTH)[99])] = 1, 2
    write_picture("strokes.png", strokes)
    assert (
        main(["tune", "in/3.png", "strokes.png", "--strokes", "-o", "s.toml", "--evaluations=2"])
        == 0
    )
    assert "Dice" not in (said := capsys.readouterr().err)
    assert "two strokes of each kind" in said
