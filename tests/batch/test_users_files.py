"""Content that a batch did not write is never overwritten or deleted."""

import json
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image

from otsuvulture.batch.record import RECORD_NAME
from otsuvulture.cli.main import main
from otsuvulture.io.output_folder import CHECKSUMS_NAME

STORED = Path(__file__).parents[1] / "stored"
MASK = Path("out/a_mask.png")
ALL = ["overlay", "figure", "objects", "instances"]


@pytest.fixture(autouse=True)
def two_images(in_an_empty_folder, draw):
    draw("in/a.tif", 5)
    draw("in/b.tif", 9)


def mend(path=MASK):
    pixels = np.array(Image.open(path).convert("L"))
    pixels[3:6, 20:23] = 255
    Image.fromarray(pixels).save(path)
    return Path(path).read_bytes()


def add_note(path):
    with Path(path).open("ab") as stream:
        stream.write(b"# checked on Monday\n")
    return Path(path).read_bytes()


def backups(folder="out"):
    return {path.name: path.read_bytes() for path in Path(folder).rglob("*-old*")}


@pytest.mark.parametrize(
    "change", [{}, {"window": 5}, {"extras": ["objects"]}, {"mask_format": "tiff"}], ids=str
)
def test_a_mended_mask_stays_and_is_named_in_the_table_and_the_summary(change, batch, table):
    batch("in")
    mended = mend()
    for status in ("ok" if change else "skipped", "skipped"):
        batch("in", **change)
        first, second = table()
        assert (first["status"], first["mask"], MASK.read_bytes()) == (status, str(MASK), mended)
        assert "a_mask.png was edited by hand" in first["warnings"]
        assert "edited" not in second["warnings"]
        assert "hand-edited mask of 1 input" in " ".join(batch.summary.sentences())
    assert [path.name for path in Path("out").glob("a_mask*")] == ["a_mask.png"]


def test_overwriting_keeps_each_mended_mask_under_another_name(batch, table):
    batch("in")
    ours, mended = MASK.read_bytes(), mend()
    batch("in", overwrite=True)
    assert batch.summary.backups == {Path("out/a_mask-old.png"): MASK}
    assert (MASK.read_bytes(), table()[0]["warnings"]) == (ours, "")
    mend()
    batch("in", overwrite=True)
    assert backups() == {"a_mask-old.png": mended, "a_mask-old2.png": mended}


def test_overwriting_in_another_format_keeps_a_mended_mask_under_another_name(batch):
    batch("in")
    mended = mend()
    batch("in", overwrite=True, mask_format="tiff")
    assert backups() == {"a_mask-old.png": mended}
    assert [path.name for path in Path("out").glob("a_mask.*")] == ["a_mask.tif"]


def test_a_mended_mask_does_not_outlive_its_image(batch, draw, table):
    batch("in")
    mended = mend()
    draw("in/a.tif", 9)
    batch("in")
    assert backups() == {"a_mask-old.png": mended}
    assert (MASK.read_bytes(), table()[0]["warnings"]) == (Path("out/b_mask.png").read_bytes(), "")


def test_a_mend_that_is_taken_back_does_not_pass_for_the_work_of_new_settings(batch, pixels):
    batch("in")
    bright, truth = MASK.read_bytes(), pixels(MASK)
    mend()
    batch("in", foreground="dark")
    MASK.write_bytes(bright)
    batch("in", foreground="dark")
    assert_array_equal(pixels(MASK), ~truth)


def test_a_mask_that_is_mended_while_the_batch_runs_stays(batch, monkeypatch):
    batch("in")
    mended = []

    def mending(function, tasks, **_options):
        for task in tasks:
            answer = function(task)
            mended.append(mended[0] if mended else mend())
            yield task, answer

    monkeypatch.setattr("otsuvulture.batch.run.run_tasks", mending)
    batch("in", window=5)
    assert MASK.read_bytes() == mended[0]


def test_a_mask_that_does_not_open_is_redone_and_its_bytes_are_kept(batch):
    batch("in")
    whole = MASK.read_bytes()
    MASK.write_bytes(whole[:50])
    Path("out/b_mask.png").write_bytes(b"")
    assert [row.status for row in batch("in")] == ["ok", "ok"]
    assert (MASK.read_bytes(), backups()) == (whole, {"a_mask-old.png": whole[:50]})


@pytest.mark.parametrize("extras", [ALL, []], ids=["again", "dropped"])
def test_every_kind_of_edited_file_outlives_new_settings(extras, batch):
    batch("in/a.tif", extras=ALL, classes=3)
    files = sorted(Path("out").glob("[!.]*"))
    edits = [add_note(p) if p.suffix in (".csv", ".toml") else mend(p) for p in files]
    assert len(edits) == 9
    batch("in/a.tif", extras=extras, overwrite=True)
    for path, edit in zip(files, edits, strict=True):
        assert edit in [each.read_bytes() for each in Path("out").glob(f"{path.stem}*")], path


def test_an_annotated_overlay_stays_while_nothing_is_redone(batch):
    batch("in", extras=["overlay"])
    annotated = mend("out/a_overlay.png")
    assert [row.status for row in batch("in", extras=["overlay"])] == ["skipped"] * 2
    assert Path("out/a_overlay.png").read_bytes() == annotated


