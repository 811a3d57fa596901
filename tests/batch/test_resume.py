import errno
import json
import os
import shutil
import stat
from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest
from numpy.testing import assert_array_equal

from otsuvulture.batch.record import RECORD_NAME, Record
from otsuvulture.errors import InputError

RECORD = Path("out", RECORD_NAME)


@pytest.fixture(autouse=True)
def two_images(in_an_empty_folder, draw):
    draw("in/a.tif", 5)
    draw("in/b.tif", 9)


def statuses(rows):
    return [row.status for row in sorted(rows, key=lambda row: row.input)]


def test_finished_work_is_skipped_with_its_full_row_until_overwritten(batch, table):
    first, cells = batch("in"), table()
    written = Path(first[0].mask).stat().st_ino
    assert batch("in") == [replace(row, status="skipped") for row in first]
    assert table() == [row | {"status": "skipped"} for row in cells]
    assert Path(first[0].mask).stat().st_ino == written
    assert statuses(batch("in", overwrite=True)) == ["ok", "ok"]


def test_another_release_redoes_the_work(batch, monkeypatch):
    batch("in")
    monkeypatch.setattr("otsuvulture.batch.fingerprints.__version__", "99.0")
    assert statuses(batch("in")) == ["ok", "ok"]


def test_a_replaced_input_is_redone_where_ctime_is_the_time_of_creation(batch, draw, monkeypatch):
    def as_on_windows(path, **options):
        state = os.stat(path, **options)  # noqa: PTH116
        return os.stat_result(state, {"st_mtime_ns": 1, "st_ctime_ns": 1})

    monkeypatch.setattr("otsuvulture.batch.fingerprints._HAS_CHANGE_TIME", False)
    monkeypatch.setattr(Path, "stat", as_on_windows)
    batch("in")
    draw("in/a.tif", 20)
    assert statuses(batch("in")) == ["ok", "skipped"]


def test_an_input_replaced_with_the_same_size_and_date_is_redone(batch, draw, pixels):
    batch("in")
    before = Path("in/a.tif").stat()
    truth = draw("in/a.tif", 20)
    while Path("in/a.tif").stat().st_ctime_ns == before.st_ctime_ns:
        Path("in/a.tif").touch()
    os.utime("in/a.tif", ns=(before.st_atime_ns, before.st_mtime_ns))
    assert statuses(batch("in")) == ["ok", "skipped"]
    assert_array_equal(pixels("out/a_mask.png"), truth)


def test_other_settings_or_another_region_mask_redo_the_work(batch, draw):
    draw("roi.png", 20)
    batch("in", roi="roi.png")
    assert statuses(batch("in", roi="roi.png")) == ["skipped"] * 2
    draw("roi.png", 25)
    assert statuses(batch("in", roi="roi.png")) == ["ok"] * 2
    assert statuses(batch("in", roi="roi.png", window=5)) == ["ok"] * 2


def test_a_deleted_damaged_or_newly_wanted_output_is_made(batch):
    batch("in")
    assert statuses(batch("in", extras=["overlay"])) == ["ok", "ok"]
    Path("out/a_overlay.png").unlink()
    assert statuses(batch("in", extras=["overlay"])) == ["ok", "skipped"]
    Path("out/b_mask.png").write_bytes(b"")
    assert statuses(batch("in")) == ["skipped", "ok"]


def test_a_mask_that_kept_its_size_but_not_its_content_is_made_again(batch):
    batch("in")
    whole = Path("out/a_mask.png").read_bytes()
    Path("out/a_mask.png").write_bytes(whole[:-20] + bytes(20))
    assert statuses(batch("in")) == ["ok", "skipped"]
    assert Path("out/a_mask.png").read_bytes() == whole


def test_a_record_without_digests_is_trusted_as_far_as_sizes_go(batch):
    batch("in")
    lines = [json.loads(line) for line in RECORD.read_text().splitlines()]
    for line in lines[1:]:
        del line["digests"]
    RECORD.write_text("".join(json.dumps(line) + "\n" for line in lines))
    Path("out/b_mask.png").write_bytes(b"")
    assert statuses(batch("in")) == ["skipped", "ok"]


@pytest.mark.skipif(os.name == "nt", reason="folders cannot be flushed")
def test_outputs_and_their_names_are_on_the_disk_before_the_record_says_so(batch, monkeypatch):
    sizes, names, finish = {}, set(), Record.finish

    def fsync(descriptor):
        state = os.fstat(descriptor)
        sizes[state.st_ino] = state.st_size
        if stat.S_ISDIR(state.st_mode):
            names.update(os.listdir(descriptor))  # noqa: PTH208

    def checked(record, entry, rows):
        for name in (f"{entry.name}_mask.png", f"{entry.name}_objects.csv"):
            state = Path("out", name).stat()
            assert (name in names, sizes.get(state.st_ino)) == (True, state.st_size)
        finish(record, entry, rows)

    monkeypatch.setattr(os, "fsync", fsync)
    monkeypatch.setattr(Record, "finish", checked)
    assert statuses(batch("in", extras=["objects"])) == ["ok", "ok"]


@pytest.mark.parametrize(("code", "status"), [(errno.EINVAL, "ok"), (errno.EIO, "error")])
def test_a_flush_may_be_unsupported_but_may_not_fail(code, status, batch, monkeypatch):
    def fsync(descriptor):
        if stat.S_ISREG(os.fstat(descriptor).st_mode) and os.read(descriptor, 4) == b"\x89PNG":
            raise OSError(code, os.strerror(code))

    monkeypatch.setattr(os, "fsync", fsync)
    assert statuses(batch("in")) == [status] * 2


