"""Each command keeps a file of the user's that is in its way."""

from pathlib import Path

import pytest
from PIL import Image

import otsuvulture as ov
from otsuvulture.cli.main import main

QUICK = "--population 6 --iterations 2"
STUDY = f"-o out --methods pso,random --runs 2 --jobs 1 {QUICK}"
REPORT = ["out/runs.csv", "out/summary.md", "out/summary.tex", "out/report.html"]


@pytest.fixture(autouse=True)
def small_image(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pixels = ov.read_image(ov.sample_path("coins"))[20:90, 20:130]
    Image.fromarray(pixels).save("a.png")
    Image.fromarray(pixels > 140).save("truth.png")
    Path("out").mkdir()


@pytest.mark.parametrize(
    ("command", "names"),
    [
        ("try a.png", ["a_try.png"]),
        (f"replay a.png -o run.gif --show 1 {QUICK}", ["run.gif"]),
        (
            "tune a.png truth.png -o s.toml --plot p.svg --overwrite --preset plain "
            "--evaluations 12 --population 6",
            ["s.toml", "p.svg"],
        ),
        (f"compare a.png {STUDY}", REPORT),
    ],
    ids=["try", "replay", "tune", "compare"],
)
def test_a_file_in_the_way_is_kept_and_named(command, names, capsys):
    for name in names:
        Path(name).write_text("mine")
    assert main(command.split()) == 0
    said = capsys.readouterr().err
    for path in map(Path, names):
        kept = path.with_stem(f"{path.stem}-old")
        assert (kept.read_text(), path.stat().st_size > 100) == ("mine", True)
        assert f"'{path}' is kept as '{kept}'" in said
    assert not list(Path().glob(".*"))


def test_a_study_replaces_its_own_report_but_not_the_notes_in_it():
    assert main(f"compare a.png {STUDY}".split()) == 0
    Path("out/summary.md").write_text("my notes")
    assert main(f"compare a.png {STUDY} --seed 7".split()) == 0
    assert [path.read_text() for path in Path("out").rglob("*-old*")] == ["my notes"]
