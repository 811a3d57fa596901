"""What holds for PDF, CZI, LIF, ND2 and NIfTI alike."""

import csv
import gzip
import subprocess
import sys

import nibabel
import numpy as np
import pytest
from containers import czi, czi_tile, lif, lif_image, nd2, pdf, pdf_page, pdf_picture
from numpy.testing import assert_array_equal

from otsuvulture.errors import InputError
from otsuvulture.io import open_file, read_image

OBJECTS = np.zeros((2, 20, 30), bool)
OBJECTS[0, :, :12] = OBJECTS[1, 12:] = True
STACK = np.where(OBJECTS, 200, 20).astype(np.uint8)
NIFTI = nibabel.Nifti1Image(STACK.T, np.eye(4)).to_bytes()
FILES = {
    "a.pdf": pdf(
        [pdf_page(30, 20, f"30 0 0 20 0 0 cm /X{number} Do") for number in (3, 4)],
        [*map(pdf_picture, STACK)],
    ),
    "b.czi": czi([czi_tile(plane, S=number) for number, plane in enumerate(STACK)]),
    "c.lif": lif([lif_image(plane, "YX") for plane in STACK]),
    "d.nd2": nd2(STACK[..., None], "Z"),
    "e.nii": NIFTI,
    "f.nii.gz": gzip.compress(NIFTI),
}


@pytest.mark.parametrize("name", FILES)
def test_a_file_cut_anywhere_is_an_error_on_opening(name, file):
    whole = FILES[name]
    for length in [*range(0, len(whole) - 2, 1 + len(whole) // 150), len(whole) - 2]:
        file.write_bytes(whole[:length])
        with pytest.raises(InputError), open_file(file):
            pass


@pytest.mark.parametrize("name", FILES)
def test_the_pixel_limit_holds(name, file):
    file.write_bytes(FILES[name])
    assert_array_equal(read_image(file, plane=1, max_pixels=600), STACK[1])
    with pytest.raises(InputError, match="is 30 x 20 pixels, past the limit"):
        read_image(file, max_pixels=599)


@pytest.mark.parametrize(
    ("name", "library"),
    [("b.czi", "czifile"), ("c.lif", "liffile"), ("d.nd2", "nd2"), ("f.nii.gz", "nibabel")],
)
def test_a_missing_extra_is_named(name, library, file, monkeypatch):
    file.write_bytes(FILES[name])
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(InputError, match=r"pip install .*formats"):
        read_image(file)


def test_other_files_load_none_of_these_readers():
    program = (
        "import sys, otsuvulture as ov; ov.read_image(ov.sample_path('coins')); "
        "print({'pypdfium2', 'czifile', 'liffile', 'nd2', 'nibabel'} & {*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "set()"


def test_the_command_finds_segments_and_resumes_them(tmp_path):
    folder, output = tmp_path / "in", tmp_path / "out"
    folder.mkdir()
    for name, data in {**FILES, "notes.txt.gz": gzip.compress(b"P1 is a word")}.items():
        (folder / name).write_bytes(data)

    def run():
        words = ["segment", folder, "-o", output, "--jobs", "1"]
        subprocess.run([sys.executable, "-m", "otsuvulture", *words], check=True)
        return {path: path.stat().st_mtime_ns for path in output.glob("*_mask.*")}

    masks = run()
    assert (len(masks), run()) == (len(FILES), masks)
    with (output / "results.csv").open(encoding="utf-8-sig") as table:
        assert [row["status"] for row in csv.DictReader(table)] == ["skipped"] * 2 * len(FILES)
    for path in masks:
        with open_file(path) as file:
            found = np.array([file.read_mask(plane) for plane in file.planes()])
        assert (found == OBJECTS).mean() > 0.94  # The local mean may move an edge by a pixel.
