"""The forms in which a batch writes masks, class numbers and tables."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_array_equal
from PIL import Image, ImageSequence
from skimage.io import imread

from otsuvulture.cli.main import main
from otsuvulture.io import open_file

FORMATS = {
    "auto": ("a_mask.png", "1"),
    "png": ("a_mask.png", "1"),
    "png8": ("a_mask.png", "L"),
    "tiff": ("a_mask.tif", "L"),
    "g4": ("a_mask.tif", "1"),
    "pdf": ("a_mask.pdf", None),
}
BARS = np.arange(32) < np.array([8, 12, 16])[:, None, None] + np.zeros((12, 1))
THIRDS = np.uint8(np.arange(30) // 10 + np.zeros((9, 1)))


def planes_of(path):
    with open_file(path) as file:
        return [file.read(plane) for plane in file.planes()]


def statuses(rows):
    return {row.status for row in rows}


def read_table(path, separator):
    with Path(path).open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream, delimiter=separator))


@pytest.fixture
def nibabel():
    return pytest.importorskip("nibabel")


@pytest.mark.parametrize("invert", [False, True])
@pytest.mark.parametrize("name", FORMATS)
def test_a_mask_has_its_formats_depth_and_the_scale(name, invert, batch, draw):
    white = draw("a.png") ^ invert
    (row,) = batch("a.png", mask_format=name, invert=invert, spacing="200dpi")
    file, mode = FORMATS[name]
    assert Path(row.mask) == Path("out", file)
    assert_array_equal(*planes_of(row.mask), white * 255)
    if mode:
        with Image.open(row.mask) as picture:
            assert picture.mode == mode
            assert_array_equal(picture.convert("L"), white * 255)
            assert picture.info["dpi"] == pytest.approx((200, 200), rel=1e-4)


@pytest.mark.parametrize("volume", [False, True])
@pytest.mark.parametrize("name", FORMATS)
def test_a_stack_is_one_file_of_every_plane(name, volume, batch):
    tifffile.imwrite("a.tif", np.uint8(BARS) * 200, imagej=True, metadata={"axes": "ZYX"})
    rows = batch("a.tif", mask_format=name, invert=True, volume=volume, window=1)
    assert {Path(row.mask).name for row in rows} == {f"a_mask.{'pdf' if name == 'pdf' else 'tif'}"}
    assert_array_equal(planes_of(rows[0].mask), ~BARS * 255)


@pytest.mark.parametrize("invert", [False, True])
def test_scikit_image_finds_a_faxs_object_true(invert, batch, draw):
    mask = draw("a.png")
    (row,) = batch("a.png", mask_format="g4", invert=invert)
    assert_array_equal(imread(row.mask), mask)


def test_a_scanned_pdf_keeps_each_pages_pixels_and_paper(batch):
    inks = [np.tri(150, 100, dtype=bool), np.tri(60, 200, dtype=bool)]
    first, second = (Image.fromarray(np.uint8(np.where(ink, 40, 210))) for ink in inks)
    first.save("a.pdf", save_all=True, append_images=[second], resolution=100)
    for name in ("g4", "pdf"):
        rows = batch(
            "a.pdf", output=name, foreground="dark", window=1, mask_format=name, invert=True
        )
        with open_file(rows[0].mask) as file:
            for plane, ink in zip(file.planes(), inks, strict=True):
                assert_array_equal(file.read(plane) == 0, ink)
                assert plane.pixel_size.density("inch") == pytest.approx((100, 100))
    with Image.open("g4/a_mask.tif") as fax:
        assert [page.size for page in ImageSequence.Iterator(fax)] == [(100, 150), (200, 60)]


@pytest.mark.parametrize("name", ["png8", "tiff", "g4", "pdf"])
def test_class_and_object_numbers_reach_scikit_image_uninverted(name, batch):
    Image.fromarray(THIRDS * 100).save("a.png")
    (row,) = batch(
        "a.png", extras=["instances"], classes=3, window=1, mask_format=name, invert=True
    )
    assert_array_equal(imread(row.labels), THIRDS)
    assert_array_equal(imread("out/a_instances.tif"), imread(row.labels) == 2)


@pytest.mark.parametrize("volume", [False, True])
def test_a_niftis_mask_lies_where_it_does_unless_a_format_is_asked_for(volume, batch, nibabel):
    affine = np.array([[0, -0.75, 0, 9], [0.5, 0, 0, -7], [0, 0, -3, 2], [0, 0, 0, 1]])
    truth = np.stack([BARS.T, ~BARS.T], axis=-1)
    nibabel.save(nibabel.Nifti1Image(np.int16(truth) * 900, affine), "a.nii.gz")
    batch("a.nii.gz", volume=volume, window=1)
    mask = nibabel.load("out/a_mask.nii.gz")
    assert_array_equal(mask.dataobj, truth)
    assert_array_equal(mask.affine, affine)
    batch("a.nii.gz", volume=volume, window=1, mask_format="tiff")
    assert [path.name for path in Path("out").glob("a_*")] == ["a_mask.tif"]
    assert_array_equal(tifffile.imread("out/a_mask.tif"), truth.T * 255)


def test_another_encoding_redoes_the_mask_and_leaves_no_older_one(batch, draw):
    draw("a.png")
    batch("a.png")
    for forms in ({"mask_format": "png8"}, {"invert": True}, {"mask_format": "pdf"}):
        assert statuses(batch("a.png", **forms)) == {"ok"}
        assert statuses(batch("a.png", **forms)) == {"skipped"}
    assert [path.name for path in Path("out").glob("a_*")] == ["a_mask.pdf"]


@pytest.mark.parametrize("name", ["auto", "pdf"])
def test_outputs_beside_their_inputs_are_no_inputs(name, batch, nibabel):
    Path("in").mkdir()
    nibabel.save(nibabel.Nifti1Image(np.uint8(BARS.T) * 200, np.eye(4)), "in/a.nii")
    batch("in", output="in", mask_format=name)
    for output in ("in", "elsewhere"):
        assert {row.input for row in batch("in", output=output)} == {str(Path("in/a.nii"))}


def test_a_new_format_spares_the_users_file_beside_the_input(batch, draw, pixels):
    draw("a.png")
    batch("a.png", output=".")
    own = draw("a_mask.tif", width=20)
    (row,) = batch("a.png", output=".", mask_format="tiff")
    assert Path(row.mask).name == "a_png_mask.tif"
    assert_array_equal(pixels("a_mask.tif") > 100, own)


def test_semicolons_bring_decimal_commas_to_numbers_alone_also_on_resuming(batch):
    name, channels = "v1.5, 2;3.ome.tif", ["1.5", "2,5;x"]
    metadata = {"axes": "CYX", "Channel": {"Name": channels}}
    tifffile.imwrite(name, np.uint8(BARS[:2]) * 200, metadata=metadata)
    tables = "objects.csv", "v1.5, 2;3.ome_objects.csv"
    written = []
    for separator, mark, status in (";,o", ",.s", ";,s"):
        rows = batch(name, extras=["objects"], window=1, csv_separator=separator)
        assert (rows[0].status[0], batch.summary.backups) == (status, {})
        result = read_table("out/results.csv", separator)[0]
        assert (result["input"], result["object_fraction"]) == (name, f"0{mark}25")
        for table in tables:
            objects = read_table(f"out/{table}", separator)
            assert [row["channel"] for row in objects] == channels
            assert [row["x"] for row in objects] == [f"3{mark}5", f"5{mark}5"]
            assert objects[0].get("input", name) == name
        written.append([Path("out", table).read_bytes() for table in tables])
    assert written[0] == written[2]


def test_a_files_own_unit_survives_a_change_of_separator(batch):
    image = np.uint8(BARS[0]) * 200
    tifffile.imwrite("a.tif", image, imagej=True, resolution=(2, 2), metadata={"unit": "a.u."})
    for separator in ",;":
        batch("a.tif", extras=["objects"], csv_separator=separator)
        assert read_table("out/objects.csv", separator)[0]["unit"] == "a.u."


@pytest.mark.parametrize("objects", [[], ["--objects"]])
@pytest.mark.parametrize("name", ["nifti", *FORMATS])
def test_an_inverted_mask_scores_by_its_object(name, objects, nibabel, capsys):
    Path("truth").mkdir()
    Image.fromarray(BARS[1]).save("truth/a.png")
    nibabel.save(nibabel.Nifti1Image(np.uint8(BARS[0].T) * 200, np.eye(4)), "a.nii")
    Image.fromarray(np.uint8(BARS[0]) * 200).save("a.png")
    source = ["a.nii"] if name == "nifti" else ["a.png", "--mask-format", name]
    assert main(["segment", *source, "-o", "out", "--invert", "--window", "1"]) == 0
    assert main(["score", "out", "truth", "--json", *objects]) == 0
    row = json.loads(capsys.readouterr().out.splitlines()[0])
    assert (row["precision"], row["recall"]) == (1, 8 / 12)
