import json
import tracemalloc

import cv2
import numpy as np
import pytest
from drawing import discs_among_lines as discs

from otsuvulture.classifier import (
    ALIGNMENT,
    COLOUR,
    GREY,
    REACH,
    Classifier,
    Features,
    Labelled,
    Summary,
    fit,
)
from otsuvulture.errors import CancelledError, InputError
from otsuvulture.metrics.overlap import score_mask

QUICK = {"steps": 250, "samples": 6000}


def learnt(pairs, channels=GREY, spacing=(1, 1), **keywords):
    examples = [
        Labelled(Features(image, channels, spacing=spacing), truth.astype(np.uint8) + 1)
        for image, truth in pairs
    ]
    return fit(examples, **QUICK | keywords)


def dice(classifier, features, truth):
    return score_mask(classifier.predict(features)[0] > 127, truth).dice


@pytest.fixture(scope="module")
def classifier():
    return learnt([discs(0), discs(1)])


def test_it_learns_a_shape_that_no_threshold_finds(classifier):
    image, truth = discs(2)
    assert score_mask(image > 110, truth).dice < 0.9
    assert dice(classifier, Features(image), truth) > 0.96


def test_a_seed_decides_the_fit(classifier):
    assert learnt([discs(0), discs(1)]) == classifier
    assert learnt([discs(0), discs(1)], seed=1) != classifier


@pytest.mark.parametrize(
    "exposed",
    [
        lambda x: x.astype(np.uint16) * 200,
        lambda x: x.astype(np.uint16) + 3000,
        lambda x: x * 1e-9,
        lambda x: x.astype(np.int16) - 1000,
        lambda x: np.dstack([x] * 3),
    ],
)
def test_exposure_depth_and_storage_as_colour_change_nothing(classifier, exposed):
    image, _ = discs(2)
    usual, other = (classifier.predict(Features(each)) for each in (image, exposed(image)))
    assert np.abs(usual.astype(int) - other).max() <= 2


@pytest.mark.parametrize(("noise", "slope"), [(0, 0), (1, 0), (4, 0), (4, 20), (15, 0)])
def test_an_image_without_objects_has_none(classifier, noise, slope):
    image = np.random.default_rng(0).normal(60, noise, (200, 200)) + np.linspace(0, slope, 200)
    assert classifier.predict(Features(image.round())).max() < 128


def eight_bit(mean, noise, shape=(128, 128), quality=None):
    image = np.random.default_rng(1).normal(mean, noise, shape).round().clip(0, 255).astype("u1")
    stored = cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, quality or 100])[1]
    return cv2.imdecode(stored, cv2.IMREAD_UNCHANGED) if quality else image


BLANKS = {
    "quantised": eight_bit(40, 0.3),
    "quantised, as floats": eight_bit(40, 0.3) / 255,
    "quantised and shaded": eight_bit(np.linspace(40, 43, 600), 0.3, (300, 600)),
    "clipped": eight_bit(0, 1),
    "mostly clipped": eight_bit(-20, 10),
    "saturated": eight_bit(256, 2),
    "photons": np.random.default_rng(0).poisson(0.05, (600, 600)),
    "compressed": eight_bit(40, 2, quality=75),
    "compressed and cropped": eight_bit(40, 2, (600, 600), 75)[3:, 5:],
    "compressed colour": eight_bit(40, 3, (128, 128, 3), 75),
    "compressed more": eight_bit(40, 4, quality=50),
}


@pytest.mark.parametrize("name", BLANKS)
def test_quantised_clipped_or_compressed_noise_has_no_objects(classifier, name):
    assert classifier.predict(Features(BLANKS[name])).max() < 128


def test_nor_has_it_in_a_region_or_in_a_volume(classifier):
    image, valid = BLANKS["quantised"], np.tri(128, 128, 20, bool)
    assert classifier.predict(Features(np.where(valid, image, 255), valid=valid)).max() < 128
    volume = Features(image.reshape(4, 64, 64), spacing=(1, 1, 1))
    assert classifier.predict(volume).max() < 128


