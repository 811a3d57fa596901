import cv2
import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

from otsuvulture.errors import InputError
from otsuvulture.io import PixelSize, Series, open_file, write_mask, write_picture
from otsuvulture.io.stacks import StackWriter


@pytest.mark.parametrize("shape", [(1, 1), (5, 13), (700, 801)])
@pytest.mark.parametrize("name", ["é.png", "é.TIF"])
def test_other_programs_read_what_is_written(shape, name, rng, tmp_path):
    path, labels = tmp_path / name, rng.integers(0, 3, shape, np.uint8)
    write_mask(path, labels == 1)
    assert_array_equal(cv2.imdecode(np.fromfile(path, np.uint8), -1), 255 * (labels == 1))
    write_picture(path, labels, classes=3)
    with Image.open(path) as picture:
        assert_array_equal(picture, labels)
    for pixels in (labels, rng.integers(0, 256, (*shape, 3), np.uint8)):
        write_picture(path, pixels)
        with Image.open(path) as picture:
            assert_array_equal(picture, pixels)


def test_class_numbers_show_as_distinct_greys(tmp_path):
    write_picture(tmp_path / "a.png", np.uint8([[0, 1, 2, 3]]), classes=4)
    assert cv2.imread(str(tmp_path / "a.png"), 0).tolist() == [[0, 85, 170, 255]]


def test_a_png_carries_the_pixel_size(tmp_path):
    write_mask(tmp_path / "a.png", np.ones((2, 2), bool), PixelSize(254, 127, "µm"))
    with Image.open(tmp_path / "a.png") as picture:
        assert_allclose(picture.info["dpi"], (100, 200), rtol=1e-4)


def test_a_lossy_or_unknown_format_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"\.png or \.tif"):
        write_mask(tmp_path / "a.jpg", np.ones((2, 2), bool))


@pytest.mark.parametrize("samples", [(), (3,)])
@pytest.mark.parametrize(
    ("axes", "ome"), [("TZC", False), ("TZ", False), ("CZ", True), ("CZ", False), ("I", False)]
)
def test_a_stack_keeps_its_axes_and_pixel_size(axes, ome, samples, rng, tmp_path):
    shape = (3, 4, 2)[: len(axes)]
    stack = rng.integers(0, 256, (*shape, 6, 3, *samples), np.uint8)
    series = Series(6, 3, axes=axes, shape=shape, pixel_size=PixelSize(0.5, 0.25, "µm", 2.0))
    with StackWriter([series], ome=ome) as writer:
        for number, plane in reversed(list(enumerate(stack.reshape(-1, 6, 3, *samples)))):
            writer.add(number, plane)
        writer.save(tmp_path / "a.tif")
    with tifffile.TiffFile(tmp_path / "a.tif") as tiff:
        assert tiff.series[0].axes == axes + "YX" + "S" * len(samples)
        assert_array_equal(tiff.asarray(), stack)
    with open_file(tmp_path / "a.tif") as file:
        assert_allclose(file.series()[0].pixel_size.density("µm"), (2, 4))


@pytest.mark.parametrize("axes", ["ZC", "CZ", "CZT", "ZTC"])
@pytest.mark.parametrize("ome", [False, True])
def test_imagej_finds_each_plane_whatever_the_order_of_the_axes(axes, ome, rng, tmp_path):
    lengths = {"T": 4, "Z": 3, "C": 2}
    shape = tuple(lengths[axis] for axis in axes)
    stack = rng.integers(0, 256, (*shape, 6, 5), np.uint8)
    series = Series(6, 5, axes=axes, shape=shape, pixel_size=PixelSize(0.5, 0.25, "µm", 2.0))
    with StackWriter([series], ome=ome) as writer:
        for number, plane in enumerate(stack.reshape(-1, 6, 5)):
            writer.add(number, plane)
        writer.save(tmp_path / "a.tif")
    assert_array_equal(tifffile.imread(tmp_path / "a.tif"), stack)
    with tifffile.TiffFile(tmp_path / "a.tif", is_ome=False) as tiff:
        order = "".join(axis for axis in "TZC" if axis in axes)
        assert tiff.series[0].axes == order + "YX"
        assert_array_equal(tiff.asarray(), np.einsum(f"{axes}YX->{order}YX", stack))
        assert (tiff.imagej_metadata["spacing"], tiff.imagej_metadata["unit"]) == (2, "micron")
        assert tiff.pages.first.resolution == (2, 4)


@pytest.mark.parametrize("tops", [(70_000, 3), (3, 70_000), (300, 0), (0, 65_535)])
def test_the_largest_number_in_any_plane_decides_the_labels_type(tops, tmp_path):
    stack = np.int32(tops)[:, None, None] * np.eye(5, dtype=np.int32)
    with StackWriter([Series(5, 5, axes="Z", shape=(2,))]) as writer:
        for number, plane in enumerate(stack):
            writer.add(number, plane)
        writer.save(tmp_path / "a.tif")
    right = stack.astype(np.uint32 if 70_000 in tops else np.uint16)
    assert_array_equal(tifffile.imread(tmp_path / "a.tif"), right, strict=True)
