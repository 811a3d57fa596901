"""Kinds of image on which a preset could erase what is there, or invent what is not."""

import cv2
import numpy as np
import pytest
from drawing import dice, near, nuclei, page

import otsuvulture as ov
from otsuvulture.settings import Settings
from otsuvulture.settings.presets import PRESETS

TONED = [name for name in PRESETS if name != "plain"]
BY_LUMA = [name for name in TONED if "channel" not in PRESETS[name]]


def segment(image, preset, **settings):
    return ov.segment(image, "exhaustive", preset=preset, **settings)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    "kind", ["coloured", "pale", "highlighted", "reversed", "shadowed", "bordered"]
)
def test_document_finds_all_the_ink_and_nothing_else(kind, seed):
    image, ink = page(kind, seed)
    result = segment(image, "document")
    assert near(result.mask, ink) > 0.97
    assert not result.warnings


@pytest.mark.parametrize("seed", range(5))
def test_clean_type_keeps_its_weight(seed):
    image, ink = page("clean", seed)
    assert dice(segment(image, "document").mask, ink) > 0.9


@pytest.mark.parametrize(("seed", "ratio"), list(enumerate([3, 4, 6, 6, 8, 10])))
def test_fluorescence_keeps_dim_nuclei_beside_bright_ones(seed, ratio):
    image, truth = nuclei(seed, (3000, 3000 / ratio))
    assert dice(segment(image, "fluorescence").mask, truth) > 0.92


@pytest.mark.parametrize(("angle", "fill"), [(10, 0), (30, 0), (45, 0), (20, 65535), (0, 0)])
def test_the_fill_round_a_turned_or_padded_field_is_left_out(angle, fill):
    image, truth = nuclei(angle, (900,), background=1500)
    turn = cv2.getRotationMatrix2D((180, 180), angle, 0.85)
    image = cv2.warpAffine(image, turn, image.shape, borderValue=fill)
    truth = cv2.warpAffine(truth.astype(float), turn, truth.shape) > 0.5
    assert dice(segment(image, "fluorescence").mask, truth) > 0.93
    assert dice(segment(image, "particles").mask, truth) > 0.88


def test_an_empty_turned_field_is_empty(rng):
    turn = cv2.getRotationMatrix2D((150, 150), 30, 0.9)
    image = cv2.warpAffine(rng.poisson(900, (300, 300)).astype(np.uint16), turn, (300, 300))
    assert not segment(image, "fluorescence").mask.any()


@pytest.mark.parametrize("radius", [30, 70])
def test_a_constant_background_round_a_grainy_object_is_no_fill(rng, radius):
    truth = np.hypot(*np.indices((300, 300)) - 150) < radius
    image = (rng.normal(150, 10, truth.shape) * truth).astype(np.uint8)
    assert dice(segment(image, "particles").mask, truth) > 0.98


def empty_image(kind, rng, shape=(300, 400, 3)):
    def mottle(sigma):
        field = cv2.GaussianBlur(rng.normal(size=shape[:2]), (0, 0), sigma)
        return (field / field.std())[..., None]

    if kind in ("counts", "amplified"):
        counts = rng.poisson(0.05, shape[:2])[..., None].repeat(3, axis=2)
        return (counts if kind == "counts" else rng.normal(100 + 40 * counts, 2)).astype(np.uint16)
    paper = {"white": 0, "fine": 6 * mottle(1), "coarse": 5 * mottle(8), "jpeg": 3 * mottle(4)}[
        kind
    ]
    image = rng.normal(215 + paper, 2, shape).round().astype(np.uint8)
    return cv2.imdecode(cv2.imencode(".jpg", image, [1, 75])[1], 1) if kind == "jpeg" else image


@pytest.mark.parametrize("preset", TONED)
@pytest.mark.parametrize("kind", ["white", "fine", "coarse", "jpeg", "counts", "amplified"])
def test_an_empty_image_gives_an_empty_mask_and_says_why(rng, preset, kind):
    result = segment(empty_image(kind, rng), preset)
    assert not result.mask.any()
    assert "only noise" in result.warnings[0]


@pytest.mark.parametrize("kind", ["white", "coarse", "jpeg"])
def test_one_small_mark_keeps_a_page_from_being_empty(rng, kind):
    image = empty_image(kind, rng)
    image[100:103, 200:215] = 90
    assert segment(image, "document").mask[100:103, 200:215].all()


def test_one_dim_cell_is_found_among_sparse_counts(rng):
    truth = np.hypot(*np.indices((300, 300)) - 150) < 15
    image = rng.poisson(0.05 + 3 * truth).astype(np.uint16)
    assert dice(segment(image, "fluorescence").mask, truth) > 0.8


@pytest.mark.parametrize("depth", [np.uint8, np.uint16, np.float32])
@pytest.mark.parametrize(
    "settings",
    [
        *({"preset": name} for name in BY_LUMA),
        {"denoise": 1},
        {"flatten": "divide"},
        {"tone": "clip"},
    ],
    ids=str,
)
def test_a_negative_with_the_other_foreground_gives_the_same_mask(settings, depth):
    image = page("shadowed", 3)[0].astype(depth) * depth(257 if depth is np.uint16 else 1)
    negative = 255 - image if depth is np.float32 else ~image
    dark = ov.segment(image, "exhaustive", **settings | {"foreground": "dark"})
    bright = ov.segment(negative, "exhaustive", **settings | {"foreground": "bright"})
    assert dark.mask.any()
    assert (dark.mask != bright.mask).sum() <= (2 if depth is np.float32 else 0)