@pytest.mark.parametrize("quality", [None, 75])
@pytest.mark.parametrize("noise", [0, 0.3, 1])
@pytest.mark.parametrize(("count", "radius", "contrast"), [(1, 3, 5), (1, 8, 2), (900, 2, 6)])
def test_faint_sparse_or_crowded_objects_are_not_taken_for_noise(
    count, radius, contrast, noise, quality
):
    image = np.full((300, 300), 40, np.uint8)
    for centre in np.random.default_rng(0).integers(9, 291, (count, 2)).tolist():
        cv2.circle(image, centre, radius, 40 + contrast, -1)
    voxels = eight_bit(image, noise, image.shape, quality)[None, ..., None]
    assert Summary.of(voxels, GREY) == Summary.of(voxels, GREY, detects_blank=False)


def test_a_textured_background_alone_is_not_stretched_into_objects():
    def paper(seed):
        return 60 + 12 * cv2.GaussianBlur(
            np.random.default_rng(seed).normal(size=(150, 170)), (0, 0), 3
        )

    found = learnt([(paper(seed) + 100 * discs(seed)[1], discs(seed)[1]) for seed in range(2)])
    assert (found.predict(Features(paper(2))) > 127).mean() < 0.002


def test_a_short_exposure_with_the_same_noise_keeps_its_objects(classifier, rng):
    image, truth = discs(2)
    assert dice(classifier, Features(0.3 * image + rng.normal(0, 4, image.shape)), truth) > 0.9


def test_hue_alone_can_tell_the_object():
    def tinted(seed):
        truth = discs(seed)[1]
        other = discs(seed + 50)[1] & ~truth
        shift = (truth * 1.0 - other)[..., None] * [30, -15.3, 0]
        return 120 + shift + np.random.default_rng(seed).normal(0, 3, shift.shape), truth

    image, truth = tinted(2)
    found = learnt([tinted(0), tinted(1)], COLOUR)
    assert dice(found, Features(image * 0.4, COLOUR), truth) > 0.95


def test_one_channel_of_five_can_tell_the_object():
    def stacked(seed):
        layers = [discs(seed + 10 * n) for n in range(5)]
        return np.dstack([image for image, _ in layers]), layers[3][1]

    names, (image, truth) = tuple("abcde"), stacked(2)
    found = learnt([stacked(0), stacked(1)], names)
    assert dice(found, Features(image * [1, 5, 0.1, 30, 2], names), truth) > 0.9


def test_a_volume_tells_balls_from_discs_that_lie_in_one_plane():
    def volume(seed):
        rng, (z, y, x) = np.random.default_rng(seed), np.ogrid[:12, :64, :64]
        truth, flat = np.zeros((2, 12, 64, 64), bool)
        for number, (row, column) in enumerate(rng.permutation(list(np.ndindex(3, 3)))):
            across = (y - 11 - 21 * row) ** 2 + (x - 11 - 21 * column) ** 2
            depth = rng.integers(3, 9)
            if number % 2:
                truth |= across + (2 * (z - depth)) ** 2 < 50
            else:
                flat |= (across < 50) & (z % 4 == depth % 4)
        return 100.0 * (truth | flat) + rng.normal(0, 4, truth.shape), truth

    found, (voxels, truth) = learnt([volume(0), volume(1)], spacing=(2, 1, 1)), volume(2)
    assert dice(found, Features(voxels, spacing=(1, 0.5, 0.5)), truth) > 0.95
    with pytest.raises(InputError, match="learnt on volumes"):
        found.predict(Features(voxels[0]))


def test_left_out_pixels_have_no_effect_and_make_no_edge(classifier):
    image, truth = discs(2)
    valid = np.indices(image.shape).sum(axis=0) > 120
    found = classifier.predict(Features(np.where(valid, image, 255), valid=valid))
    assert np.array_equal(found, classifier.predict(Features(np.where(valid, image, np.nan))))
    assert score_mask(found[0] > 127, truth & valid).dice > 0.96


