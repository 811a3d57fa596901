import csv

import pytest

from otsuvulture.cli import study
from otsuvulture.cli.main import main

SMALL = ["--runs", "3", "--population", "6", "--jobs", "1"]


def benchmark(folder, line):
    return main(["benchmark", "-o", str(folder), *SMALL, *line.split()])


def read_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


def test_a_benchmark_writes_its_whole_report_at_equal_evaluations(tmp_path, capsys):
    line = "--suite shifted --problems sphere --iterations 9 --methods AVOA,hweavoa,pso"
    assert benchmark(tmp_path, f"{line} --parameters pso.w=0.4 --parameters p_best=1") == 0
    assert sorted(path.name for path in tmp_path.rglob("[!.]*.*")) == [
        *("01-sphere.png", "02-sphere-shifted.png", "centre-bias.png"),
        *("report.html", "runs.csv", "summary.md", "summary.tex"),
    ]
    rows = read_rows(tmp_path / "runs.csv")
    assert [row["evaluations"] for row in rows] == ["60"] * 18
    assert [row["parameters"][:5] for row in rows[:9:3]] == ["p_bes", "p_bes", "w=0.4"]
    printed = capsys.readouterr().out
    assert "Centre bias" in printed
    assert "HWEAVOA has p_best=1." in printed


def test_equal_iterations_lets_a_method_spend_more(tmp_path):
    line = "--problems branin --iterations 9 --equal-iterations --methods avoa,eavoa"
    assert benchmark(tmp_path, line) == 0
    assert [row["evaluations"] for row in read_rows(tmp_path / "runs.csv")[::3]] == ["60", "114"]


@pytest.mark.parametrize(
    ("names", "count", "last"),
    [("main", 12, "random"), ("all", 27, "ci-avoa-7"), ("de,Baselines,rivals", 17, "aoa")],
)
def test_a_set_of_methods_has_its_members(names, count, last, monkeypatch):
    studies = []
    monkeypatch.setattr("otsuvulture.cli.benchmark.run_and_report", lambda s, _: studies.append(s))
    assert benchmark("unused", f"--methods {names}") == 0
    assert (len(studies[0].methods), studies[0].methods[-1].name) == (count, last)


def test_an_infeasible_design_is_never_a_result(tmp_path):
    line = "--suite engineering --problems spring --evaluations 2 --methods random,avoa"
    assert benchmark(tmp_path, line) == 0
    rows = read_rows(tmp_path / "runs.csv")
    assert {(row["feasible"], row["value"], row["solution"]) for row in rows} == {("False", "", "")}
    assert "| Random | none feasible |" in (tmp_path / "summary.md").read_text("utf-8")


def test_an_interrupted_study_keeps_its_finished_runs(tmp_path, monkeypatch):
    run_study = study.run_study

    def interrupted(*arguments, **options):
        yield next(run_study(*arguments, **options))
        raise KeyboardInterrupt

    monkeypatch.setattr(study, "run_study", interrupted)
    assert benchmark(tmp_path, "--iterations 2") == 130
    assert len(read_rows(tmp_path / "runs-interrupted.csv")) == 3


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--methods avao", "did you mean 'avoa'"),
        ("--methods ,", "at least one method"),
        ("--runs 0", "number of runs"),
        ("--jobs 0", "number of jobs"),
        ("--population 3", "population of de"),
        ("--iterations 5 --evaluations 50", "not both"),
        ("--parameters p_best=2", "from 0 to 1"),
        ("--parameters p_best", "NAME=NUMBER"),
    ],
)
def test_wrong_usage_is_one_sentence_and_writes_nothing(tmp_path, capsys, line, message):
    assert benchmark(tmp_path / "out", line) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_folder_that_cannot_be_made_is_refused(tmp_path, capsys):
    (tmp_path / "file").touch()
    assert benchmark(tmp_path / "file", "") == 2
    assert "choose another with -o" in capsys.readouterr().err