def test_divide_follows_the_light_for_glowing_objects_too():
    image, truth = nuclei(1, (1500,), background=1000)
    lit = (image * np.linspace(0.15, 1, 360)).astype(np.uint16)
    assert dice(ov.segment(lit, flatten="divide", tone="clip").mask, truth) > 0.93


def test_a_split_of_noise_and_a_mask_of_nearly_all_or_nothing_are_said(rng):
    (warning,) = ov.segment(rng.normal(100, 9, (90, 90)).astype(np.uint8)).warnings
    assert "barely differ" in warning
    speck = np.pad(np.full((2, 2), 255, np.uint8), 60)
    assert "nearly nothing" in ov.segment(speck).warnings[0]
    assert "nearly all" in ov.segment(speck, foreground="dark").warnings[0]


def test_a_preset_of_more_classes_than_released_ones_searches_exhaustively():
    for name in PRESETS.keys() - {"stained"}:
        settings = Settings.create(preset=name)
        assert settings.classes == 2 or settings.method == "exhaustive"


@pytest.mark.parametrize("fill", [0, 255])
def test_a_microscopes_data_bar_is_left_out_with_its_lettering(rng, fill):
    truth = np.hypot(*np.indices((300, 400)) - 120) < 40
    image = rng.normal(90 + 60 * truth, 4).astype(np.uint8)
    image[270:] = fill
    cv2.putText(image, "15.0 kV  x100k  500 nm", (5, 292), 0, 0.7, 255 - fill, 2)
    mask = segment(image, "particles").mask
    assert not mask[270:].any()
    assert dice(mask[:270], segment(image[:270], "particles").mask) > 0.995


@pytest.mark.parametrize("width", [1, 1.5, 2])
@pytest.mark.parametrize("seed", range(3))
def test_a_few_bright_spots_bring_no_noise_with_them(seed, width):
    rng, spots = np.random.default_rng(seed), np.zeros((500, 500))
    spots[50::100, 50::125] = 20000
    mask = segment(rng.poisson(cv2.GaussianBlur(spots, (0, 0), width) + 100), "fluorescence").mask
    assert cv2.connectedComponents(mask.view(np.uint8))[0] - 1 == 20


def test_dim_nuclei_are_kept_in_a_crowd():
    rows, columns = np.indices((420, 420))
    truth = np.hypot(rows % 42 - 21, columns % 35 - 17) < 12
    light = cv2.GaussianBlur(truth * np.where(columns % 70 < 35, 4000.0, 667), (0, 0), 1.3)
    image = np.random.default_rng(0).poisson(light + 150)
    assert dice(segment(image, "fluorescence").mask, truth) > 0.92


@pytest.mark.parametrize("is_empty", [False, True])
@pytest.mark.parametrize("tiles", ["100 100 111", "100 010 001", "000 110 000"])
def test_the_fill_round_stitched_tiles_is_left_out(tiles, is_empty):
    image, truth = nuclei(2, (0 if is_empty else 700,), background=1500)
    field = np.kron([[int(each) for each in row] for row in tiles.split()], np.ones((120, 120))) > 0
    mask = segment(image * field, "fluorescence").mask
    assert not mask.any() if is_empty else dice(mask, truth & field) > 0.93


def test_a_lettered_banner_along_the_border_stays_solid():
    image, ink = page("reversed", 1)
    cropped = np.s_[20:, 28:492]
    assert near(segment(image[cropped], "document").mask, ink[cropped]) > 0.97


@pytest.mark.parametrize("seed", range(5))
def test_coloured_ink_survives_compression(seed):
    image, ink = page("coloured", seed)
    image = cv2.imdecode(cv2.imencode(".jpg", image[..., ::-1], [1, 75])[1], 1)[..., ::-1]
    assert segment(image, "document").mask[:140][ink[:140]].mean() > 0.85


@pytest.mark.parametrize("kind", ["fine", "faint"])
def test_mottle_of_many_steps_is_empty_if_it_is_fine_or_faint(rng, kind):
    field = cv2.GaussianBlur(rng.normal(size=(300, 400)), (0, 0), 1 if kind == "fine" else 8)
    field /= field.std()
    image = 100 + 14 * field if kind == "fine" else rng.normal(20000 + 100 * field, 200)
    assert not segment(image.astype("u1" if kind == "fine" else "u2"), "fluorescence").mask.any()


@pytest.mark.parametrize("peak", [2000, 40000])
def test_a_few_spots_do_not_swell_with_their_brightness(rng, peak):
    y, x = np.indices((600, 600)) % 200 - 100
    light = np.exp(-(x**2 + y**2) / (2 * 1.5**2))
    mask = segment(rng.poisson(100 + peak * light).astype(np.uint16), "fluorescence").mask
    assert dice(mask, light > 1 / 3) > 0.9


@pytest.mark.parametrize("radius", [6, 12])
def test_particles_finds_one_small_particle_in_a_large_field(rng, radius):
    truth = np.hypot(*np.indices((500, 500)) - 200) < radius
    assert dice(segment(rng.normal(60 + 80 * truth, 6).astype("u1"), "particles").mask, truth) > 0.8


@pytest.mark.parametrize("fill", [0, 255])
def test_a_large_object_that_fades_into_a_constant_background_is_no_padded_field(rng, fill):
    depth = (110 - np.hypot(*np.indices((300, 300)) - 150)).clip(0, 10) / 10
    image = np.abs(fill - depth * rng.normal(150, 4, depth.shape)).astype(np.uint8)
    mask = segment(image, "particles", foreground="dark" if fill else "bright").mask
    assert dice(mask, depth > 0.3) > 0.95
