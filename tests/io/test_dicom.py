import sys

import imagecodecs
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pydicom import Dataset, uid
from pydicom.dataset import FileMetaDataset
from pydicom.encaps import encapsulate

from otsuvulture.errors import InputError
from otsuvulture.io import PixelSize, open_file, read_image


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
    with open_file(file) as image:
        assert image.series()[0].pixel_size == PixelSize(0.25, 0.5, "mm")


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


@pytest.mark.parametrize(
    ("padding", "hidden"),
    [
        ({"Value": ("SS", -2000)}, [0]),
        ({"Value": ("US", 65536 - 2000)}, [0]),
        ({"Value": ("SS", -2000), "RangeLimit": ("SS", -1500)}, [0, 1]),
        ({"Value": ("SS", 7), "RangeLimit": ("SS", -1499)}, [2, 3]),
        ({"Value": ("SS", -3024)}, []),
    ],
)
def test_padding_is_no_data_and_is_named_by_its_stored_value(padding, hidden, file):
    made = dataset(np.int16([[-2000, -1500, -1499, 7, 8]]), RescaleIntercept=-1024)
    for name, (kind, value) in padding.items():
        made.add_new(f"PixelPadding{name}", kind, value)
    expected = np.array([-3024.0, -2524, -2523, -1017, -1016])
    expected[hidden] = np.nan
    assert_array_equal(read_image(save(made, file))[0], expected)


def functional_group(sequence, **attributes):
    group, item = Dataset(), Dataset()
    item.update(attributes)
    setattr(group, sequence, [item])
    return group


@pytest.mark.parametrize(
    ("measures", "places", "step"),
    [
        ({"SpacingBetweenSlices": 2.5, "SliceThickness": 1}, [], 2.5),
        ({"SliceThickness": 3}, [], 3),
        ({"SliceThickness": 1}, [(0, 6, 8), (0, 3, 4), (0, 0, 0)], 5),
        ({"SliceThickness": 1}, [(0, 0, 4)] * 3, None),
        ({"SliceThickness": 1}, [(0, 0, 0), (0, 0, 1), (0, 0, 9)], None),
        ({}, [], None),
    ],
)
def test_evenly_spaced_frames_are_slices(measures, places, step, file):
    shared = functional_group("PixelMeasuresSequence", PixelSpacing=[0.5, 0.25], **measures)
    made = dataset(np.zeros((3, 2, 2), np.uint16), SharedFunctionalGroupsSequence=[shared])
    made.PerFrameFunctionalGroupsSequence = [
        functional_group("PlanePositionSequence", ImagePositionPatient=list(each))
        for each in places
    ]
    with open_file(save(made, file)) as image:
        assert image.series()[0].pixel_size == PixelSize(0.25, 0.5, "mm", step)
        assert image.series()[0].axes == ("Z" if step else "I")


def compressed(pixels, photometric, syntax, stream, bits=None):
    made = dataset(pixels, "RGB" if pixels.ndim == 3 else photometric, bits)
    made.PhotometricInterpretation = photometric
    made.PixelData = encapsulate([bytes(stream)])
    made.file_meta.TransferSyntaxUID = syntax
    return made


ENCODERS = {
    uid.JPEGLSLossless: imagecodecs.jpegls_encode,
    uid.JPEG2000Lossless: lambda pixels: imagecodecs.jpeg2k_encode(
        pixels, codecformat="j2k", mct=False
    ),
    uid.JPEGLosslessSV1: lambda pixels: imagecodecs.jpeg8_encode(
        pixels, lossless=True, bitspersample=8 * pixels.itemsize
    ),
}


@pytest.mark.parametrize("syntax", ENCODERS)
@pytest.mark.parametrize(("dtype", "scale"), [("u1", 1), ("u2", 256)])
def test_compressed_ybr_is_shown_as_rgb(syntax, dtype, scale, file, shown):
    stored = np.tile(np.array([[76, 85, 255], [90, 128, 128]], dtype), (8, 4, 1)) * scale
    save(compressed(stored, "YBR_FULL", syntax, ENCODERS[syntax](stored)), file)
    assert_allclose(shown(file)[0][0, :2] / scale, [[255, 0, 0], [90, 90, 90]], atol=2)


@pytest.mark.parametrize("photometric", ["RGB", "YBR_RCT"])
def test_deep_colour_in_jpeg_2000_keeps_its_values(photometric, rng, file, shown):
    pixels = rng.integers(0, 65536, (8, 9, 3), np.uint16)
    stream = imagecodecs.jpeg2k_encode(pixels, codecformat="j2k", mct=photometric != "RGB")
    save(compressed(pixels, photometric, uid.JPEG2000Lossless, stream), file)
    assert_array_equal(shown(file)[0], pixels)


@pytest.mark.parametrize("syntax", [uid.HTJ2KLossless, uid.HTJ2KLosslessRPCL, uid.HTJ2K])
@pytest.mark.parametrize(
    ("dtype", "shape"), [("u2", (40, 50)), ("i2", (40, 50)), ("u1", (9, 8, 3))]
)
def test_high_throughput_jpeg_2000_is_read(syntax, dtype, shape, rng, file, shown):
    pixels = rng.integers(-2000, 2000, shape).astype(dtype)
    stream = imagecodecs.htj2k_encode(pixels, reversible=True)
    save(compressed(pixels, "YBR_RCT" if shape[2:] else "MONOCHROME2", syntax, stream), file)
    assert_array_equal(shown(file)[0], pixels)


def test_signed_monochrome1_stays_within_its_range(file):
    save(dataset(np.int16([[-2048, 0, 2047]]), "MONOCHROME1", 12), file)
    assert read_image(file).tolist() == [[2047, -1, -2048]]
