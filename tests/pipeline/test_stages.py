import inspect

import numpy as np
import pytest

import otsuvulture as ov
from otsuvulture.io import write_mask
from otsuvulture.pipeline import Pipeline, pool, preparation
from otsuvulture.preprocess import preprocessing
from otsuvulture.settings import OPTIONS, Settings
from tests.running import raster

OTHER_VALUES = {
    "preset": "stained",
    "foreground": "dark",
    "classes": 3,
    "method": "pso",
    "object_size": 5,
    "any_colour": True,
    "denoise": 4,
    "flatten": "divide",
    "tone": "deep",
    "drop_faint": True,
    "window": 9,
    "keep": 0,
    "threshold_factor": 0.7,
    "thresholds": 20,
    "population": 7,
    "iterations": 3,
    "evaluations": 120,
    "stagnation": 1,
    "seed": 5,
    "parameters": {"p": 0.1},
    "check": True,
    "split": True,
    "min_size": 900,
    "max_size": 900,
    "volume": True,
    "spacing": "2um",
    "fill_holes": True,
    "clear_border": True,
    "channel": "red",
    "pool": True,
    "roi": "roi.png",
    "region": (0, 0, 90, 70),
    "ignore": 50,
    "max_pixels": 10**6,
}
START = Settings.create(preset="fluorescence", iterations=8)


@pytest.fixture(scope="module")
def image():
    return raster(ov.read_image(ov.sample_path("ihc"), as_gray=False)[:150, :200])


@pytest.mark.parametrize("name", OPTIONS)
def test_a_cached_run_equals_a_fresh_one_whatever_is_changed(image, name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_mask("roi.png", np.tri(*image.shape) > 0)
    changed, pipeline = START.updated(**{name: OTHER_VALUES[name]}), Pipeline(image)
    pipeline.run(START)
    cached, fresh = pipeline.run(changed), Pipeline(image).run(changed)
    assert np.array_equal(cached.mask, fresh.mask)
    assert np.array_equal(cached.history, fresh.history)
    assert (cached.thresholds, cached.gap) == (fresh.thresholds, fresh.gap)


@pytest.mark.parametrize(
    ("change", "redone"),
    [
        ({"min_size": 9}, []),
        ({"seed": 1}, []),
        ({"window": 5}, ["count_pairs", "find_optimum"]),
        ({"denoise": 2}, ["estimate", "count_pairs", "find_optimum"]),
    ],
)
def test_a_change_redoes_only_the_stages_after_it(image, monkeypatch, change, redone):
    pipeline, calls = Pipeline(image), []
    pipeline.run(START)
    homes = {"estimate": preprocessing, "count_pairs": preparation, "find_optimum": pool}
    for name, home in homes.items():
        real = getattr(home, name)
        monkeypatch.setattr(home, name, lambda *a, n=name, f=real: calls.append(n) or f(*a))
    pipeline.run(START.updated(**change))
    assert calls == redone


def test_segment_has_a_documented_keyword_for_each_setting():
    keywords = set(inspect.signature(ov.segment).parameters) - {"image", "misspelt"}
    assert keywords == OPTIONS.keys() - {"max_pixels"} | {"channel_axis"}
    listed = [line.split(" : ")[0] for line in inspect.getdoc(ov.segment).splitlines()]
    assert keywords <= {name for line in listed for name in line.split(", ")}
