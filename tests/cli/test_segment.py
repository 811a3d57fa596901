import csv
import json
import os
import signal
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import cv2
import numpy as np
import psutil
import pytest
import tifffile

import otsuvulture as ov
from otsuvulture.cli.main import main

COMMAND = [sys.executable, "-m", "otsuvulture", "segment"]
posix = pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals and limits")


@pytest.fixture(autouse=True)
def images(rng):
    Path("in").mkdir()
    for number in range(6):
        blobs = cv2.resize(rng.integers(0, 256, (5, 5), np.uint8), (60, 40))
        cv2.imwrite(f"in/{number}.png", blobs)


def rows_of(text):
    return sorted(map(json.loads, text.splitlines()), key=lambda row: row["input"])


def segment(*words, **options):
    done = subprocess.run([*COMMAND, *words, "--json"], capture_output=True, text=True, **options)
    assert "Traceback" not in done.stderr
    return done.returncode, rows_of(done.stdout)


def test_json_has_the_promised_fields_and_words_go_to_standard_error(capsys):
    assert main(["segment", "in/0.png", "-o", "out", "--json"]) == 0
    printed = capsys.readouterr()
    (row,) = rows_of(printed.out)
    promised = "input status message mask width height method seed thresholds variance optimum gap"
    assert row.keys() >= {*promised.split(), "object_fraction", "seconds"}
    assert (row["width"], row["height"], row["method"]) == (60, 40, "beta-pavoa")
    assert row["object_fraction"] == (cv2.imread(row["mask"], 0) == 255).mean()
    assert "1 input: 1 segmented." in printed.err


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (["gone.png", "-o", "out"], 1, "'gone.png' does not exist"),
        (["in", "-o", "in/0.png"], 2, "is a file"),
        (["in", "-o", ""], 2, "empty"),
        (["in", "-o", "out", "--jobs", "0"], 2, "1 or more"),
        (["in", "-o", "out", "--window", "4"], 2, "odd"),
        (["in", "-o", "out", "--roi", "gone.png"], 2, "does not exist"),
    ],
)
def test_bad_input_gets_a_sentence_and_its_exit_status(words, status, message, capsys):
    assert main(["segment", *words]) == status
    assert message in capsys.readouterr().err.splitlines()[0]


def test_the_settings_file_repeats_a_run_and_flags_override_it():
    main(["segment", "in/0.png", "-o", "a", "--window", "7", "--overlay", "--objects"])
    main(["segment", "in/0.png", "-o", "b", "--settings", "a/settings.toml"])
    main(["segment", "in/0.png", "-o", "c", "--settings", "a/settings.toml", "--no-overlay"])
    for name in ("0_mask.png", "0_overlay.png", "0_objects.csv", "settings.toml"):
        assert Path("a", name).read_bytes() == Path("b", name).read_bytes()
    assert sorted(path.name for path in Path("c").glob("0_*")) == ["0_mask.png", "0_objects.csv"]


def test_results_depend_on_neither_jobs_nor_order():
    names = [f"in/{number}.png" for number in range(6)]
    runs = [
        segment(*inputs, "-o", jobs, "--jobs", jobs, "--iterations", "2")[1]
        for inputs, jobs in ((names, "1"), (names[::-1], "3"))
    ]
    for row in runs[0] + runs[1]:
        row |= {"mask": Path(row["mask"]).read_bytes(), "seconds": None}
    assert len(runs[0]) == 6
    assert runs[0] == runs[1]


def test_one_png_needs_no_heavy_import():
    script = (
        "import sys; from otsuvulture.cli.main import main\n"
        "main(['segment', 'in/0.png', '-o', 'out']); print(*sys.modules)"
    )
    modules = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    heavy = {"scipy", "skimage", "matplotlib", "tifffile", "PIL", "tqdm", "multiprocessing"}
    heavy |= {"PySide6", "jinja2", "pypdfium2", "distributed"}
    unneeded = (
        "batch.cluster benchmark io.formats.lif.images io.formats.pdf.document plots "
        "io.formats.tiff.pages postprocess.edits measure.table postprocess.splitting "
        "preprocess.preprocessing preprocess.signal selection threshold.classic.thresholders"
    )
    heavy |= {find_spec(f"otsuvulture.{name}").name for name in unneeded.split()}
    assert heavy & set(modules.split()) == set()
    assert "cv2" in modules.split()


