"""What each release promised, as scripts/freeze_release.py recorded it. That is never edited."""

import csv
import json
import os
import runpy
import shutil
import tomllib
from functools import cache
from pathlib import Path

import pytest
from numpy.testing import assert_array_equal

import otsuvulture as ov
from otsuvulture.batch.record import RECORD_NAME, Record
from otsuvulture.settings.file import read_settings, write_settings

HERE = Path(__file__).parent
FREEZER = runpy.run_path(str(HERE.parents[1] / "scripts" / "freeze_release.py"))
RELEASES = sorted(path.parent for path in HERE.glob("*/interface.txt"))
# Times differ from run to run, and sentences may be reworded.
NOT_REPEATED = {"seconds", "together", "message", "warnings"}


def each(pattern):
    paths = [path for release in RELEASES for path in sorted(release.glob(pattern))]
    assert {path.relative_to(HERE).parts[0] for path in paths} >= {"0.1.0", "0.2.0"}
    return pytest.mark.parametrize("frozen", paths, ids=lambda p: p.relative_to(HERE).as_posix())


def command_of(frozen):
    commands = (frozen.parents[1] / "commands.txt").read_text("utf-8").splitlines()
    return next(line for line in commands if line.endswith(f"-o {frozen.parent.name}"))


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Run a command with today's code, once for all the releases that froze it."""
    return cache(lambda command: FREEZER["run"](command, tmp_path_factory.mktemp("run")))


@pytest.fixture(scope="module")
def interface(run):
    return set(FREEZER["interface"](run(FREEZER["RUNS"][0]) / "settings.toml"))


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as text:
        return list(csv.DictReader(text))


def value(cell):
    try:
        return float(cell)
    except ValueError:
        return cell


def flat(path):
    values = tomllib.loads(path.read_text("utf-8"))
    output = values.pop("output")
    return values | {f"output.{name}": output[name] for name in output}


@each("interface.txt")
def test_every_name_keyword_flag_and_default_still_holds(frozen, interface):
    assert [fact for fact in frozen.read_text("utf-8").splitlines() if fact not in interface] == []


@each("*/settings.toml")
def test_a_settings_file_opens_whole(frozen, tmp_path):
    opened = read_settings(frozen)
    write_settings(tmp_path / "again.toml", opened.settings, opened.output)
    then, now = flat(frozen), flat(tmp_path / "again.toml")
    assert {name: now.get(name) for name in then} == then


@each(f"*/{RECORD_NAME}")
def test_a_resume_record_opens_whole(frozen):
    written = json.loads(frozen.read_text("utf-8").splitlines()[-1])
    record = Record(frozen.parent)
    entry, (row,) = record.entries["coins"], record.rows("coins")
    for then, now in ((written.pop("rows")[0], row), (written, entry)):
        assert json.loads(json.dumps({name: getattr(now, name) for name in then})) == then


@each("*/*.csv")
def test_a_command_fills_every_column_as_it_did(frozen, run):
    for then, now in zip(table(frozen), table(run(command_of(frozen)) / frozen.name), strict=True):
        assert then.keys() <= now.keys()
        columns = then.keys() - NOT_REPEATED - {"parameters"}
        # A method may gain parameters, as long as their defaults leave its results as they were.
        old, new = (set(row.get("parameters", "").split(",")) for row in (then, now))
        assert old <= new
        expected = {name: value(then[name]) for name in columns}
        if frozen.name == "results.csv" and "--region" in command_of(frozen):
            # Those releases divided by the whole frame. No pixel of this region is ignored.
            expected["object_fraction"] *= 384 * 303 / (300 * 200)
        found = {name: value(now[name].replace(os.sep, "/")) for name in columns}
        assert found == pytest.approx(expected)


@each("*/settings.toml")
def test_a_batch_repeats_its_masks_in_its_old_folder_and_knows_its_own_files(frozen, tmp_path):
    old = frozen.parent
    folder = shutil.copytree(old, tmp_path / old.name)
    FREEZER["run"](f"segment coins.png --settings {old.name}/settings.toml -o {old.name}", tmp_path)
    added = {path.name for path in folder.iterdir()} - {path.name for path in old.iterdir()}
    assert {name for name in added if not name.startswith(".")} <= {"objects.csv"}
    assert table(folder / "results.csv")[0]["status"] == "ok"
    assert (old / "coins_mask.png").exists()
    for picture in old.glob("*.png"):
        assert_array_equal(ov.read_image(folder / picture.name), ov.read_image(picture))
