"""The classic methods as values of ``method``, from Python and from the command."""

import csv
import re
from pathlib import Path

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_array_equal
from skimage import filters

import otsuvulture as ov
from otsuvulture.cli.main import main
from otsuvulture.io import read_mask
from otsuvulture.settings import Settings
from otsuvulture.settings.presets import PRESETS
from otsuvulture.threshold.classic import CLASSIC

COINS = str(ov.sample_path("coins"))


@pytest.fixture(scope="module")
def coins():
    return ov.read_image(COINS)[::2, ::2]


@pytest.fixture
def one_peak(rng):
    return (rng.binomial(8, 0.5, (60, 60)) + 100).astype(np.uint8)


@pytest.fixture
def segment():
    """Run the command, and give its exit status and its rows."""

    def run(*words):
        status = main(["segment", *words, "-o", "out"])
        with Path("out/results.csv").open(encoding="utf-8-sig") as stream:
            return status, list(csv.DictReader(stream))

    return run


def test_a_global_method_looks_at_the_pixel_alone_and_is_scored_in_two_dimensions(coins):
    result = ov.segment(coins, "Triangle")
    ((s, t),) = result.thresholds
    assert t == 255
    assert_array_equal(result.mask, coins > s)
    assert result.variance == ov.segment(coins, thresholds=(s, t)).variance
    assert result.gap == pytest.approx(1 - result.variance / ov.segment(coins).optimum)
    assert (result.evaluations, result.warnings) == (None, ())


@pytest.mark.parametrize("preset", [*PRESETS, "auto"])
@pytest.mark.parametrize("method", ["li", "otsu"])
@pytest.mark.parametrize("foreground", ["bright", "dark"])
def test_reported_thresholds_repeat_the_mask_under_every_preset(coins, preset, method, foreground):
    image = np.dstack([coins // 2, coins, coins // 3 + 40])
    result = ov.segment(image, method, preset=preset, foreground=foreground)
    assert 0 < result.mask.mean() < 1
    assert_array_equal(ov.segment(image, **result.choice).mask, result.mask)
    typed = result.choice | {"method": None, "thresholds": result.thresholds}
    assert_array_equal(ov.segment(image, **typed).mask, result.mask)


@pytest.mark.parametrize("kind", [np.uint16, np.int32, np.float32])
def test_a_deep_images_threshold_is_in_its_own_units(coins, kind, rng):
    image = (coins * 100.0 + rng.integers(500, 600, coins.shape)).astype(kind)
    result = ov.segment(image, "huang")
    assert_array_equal(result.mask, image > result.thresholds[0][0])
    assert_array_equal(ov.segment(image, thresholds=result.thresholds).mask, result.mask)


def test_a_region_gets_the_threshold_of_its_own_pixels(coins):
    result = ov.segment(coins, "mean", region=(10, 20, 50, 40))
    assert result.thresholds[0][0] == int(coins[20:60, 10:60].mean())


def test_otsu_makes_several_classes(coins):
    expected = np.digitize(coins, filters.threshold_multiotsu(coins, 4), right=True)
    assert_array_equal(ov.segment(coins, "otsu", classes=4).labels, expected)


@pytest.mark.parametrize("method", ["li", "sauvola"])
@pytest.mark.parametrize("preset", ["plain", "stained", "auto"])
def test_asking_a_two_class_method_for_three_is_refused(coins, method, preset):
    with pytest.raises(ov.InputError, match=f"{method} splits an image into two classes, not 3"):
        ov.segment(coins, method, preset=preset, classes=3)


def test_a_presets_three_classes_give_way_to_a_two_class_method():
    assert Settings.create(preset="stained", method="otsu").classes == 3
    assert Settings.create(preset="stained").updated(method="li").classes == 2
    assert Settings.create(method="li").updated(preset="stained").classes == 2


@pytest.mark.parametrize(
    ("method", "parameters", "words"),
    [
        ("li", "k=1", "no parameters"),
        ("sauvola", "radios=3", "did you mean 'radius'"),
        ("sauvola", "radius=2.5", "whole number"),
        ("niblack", "radius=0", "from 1 to"),
    ],
)
def test_wrong_parameters_are_refused(method, parameters, words):
    with pytest.raises(ov.InputError, match=words):
        Settings.create(method=method, parameters=parameters)


@pytest.mark.parametrize("method", CLASSIC)
def test_an_image_of_one_value_is_uniform(method):
    result = ov.segment(np.full((9, 9), 7, np.uint8), method, foreground="dark")
    assert (result.status, result.mask.any()) == ("uniform", False)


@pytest.mark.parametrize("method", ["minimum", "intermodes"])
def test_a_single_peak_is_refused(one_peak, method):
    with pytest.raises(ov.InputError, match=r"finds no threshold.*two peaks"):
        ov.segment(one_peak, method)


def test_a_plane_without_a_threshold_fails_alone(segment, coins, one_peak):
    tifffile.imwrite("s.tif", np.array([coins[:60, :60], one_peak]), photometric="minisblack")
    status, rows = segment("s.tif", "--method", "minimum")
    assert (status, [row["status"] for row in rows]) == (1, ["ok", "error"])
    assert "Minimum finds no threshold" in rows[1]["message"]


def test_pooled_planes_share_the_threshold_of_all_their_pixels(segment, coins):
    tifffile.imwrite("s.tif", stack := np.array([coins, coins // 2]), photometric="minisblack")
    _, rows = segment("s.tif", "--method", "mean", "--pool")
    assert [row["thresholds"] for row in rows] == [f"[[{int(stack.mean())}, 255]]"] * 2


def test_a_batch_gives_the_gap_but_speaks_of_no_miss(segment, capsys):
    _, (row,) = segment(COINS, "--method", "triangle")
    assert (row["method"], row["message"], float(row["gap"]) > 0) == ("triangle", "", True)
    assert not re.search("swarm|optimum", capsys.readouterr().err)


def test_a_local_method_is_saved_and_resumed(segment, capsys):
    _, (row,) = segment(COINS, "--method", "sauvola", "--parameters", "radius=9", "--figure")
    assert [row[name] for name in ("status", "thresholds", "gap", "message")] == [
        "ok",
        "[]",
        "",
        "",
    ]
    expected = ov.segment(ov.read_image(COINS), "sauvola", parameters={"radius": 9}).mask
    assert_array_equal(read_mask(row["mask"]), expected)
    _, (row,) = segment(COINS, "--settings", "out/settings.toml")
    assert row["status"] == "skipped"
    assert capsys.readouterr().err.count("local thresholds") == 2


@pytest.mark.parametrize("words", [["replay", "--method"], ["compare", "--methods"]])
def test_commands_about_swarms_refuse_a_classic_method(words, tmp_path, capsys):
    assert main([*words, "li", "-o", str(tmp_path / "a.gif"), "--", COINS]) == 2
    assert "classic method" in capsys.readouterr().err


def test_the_manual_lists_every_method():
    page = (Path(__file__).parents[2] / "docs" / "classic.md").read_text("utf-8")
    assert not [name for name in CLASSIC if f"| `{name}` |" not in page]
