import inspect

import numpy as np
import pytest
from running import raster

import otsuvulture as ov
from otsuvulture.io import write_mask
from otsuvulture.io.image import ArraySource
from otsuvulture.pipeline import Pipeline, pool, preparation
from otsuvulture.pipeline.blocks import blocks_of
from otsuvulture.pipeline.cache import Latest, stage
from otsuvulture.pipeline.parameters import RegionParameters
from otsuvulture.preprocess import preprocessing
from otsuvulture.runner import Runner
from otsuvulture.settings import OPTIONS, Settings
from otsuvulture.settings.file import write_settings

OTHER_VALUES = {
    "preset": "stained",
    "foreground": "dark",
    "classes": 4,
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
    "evaluations": 60,
    "stagnation": 1,
    "seed": 5,
    "parameters": {"p": 0.1},
    "check": True,
    "split": True,
    "min_size": 900,
    "max_size": 90,
    "volume": True,
    "spacing": "9x1x1um",
    "fill_holes": True,
    "clear_border": True,
    "channel": "red",
    "classifier": "learnt.toml",
    "pool": True,
    "roi": "roi.png",
    "region": (0, 0, 60, 50),
    "ignore": 50,
    "max_pixels": 10**6,
}
START = Settings.create(preset="fluorescence", iterations=8)
STARTS = [
    Settings.create(iterations=8),
    Settings.create(preset="document", iterations=8),
    START.updated(classes=3, population=6, iterations=12),
    Settings.create(preset="auto", iterations=8, volume=True),
]
# The first is taken before there is a runner, and the second only refuses.
WITHOUT_EFFECT = {"volume", "max_pixels"}


@pytest.fixture(scope="module")
def image():
    return raster(ov.read_image(ov.sample_path("ihc"), as_gray=False)[:150, :200])


def outcome(runner, settings):
    result = runner.run(runner.blocks[0], settings)
    arrays = (result.mask, result.instances, result.history, result.objects["area"])
    return [each.tolist() for each in arrays], result.thresholds, result.gap


@pytest.mark.parametrize("name", OPTIONS)
def test_a_cached_run_equals_a_fresh_one_whatever_is_changed(image, name):
    planes = np.array([image.pixels[:72, :96], image.pixels[72:144, 96:192] // 2])
    planes[0, :9, :9], planes[0, 30:34, 40:70] = 50, (250, 250, 30)
    source = ArraySource(ov.Image(planes, "ZYXS"))
    write_mask("roi.png", np.tri(72, 96) > 0)
    if name == "classifier":
        tuned = ov.tune([planes[0]], strokes=[1 + (planes[0, ..., 0] > 150)], learn="classifier")
        write_settings("learnt.toml", Settings.create(**tuned.settings))
    effects = []
    for start in STARTS:
        try:
            changed = start.updated(**{name: OTHER_VALUES[name]})
        except ov.InputError:
            continue
        runner, fresh = (Runner(blocks_of(source, None, start.volume)) for _ in range(2))
        before, expected = outcome(runner, start), outcome(fresh, changed)
        assert outcome(runner, changed) == expected
        assert outcome(runner, start) == before
        effects.append(expected != before)
    assert any(effects) or name in WITHOUT_EFFECT, (
        "a change without effect cannot show a stale cache"
    )


def test_a_stage_cannot_read_a_setting_that_is_not_in_its_key():
    class Owner:
        latest = Latest()

        @stage(RegionParameters)
        def read(self, settings):
            return settings.window

    with pytest.raises(AttributeError, match="window"):
        Owner().read(Settings())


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
