import gzip
import io

import nibabel
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from otsuvulture.errors import InputError
from otsuvulture.io import PixelSize, open_file, read_image
from otsuvulture.io.gzipped import GzipReader
from otsuvulture.io.nifti_writer import NiftiWriter

OBLIQUE = np.array([[0, -0.8, 0, 9], [0.5, 0, 0, -7], [0, 0, -3, 2], [0, 0, 0, 1]])


def volume(data, kind=nibabel.Nifti1Image, order="<", affine=OBLIQUE, units=("mm", "msec")):
    image = kind(data, affine, kind.header_class(endianness=order), dtype=data.dtype)
    image.header.set_xyzt_units(*units)
    return image


def planes_of(data):
    return data.T.reshape(-1, data.shape[1], data.shape[0])


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("kind", [nibabel.Nifti1Image, nibabel.Nifti2Image])
def test_a_volume_in_time_is_read_slice_by_slice(kind, order, pack, rng, file, shown):
    data = rng.integers(-999, 999, (5, 4, 3, 2), np.int16)
    image = volume(data, kind, order)
    image.header["pixdim"][4] = 1500
    image.header.extensions.append(nibabel.nifti1.Nifti1Extension("comment", b"a note"))
    file.write_bytes(pack(image.to_bytes()))
    assert_array_equal(shown(file), planes_of(data), strict=True)
    with open_file(file) as opened:
        (series,) = opened.series()
    assert (series.axes, series.shape, series.frame_seconds) == ("TZ", (2, 3), 1.5)
    assert series.pixel_size == PixelSize(0.5, 0.8, "mm", 3)


def test_the_slope_and_the_intercept_apply(rng, file, shown):
    data = rng.normal(500, 20, (5, 4, 3))
    file.write_bytes(nibabel.Nifti1Image(data, OBLIQUE, dtype=np.int16).to_bytes())
    assert_allclose(shown(file), planes_of(data), atol=0.01)


def test_colour_voxels_are_colour(rgb, file):
    data = rgb.view([(name, "u1") for name in "RGB"])[..., 0].T
    file.write_bytes(volume(data).to_bytes())
    assert_array_equal(read_image(file, as_gray=False), rgb)


@pytest.mark.parametrize(
    ("unit", "affine", "size"),
    [
        ("micron", OBLIQUE, PixelSize(0.5, 0.8, "µm", 3)),
        ("unknown", OBLIQUE, PixelSize(0.5, 0.8, "mm", 3)),
        ("mm", np.eye(4), PixelSize(1, 1, "mm", 1)),
        ("unknown", np.eye(4), None),
    ],
)
def test_steps_without_a_unit_are_millimetres_unless_all_are_one(unit, affine, size, file):
    file.write_bytes(volume(np.ones((5, 4, 3), "u1"), affine=affine, units=[unit]).to_bytes())
    with open_file(file) as opened:
        assert opened.planes()[0].pixel_size == size


def test_complex_voxels_are_refused(file):
    file.write_bytes(volume(np.ones((5, 4), np.complex64)).to_bytes())
    with pytest.raises(InputError, match="magnitude"):
        read_image(file)


def test_a_wrong_checksum_is_an_error(rng, file, shown):
    data = bytearray(gzip.compress(volume(rng.random((90, 90, 9))).to_bytes(), 0))
    data[-5000] ^= 1
    file.write_bytes(data)
    with pytest.raises(InputError, match="damaged"):
        shown(file)


def test_gzip_in_several_members_with_padding_is_read(rng, file, shown):
    data = rng.random((9, 8, 7))
    whole = volume(data).to_bytes()
    file.write_bytes(gzip.compress(whole[:999]) + gzip.compress(whole[999:]) + bytes(9))
    assert_array_equal(shown(file), planes_of(data))


def test_reading_gzip_backwards_does_not_start_again_for_each_part(rng):
    class Counting(io.BytesIO):
        total = 0

        def read(self, size):
            self.total += len(data := super().read(size))
            return data

    data, part = rng.bytes(20_000_000), 400_000
    stream = Counting(gzip.compress(data, 0))
    reader = GzipReader(stream)
    for start in reversed(range(0, len(data), part)):
        assert reader.read(start, part) == data[start : start + part]
    assert stream.total < 3 * len(data)  # From the start each time, it would be 25 times.


