"""An Image gives in Python what its file gives in the command."""

import csv
import pickle
from pathlib import Path

import cv2
import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from skimage.measure import regionprops_table

import otsuvulture as ov
from otsuvulture.cli.main import main
from otsuvulture.io import open_file


@pytest.fixture
def stack(rng):
    """T, Z, C, Y, X: squares of 10 and 6 pixels in the first channel, one of 4 in the second."""
    pixels = rng.normal(100, 3, (2, 3, 2, 40, 50))
    pixels[:, :, 0, 5:15, 5:15] += 900
    pixels[1, 1:, 0, 25:31, 30:36] += 1400
    pixels[:, :, 1, 8:12, 8:12] += 500
    pixels = pixels.astype(np.uint16)
    metadata = {"axes": "TZCYX", "Channel": {"Name": ["DAPI", "GFP"]}}
    metadata |= {"PhysicalSizeX": 0.5, "PhysicalSizeY": 0.5, "PhysicalSizeZ": 2}
    tifffile.imwrite("a.ome.tif", pixels, metadata=metadata)
    return pixels


def read(path="a.ome.tif", **picks):
    with ov.open_image(path) as file:
        return file.read(**picks)


def table(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def assert_same_as_the_command(path, **settings):
    flags = [f"--{k}" if v is True else f"--{k}={v}" for k, v in settings.items()]
    assert main(["segment", str(path), "-o", "out", "--objects", "--overwrite", *flags]) == 0
    result, rows = ov.segment(read(path), **settings), table("out/results.csv")
    with open_file(rows[0]["mask"]) as file:
        masks = np.array([file.read_mask(plane) for plane in file.planes()])
    assert_array_equal(result.mask.reshape(masks.shape), masks)
    assert [" ".join(part.warnings) for part in result.parts.values()] == [
        row["warnings"] for row in rows
    ]
    written = table("out/objects.csv")
    assert len(written) == len(result.objects["area"]) > 0
    assert set(written[0]) - {"input", "plane", "position", "channel"} <= set(result.objects)
    for name, column in result.objects.items():
        cells = [row[name] for row in written]
        if column.dtype.kind in "fiu":
            assert_allclose(column, np.array(cells, float), rtol=1e-6, err_msg=name)
        elif column.dtype.kind == "U":
            assert column.tolist() == cells
    return result


@pytest.mark.parametrize(
    ("settings", "shape"),
    [
        ({}, (2, 3, 2, 40, 50)),
        ({"channel": "GFP"}, (2, 3, 40, 50)),
        ({"channel": 1, "pool": True}, (2, 3, 40, 50)),
        ({"volume": True}, (2, 3, 2, 40, 50)),
        ({"preset": "auto", "pool": True}, (2, 3, 2, 40, 50)),
        ({"preset": "nuclei", "volume": True, "channel": "dapi", "split": True}, (2, 3, 40, 50)),
        ({"region": "0,0,20,20", "channel": "DAPI"}, (2, 3, 40, 50)),
    ],
    ids=str,
)
def test_a_stack_gives_what_the_command_gives(stack, settings, shape):
    assert assert_same_as_the_command("a.ome.tif", **settings).mask.shape == shape


@pytest.mark.parametrize("settings", [{}, {"channel": "dab"}, {"channel": 3}, {"preset": "auto"}])
def test_a_colour_image_gives_what_the_command_gives(settings):
    tifffile.imwrite("a.tif", ov.read_image(ov.sample_path("ihc"), as_gray=False)[:200, :200])
    assert assert_same_as_the_command("a.tif", **settings).mask.shape == (200, 200)


def test_a_file_says_its_axes_and_reads_any_part(stack):
    with ov.open_image("a.ome.tif") as file:
        assert file.sizes == {"T": 2, "Z": 3, "C": 2, "Y": 40, "X": 50}
        assert (file.channel_names, file.spacing, file.unit) == (
            ("DAPI", "GFP"),
            (2, 0.5, 0.5),
            "µm",
        )
        assert_array_equal(file.read(), stack)
        assert_array_equal(file.read(t=1), stack[1])
        part = file.read(z=2, channel="gfp", region=(5, 10, 20, 99))
    assert_array_equal(part, stack[:, 2, 1, 10:, 5:25])
    assert (part.axes, part.channel_names) == ("TYX", ("GFP",))
    with pytest.raises(ov.InputError, match="closed"):
        file.read()


@pytest.mark.parametrize(
    ("picks", "words"),
    [
        ({"t": 2}, "no t=2; give 0 to 1"),
        ({"z": -1}, "no z=-1"),
        ({"z": 1.0}, "no z=1.0"),
        ({"series": 1}, "no series=1"),
        ({"level": 1}, "level 0"),
        ({"channel": "DAPO"}, "one of: DAPI, GFP"),
        ({"region": (50, 0, 5, 5)}, "50 x 40"),
        ({"chanel": 1}, "did you mean 'channel'"),
    ],
)
def test_a_wrong_pick_is_explained(stack, picks, words):
    with pytest.raises(ov.InputError, match=words):
        read(**picks)


def test_series_and_pages_are_picked_by_number(rng):
    first, second = rng.integers(0, 99, (5, 8, 9), np.uint8), rng.random((6, 7), np.float32)
    with tifffile.TiffWriter("a.tif") as writer:
        writer.write(first)
        writer.write(second)
    assert_array_equal(read("a.tif"), first)
    assert_array_equal(read("a.tif", page=3), first[3])
    assert_array_equal(read("a.tif", series=1), second)


def test_a_bare_arrays_channels_are_an_axis(rng):
    np.save("a.npy", pixels := rng.random((30, 20, 2)))
    assert read("a.npy").axes == "YXC"
    assert_array_equal(read("a.npy"), pixels)


def test_one_plane_is_measured_in_its_unit_and_in_every_channel(stack):
    result = ov.segment(read(t=0, z=0), channel="DAPI", window=1)
    objects = result.objects
    assert (objects["area"].tolist(), objects["unit"].tolist()) == ([25], ["µm"])
    assert objects["intensity_mean-GFP"] == pytest.approx(stack[0, 0, 1, 5:15, 5:15].mean())
    assert pickle.loads(pickle.dumps(result)).thresholds == result.thresholds
    alone = ov.segment(read(t=0, z=0, channel="DAPI"), channel="DAPI", window=1)
    assert_array_equal(alone.mask, result.mask)


def test_the_axes_may_come_in_any_order(stack):
    turned = ov.Image(stack[1].transpose(2, 1, 3, 0), "ycxz", spacing=(2, 0.5, 0.5), unit="um")
    result = ov.segment(turned, channel=1, volume=True, thresholds=[(500, 9999)])
    assert result.objects["volume"].tolist() == [300 * 0.5, 72 * 0.5]


def test_a_stack_tells_its_thresholds_only_where_they_are_shared(stack):
    pooled = ov.segment(read(channel=1), pool=True)
    assert pooled.thresholds == pooled.parts["T=2 Z=3 C=1"].thresholds
    assert pooled.overlay().shape == (2, 3, 40, 50, 3)
    assert pooled.instances[1, 2].max() == 2
    with pytest.raises(ov.InputError, match="differ in their 'thresholds'"):
        _ = ov.segment(read(channel=1)).thresholds


def test_a_plane_without_pixels_is_blank_and_named(stack):
    pixels = stack[:, 0, 0].astype(float)
    pixels[0] = np.nan
    result = ov.segment(ov.Image(pixels, "TYX"), window=1)
    assert result.mask.sum(axis=(1, 2)).tolist() == [0, 100]
    assert result.warnings[0].startswith("T=1: Every pixel is NaN")
    assert result.object_fraction == 100 / 2000


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({}, "needs 3 letters"),
        ({"axes": "CZX"}, "must hold Y and X"),
        ({"axes": "SYX"}, "not 2 samples"),
        ({"axes": "CYX", "channel_names": ["a", "a"]}, "a name of its own"),
        ({"axes": "CYX", "spacing": "2um"}, "unit='um'"),
        ({"axes": "CYX", "spacing": 0}, "positive"),
        ({"axes": "CYX", "unit": "um"}, "needs a spacing"),
    ],
)
def test_a_wrong_image_is_explained(keywords, words):
    with pytest.raises(ov.InputError, match=words):
        ov.Image(np.zeros((2, 5, 6)), **keywords)


