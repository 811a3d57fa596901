"""Fax TIFF and PDF of black-and-white pages."""

import re
import shutil
import subprocess

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image, ImageSequence

from otsuvulture.io import PixelSize, Series, open_file, write_mask
from otsuvulture.io.fax import FaxWriter
from otsuvulture.io.pdf_writer import PdfWriter

SIZES = [
    PixelSize(1 / 204, 1 / 98, "inch"),
    PixelSize(0.127, 0.127, "mm"),
    None,
    PixelSize(0.5, 0.5, "µm"),
]
POINTS = [(72, 144), (360.36, 324), (0.24, 0.24), (7.2, 4.8)]


@pytest.fixture
def pages(rng):
    return [rng.random(shape) > 0.2 for shape in [(196, 204), (900, 1001), (1, 1), (20, 30)]]


def series_of(pages):
    return [Series(*page.shape, pixel_size=size) for page, size in zip(pages, SIZES, strict=True)]


def write(kind, pages, path, invert=False):
    with kind(series_of(pages), invert=invert) as writer:
        for number in (2, 0, 3, 1):
            writer.add(number, pages[number])
        writer.save(path)


def test_pillow_finds_every_fax_page_with_its_resolution(pages, file, shown):
    write(FaxWriter, pages, file)
    resolutions = [(2, 204, 98), (3, 200 / 2.54, 200 / 2.54), (1, 1, 1), (3, 20_000, 20_000)]
    with Image.open(file) as tiff:
        frames = ImageSequence.Iterator(tiff)
        for frame, page, resolution in zip(frames, pages, resolutions, strict=True):
            assert (frame.mode, frame.info["compression"]) == ("1", "group4")
            assert_array_equal(frame, page)
            assert [float(frame.tag_v2[n]) for n in (296, 282, 283)] == pytest.approx(resolution)
    for ours, page in zip(shown(file), pages, strict=True):
        assert_array_equal(ours, page * 255)


def test_a_pdf_reads_back_with_its_pixels_and_paper(pages, file):
    write(PdfWriter, pages, file)
    with open_file(file) as opened:
        for plane, page, paper in zip(opened.planes(), pages, POINTS, strict=True):
            assert_array_equal(opened.read(plane), page * 255)
            size = plane.pixel_size
            assert (plane.width * size.x * 72, plane.height * size.y * 72) == pytest.approx(paper)


def test_a_scene_wider_than_any_paper_is_laid_out_at_300_dpi(pages, file):
    write_mask(file.with_suffix(".pdf"), pages[0], PixelSize(30, 30, "m"))
    with open_file(file.with_suffix(".pdf")) as opened:
        assert opened.plane(0).pixel_size.density("inch") == pytest.approx((300, 300))


@pytest.mark.skipif(not shutil.which("pdfimages"), reason="needs poppler-utils")
@pytest.mark.parametrize("invert", [False, True])
def test_poppler_finds_the_same_pages(pages, tmp_path, invert):
    path = tmp_path / "a.pdf"
    write(PdfWriter, pages, path, invert)
    facts = subprocess.run(["pdfinfo", "-l", "4", path], capture_output=True, text=True)
    papers = re.findall(r"size: +([\d.]+) x ([\d.]+) pts", facts.stdout)
    assert ([(float(w), float(h)) for w, h in papers], facts.stderr) == (POINTS, "")
    subprocess.run(["pdfimages", "-png", path, tmp_path / "page"], check=True)
    for found, page in zip(sorted(tmp_path.glob("page*")), pages, strict=True):
        with Image.open(found) as picture:
            assert_array_equal(np.array(picture) > 0, page ^ invert)


@pytest.mark.parametrize("kind", [FaxWriter, PdfWriter])
def test_with_a_page_missing_nothing_is_written(kind, pages, tmp_path):
    with kind(series_of(pages)) as writer:
        writer.add(1, pages[0])
        with pytest.raises(ValueError, match="not added"):
            writer.save(tmp_path / "a")
    assert not list(tmp_path.iterdir())