def write_like(source, target, convert, channel=None):
    with (
        open_file(source) as file,
        NiftiWriter(file.nifti_header, *file.series(channel)) as writer,
    ):
        for number, plane in reversed(list(enumerate(file.planes(channel)))):
            writer.add(number, convert(file.read(plane)))
        writer.save(target)
    return nibabel.load(source), nibabel.load(target)


def assert_same_place(ours, theirs):
    for form in ("get_sform", "get_qform"):
        np.testing.assert_equal(*(getattr(each, form)(coded=True) for each in (ours, theirs)))
    assert_array_equal(ours.affine, theirs.affine)
    assert ours.header.get_zooms() == theirs.header.get_zooms()
    assert ours.header.get_xyzt_units() == theirs.header.get_xyzt_units()


@pytest.mark.parametrize("name", ["mask.nii", "mask.nii.gz"])
@pytest.mark.parametrize("kind", [nibabel.Nifti1Image, nibabel.Nifti2Image])
@pytest.mark.parametrize("shape", [(5, 4), (5, 4, 1), (5, 4, 3, 2), (5, 4, 3, 1, 2)])
def test_a_mask_has_its_sources_shape_and_both_affines(shape, kind, name, rng, tmp_path):
    image = volume(rng.normal(500, 20, shape), kind, ">")
    image.set_qform(OBLIQUE * [[1], [-1], [1], [1]], "scanner")
    image.set_sform(OBLIQUE, "mni")
    image.to_filename(tmp_path / "a.nii", dtype=np.int16)
    source, mask = write_like(tmp_path / "a.nii", tmp_path / name, lambda plane: plane > 500)
    assert_array_equal(mask.dataobj, np.uint8(source.get_fdata() > 500), strict=True)
    assert_same_place(mask, source)


def test_object_numbers_of_one_channel_keep_their_values(rng, tmp_path):
    data = rng.integers(0, 100_000, (5, 4, 3, 1, 2), np.int32)
    volume(data).to_filename(tmp_path / "a.nii")
    _, numbers = write_like(tmp_path / "a.nii", tmp_path / "b.nii", np.array, channel=2)
    assert_array_equal(numbers.dataobj, data[..., 1:], strict=True)


@pytest.mark.parametrize("name", ["anatomical.nii", "example4d.nii.gz"])
def test_real_volumes_and_their_masks_agree_with_nibabel(name, outside_data, tmp_path, shown):
    path = outside_data / "containers" / name
    source, mask = write_like(path, tmp_path / name, lambda plane: plane > 400)
    assert_array_equal(shown(path), planes_of(source.get_fdata()))
    assert_array_equal(mask.dataobj, source.get_fdata() > 400)
    assert_same_place(mask, source)


@pytest.mark.parametrize(
    ("pixdim", "sform", "has_qform", "right"),
    [
        ((1, 1, 1), OBLIQUE, False, (0.5, 0.8, 3)),
        ((1, 1, 1), OBLIQUE, True, (0.5, 0.8, 3)),
        ((2, 2, 2), OBLIQUE, False, (0.5, 0.8, 3)),
        ((2, 2, 2), OBLIQUE, True, (2, 2, 2)),
        ((2, 2, 2), np.eye(4), False, (2, 2, 2)),
        ((2, 2, 2), np.zeros((4, 4)), False, (2, 2, 2)),
    ],
)
def test_the_voxel_size_where_the_header_disagrees(pixdim, sform, has_qform, right, file):
    header = nibabel.Nifti1Header()
    header.set_data_shape((2, 2, 2))
    header.set_zooms(pixdim)
    header.set_sform(sform)
    header["qform_code"] = has_qform
    file.write_bytes(header.binaryblock + bytes(36))
    with open_file(file) as opened:
        assert opened.series()[0].pixel_size == PixelSize(*right[:2], "mm", right[2])
