import cv2
import numpy as np
import pytest
from scipy import ndimage

import otsuvulture as ov
from otsuvulture.metrics.matching import score_objects
from otsuvulture.postprocess.distance import distance_map, typical_pixels, typical_radius
from otsuvulture.postprocess.splitting import split_objects


def split(mask, grey, spacing=(1, 1), is_dark=False):
    return split_objects(mask, grey, is_dark, typical_radius(mask), spacing)


def pair(radii, apart, direction, spacing):
    """Two balls whose centres lie this share of their radii's sum apart."""
    reach = 2.2 * max(radii) + 3
    axes = np.meshgrid(*(np.arange(-reach, reach, step) for step in spacing), indexing="ij")
    way = np.divide(direction, np.linalg.norm(direction))
    depths = [
        radius - np.linalg.norm(np.stack(axes, -1) - sign * apart * radius * way, axis=-1)
        for sign, radius in zip((-1, 1), radii, strict=True)
    ]
    return (np.maximum(*depths) > 0) * (1 + (depths[0] < depths[1]))


@pytest.mark.parametrize("radii", [(6, 6), (12, 12), (40, 40), (20, 14)])
@pytest.mark.parametrize("apart", [0.8, 0.95])
@pytest.mark.parametrize("spacing", [(1, 1), (1, 0.5)])
def test_two_discs_are_cut_at_their_neck(rng, radii, apart, spacing):
    truth = pair(radii, apart, rng.normal(size=2), spacing)
    found = split(truth > 0, rng.normal(100 * (truth > 0), 4), spacing)
    assert np.array_equal(found > 0, truth > 0)
    assert max(np.mean(found[truth > 0] == each[truth > 0]) for each in (truth, 3 - truth)) > 0.93
    assert found.max() == 2


@pytest.mark.parametrize("direction", [(1, 0, 0), (0, 0, 1), (1, 1, 1)])
@pytest.mark.parametrize("step", [1, 2.5])
def test_two_balls_are_cut_in_any_direction(rng, direction, step):
    truth = pair((12, 12), 0.85, direction, (step, 1, 1))
    found = split(truth > 0, rng.normal(100 * (truth > 0), 4), (step, 1, 1))
    assert score_objects(found, truth).f1 == 1


@pytest.mark.parametrize("is_dark", [False, True])
def test_a_dark_seam_is_cut_where_the_outline_has_no_neck(rng, is_dark):
    y, x = np.indices((80, 120))
    mask = np.hypot((y - 40) / 22, (x - 60) / 36) < 1
    for seam, count in ((0, 1), (0.5, 2)):
        light = rng.normal(100 * mask * (1 - seam * np.exp(-(((x - 60) / 3) ** 2))), 2)
        assert split(mask, -light if is_dark else light, is_dark=is_dark).max() == count


@pytest.mark.parametrize("kind", ["rod", "oval", "arc", "ring", "ragged", "pitted"])
@pytest.mark.parametrize("width", [5, 9, 16])
@pytest.mark.parametrize("seed", range(3))
def test_a_long_or_ragged_object_stays_whole(kind, width, seed):
    rng, drawn = np.random.default_rng(seed), np.zeros((200, 200), np.uint8)
    angle, (y, x) = rng.uniform(0, 180), np.indices(drawn.shape) - 100
    waves = sum(0.04 * np.cos(k * np.arctan2(y, x) + rng.uniform(0, 7)) for k in (3, 5, 9, 13, 17))
    if kind in ("ragged", "pitted"):
        drawn[np.hypot(y, x) < 4 * width * (1 + waves)] = 1
    else:
        axes = {"rod": (75, 0), "oval": (5 * width, width)}.get(kind, (70, 45))
        end, line = 230 if kind == "arc" else 360, -1 if kind == "oval" else width
        cv2.ellipse(drawn, (100, 100), axes, angle, 0, end, 1, line)
    light = rng.normal(cv2.GaussianBlur(100.0 * drawn, (0, 0), 1), 4)
    mask = cv2.GaussianBlur(light, (0, 0), 0.8) > 50
    if kind == "pitted":
        mask &= (rng.random(mask.shape) > 0.01) | (np.hypot(y, x) > 3 * width)
    assert split(mask, light).max() == 1