def test_a_task_that_outlives_its_batch_cannot_touch_a_newer_mask(batch, draw, pixels, monkeypatch):
    truth, late = draw("in/day/c.tif"), []

    def interrupted(function, tasks, **_options):
        late.extend(partial(function, task) for task in tasks)
        yield from ()

    with monkeypatch.context() as patch:
        patch.setattr("otsuvulture.batch.run.run_tasks", interrupted)
        batch("in", foreground="dark")
    batch("in")
    assert [task().rows[0].status for task in late] == ["ok"] * 3
    assert_array_equal(pixels("out/day/c_mask.png"), truth)
    assert statuses(batch("in")) == ["skipped"] * 3
    assert [path.name for path in Path("out/day").iterdir()] == ["c_mask.png"]


def test_a_mask_that_cannot_take_its_name_is_an_error_under_that_name(batch):
    Path("out/a_mask.png").mkdir(parents=True)
    rows = batch("in")
    assert statuses(rows) == ["error", "ok"]
    assert f"({Path('out/a_mask.png')})" in rows[0].message


def test_outputs_of_earlier_settings_do_not_linger_beside_a_new_mask(batch):
    batch("in/a.tif", classes=3, extras=["overlay"])
    batch("in/a.tif")
    assert [path.name for path in Path("out").glob("a_*")] == ["a_mask.png"]


def test_a_cancelled_batch_has_a_table_and_carries_on(batch, table):
    batch("in", stop_after=1)
    assert batch.summary.cancelled
    assert len(table()) == 1
    assert statuses(batch("in")) == ["skipped", "ok"]


def full_disk(*_arguments):
    raise OSError(errno.ENOSPC, "No space left on device")


def test_a_mask_that_was_written_but_not_recorded_is_not_trusted(batch, monkeypatch):
    batch("in")
    with monkeypatch.context() as patch:
        patch.setattr(Record, "finish", full_disk)
        with pytest.raises(OSError, match="No space"):
            batch("in", seed=1)
    assert statuses(batch("in")) == ["ok", "ok"]


def test_a_mask_that_does_not_fit_on_the_disk_is_an_error_and_is_tried_again(batch, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("otsuvulture.io.png_writer.shutil.copyfileobj", full_disk)
        assert all("No space" in row.message for row in batch("in"))
    assert not list(Path("out").glob("*mask*")) + list(Path("out").glob(".*partial*"))
    assert statuses(batch("in")) == ["ok", "ok"]


def test_a_torn_record_and_partial_files_are_cleared(batch):
    batch("in")
    RECORD.write_bytes(RECORD.read_bytes()[:-30])
    Path("out/.0123.otsuvulture-partial").touch()
    assert statuses(batch("in")) == ["skipped", "ok"]
    assert statuses(batch("in")) == ["skipped", "skipped"]
    assert not list(Path("out").glob(".*partial"))


def test_a_damaged_record_does_not_lead_out_of_the_output_folder(batch):
    batch("in")
    RECORD.write_text(RECORD.read_text().replace('"name":"a"', '"name":"../in/a"'))
    (others := Path("in/.0123.otsuvulture-partial")).touch()
    assert statuses(batch("in")) == ["ok", "skipped"]
    assert others.exists()


def test_a_record_of_a_later_format_is_refused_untouched(batch):
    batch("in")
    assert json.loads(RECORD.read_text().splitlines()[0])["format"] == 1
    RECORD.write_text('{"format": 2}\n')
    with pytest.raises(InputError, match="format 2"):
        batch("in")
    assert RECORD.read_text() == '{"format": 2}\n'


def test_a_batch_carries_on_from_another_working_folder_or_after_a_move(batch, draw, monkeypatch):
    draw("project/in/a.png")
    batch("project/in", output="project/out")
    shutil.move("project", "renamed")
    monkeypatch.chdir("renamed")
    (row,) = batch("in")
    assert (row.status, row.mask) == ("skipped", str(Path("out/a_mask.png")))


def test_a_users_own_table_and_settings_are_kept(draw, batch, table):
    draw("a.png")
    for name in ("results.csv", "results-old.csv", "settings.toml"):
        Path(name).write_text(f"my {name}")
    batch("a.png", output=".")
    assert (
        "The earlier 'settings.toml' is kept as 'settings-old.toml'." in batch.summary.sentences()
    )
    batch("a.png", output=".")
    assert {path.name: path.read_text() for path in Path().glob("*-old*")} == {
        "results-old.csv": "my results-old.csv",
        "results-old2.csv": "my results.csv",
        "settings-old.toml": "my settings.toml",
    }
    assert [row["input"] for row in table(".")] == ["a.png"]


def test_the_table_of_a_mistyped_batch_is_not_taken_for_the_users(draw, batch):
    draw("a.png")
    batch("typo.png")
    batch("a.png")
    assert not list(Path("out").glob("*-old*"))


def test_rows_that_leave_the_table_are_mentioned(draw, batch):
    for name in ("a.png", "b.png"):
        draw(name)
        batch(name)
    assert "leaves out 1 input of earlier batches" in batch.summary.sentences()[-1]
    batch("a.png", "b.png")
    assert batch.summary.sentences() == ["2 inputs: 2 already done."]