SLOW = ["in", "-o", "out", "--jobs", "1", "--iterations", "600"]


def started():
    """Start a batch and return it once its first file is finished."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    # A shell script's background jobs ignore SIGINT, and children inherit that but no handler.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        process = subprocess.Popen([*COMMAND, *SLOW, "--json"], start_new_session=True, **pipes)
    finally:
        signal.signal(signal.SIGINT, before)
    assert json.loads(process.stdout.readline())["status"] == "ok"
    return process


@pytest.mark.parametrize("name", [pytest.param("SIGINT", marks=posix), "SIGKILL"])
def test_the_same_command_carries_on_after(name):
    with started() as process:
        if name == "SIGINT":
            os.killpg(process.pid, signal.SIGINT)
        else:
            process.kill()
        words = process.communicate(timeout=60)[1]
    if name == "SIGINT":
        assert (process.returncode, words) == (130, "Interrupted.\n")
        assert "0_mask.png" in Path("out/results.csv").read_text()
    status, rows = segment(*SLOW)
    assert (status, rows[0]["status"], rows[-1]["status"]) == (0, "skipped", "ok")
    assert len(Path("out/results.csv").read_text().splitlines()) == 7


def test_a_killed_worker_costs_one_file_and_a_second_batch_is_kept_out(capsys):
    with started() as process:
        batch = psutil.Process(process.pid)
        batch.suspend()
        assert main(["segment", *SLOW]) == 2
        batch.children()[-1].kill()
        batch.resume()
        rows = rows_of(process.communicate(timeout=60)[0])
    assert "Another batch" in capsys.readouterr().err
    assert process.returncode == 1
    assert sorted(row["status"] for row in rows) == ["error", "ok", "ok", "ok", "ok"]
    assert any("worker process died" in row["message"] for row in rows)


@posix
def test_the_same_command_carries_on_after_writes_ran_out_of_room():
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2800, 2800))

    words = ["in", "-o", "out", "--method", "exhaustive"]
    status, finished = segment(*words, preexec_fn=limit)
    assert status == 1
    assert 0 < len(finished) < 6
    status, rows = segment(*words)
    assert status == 0
    assert [row["status"] for row in rows].count("skipped") == len(finished)


def test_a_warning_reaches_the_table_and_the_summary(tmp_path, capsys):
    np.save(tmp_path / "noise.npy", np.random.default_rng(0).normal(100, 9, (90, 90)))
    assert main(["segment", str(tmp_path / "noise.npy"), "-o", str(tmp_path / "out")]) == 0
    said = capsys.readouterr().err
    assert "Warning: The classes barely differ" in said
    assert "1 mask came with a warning" in said
    with (tmp_path / "out" / "results.csv").open(encoding="utf-8-sig") as table:
        (row,) = csv.DictReader(table)
    assert row["warnings"].startswith("The classes barely differ")


def test_the_summary_keeps_the_choices_for_channels_apart(tmp_path, capsys):
    nuclei = ov.read_image(ov.sample_path("uneven_light"))
    path, stack = tmp_path / "two.tif", np.array([[nuclei, ~nuclei]] * 2)
    tifffile.imwrite(path, stack, imagej=True, metadata={"axes": "ZCYX"})
    assert main(["segment", str(path), "-o", str(tmp_path / "out"), "--preset", "auto"]) == 0
    said = capsys.readouterr().err
    assert "1 file in channel 1" in said
    assert "1 file in channel 2" in said
    assert "alike" not in said
    assert main(["segment", str(path), "-o", str(tmp_path / "counted"), "--objects"]) == 0
    assert "--volume counts it once" in capsys.readouterr().err