def test_a_result_shows_its_outline_in_a_notebook(stack):
    result = ov.segment(read(t=0, z=0, channel=1), window=1)
    shown = cv2.imdecode(np.frombuffer(result._repr_png_(), np.uint8), cv2.IMREAD_COLOR)[..., ::-1]
    assert_array_equal(shown, result.overlay())
    assert (shown == (255, 64, 0)).all(axis=2).sum() == 36


def test_measuring_our_own_labels_repeats_the_results_table(stack):
    image = read(t=1)
    result = ov.segment(image, channel="DAPI", volume=True)
    objects = ov.measure(result.instances, image)
    assert list(objects) == list(result.objects)
    for name, column in objects.items():
        assert_array_equal(column, result.objects[name])


@pytest.mark.parametrize("kind", [np.uint8, np.uint64, np.float32])
def test_anybodys_labels_are_measured_as_scikit_image_does(rng, kind):
    labels, image = (
        rng.choice([0, 3, 7, 200], (6, 7)).repeat(4, 0).repeat(3, 1),
        rng.random((24, 21)),
    )
    names = ["label", "area", "intensity_mean", "axis_major_length"]
    expected = regionprops_table(labels, image, names, spacing=(2, 3))
    objects = ov.measure(labels.astype(kind), image, spacing=(2, 3))
    for name in names:
        assert_allclose(objects[name.replace("label", "object")], expected[name])


