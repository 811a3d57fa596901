import json
from pathlib import Path

import numpy as np
import pytest
import tifffile

from otsuvulture.cli.main import main
from otsuvulture.io import write_mask, write_picture
from otsuvulture.metrics.mask_files import pair_files

COLUMNS = np.tile(np.arange(10), (10, 1))


@pytest.fixture
def score(capsys):

    def run(*words):
        capsys.readouterr()
        status = main(["score", *words, "--json"])
        return status, {r["name"]: r for r in map(json.loads, capsys.readouterr().out.splitlines())}

    return run


def test_a_batchs_output_pairs_with_its_truths(score):
    for name, true_columns in (("a", 5), ("day 2/a", 3)):
        write_picture(f"in/{name}.tif", (COLUMNS < 5).astype(np.uint8) * 200)
        write_mask(f"truth/{name}.png", true_columns > COLUMNS)
    assert main(["segment", "in", "-o", "out", "--window=1", "--overlay", "--objects"]) == 0
    status, rows = score("out", "truth")
    dice = {name: row["dice"] for name, row in rows.items()}
    assert (status, dice) == (0, {"a_mask.png": 1, "day 2/a_mask.png": 0.75, "mean": 0.875})
    assert rows["a_mask.png"]["psnr"] is None
    assert score("out/day 2/a_mask.png", "truth/day 2")[1]["mean"]["dice"] == 0.75


def test_files_that_cannot_be_scored_are_named(score, capsys):
    for path in ("m/good", "t/good", "m/alone", "t/lost", "m/small", "m/broken", "t/broken"):
        write_mask(f"{path}.png", COLUMNS < 5)
    write_mask("t/small.png", COLUMNS[:4] < 5)
    Path("m/broken.png").write_bytes(b"")
    assert main(["score", "m", "t"]) == 1
    table, messages = capsys.readouterr()
    assert [line.split()[0] for line in table.splitlines()] == ["Mask", "good.png", "mean"]
    for words in ("alone.png", "lost.png", "broken.png", "10 x 4", "leaves out 4"):
        assert words in messages


@pytest.mark.parametrize("name", ["labels.png", "labels.tif"])
def test_class_numbers_must_be_chosen(score, name):
    write_picture(name, np.uint8(COLUMNS // 4), classes=3)
    write_mask("truth.png", COLUMNS >= 8)
    status, rows = score(name, "truth.png")
    assert status == 1
    assert "0, 1, 2; name the object's values with --mask-values" in rows[name]["message"]
    assert score(name, "truth.png", "--mask-values", "2")[1][name]["dice"] == 1
    assert score(name, "truth.png", "--mask-values", "1-")[1][name]["dice"] == 0.5
    assert score(name, "truth.png", "--mask-values", "top") == (2, {})


def test_a_black_on_white_truth_is_pointed_out(score):
    write_mask("mask.png", COLUMNS < 2)
    write_mask("truth.png", COLUMNS >= 2)
    assert "--truth-values 0" in score("mask.png", "truth.png")[1]["mask.png"]["message"]
    assert score("mask.png", "truth.png", "--truth-values", "0")[1]["mean"]["dice"] == 1


def test_a_stack_is_scored_as_a_volume(score):
    for name, widths in (("mask", (2, 2)), ("truth", (2, 6)), ("short", (2,))):
        tifffile.imwrite(f"{name}.tif", np.array([width > COLUMNS for width in widths], np.uint8))
    assert score("mask.tif", "truth.tif")[1]["mean"]["recall"] == 0.5
    assert "2 planes" in score("mask.tif", "short.tif")[1]["mask.tif"]["message"]


@pytest.mark.parametrize(
    ("masks", "truths", "expected"),
    [
        ("A_mask.png", "a.tif", {"A_mask.png": "a.tif"}),
        ("a.png", "a_mask.png", {"a.png": "a_mask.png"}),
        ("a.1_mask.png", "a.1.png a.2.png", {"a.1_mask.png": "a.1.png"}),
        ("a_mask_mask.png", "a_mask.png", {"a_mask_mask.png": "a_mask.png"}),
        ("a.png a_mask.png", "a.png", {"a_mask.png": "a.png"}),
        ("x/a_mask.png", "a.png", {"x/a_mask.png": "a.png"}),
        ("x/a_mask.png", "y/a.png", {}),
        ("x/a_mask.png y/a_mask.png", "a.png", {}),
        ("a_mask.png", "a.png a.tif", {}),
    ],
)
def test_names_pair_only_where_there_is_no_doubt(masks, truths, expected):
    sides = [{name: Path(name) for name in side.split()} for side in (masks, truths)]
    pairs = pair_files(*sides)
    assert {p.name: p.truth.as_posix() for p in pairs if not p.problem} == expected
    assert len(pairs) == len(sides[0]) + len(sides[1]) - len(expected)


def test_a_stack_that_is_numbered_plane_by_plane_is_not_scored_as_a_volume(tmp_path, capsys):
    numbers = np.zeros((5, 20, 20), np.uint16)
    numbers[:2, 2:6, 2:6] = numbers[3:, 12:16, 2:6] = 1
    numbers[:2, 10:14, 12:16] = 2
    tifffile.imwrite(path := tmp_path / "planes.tif", numbers, photometric="minisblack")
    assert main(["score", "--objects", str(path), str(path)]) == 1
    assert "anew in each plane" in capsys.readouterr().err
    assert main(["score", "--objects", "--no-volume", str(path), str(path)]) == 0