def test_our_own_files_are_replaced_without_backups(batch):
    for change in ({}, {"csv_separator": ";"}, {"window": 5}, {"overwrite": True}):
        batch("in", extras=["objects", "overlay"], **change)
    assert backups() == {}


def test_a_true_mask_in_the_output_folder_keeps_its_name(batch, draw):
    draw("truth/a_mask.png", 20)
    truth = Path("truth/a_mask.png").read_bytes()
    rows = batch("in", output="truth")
    assert f"Left your own '{Path('truth/a_mask.png')}' alone" in batch.summary.sentences()[-1]
    assert batch("in", output="truth", overwrite=True)[0].mask == rows[0].mask
    assert Path(rows[0].mask).name == "a_tif_mask.png"
    assert Path("truth/a_mask.png").read_bytes() == truth


def test_a_copy_in_another_format_does_not_cost_an_input_its_name(batch):
    batch("in")
    Image.open(MASK).save("out/a_mask.tif")
    assert (batch("in")[0].status, batch("in", window=5)[0].mask) == ("skipped", str(MASK))


def test_the_table_of_objects_stays_while_no_mask_changes(batch):
    Path("in/broken.png").write_text("no image")
    batch("in", extras=["objects"])
    batch("in")
    noted = add_note("out/objects.csv")
    batch("in", window=5)
    assert Path("out/objects.csv").read_bytes() == noted
    assert noted.count(b"\n") == 4


def test_a_backup_is_neither_an_input_nor_a_mask_to_score(batch, capsys):
    batch("in", output="in", extras=["overlay"])
    mend("in/a_mask.png"), mend("in/a_overlay.png")
    batch("in", output="in", overwrite=True)
    for output in ("in", "out"):
        assert [Path(row.input).name for row in batch("in", output=output)] == ["a.tif", "b.tif"]
    mend()
    batch("in", overwrite=True)
    shutil.copytree("out", "truth", ignore=shutil.ignore_patterns("*-old*"))
    assert main(["score", "out", "truth"]) == 0
    assert "old" not in "".join(capsys.readouterr())


KILLED = """
import os, pathlib, signal, sys
from otsuvulture.cli.main import main
left, replace = int(sys.argv[1]), pathlib.Path.replace
def counted(source, target):
    global left
    is_shown = not pathlib.Path(target).name.startswith(".")
    left -= is_shown
    if left == 0 and sys.argv[2] == "before":
        os.killpg(0, signal.SIGKILL)
    replace(source, target)
    if left == 0:
        os.killpg(0, signal.SIGKILL)
pathlib.Path.replace = counted
main(sys.argv[3:])
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
@pytest.mark.parametrize(
    ("step", "moment"), [(1, "after"), (2, "before"), (2, "after"), (5, "after"), (6, "after")]
)
def test_a_kill_leaves_none_of_our_files_to_be_taken_for_the_users(step, moment, batch, pixels):
    batch("in", extras=["objects"])
    truth = pixels(MASK)
    flags = "segment in -o out --objects --jobs 2 --foreground dark --method exhaustive"
    command = [sys.executable, "-c", KILLED, str(step), moment, *flags.split()]
    assert subprocess.run(command, start_new_session=True).returncode == -signal.SIGKILL
    rows = batch("in", extras=["objects"])
    assert (backups(), [row.warnings for row in rows]) == ({}, ["", ""])
    assert_array_equal(pixels(MASK), truth)


def test_a_torn_list_of_checksums_loses_only_its_last_line(batch):
    batch("in")
    with Path("out", CHECKSUMS_NAME).open("a") as stream:
        stream.write(json.dumps({"name": "a_mask.png", "sha256": ["0"]})[:20])
    batch("in", window=5)
    assert backups() == {}


@pytest.fixture(params=["0.1.0", "0.2.0"])
def rerun_release(request):
    """Lay out a folder that a release wrote, and give what runs its batch again."""
    from otsuvulture import sample_path

    shutil.copytree(STORED / request.param / "cleared", "out")
    shutil.copy(sample_path("coins"), "coins.png")
    assert Path("out", RECORD_NAME).exists()
    return lambda: main(["segment", "coins.png", "-o", "out", "--method", "otsu", "--objects"])


def test_the_files_of_a_release_are_ours(rerun_release):
    before = Path("out/coins_mask.png").read_bytes()
    assert rerun_release() == 0
    assert backups() == {}
    assert Path("out/coins_mask.png").read_bytes() != before


def test_edits_in_the_folder_of_a_release_are_kept(rerun_release):
    mended, edits = mend("out/coins_mask.png"), {}
    for path in Path("out").glob("*.csv"):
        edited = path.read_bytes().replace(b"306.0", b"306.25" if "coins" in path.name else b"3")
        path.write_bytes(edits.setdefault(f"{path.stem}-old.csv", edited.replace(b",81,", b",80,")))
    edits["settings-old.toml"] = add_note("out/settings.toml")
    rerun_release()
    assert (Path("out/coins_mask.png").read_bytes(), backups()) == (mended, edits)
