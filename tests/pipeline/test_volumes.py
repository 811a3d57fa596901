import pickle
from itertools import product

import numpy as np
import pytest
from drawing import balls, dice
from scipy import ndimage

import otsuvulture as ov
from otsuvulture.preprocess import filters
from otsuvulture.settings.presets import PRESETS


def oracle(voxels, sides, valid):
    """Try every pair of thresholds on every voxel's own box."""
    margins = [(side // 2,) * 2 for side in sides]
    values, used = (np.pad(each, margins, "symmetric") for each in (voxels.astype(int), valid))
    means = np.zeros(voxels.shape, int)
    for place in np.argwhere(valid):
        box = tuple(slice(first, first + side) for first, side in zip(place, sides, strict=True))
        means[tuple(place)] = np.floor(values[box][used[box]].mean() + 0.5)
    points, best = np.column_stack([voxels[valid], means[valid]]), (-1, None)
    for s, t in product(*map(np.unique, points.T)):
        above = (points[:, 0] > s) | (points[:, 1] > t)
        parts = [points[each] for each in (above, ~above) if each.any()]
        variance = sum(len(p) * ((p.mean(0) - points.mean(0)) ** 2).sum() for p in parts)
        if variance > best[0] + 1e-9:
            best = variance, valid & ((voxels > s) | (means > t))
    return best[0] / len(points), best[1]


@pytest.mark.parametrize(
    ("window", "spacing", "sides"),
    [
        (3, None, (3, 3, 3)),
        (5, (2, 1, 1), (3, 5, 5)),
        (3, (5, 1, 1), (1, 3, 3)),
        (3, (0.2, 1, 3), (15, 3, 1)),
    ],
)
@pytest.mark.parametrize("share", [1, 0.8])
def test_plain_equals_a_brute_force_oracle(rng, monkeypatch, window, spacing, sides, share):
    monkeypatch.setattr("otsuvulture.strips.STRIP_PIXELS", 50)
    voxels = (rng.integers(0, 30, (7, 8, 9)) + 25 * (rng.random((7, 8, 9)) < 0.4)).astype(np.uint8)
    valid = rng.random(voxels.shape) < share
    keywords = {"volume": True, "window": window, "spacing": spacing, "roi": valid}
    variance, mask = oracle(voxels, sides, valid)
    result = ov.segment(voxels, "exhaustive", **keywords)
    assert result.variance == pytest.approx(variance)
    assert np.array_equal(result.mask, mask)
    assert np.array_equal(result.labels, mask)
    (s, t), deep = result.thresholds[0], voxels.astype(np.uint16) + 1000
    typed = ov.segment(deep, thresholds=[(s + 1000.25, t + 1000.25)], **keywords)
    assert np.array_equal(typed.mask, mask)


@pytest.mark.parametrize("preset", [*PRESETS, "auto"])
@pytest.mark.parametrize("step", [1, 3])
def test_every_preset_finds_each_ball_once(preset, step):
    voxels, truth = balls(step, step, 36 // step)
    light = voxels / voxels.max()
    colours = {"vegetation": (0, 1, 0), "histology": (0.65, 0.7, 0.29)}
    if preset == "vegetation":
        voxels = 0.3 + 0.5 * light[..., None] * np.array(colours[preset])
    elif preset == "histology":
        voxels = np.exp(-2 * light[..., None] * np.array(colours[preset]))
    elif PRESETS.get(preset, {}).get("foreground") == "dark":
        voxels = 1 - light
    result = ov.segment(voxels, preset=preset, volume=True, spacing=(step, 1, 1))
    assert dice(result.mask, truth > 0) > (0.6 if preset == "stained" else 0.8)
    assert len(result.objects["z"]) == result.instances.max() == truth.max()
    assert not result.mask[[0, -1]].any()
    assert np.array_equal(ov.segment(voxels, **result.choice).mask, result.mask)


@pytest.mark.parametrize("method", ["li", "sauvola"])
def test_a_classic_method_works_on_a_volume(method):
    voxels, truth = balls(1)
    mask = ov.segment(voxels, method, preset="fluorescence", volume=True).mask
    assert dice(mask, truth > 0) > 0.75


def test_a_negative_and_other_strips_give_the_same_mask(monkeypatch):
    voxels, _ = balls(2)
    keywords = {"preset": "fluorescence", "volume": True}
    mask = ov.segment(voxels, **keywords).mask
    monkeypatch.setattr("otsuvulture.strips.STRIP_PIXELS", 999)
    assert dice(ov.segment(2000 - voxels, foreground="dark", **keywords).mask, mask) > 0.9999


def test_the_blur_along_the_depth_follows_the_spacing(rng):
    voxels = rng.normal(100, 20, (9, 64, 64))
    voxels[4, 20:44, 20:44] += 200
    near, far = (
        ov.segment(voxels, denoise=3, window=1, thresholds=125, volume=True, spacing=(step, 1, 1))
        for step in (1, 20)
    )
    assert (near.mask[3, 26:38, 26:38].all(), far.mask[3].any()) == (True, False)


@pytest.mark.parametrize("preset", ["fluorescence", "document", "particles", "auto"])
def test_a_volume_of_noise_is_empty(rng, preset):
    noise = rng.poisson(np.linspace(80, 120, 12)[:, None, None], (12, 96, 96)).astype(np.uint16)
    result = ov.segment(noise, preset=preset, volume=True, split=True)
    assert (result.status, result.mask.shape, len(result.objects["z"])) == (
        "uniform",
        noise.shape,
        0,
    )


@pytest.mark.parametrize("preset", ["fluorescence", "auto"])
def test_left_out_voxels_have_no_say(preset):
    voxels, truth = balls(3)
    voxels = voxels.astype(np.float32)
    voxels[:3], voxels[:, :, 110:] = np.nan, 60000
    result = ov.segment(voxels, preset=preset, volume=True, region=(0, 0, 108, 120))
    assert dice(result.mask, truth > 0) > 0.85


@pytest.mark.parametrize("name", ["coins", "ihc"])
def test_a_flat_image_is_segmented_as_without_volume(name):
    image = ov.read_image(ov.sample_path(name), as_gray=False)
    flat = ov.segment(image, preset="nuclei", volume=True, spacing=(3, 1, 1))
    assert np.array_equal(flat.mask, ov.segment(image, preset="nuclei").mask)


@pytest.mark.parametrize("shape", [(1, 40, 50), (2, 40, 50), (40, 1, 50), (40, 50, 1), (2, 2, 2)])
@pytest.mark.parametrize("preset", ["plain", "document", "nuclei", "auto"])
def test_a_thin_volume_keeps_its_shape(rng, shape, preset):
    voxels = ndimage.gaussian_filter(rng.random(shape), 2) > 0.5
    result = ov.segment(voxels, preset=preset, volume=True, split=True)
    assert result.mask.shape == result.instances.shape == result.labels.shape == shape


@pytest.mark.parametrize("axis", [0, 1, -1])
def test_every_channel_of_a_volume_is_measured(axis):
    voxels, truth = balls(4)
    both = np.stack([np.full_like(voxels, 7), voxels], axis)
    result = ov.segment(both, preset="nuclei", volume=True, channel_axis=axis, channel=2)
    objects = pickle.loads(pickle.dumps(result)).objects
    assert objects["intensity_mean-1"].tolist() == [7] * truth.max()
    assert np.array_equal(objects["intensity_sum-2"], objects["intensity_sum"])


def test_an_image_that_has_changed_is_not_measured():
    image = ov.read_image(ov.sample_path("coins")).copy()
    result = ov.segment(image)
    image //= 2
    with pytest.raises(ov.InputError, match="has changed"):
        _ = result.objects


def test_a_volume_beyond_the_memory_is_refused_with_its_need():
    with pytest.raises(
        ov.InputError, match=r"50000 x 50000 x 4000 voxels would need about [\d,.]+ GB"
    ):
        ov.segment(np.broadcast_to(np.uint8(0), (4000, 50000, 50000)), volume=True)


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"min_size": "9um3"}, "needs the size of a pixel"),
        ({"min_size": "9um2", "spacing": "1um"}, "use µm3"),
        ({"min_size": "9um"}, "must be a whole number of pixels"),
        ({"min_size": 9, "max_size": 8}, "above the maximum"),
        ({"spacing": "1,5um"}, "ZxYxX"),
        ({"spacing": "2 furlongs"}, "ZxYxX"),
        ({"spacing": (1, 0, 1)}, "ZxYxX"),
        ({"spacing": (1, 1, 1, 1)}, "ZxYxX"),
    ],
)
def test_sizes_that_cannot_be_meant_are_refused(keywords, cause):
    with pytest.raises(ov.InputError, match=cause):
        ov.segment(balls(0)[0], volume=True, **keywords)


