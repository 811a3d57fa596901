"""Numbers that depend on which pixels, planes and channels take part."""

import csv
from pathlib import Path

import cv2
import numpy as np
import pytest
import tifffile
from containers import pdf, pdf_page, pdf_picture
from drawing import dice, page
from skimage.color import rgb2hed

import otsuvulture as ov
from otsuvulture.cli.main import main
from otsuvulture.io import read_mask


def segment(*words, table="results"):
    assert main(["segment", *map(str, words), "-o", "out", "--overwrite"]) == 0
    with Path(f"out/{table}.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def discs(rng, contrast=400, side=240):
    """36 bright discs, in noise of 10."""
    drawn = np.zeros((side, side), np.uint8)
    for x, y in np.ndindex(6, 6):
        cv2.circle(drawn, (20 + 40 * x, 20 + 40 * y), 8, 1, -1)
    return (rng.normal(500, 10, drawn.shape) + contrast * drawn.astype(float)).astype(np.uint16)


def write_pdf(pages):
    height, width = pages[0].shape[:2]
    drawing = f"{width} 0 0 {height} 0 0 cm /X{{}} Do"
    made = [pdf_page(width, height, drawing.format(3 + n)) for n in range(len(pages))]
    with Path("a.pdf").open("wb") as file:
        file.write(pdf(made, [pdf_picture(each) for each in pages]))


@pytest.mark.parametrize("flags", [["--region", "0,0,10,10"], ["--roi", "r.tif"], ["--ignore", 7]])
def test_shares_are_of_the_pixels_that_take_part(flags):
    image = np.full((400, 400), 7, np.uint8)
    image[:10, :10], image[2:6, 2:7] = 50, 200
    tifffile.imwrite("a.tif", image)
    tifffile.imwrite("r.tif", np.uint8(image > 7))
    (row,) = segment("a.tif", "--window", 1, *flags)
    assert (float(row["object_fraction"]), row["warnings"]) == (0.2, "")


def test_intensity_is_that_of_the_segmented_stain():
    image = np.full((40, 80, 3), 245, np.uint8)
    image[10:30, 10:30], image[10:30, 50:70] = (150, 110, 70), (90, 50, 20)
    tifffile.imwrite("a.tif", image)
    rows = segment("a.tif", "--channel", "dab", "--window", 1, "--objects", table="objects")
    expected = rgb2hed(image)[20, [20, 60], 2]
    for column in ("intensity_mean", "mean_intensity", "intensity_max"):
        assert [float(row[column]) for row in rows] == pytest.approx(expected, rel=1e-3)
    assert [float(row["intensity_mean-red"]) for row in rows] == [150, 90]


@pytest.mark.parametrize(("flag", "words"), [("--pool", "pooled"), ("--volume", "no Z axis")])
def test_a_flag_that_has_nothing_to_join_is_warned_of(rng, flag, words):
    tifffile.imwrite("a.tif", discs(rng))
    tifffile.imwrite("b.tif", np.array([discs(rng)] * 2), metadata={"axes": "ZYX"}, imagej=True)
    flat, *deep = segment("a.tif", "b.tif", flag)
    assert words in flat["warnings"]
    assert not any(row["warnings"] for row in deep)


def test_padding_outside_the_region_has_no_say_in_a_two_valued_pages_polarity():
    truth = page("plain", 0)[1]
    padded = np.pad(np.where(truth, 0, 255).astype(np.uint8), 300)
    tifffile.imwrite("a.tif", padded)
    (row,) = segment("a.tif", "--preset", "auto", "--region", "300,300,520,400")
    assert dice(read_mask(row["mask"]), np.pad(truth, 300)) > 0.99


@pytest.mark.parametrize(("count", "place"), [(20, 19), (20, 0), (70, 37)])
def test_a_series_is_judged_by_the_frames_that_hold_objects(rng, count, place):
    shading = np.linspace(0, 150, 240).astype(np.uint16)
    frames = np.array([discs(rng, 400 * (n == place)) + shading for n in range(count)])
    tifffile.imwrite("a.tif", frames, metadata={"axes": "TYX"}, imagej=True)
    rows = segment("a.tif", "--preset", "auto", "--objects", "--jobs", 1)
    assert [int(row["objects"]) for row in rows] == [36 * (n == place) for n in range(count)]


@pytest.mark.parametrize("noise", [0, 3])
def test_a_documents_blank_backs_have_no_say(rng, noise):
    front, truth = page("shadowed", 0)
    backs = rng.normal(235, noise, (5, *front.shape)).astype(np.uint8)
    backs[:, 100:102, 100:102] = 0  # dust
    write_pdf([each for back in backs for each in (front, back)])
    shares = [float(row["object_fraction"]) for row in segment("a.pdf", "--preset", "auto")]
    assert shares == pytest.approx([truth.mean(), 0] * 5, abs=0.02)


@pytest.mark.parametrize("place", [0, 1, 11])
def test_a_grey_page_among_two_valued_ones_is_prepared_as_it_would_be_alone(place):
    grey, truth = page("shadowed", 0)
    pages = [np.where(truth, 0, 255).astype(np.uint8)] * 12
    pages[place] = grey
    write_pdf([grey])
    (alone,) = segment("a.pdf", "--preset", "auto")
    write_pdf(pages)
    shares = [float(row["object_fraction"]) for row in segment("a.pdf", "--preset", "auto")]
    assert shares.pop(place) == float(alone["object_fraction"])
    assert shares == [truth.mean()] * 11


def test_each_plane_of_a_two_channel_series_is_decoded_a_few_times(rng, monkeypatch):
    from otsuvulture.io import ImageFile

    frames = rng.integers(0, 200, (30, 2, 8, 8), np.uint8)
    tifffile.imwrite("a.tif", frames, metadata={"axes": "TCYX"}, imagej=True)
    calls = []
    for name in ("planes", "decode"):
        real = getattr(ImageFile, name)
        monkeypatch.setattr(ImageFile, name, lambda *a, n=name, f=real: calls.append(n) or f(*a))
    ov.segment_files("a.tif", "out", channel=1, objects=True, method="otsu")
    assert (calls.count("planes"), calls.count("decode")) == (1, 90)
