import shutil
from pathlib import Path

import numpy as np
import pytest
import tifffile
from drawing import dice

from otsuvulture.cli.main import main
from otsuvulture.io import read_mask, write_mask, write_picture
from otsuvulture.settings.file import read_settings

TUNE = ["tune", "in", "truth", "-o", "tuned.toml", "--evaluations", "8"]


def bars(seed):
    """Grey bars, which are wanted, between white ones."""
    rng = np.random.default_rng(seed)
    kinds = np.tile(np.repeat(rng.permutation([0, 0, 0, 0, 1, 1, 2, 2]), 10), (60, 1))
    return (30 + 90 * kinds + rng.normal(0, 3, kinds.shape)).astype(np.uint8), kinds == 1


@pytest.fixture(autouse=True)
def folders():
    for seed in range(3):
        write_picture(f"in/{seed}.png", bars(seed)[0])
    for seed in range(2):
        write_mask(f"truth/{seed}_mask.png", bars(seed)[1])


def test_its_file_segments_the_rest_of_the_folder(capsys):
    assert main([*TUNE, "--plot", "plot.svg"]) == 0
    assert "Mean Dice on the 2 examples" in capsys.readouterr().err
    assert "<svg" in Path("plot.svg").read_text("utf-8")
    assert main(["segment", "in", "-o", "out", "--settings", "tuned.toml"]) == 0
    assert dice(read_mask("out/2_mask.png"), bars(2)[1]) > 0.88


def test_masks_may_lie_beside_their_images(capsys):
    shutil.copytree("truth", "in", dirs_exist_ok=True)
    assert main(["tune", "in", "in", *TUNE[3:]]) == 0
    assert "on the 2 examples" in capsys.readouterr().err


def test_planes_without_strokes_are_not_counted_as_examples(capsys):
    image, truth = bars(0)
    strokes = np.zeros((6, *image.shape), np.uint8)
    strokes[2, 30] = 1 + truth[30]
    tifffile.imwrite("stack.tif", np.array([image] * 6))
    tifffile.imwrite("strokes.tif", strokes)
    assert main(["tune", "stack.tif", "strokes.tif", "--strokes", *TUNE[3:]]) == 0
    assert "from 1 example." in capsys.readouterr().err


def test_a_truth_that_nothing_fits_is_warned_of(capsys):
    write_mask("dots.png", np.random.default_rng(0).random((60, 80)) < 0.1)
    assert main(["tune", "in/0.png", "dots.png", *TUNE[3:]]) == 0
    assert "no settings come near" in capsys.readouterr().err


def test_strokes_pick_a_files_channel(capsys):
    image, truth = bars(0)
    noise = np.random.default_rng(0).integers(0, 255, image.shape, np.uint8)
    planes = np.array([noise, (image // 4 + 100 * truth).astype(np.uint8)])
    tifffile.imwrite("two.tif", planes, imagej=True, metadata={"axes": "CYX"})
    strokes = np.zeros_like(image)
    strokes[30] = 1 + truth[30]
    write_picture("strokes.png", strokes)
    assert main(["tune", "two.tif", "strokes.png", *TUNE[3:]]) == 2
    assert "--strokes" in capsys.readouterr().err
    assert main(["tune", "two.tif", "strokes.png", "--strokes", *TUNE[3:]]) == 0
    assert read_settings("tuned.toml").settings.channel == "2"


@pytest.mark.parametrize(
    ("name", "truth", "more", "words"),
    [
        ("truth/0_mask.png", np.eye(9) > 0, [], "0.png' is 80 x 60 but its truth is 9 x 9"),
        ("truth/stray.png", np.eye(9) > 0, [], "stray.png"),
        ("plot.png", np.eye(9) > 0, ["--plot", "plot.png"], "--overwrite"),
        ("plot.png", np.eye(9) > 0, ["-o", "plot.png", "--overwrite"], ".toml"),
        ("plot.png", np.eye(9) > 0, ["--plot", "plot.gif"], ".svg"),
        ("plot.png", np.eye(9) > 0, ["--plot", "in/0.png", "--overwrite"], "0.png"),
    ],
)
def test_a_fault_is_named_before_anything_is_written(name, truth, more, words, capsys):
    write_mask(name, truth)
    assert main([*TUNE, *more]) == 2
    assert words in capsys.readouterr().err
    assert not Path("tuned.toml").exists()