def test_sparse_labels_count_by_their_weights():
    image, truth = discs(0)
    is_sure = np.random.default_rng(0).random(truth.shape) < 0.05
    marks = (truth == is_sure).astype(np.uint8) + 1  # All the others are wrong.
    features = Features(image, keep=True)
    found = fit([Labelled(features, marks, np.where(is_sure, 1, 0.001))], stages=1, **QUICK)
    assert dice(found, features, truth) > 0.9


@pytest.mark.parametrize("shape", [(1, 1), (1, 40), (37, 1), (3, 5), (131, 1027)])
def test_sampled_and_kept_features_are_those_that_are_applied(classifier, shape):
    image = discs(3, (140, 1030))[0][: shape[0], : shape[1]]
    single = Classifier.of(classifier.networks[:1], GREY, is_volume=False)
    applied = single.predict(Features(image))[0]
    assert np.abs(applied - single.predict(Features(image, keep=True))[0].astype(int)).max() <= 1
    ys, xs = np.indices(shape).reshape(2, -1)[:, :: 1 + image.size // 9000]
    sampled = 255 * single.networks[0](Features(image).bank().at(ys, xs))[:, 0]
    assert np.abs(sampled - applied[ys, xs]).max() < 0.6


@pytest.mark.parametrize("has_holes", [False, True])
def test_a_tile_with_its_halo_gives_the_whole_images_probabilities(classifier, has_holes):
    image = discs(4, (70, 2 * REACH + 9 * ALIGNMENT + 5))[0]
    valid = np.indices(image.shape)[1] % 200 > (60 if has_holes else -1)
    whole, tile = Features(image, valid=valid), np.s_[:, 3 * ALIGNMENT : 2 * REACH + 5 * ALIGNMENT]
    part = Features(image[tile], valid=valid[tile], summary=whole.summary)
    inner = np.s_[..., REACH:-REACH]
    expected = classifier.predict(whole)[0][tile][inner].astype(int)
    assert np.abs(classifier.predict(part)[0][inner] - expected).max() <= 1


def test_it_is_applied_within_40_bytes_a_pixel(classifier):
    image = np.tile(discs(2)[0], (10, 9))
    tracemalloc.start()
    classifier.predict(Features(image))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40 * image.size


def test_it_is_plain_data(classifier):
    assert Classifier.from_data(json.loads(json.dumps(classifier.to_data()))) == classifier


def test_any_damage_is_named(classifier):
    data = classifier.to_data()
    weights = data["weights"]
    flipped = weights[:99] + "AB"[weights[99] == "A"] + weights[100:]
    damaged = [{k: v for k, v in data.items() if k != key} for key in data]
    damaged += [data | {key: value} for key in data for value in (None, "x", -1, [], 1.5)]
    damaged += [data | {"weights": each} for each in (flipped, weights[:-8])]
    damaged.append(Classifier(COLOUR, False, False, 2, classifier.weights).to_data())
    for each in damaged:
        with pytest.raises(InputError, match="damaged"):
            Classifier.from_data(each)
    with pytest.raises(InputError, match="update OtsuVulture"):
        Classifier.from_data(data | {"version": 99})


def test_other_channels_are_refused(classifier):
    with pytest.raises(InputError, match="needs one grey channel, but the image has colour"):
        classifier.predict(Features(np.ones((9, 9, 3)), COLOUR))
    with pytest.raises(InputError, match="needs colour, but the image has 1 channel;"):
        Features(np.ones((9, 9)), COLOUR)


def test_it_needs_both_classes_and_can_be_cancelled():
    image, truth = discs(0)
    with pytest.raises(InputError, match="both"):
        learnt([(image, truth & False)])
    with pytest.raises(CancelledError):
        learnt([(image, truth)], cancel=lambda: True)
