import sys

import imagecodecs
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pydicom import Dataset, uid
from pydicom.dataset import FileMetaDataset
from pydicom.encaps import encapsulate

from otsuvulture.errors import InputError
from otsuvulture.images import PixelSize, open_image, read_image


def dataset(pixels, photometric="MONOCHROME2", bits=None, **attributes):
    made = Dataset()
    made.file_meta = FileMetaDataset()
    made.SOPClassUID = uid.SecondaryCaptureImageStorage
    made.set_pixel_data(pixels, photometric, bits or 8 * pixels.itemsize)
    for name, value in attributes.items():
        setattr(made, name, value)
    return made


def save(made, path):
    made.save_as(path, enforce_file_format=True)
    return path


def test_values_are_rescaled_and_the_spacing_is_row_first(file):
    facts = {"RescaleSlope": 2, "RescaleIntercept": -1024, "PixelSpacing": [0.5, 0.25]}
    save(dataset(np.uint16([[0, 40000]]), **facts), file)
    assert read_image(file).tolist() == [[-1024, 78976]]
    with open_image(file) as image:
        assert image.pixel_size == PixelSize(0.25, 0.5, "mm")


def test_monochrome1_is_inverted_over_the_stored_bits(file):
    save(dataset(np.uint16([[0, 4000]]), "MONOCHROME1", 12), file)
    assert read_image(file).tolist() == [[4095, 95]]


def test_each_frame_has_its_own_rescale(file, shown):
    groups = [Dataset(), Dataset()]
    for slope, group in zip((0.5, 3), groups, strict=True):
        group.PixelValueTransformationSequence = [Dataset()]
        group.PixelValueTransformationSequence[0].RescaleSlope = slope
    save(dataset(np.full((2, 1, 1), 5, np.uint16), PerFrameFunctionalGroupsSequence=groups), file)
    assert [plane.item() for plane in shown(file)] == [2.5, 15]


def test_ybr_is_shown_as_rgb(file, shown):
    save(dataset(np.uint8([[[76, 85, 255], [90, 128, 128]]]), "YBR_FULL"), file)
    assert_allclose(shown(file)[0], [[[255, 0, 0], [90, 90, 90]]], atol=2)


def test_a_palette_is_applied(file, shown):
    made = dataset(np.uint8([[0, 1]]), "PALETTE COLOR")
    for colour, entries in {"Red": (1, 2), "Green": (300, 400), "Blue": (5, 6)}.items():
        made.add_new(f"{colour}PaletteColorLookupTableDescriptor", "US", [2, 0, 16])
        made.add_new(f"{colour}PaletteColorLookupTableData", "OW", np.uint16(entries).tobytes())
    assert shown(save(made, file))[0].tolist() == [[[1, 300, 5], [2, 400, 6]]]


@pytest.mark.parametrize("syntax", [uid.JPEGLosslessSV1, uid.JPEGLSLossless])
def test_lossless_jpeg_frames_keep_their_sign(syntax, rng, file, shown):
    frames = rng.integers(-2000, 2000, (2, 8, 9), np.int16)
    made, stored = dataset(frames, bits=12), frames.view(np.uint16) & 4095
    encode = (
        imagecodecs.ljpeg_encode if syntax == uid.JPEGLosslessSV1 else imagecodecs.jpegls_encode
    )
    made.PixelData = encapsulate([bytes(encode(frame)) for frame in stored])
    made.file_meta.TransferSyntaxUID = syntax
    assert_array_equal(shown(save(made, file)), frames)


@pytest.mark.parametrize("implicit", [True, False])
def test_a_file_without_a_preamble_is_read(implicit, grey, file):
    made = dataset(grey, ImageType="ORIGINAL")
    made.file_meta = FileMetaDataset()
    made.save_as(file, implicit_vr=implicit, little_endian=True)
    assert_array_equal(read_image(file), grey)


def test_a_truncated_file_is_an_error(grey, file):
    whole = save(dataset(grey), file).read_bytes()
    for length in range(140, len(whole), 61):
        file.write_bytes(whole[:length])
        with pytest.raises(InputError, match=file.name):
            read_image(file)


def test_a_missing_extra_is_named(grey, file, monkeypatch):
    save(dataset(grey), file)
    monkeypatch.setitem(sys.modules, "pydicom", None)
    with pytest.raises(InputError, match=r"pip install .*formats"):
        read_image(file)
