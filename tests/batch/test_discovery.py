import os
from pathlib import Path

import pytest
from numpy.testing import assert_array_equal

from otsuvulture.errors import InputError


def masks(rows):
    return {Path(row.input).as_posix(): row.mask and Path(row.mask).as_posix() for row in rows}


def test_a_folder_gives_its_images_and_passes_over_the_rest(batch, draw):
    hidden = ["in/.a.png", "in/.git/b.png", "in/Thumbs.db", "in/out/old.png"]
    for path in ["in/a.PNG", "in/細胞/é 😀.tif", "in/IM0001", *hidden]:
        draw(path)
    Path("in/notes.txt").write_text("BM is for bone marrow")
    assert masks(batch("in", output="in/out")) == {
        "in/a.PNG": "in/out/a_mask.png",
        "in/細胞/é 😀.tif": "in/out/細胞/é 😀_mask.png",
        "in/IM0001": "in/out/IM0001_mask.png",
    }
    assert batch.summary.passed_over == 1


def test_patterns_are_expanded_and_brackets_in_real_names_are_literal(batch, draw):
    for path in ["run [2]/a.tif", "run [2]/deep/b.tif", "run [2]/c.png", "d[1].png", "d1.png"]:
        draw(path)
    assert masks(batch("run [2]/**/*.tif", "d[1].png")) == {
        "run [2]/a.tif": "out/a_mask.png",
        "run [2]/deep/b.tif": "out/deep/b_mask.png",
        "d[1].png": "out/d[1]_mask.png",
    }


@pytest.mark.parametrize("argument", [".", "**/*.png", "*"])
@pytest.mark.parametrize("output", [".", "out"])
def test_a_second_run_does_not_take_masks_for_inputs(argument, output, batch, draw):
    draw("a.png")
    batch(argument, output=output, extras=["overlay"])
    assert [(row.input, row.status) for row in batch(argument, output=output)] == [
        ("a.png", "skipped")
    ]


def test_the_masks_of_another_batch_are_inputs_only_when_pointed_at(batch, draw):
    draw("a.png")
    batch(".", output="first")
    assert [row.input for row in batch(".", output="second")] == ["a.png"]
    assert list(masks(batch("first"))) == ["first/a_mask.png"]


def test_a_file_that_is_given_twice_is_done_once_and_numbers_sort_as_numbers(batch, draw, table):
    for name in ("t10", "t2"):
        draw(f"in/{name}.png")
    batch("in", "in/t2.png", Path("in/t10.png").absolute())
    assert [Path(row["input"]).name for row in table()] == ["t2.png", "t10.png"]


@pytest.mark.skipif(os.name == "nt", reason="needs links, pipes and names that are no Unicode")
def test_odd_entries_neither_hang_nor_vanish(batch, draw, table):
    draw(os.fsdecode(b"in/caf\xe9.png"))
    Path("in/loop").symlink_to(".")
    Path("in/dangling.png").symlink_to("nowhere")
    os.mkfifo("in/pipe.png")
    assert [row.status for row in batch("in")] == ["ok", "error", "error"]
    assert [row.status for row in batch("in")] == ["skipped", "error", "error"]
    assert len(table()) == 3


def test_an_argument_that_gives_nothing_is_an_error_row_and_keeps_the_old_table(batch, draw, table):
    draw("a.png")
    batch("a.png")
    Path("empty").mkdir()
    messages = [row.message for row in batch("*.tif", "empty", "gone.png")]
    for message, words in zip(
        messages, ("No image matches", "no images", "not exist"), strict=True
    ):
        assert words in message
    assert [row["input"] for row in table()] == ["a.png"]


def test_rival_names_get_their_own_masks_in_any_order(batch, draw, pixels):
    paths = ["x/a.png", "x/a.tif", "x/a_png.png", "x/b.png", "y/B.png", "x/c.png", "z/x/c.png"]
    paths += ["x/\u00e9.png", "y/e\u0301.png", "x/1.2.3", "x/1.2.4"]
    truths = {path: draw(path, width) for width, path in enumerate(paths, start=3)}
    forward = masks(batch(*paths))
    backward = masks(batch(*paths[::-1], output="again/out"))
    assert backward == {path: f"again/{mask}" for path, mask in forward.items()}
    assert forward["x/a.tif"] == "out/a_tif_mask.png"
    assert forward["y/B.png"] == "out/y_B_mask.png"
    assert forward["y/e\u0301.png"] == "out/y_e\u0301_mask.png"
    assert forward["x/1.2.3"] == "out/1.2.3_mask.png"
    for path, truth in truths.items():
        assert_array_equal(pixels(forward[path]), truth)


def test_a_later_batch_leaves_another_inputs_mask_alone(batch, draw, pixels):
    first, second = draw("x/a.png", 4), draw("y/a.png", 9)
    (one,), (other,) = batch("x"), batch("y", overwrite=True)
    assert_array_equal(pixels(one.mask), first)
    assert_array_equal(pixels(other.mask), second)
    assert [(row.status, row.mask) for row in batch("x", "y")] == [
        ("skipped", one.mask),
        ("skipped", other.mask),
    ]


@pytest.mark.parametrize(
    ("victim", "inputs", "settings"),
    [
        ("a_mask.png", ["."], {}),
        ("a_mask.png", ["a.png"], {}),
        ("out/A_MASK.PNG", ["a.png", "out/A_MASK.PNG"], {}),
        ("out/a_mask.png", ["a.png"], {"roi": "out/a_mask.png"}),
    ],
)
def test_no_input_and_no_file_beside_one_is_overwritten(victim, inputs, settings, batch, draw):
    draw("a.png")
    draw(victim, 20)
    before = Path(victim).read_bytes()
    for _ in range(2):
        rows = batch(*inputs, output=Path(victim).parent, overwrite=True, **settings)
        assert Path(masks(rows)["a.png"]).name == "a_png_mask.png"
        assert Path(victim).read_bytes() == before


def test_a_mask_that_is_named_as_an_input_is_no_longer_overwritten(batch, draw):
    draw("a.png")
    batch("a.png")
    before = Path("out/a_mask.png").read_bytes()
    batch("a.png", "out/a_mask.png", foreground="dark")
    batch("a.png", foreground="dark", overwrite=True)
    assert Path("out/a_mask.png").read_bytes() == before


def test_the_table_is_no_input_unless_it_is_an_image(batch, draw):
    draw("a.png")
    batch("a.png", output=".")
    assert len(batch("a.png", "results.csv", "settings.toml", output=".")) == 1
    draw("results.csv")
    with pytest.raises(InputError, match="would overwrite"):
        batch("results.csv", output=".")


def test_masks_beside_their_inputs_are_no_inputs_of_a_batch_into_another_folder(draw, batch):
    draw("in/day1/a.png")
    batch("in", output="in", extras=["overlay"])
    for number, given in enumerate(("in", "in/day1", "in/**/*.png")):
        rows = batch(given, output=f"out{number}")
        assert [Path(row.input).name for row in rows] == ["a.png"]
    assert [Path(row.input).name for row in batch("out0")] == ["a_mask.png"]