@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (9, 1), (30, 40), (1, 5, 6), (6, 7, 8)])
@pytest.mark.parametrize("share", [0, 0.1, 0.6, 0.99, 1])
def test_any_mask_is_numbered_whole_and_without_a_gap(rng, shape, share):
    mask = rng.random(shape) < share
    grey = np.where(rng.random(shape) < 0.1, np.nan, rng.random(shape))
    found = split(mask, np.where(mask, 1, grey), (1,) * len(shape))
    assert np.array_equal(found > 0, mask)
    assert np.array_equal(np.unique(found[mask]), np.arange(1, found.max() + 1))
    assert found.max() >= ndimage.label(mask, np.ones((3,) * mask.ndim))[1]


@pytest.mark.parametrize("spacing", [(2, 2), (1, 0.3), (1, 1, 1), (2.5, 0.8, 0.8), (0.4, 1, 2)])
def test_distances_agree_with_scipy(rng, spacing):
    mask = rng.random((12, 30, 40)[-len(spacing) :]) > 0.003
    mask[:4] = True
    expected = ndimage.distance_transform_edt(mask, spacing)
    np.testing.assert_allclose(distance_map(mask, spacing), expected, 1e-5)


@pytest.mark.parametrize(("radius", "side"), [(5, 300), (20, 300), (12, 2500), (150, 2500)])
def test_the_typical_radius_is_that_of_the_discs_despite_specks(rng, radius, side):
    y, x = np.indices((side, side)) % (3 * radius) - 1.5 * radius
    mask = (np.hypot(y, x) < radius) | (rng.random((side, side)) < 0.003)
    assert typical_radius(mask) == pytest.approx(radius, rel=0.2)


@pytest.mark.parametrize(
    "spacing", [(1, 1), (1, 1, 1), (3, 1, 1), (1, 0.25, 0.25), (0.2, 0.4, 0.4)]
)
def test_the_typical_size_is_that_of_a_ball_whatever_the_step_in_depth(spacing):
    radius = 20  # in a plane's pixels
    steps = np.divide(spacing, spacing[-1])
    places = np.meshgrid(*(np.arange(-24.137, 24, step) for step in steps))
    voxels = np.count_nonzero(np.linalg.norm(places, axis=0) < radius)
    assert typical_pixels(radius, spacing) == pytest.approx(voxels, rel=0.02)


def test_strips_do_not_change_the_split(rng, monkeypatch):
    mask = ndimage.gaussian_filter(rng.normal(size=(90, 120)), 3) > 0
    grey = rng.normal(100 * mask, 4)
    whole = split(mask, grey)
    monkeypatch.setattr("otsuvulture.strips.STRIP_PIXELS", 100)
    assert np.array_equal(split(mask, grey), whole)
    assert whole.max() > ndimage.label(mask, np.ones((3, 3)))[1]


def test_a_split_that_would_not_fit_in_memory_is_refused(monkeypatch):
    monkeypatch.setattr("otsuvulture.memory._limits", lambda: [250_000])
    sparse = np.pad(np.ones((20, 20), bool), 40)
    assert split(sparse, sparse * 1.0).max() == 1
    with pytest.raises(ov.InputError, match="would need about"):
        split(~sparse, ~sparse * 1.0)


def test_sizes_and_the_border_apply_to_the_split_objects():
    truth = pair((20, 12), 0.9, (0, 1), (1, 1))[:, 14:]
    image = (200 * (truth > 0)).astype(np.uint8)
    whole = ov.segment(image, split=True)
    assert np.array_equal(whole.mask, ov.segment(image).mask)
    large, small = sorted(whole.objects["pixels"], reverse=True)
    for keywords, kept in (
        ({"min_size": small + 1}, [large]),
        ({"max_size": small}, [small]),
        ({"clear_border": True}, [small]),
        ({"min_size": f"{(small + 1) / 4}um2", "spacing": "500nm"}, [large]),
        ({"min_size": f"{small / 4} µm²", "spacing": "0.5um"}, [large, small]),
    ):
        result = ov.segment(image, split=True, **keywords)
        assert result.objects["pixels"].tolist() == kept
        assert np.array_equal(result.instances > 0, result.mask)