def test_a_boolean_masks_parts_are_its_objects():
    assert ov.measure([[True, False, True, True]], [[1, 2, 3, 5]])["intensity_sum"].tolist() == [
        1,
        8,
    ]
    assert len(ov.measure(np.zeros((3, 3), int), np.ones((3, 3)))["area"]) == 0


@pytest.mark.parametrize(
    ("labels", "words"),
    [([[0, -1]], "none below"), ([[0, 0.5]], "whole"), ([[np.nan, 1]], "whole"), ([[1]], "shape")],
)
def test_wrong_labels_are_explained(labels, words):
    with pytest.raises(ov.InputError, match=words):
        ov.measure(labels, [[1, 2]])


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_batch_gives_the_rows_of_its_table_and_resumes(stack, tmp_path, jobs):
    (tmp_path / "b.png").write_text("no picture")
    inputs, settings = ["b.png", tmp_path / "a.ome.tif"], {"channel": 1, "objects": True}
    rows = ov.segment_files(inputs, "out", jobs=jobs, **settings)
    written = table("out/results.csv")
    assert [list(row) for row in rows] == [list(row) for row in written]
    assert [(r["position"], r["status"]) for r in rows] == [
        (r["position"], r["status"]) for r in written
    ]
    assert sorted(row["objects"] or 0 for row in rows) == [0, 1, 1, 1, 1, 2, 2]
    assert main(["segment", *map(str, inputs), "-o", "out", "--channel", "1", "--objects"]) == 1
    assert {row["status"] for row in table("out/results.csv")} == {"skipped", "error"}


@pytest.mark.parametrize(
    ("inputs", "keywords", "words"),
    [
        (np.zeros((3, 3)), {}, "segment takes an array"),
        ([], {}, "paths"),
        ("a.png", {"overlays": True}, "did you mean 'overlay'"),
        ("a.png", {"jobs": 0}, "1 or more"),
    ],
)
def test_a_wrong_batch_is_explained(inputs, keywords, words):
    with pytest.raises(ov.InputError, match=words):
        ov.segment_files(inputs, "out", **keywords)
