"""Which of a file's own channels tuned settings and classifiers segment and measure."""

import csv
from pathlib import Path

import numpy as np
import pytest
import tifffile
from drawing import dice, discs_among_lines

import otsuvulture as ov
from otsuvulture.cli.main import main
from otsuvulture.components import components
from otsuvulture.gui.segment.model.segmentation import Segmenter
from otsuvulture.gui.segment.model.source import ListedImage
from otsuvulture.gui.segment.model.stack import Request
from otsuvulture.io import read_mask, write_mask
from otsuvulture.settings import Settings
from otsuvulture.settings.file import read_settings, write_settings

TRUTH = discs_among_lines(0)[1]
NOISE = np.random.default_rng(0).integers(0, 50, (2, *TRUTH.shape))
GFP, DAPI = (NOISE + np.array([300 * TRUTH[::-1], 900 * TRUTH])).astype(np.uint16)
USUAL, SWAPPED = {"GFP": GFP, "DAPI": DAPI}, {"DAPI": DAPI, "GFP": GFP}


def image(layers):
    return ov.Image(np.array([*layers.values()]), "CYX", channel_names=list(layers))


def write(name, layers):
    metadata = {"axes": "CYX", "Channel": {"Name": list(layers)}}
    tifffile.imwrite(name, np.array([*layers.values()]), ome=True, metadata=metadata)


@pytest.fixture(scope="module")
def learnt():
    return ov.tune([image(USUAL)], [TRUTH], learn="classifier").settings


def test_the_command_saves_a_channels_name():
    write("usual.ome.tif", USUAL)
    write("swapped.ome.tif", SWAPPED)
    write_mask("truth.png", TRUTH)
    flags = ["-o", "t.toml", "--learn=settings", "--evaluations=2"]
    assert main(["tune", "usual.ome.tif", "truth.png", *flags]) == 0
    assert read_settings("t.toml").settings.channel == "DAPI"
    assert main(["segment", "swapped.ome.tif", "-o", "out", "--settings", "t.toml"]) == 0
    assert dice(read_mask(next(Path("out").glob("swapped*_mask.*"))), TRUTH) > 0.95


@pytest.mark.parametrize(
    ("examples", "keywords", "saved"),
    [
        ([USUAL, SWAPPED, SWAPPED], {}, "DAPI"),
        ([USUAL, {"RFP": GFP, "DAPI": DAPI}], {}, "DAPI"),
        ([USUAL, {"GFP": GFP, "Hoechst": DAPI}], {}, "2"),
        ([USUAL], {"channel": 2}, "2"),
        # Each of these names would be taken for something else.
        ([{"dapi": GFP, "DAPI": DAPI}], {}, "2"),
        ([{"2": GFP, "1": DAPI}], {}, "2"),
        ([{"GFP": GFP, "none": DAPI}], {}, "2"),
        ([{"Green": GFP, "Red": DAPI}], {}, "2"),
    ],
)
def test_a_name_is_saved_where_the_examples_agree_on_one(examples, keywords, saved):
    truths = [TRUTH] * len(examples)
    tuned = ov.tune(map(image, examples), truths, learn="settings", evaluations=2, **keywords)
    assert (tuned.settings["channel"], tuned.score > 0.95) == (saved, True)


def test_strokes_save_a_name_too():
    strokes = np.zeros(TRUTH.shape, np.uint8)
    strokes[::9] = 1 + TRUTH[::9]
    assert ov.tune([image(USUAL)], strokes=[strokes]).settings["channel"] == "DAPI"


def test_a_classifier_measures_its_channel_in_any_order_and_in_unnamed_ones(learnt):
    planes = np.array([GFP, DAPI])
    for result in (
        ov.segment(image(SWAPPED), **learnt),
        ov.segment(ov.Image(planes, "CYX"), **learnt),
        ov.segment(planes, channel_axis=0, **learnt),
    ):
        assert np.median(result.objects["intensity_mean"]) == pytest.approx(925, abs=40)


def test_a_classifier_without_a_channel_segments_each_place_once(learnt):
    alone, planes = {"classifier": learnt["classifier"]}, np.array([GFP, DAPI])
    for given, keywords in ((image(SWAPPED), {}), (planes, {"channel_axis": 0})):
        result = ov.segment(given, **alone, **keywords)
        assert (result.mask.shape, dice(result.mask, TRUTH) > 0.95) == (TRUTH.shape, True)
        assert np.median(result.objects["intensity_mean"]) < 350, "the classifier's first channel"
    assert ov.segment(ov.Image(np.array([planes] * 3), "TCYX"), **alone).mask.shape[:-2] == (3,)
    with pytest.raises(ov.InputError, match="one of those"):
        ov.segment(image(USUAL), **alone, channel="luma")


def test_so_do_the_command_and_the_window(learnt):
    write("in.ome.tif", SWAPPED)
    write_settings("m.toml", Settings.create(**learnt))
    assert main(["segment", "in.ome.tif", "-o", "out", "--classifier=m.toml", "--objects"]) == 0
    mask = read_mask(next(Path("out").glob("in*_mask.png")))
    with Path("out/objects.csv").open(encoding="utf-8-sig") as table:
        rows = list(csv.DictReader(table))
    assert (mask.shape, len(rows)) == (TRUTH.shape, components(TRUTH)[1].max())
    window, source = Segmenter(), ListedImage("in", Path("in.ome.tif"))
    for settings, count in ((Settings(), 2), (Settings.create(classifier="m.toml"), 1)):
        assert len(window.runner(Request(source, 0, settings)).blocks) == count