def test_an_unknown_step_between_planes_is_warned_of():
    for spacing, count in (("0.5um", 1), ("2x0.5x0.5um", 0), (None, 0)):
        warnings = ov.segment(balls(0)[0], volume=True, spacing=spacing).warnings
        assert sum("step between the planes" in each for each in warnings) == count


def test_the_filters_of_a_volume_agree_with_scipy(rng):
    voxels = rng.random((11, 13, 15), np.float32)
    np.testing.assert_array_equal(filters.dilation(voxels, 5), ndimage.maximum_filter(voxels, 5))
    np.testing.assert_array_equal(filters.erosion(voxels, 3), ndimage.minimum_filter(voxels, 3))
    np.testing.assert_allclose(filters.blur(voxels, 1), ndimage.gaussian_filter(voxels, 1), 0.01)
    blocks = voxels[:10, :12, :14].reshape(5, 2, 6, 2, 7, 2).mean(axis=(1, 3, 5))
    np.testing.assert_allclose(filters.reduce(voxels, 2)[:5, :6, :7], blocks, 1e-5)


@pytest.mark.parametrize("preset", ["nuclei", "particles", "auto"])
@pytest.mark.parametrize(("ends", "fill"), [((4, 4), 0), ((0, 20), 0), ((1, 0), 0), ((3, 1), 4095)])
def test_constant_planes_at_the_ends_are_padding(preset, ends, fill):
    voxels, truth = balls(0)
    margins = ends, (0, 0), (0, 0)
    result = ov.segment(np.pad(voxels, margins, constant_values=fill), preset=preset, volume=True)
    assert result.instances.max() == 5
    assert dice(result.mask, np.pad(truth, margins) > 0) > 0.85


@pytest.mark.parametrize("fill", [0, 4095])
def test_without_a_preset_too_padding_planes_change_nothing(fill):
    voxels, margins = balls(0)[0], ((3, 2), (0, 0), (0, 0))
    padded = ov.segment(np.pad(voxels, margins, constant_values=fill), volume=True, window=1)
    own = ov.segment(voxels, volume=True, window=1)
    assert np.array_equal(padded.mask, np.pad(own.mask, margins))
    assert padded.object_fraction == own.object_fraction


def test_constant_layers_are_no_padding():
    layers = np.repeat([0, 100, 200], 2 * 8 * 8).reshape(6, 8, 8)
    result = ov.segment(layers, volume=True, window=1, classes=3, method="exhaustive")
    assert np.array_equal(result.labels, layers // 100)


def test_one_small_spot_keeps_a_volume_from_being_empty(rng):
    voxels = rng.normal(100, np.linspace(8, 5, 12)[:, None, None], (12, 128, 128))
    voxels[9, 60:63, 60:63] += 60
    assert ov.segment(voxels, preset="fluorescence", volume=True).mask[9, 61, 61]
