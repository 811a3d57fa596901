"""One file or folder under several names."""

import os
from pathlib import Path

import pytest

from otsuvulture.errors import InputError
from otsuvulture.io.files import identity


@pytest.fixture(autouse=True)
def mount(in_an_empty_folder, draw, symlink, monkeypatch):
    """Give 'in' the second name 'IN'. As with a bind mount, resolving does not join the two."""
    monkeypatch.setattr(os.path, "realpath", lambda path, strict=False: os.path.abspath(path))  # noqa: PTH100

    def bind(folder, name):
        Path(folder).mkdir(exist_ok=True)
        if not Path(name).exists():  # as 'IN' does on a disk that ignores letter case
            symlink(name, Path(folder).absolute())

    draw("in/a.png")
    bind("in", "IN")
    return bind


def done(rows):
    return sorted((Path(row.mask).name, row.status) for row in rows)


@pytest.mark.parametrize("inputs", [["in"], ["in/a.png"], ["in/*.png"]])
def test_a_users_own_mask_is_kept(inputs, batch, draw):
    draw("in/a_mask.png", 20)
    before = Path("in/a_mask.png").read_bytes()
    assert ("a_png_mask.png", "ok") in done(batch(*inputs, output="IN"))
    assert Path("in/a_mask.png").read_bytes() == before


def test_an_input_in_the_output_folder_is_kept_whatever_its_ending(batch, draw):
    draw("x/b.png")
    draw("in/b_figure-1.png")
    rows = batch("x/b.png", "in/b_figure-1.png", output="IN", extras=["figure"])
    assert ("b_png_mask.png", "ok") in done(rows)


@pytest.mark.parametrize("linked", ["a.png", "a_mask.png"])
def test_a_file_that_is_or_lies_beside_a_hard_link_of_an_input_is_kept(linked, batch, draw):
    draw("out/a_mask.png", 20)
    Path("out", linked).unlink(missing_ok=True)
    Path("out", linked).hardlink_to("in/a.png")
    assert done(batch("in")) == [("a_png_mask.png", "ok")]


def test_an_older_output_that_is_now_an_input_is_not_deleted(batch):
    batch("in/a.png", output="IN", extras=["overlay"])
    batch("in/a.png", "in/a_overlay.png", output="IN", overwrite=True)
    assert Path("in/a_overlay.png").exists()


def test_an_input_is_done_once_but_each_hard_link_gets_its_mask(batch):
    Path("in/b.png").hardlink_to("in/a.png")
    assert done(batch("in", "IN")) == [("a_mask.png", "ok"), ("b_mask.png", "ok")]


@pytest.mark.parametrize("output", ["out", "in", "IN"])
def test_a_batch_carries_on_under_the_other_name(output, batch):
    batch("in", output=output)
    assert done(batch("IN", output=output)) == [("a_mask.png", "skipped")]
    assert batch.summary.sentences() == ["1 input: 1 already done."]


def test_another_name_for_the_output_folder_is_no_move(batch, draw, mount):
    draw("other/in/a.png", 20)
    batch("in")
    mount("out", "other/out")
    assert done(batch("other/in", output="other/out")) == [("a_png_mask.png", "ok")]


@pytest.mark.parametrize("given", ["in", "in/**/*.png"])
def test_the_output_folder_and_the_region_mask_are_no_inputs(given, batch, draw, mount):
    draw("out/old.png")
    mount("out", "in/view")
    draw("roi.png", 32)
    Path("in/region.png").hardlink_to("roi.png")
    assert done(batch(given, roi="roi.png")) == [("a_mask.png", "ok")]


def test_an_image_named_like_the_table_is_kept(batch, draw):
    draw("in/results.csv")
    with pytest.raises(InputError, match="would overwrite"):
        batch("in/results.csv", output="IN")


def test_files_differ_on_a_drive_that_numbers_none(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(os, "stat", lambda _path: os.stat_result([0] * 10))
        first, again, other = map(identity, ["in/a.png", "./in/a.png", "in/b.png"])
    assert first == again != other
