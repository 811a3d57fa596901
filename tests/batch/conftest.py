import csv
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from otsuvulture.batch import run_batch
from otsuvulture.settings import Settings
from otsuvulture.settings.output import FORMAT_OPTIONS, OutputOptions


@pytest.fixture
def draw():
    """Save a bright bar of the given width on a dark ground, and return its mask."""

    def save(path, width=8):
        mask = np.zeros((12, 32), bool)
        mask[:, :width] = True
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        kind = None if Path(path).suffix.lower() in (".png", ".tif") else "PNG"
        Image.fromarray(np.where(mask, 200, 30).astype(np.uint8)).save(path, kind)
        return mask

    return save


@pytest.fixture
def batch(monkeypatch):
    """Run a batch without the cost of starting workers, and return its rows."""

    def in_this_process(function, tasks, *, jobs, cancel):
        yield from ((task, function(task)) for task in tasks if not (cancel and cancel()))

    monkeypatch.setattr("otsuvulture.batch.run.run_tasks", in_this_process)

    def run(*inputs, output="out", extras=(), overwrite=False, stop_after=None, **settings):
        rows = []
        forms = {name: settings.pop(name) for name in FORMAT_OPTIONS if name in settings}
        run.summary = run_batch(
            inputs,
            output,
            Settings.create(**{"method": "exhaustive"} | settings),
            OutputOptions(**dict.fromkeys(extras, True), **forms),
            overwrite=overwrite,
            on_row=rows.append,
            cancel=lambda: len(rows) == stop_after,
        )
        return rows

    return run


@pytest.fixture
def table():
    def read(folder="out"):
        with Path(folder, "results.csv").open(encoding="utf-8-sig", newline="") as stream:
            return list(csv.DictReader(stream))

    return read


@pytest.fixture
def pixels():
    def read(path):
        with Image.open(path) as picture:
            return np.asarray(picture)

    return read
