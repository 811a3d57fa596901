import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import otsuvulture as ov
from otsuvulture.cli.main import COMMANDS, main

SEGMENT = ["segment", "a.png", "-o", "out", "--method", "exhaustive"]


@pytest.fixture(autouse=True)
def images():
    for name in ("a.png", "b.png", "-c.png"):
        shutil.copy(ov.sample_path("microaneurysms"), name)


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (["--jobs", "2", *SEGMENT], "A command must come before '--jobs'"),
        (["segmnet"], "did you mean 'segment'"),
        ([*SEGMENT, "--zzz"], "see 'otsuvulture segment --help'"),
        ([*SEGMENT, "--outptu"], "did you mean '--output'"),
        ([*SEGMENT, "--no-overlya"], "did you mean '--no-overlay'"),
        ([*SEGMENT, "--jobs", "-1e3"], "invalid int value: '-1e3'"),
        (["try", "a.png", "-1,2"], "Unknown argument '-1,2'"),
        (["try", "a.png", "--roi", "b.png", "-o", "b.png"], "would replace the input 'b.png'"),
        ([*SEGMENT, "--settings", ""], "'' is no settings file"),
        ([*SEGMENT, "--settings", "empty.toml"], "It is empty"),
        ([*SEGMENT, "--settings", "quoted.toml"], "write format = 1"),
        (["try", "a\x1b[2J\n.png"], r"a\x1b[2J\n.png"),
    ],
)
def test_wrong_usage_gets_one_line(words, expected, capsys):
    Path("empty.toml").touch()
    Path("quoted.toml").write_text('format = "1"')
    assert main(words) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert expected in line


def test_help_lists_every_command(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--help"])
    assert set(COMMANDS) <= set(capsys.readouterr().out.split())


def imports_and_collector(*words):
    """Run a command as a process's own, and give what it loaded and whether garbage is sought."""
    script = (
        "import atexit, gc, sys; from otsuvulture.cli.main import main\n"
        "atexit.register(lambda: print(*sys.modules, gc.isenabled())); main()"
    )
    printed = subprocess.check_output([sys.executable, "-c", script, *words], text=True)
    *modules, is_collecting = printed.splitlines()[-1].split()
    return set(modules), is_collecting == "True"


def test_the_version_needs_no_heavy_import():
    modules, _ = imports_and_collector("--version")
    assert "argparse" in modules
    assert modules & {"numpy", "dataclasses", "logging", "otsuvulture.settings"} == set()


def test_garbage_is_collected_again_once_a_command_has_loaded():
    assert imports_and_collector("methods")[1]


def test_inputs_may_follow_flags():
    assert main([*SEGMENT, "b.png", "--jobs", "1"]) == 0
    assert {path.name for path in Path("out").glob("*.png")} == {"a_mask.png", "b_mask.png"}
    assert main(["segment", "-o", "dashed", "--", "-c.png"]) == 0


def test_values_may_start_with_a_minus(capsys):
    flags = ["--flatten", "subtract", "--foreground", "dark", "--ignore", "-1e9", "--json"]
    assert main([*SEGMENT, *flags, "--thresholds", "-5,-5"]) == 0
    assert json.loads(capsys.readouterr().out)["thresholds"][0] == pytest.approx([-5, -5], abs=1)


def test_names_may_start_like_negative_numbers(capsys):
    for name in ("-1.png", " -2.png"):
        shutil.copy("a.png", name)
    assert main(["segment", "--overlay", "-1.png", " -2.png", "-o", "-80C"]) == 0
    assert {path.name for path in Path("-80C").glob("*mask*")} == {"-1_mask.png", " -2_mask.png"}
    assert main(["score", "-80C/-1_mask.png", "-80C/ -2_mask.png"]) == 0


def test_a_closed_standard_error_stops_nothing(monkeypatch):
    monkeypatch.setattr(sys, "stderr", None)
    assert main(SEGMENT) == 0
    assert Path("out/a_mask.png").exists()
