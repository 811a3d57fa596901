import csv
import io
import struct
import subprocess
import sys
import zlib

import cv2
import imagecodecs
import numpy as np
import pillow_heif
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, ImageOps

from otsuvulture.errors import InputError
from otsuvulture.io import formats, open_file, read_image, read_mask, to_grey


def saved(pixels, kind, **options):
    stream = io.BytesIO()
    Image.fromarray(pixels).save(stream, kind, **options)
    return stream.getvalue()


def encoded(pixels, kind, **options):
    stream = io.BytesIO()
    if kind == "TIFF":
        tifffile.imwrite(stream, pixels, **options)
    elif kind == "NPY":
        np.save(stream, pixels)
    elif kind == "HEIF":
        pillow_heif.from_pillow(Image.fromarray(pixels)).save(stream, **options)
    else:
        return saved(pixels, kind, **options)
    return stream.getvalue()


KINDS = ["PNG", "JPEG", "TIFF", "BMP", "GIF", "WEBP", "AVIF", "PPM", "JPEG2000", "NPY", "HEIF"]


@pytest.mark.parametrize("kind", KINDS)
def test_a_format_is_recognised_by_content(kind, smooth, tmp_path, shown):
    path = tmp_path / "misnamed.JPG"
    path.write_bytes(encoded(smooth, kind))
    assert np.abs(shown(path)[0] - smooth.astype(int)).mean() < 4


@pytest.mark.parametrize("kind", KINDS)
def test_a_truncated_file_is_an_error_and_silent(kind, smooth, file, capfd):
    whole = encoded(smooth, kind)
    capfd.readouterr()
    for share in (0.05, 0.3, 0.6, 0.8, 0.95):
        file.write_bytes(whole[: int(share * len(whole))])
        with pytest.raises(InputError, match=file.name):
            read_image(file)
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("kind", ["GIF", "PNG", "WEBP"])
def test_each_frame_of_an_animation_is_a_plane_and_none_may_be_missing(kind, file, shown):
    frames = [np.full((6, 8), 50 * step, np.uint8) for step in (1, 2, 3)]
    rest = [Image.fromarray(frame) for frame in frames[1:]]
    whole = saved(frames[0], kind, save_all=True, append_images=rest, lossless=True)
    file.write_bytes(whole)
    assert_array_equal([to_grey(plane) for plane in shown(file)], frames)
    for length in range(1, len(whole) - 4):
        file.write_bytes(whole[:length])
        with pytest.raises(InputError):
            shown(file)


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP", "AVIF", "TIFF", "HEIF"])
def test_orientation_is_applied(kind, orientation, smooth, file, shown):
    picture = Image.fromarray(smooth)
    picture.getexif()[274] = orientation
    if kind == "TIFF":
        options = {"extratags": [(274, "H", 1, orientation)]}
    else:
        options = {"exif": picture.getexif().tobytes()}
    file.write_bytes(encoded(smooth, kind, **options))
    upright = np.asarray(ImageOps.exif_transpose(picture), int)
    assert np.abs(shown(file)[0] - upright).mean() < 4


@pytest.mark.parametrize("samples", [1, 3])
@pytest.mark.parametrize("codec", ["png", "jpeg2k", "avif", "jpeg8"])
def test_deep_samples_keep_their_depth(codec, samples, smooth, file, shown):
    deep = (smooth[..., :samples].astype(np.uint16) * 16 + 5).squeeze()
    options = {"avif": {"bitspersample": 12}, "jpeg8": {"bitspersample": 12, "level": 98}}
    file.write_bytes(getattr(imagecodecs, f"{codec}_encode")(deep, **options.get(codec, {})))
    (plane,) = shown(file)
    assert plane.dtype == np.uint16
    assert np.abs(plane - deep.astype(int)).mean() <= (20 if codec in options else 0)


@pytest.mark.parametrize("kind", ["PNG", "GIF", "BMP", "TIFF"])
def test_an_inverted_palette_is_applied(kind, grey, file, shown):
    picture = Image.frombytes("P", grey.shape[::-1], grey.tobytes())
    picture.putpalette(np.arange(255, -1, -1, dtype=np.uint8).repeat(3).tobytes())
    picture.save(file, kind)
    assert_array_equal(shown(file)[0], 255 - grey)


@pytest.mark.parametrize("row_filter", ["NONE", "SUB", "UP", "AVG", "PAETH", "ALL"])
@pytest.mark.parametrize("dtype", ["u1", "u2"])
@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (9, 1), (70, 190), (9, 8, 3)])
def test_a_png_decodes_exactly_under_every_filter(row_filter, dtype, shape, rng, file, shown):
    pixels = rng.integers(0, np.iinfo(dtype).max, shape, dtype)
    file.write_bytes(imagecodecs.png_encode(pixels, filter=imagecodecs.PNG.FILTER[row_filter]))
    assert_array_equal(shown(file)[0], pixels, strict=True)


def test_a_png_with_a_changed_bit_is_an_error(grey, file):
    contents = bytearray(saved(grey, "PNG"))
    contents[200] ^= 4
    file.write_bytes(contents)
    with pytest.raises(InputError, match="damaged"):
        read_image(file)


def test_transparent_colours_and_deep_alpha_are_flattened(file, shown):
    file.write_bytes(saved(np.array([[10, 20]], np.uint8), "PNG", transparency=10))
    assert shown(file)[0].tolist() == [[255, 20]]
    file.write_bytes(imagecodecs.png_encode(np.array([[[7, 0], [300, 65535]]], np.uint16)))
    assert shown(file)[0].tolist() == [[65535, 300]]


@pytest.mark.parametrize("kind", ["JPEG", "TIFF", "JPEG2000"])
def test_cmyk_is_shown_as_rgb(kind, smooth, file, shown):
    inks = np.dstack([255 - smooth, smooth[..., 0] // 4])
    picture = Image.frombytes("CMYK", (64, 48), inks.tobytes())
    picture.save(file, kind)
    assert np.abs(shown(file)[0] - np.asarray(picture.convert("RGB"), int)).mean() < 2


def test_the_previews_in_a_camera_jpeg_are_not_planes(smooth, file, shown):
    preview = Image.fromarray(smooth[::2, ::2])
    file.write_bytes(saved(smooth, "MPO", save_all=True, append_images=[preview]))
    assert [plane.shape for plane in shown(file)] == [smooth.shape]


@pytest.mark.parametrize(
    ("contents", "planes"),
    [
        (b"P1\n# note\n3 1\n01 0", [[[255, 0, 255]]]),
        (b"P2 2 1 15 5 15\n", [[[85, 255]]]),
        (b"P3 1 1 1000 1 2 999", [[[[1, 2, 999]]]]),
        (b"P4 3 2\n\xa0\x40", [[[0, 255, 0], [255, 0, 255]]]),
        (b"P5 2 1 4095\n\x0f\xff\x00\x0a", [[[4095, 10]]]),
        (b"P5 1 1 255\n\nP5 1 1 255\n ", [[[10]], [[32]]]),
        (b"P6 1 1 65535\n\x01\x00\x02\x00\x03\x01", [[[[256, 512, 769]]]]),
        (b"P7\nWIDTH 2\nHEIGHT 1\nDEPTH 2\nMAXVAL 255\nENDHDR\n\x09\xff\x09\x00", [[[9, 255]]]),
        (
            b"P7\nWIDTH 1\nHEIGHT 1\nDEPTH 4\nMAXVAL 1\nTUPLTYPE CMYK\nENDHDR\n\1\0\0\0",
            [[[[0, 255, 255]]]],
        ),
        (b"Pf 1 2 -1.0\n" + struct.pack("<2f", 0.5, 7), [[[7], [0.5]]]),
        (b"PF 1 1 1.0\n" + struct.pack(">3f", 1, 2, 3), [[[[1, 2, 3]]]]),
    ],
)
def test_every_netpbm_form(contents, planes, file, shown):
    file.write_bytes(contents)
    assert [plane.tolist() for plane in shown(file)] == planes


def test_a_saved_array_may_be_a_stack_in_any_order_but_never_a_pickle(rng, tmp_path, shown):
    path, stack = tmp_path / "a.npy", np.asfortranarray(rng.random((2, 3, 6, 7)).astype(">f8"))
    np.save(path, stack)
    assert_array_equal(shown(path), stack.reshape(6, 6, 7))
    for other in (np.array([[{}]]), np.zeros(5), np.zeros((5, 5), complex)):
        np.save(path, other)
        with pytest.raises(InputError, match=r"a\.npy"):
            read_image(path)


def test_a_channel_is_picked_by_name_or_by_number_from_one(rgb, grey, file):
    file.write_bytes(saved(rgb, "PNG"))
    assert_array_equal(read_image(file, channel="Green"), rgb[..., 1])
    assert_array_equal(read_image(file, channel=3), rgb[..., 2])
    for wrong, words in ((0, "count from 1 to 3"), ("gren", "did you mean 'green'")):
        with pytest.raises(InputError, match=words):
            read_image(file, channel=wrong)
    file.write_bytes(saved(grey, "PNG"))
    assert_array_equal(read_image(file, channel="red"), grey)


@pytest.mark.parametrize("kind", KINDS)
def test_a_plane_past_the_limit_is_refused_on_opening(kind, smooth, file):
    file.write_bytes(encoded(smooth, kind))
    assert read_image(file, max_pixels=64 * 48).shape == (48, 64)
    with pytest.raises(InputError, match=r"64 x 48 .*--max-pixels"):
        read_image(file, max_pixels=64 * 48 - 1)


def test_a_header_that_claims_ten_billion_pixels_is_refused(grey, file):
    contents = bytearray(saved(grey, "PNG"))
    contents[16:24] = struct.pack(">II", 100_000, 100_000)
    contents[29:33] = struct.pack(">I", zlib.crc32(contents[12:29]))
    file.write_bytes(contents)
    with pytest.raises(InputError, match="100000 x 100000"):
        read_image(file)


@pytest.mark.parametrize("kind", ["JPEG", "BMP", "GIF", "WEBP", "AVIF", "JPEG2000"])
def test_the_limit_of_pillow_neither_applies_nor_changes(kind, smooth, file, monkeypatch):
    file.write_bytes(saved(smooth, kind))
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 10)
    assert read_image(file).shape == (48, 64)
    assert Image.MAX_IMAGE_PIXELS == 10


def test_what_is_no_image_gets_one_sentence(tmp_path):
    (tmp_path / "text.png").write_text("P1 is a note")
    (tmp_path / "empty.png").touch()
    cases = {
        "text.png": "not an image",
        "empty.png": "is empty",
        "no.png": "not exist",
        "": "folder",
    }
    for name, words in cases.items():
        with pytest.raises(InputError, match=words):
            read_image(tmp_path / name)


@pytest.mark.parametrize("form", ["ones", "jpeg", "blue", "painted black", "painted red"])
def test_a_mask_reads_the_same_however_it_was_drawn(form, file):
    mask = np.zeros((30, 30), np.uint8)
    mask[5:19, 7:22] = 1
    contents = {
        "ones": saved(mask, "PNG"),
        "jpeg": saved(255 * mask, "JPEG"),
        "blue": saved(mask[..., None] * np.uint8([0, 0, 1]), "PNG"),
        "painted black": saved(mask[..., None] * np.uint8([0, 0, 0, 255]), "PNG"),
        "painted red": saved(mask[..., None] * np.uint8([255, 0, 0, 128]), "PNG"),
    }
    file.write_bytes(contents[form])
    assert_array_equal(read_mask(file), mask == 1)


def test_a_scan_has_a_pixel_size_and_a_screenshot_has_none(grey, file):
    for kind in ("PNG", "JPEG", "BMP"):
        file.write_bytes(saved(grey, kind, dpi=(300, 600)))
        with open_file(file) as image:
            assert_allclose(image.series()[0].pixel_size.density("inch"), (300, 600), rtol=1e-4)
        file.write_bytes(saved(grey, kind, dpi=(96, 96)))
        with open_file(file) as image:
            assert image.series()[0].pixel_size is None


def independently_decoded(path):
    """The first plane from a decoder that the package does not use for this format, if any can."""
    if path.suffix == ".dcm" or path.name == "testorig12.jpg":
        return None
    if path.parent.name in ("png", "pnm", "jpeg2000", "tiff"):
        try:
            with path.open("rb") as stream, Image.open(stream) as picture:
                if ".ome." in path.name:  # Pillow takes int8 for unsigned.
                    return np.asarray(picture).view(np.int8)
                if path.name == "gradient-1c-32b.tiff":  # and uint32 for signed.
                    return np.asarray(picture).view(np.uint32)
                is_deep = picture.mode in ("I", "F") or picture.mode.startswith("I;16")
                return np.asarray(picture if is_deep else picture.convert("RGBA"))
        except (OSError, ValueError):
            pass
    if path.parent.name == "heic":
        return np.array(pillow_heif.open_heif(path))
    pixels = cv2.imread(str(path), cv2.IMREAD_UNCHANGED if "transp" in path.name else 6)
    if pixels is None:  # Older wheels lack AVIF (OpenCV's) and Zstandard (Pillow's).
        return None
    if path.name == "rot1mir0.avif" and pixels.shape[0] > pixels.shape[1]:
        pixels = pixels.swapaxes(0, 1)
    if path.name == "hopper_orientation_6.webp":  # The same picture, stored upright.
        pixels = cv2.imread(str(path.with_name("hopper.webp")))
    return pixels if pixels.ndim == 2 else pixels[..., [2, 1, 0, 3][: pixels.shape[2]]]


def test_the_outside_files_are_read_as_other_decoders_show_them(outside_data, capfd):
    folder = outside_data / "formats"
    with (folder / "index.tsv").open(encoding="utf-8") as index:
        entries = list(csv.DictReader(index, delimiter="\t"))
    unlike, compared = [], 0
    for entry in entries:
        path = folder / entry["file"]
        capfd.readouterr()
        ours = read_image(path)
        assert capfd.readouterr().err == "", path
        assert ours.shape == (int(entry["height"]), int(entry["width"])), path
        if (reference := independently_decoded(path)) is None:
            continue
        compared += 1
        step = 1 + ours.size // 100_000
        ours, theirs = ours.ravel()[::step], to_grey(reference).ravel()[::step]
        if not (np.array_equal(ours, theirs) or np.corrcoef(ours, theirs)[0, 1] > 0.995):
            unlike.append(entry["file"])
    assert compared > 0.75 * len(entries)
    assert not unlike, " ".join(unlike)


def test_the_outside_files_that_no_other_decoder_reads_match_their_twins(outside_data):
    folder = outside_data / "formats"
    deep, usual = (read_image(folder / f"jpeg/testorig{bits}.jpg") for bits in ("12", ""))
    assert np.abs(deep / 4095 * 255 - usual).mean() < 3
    assert_array_equal(
        *(read_image(folder / f"dicom/MR_small{k}.dcm") for k in ("", "_jp2klossless"))
    )
    stored = np.frombuffer((folder / "dicom/CT_small.dcm").read_bytes()[6300:39068], "<i2")
    assert_array_equal(read_image(folder / "dicom/CT_small.dcm").ravel(), stored - 1024)


NEW_FORMAT = """
import numpy as np
from otsuvulture.io import Series
from otsuvulture.io.formats import Decoder

SIGNATURES, SUFFIXES = {"ROW": rb"ROW:"}, ".row"

def open_decoder(stream, resources):
    row = np.frombuffer(stream.read()[4:], np.uint8)[None]
    return Decoder((Series(*row.shape),), lambda index: row)
"""


def test_one_new_module_adds_a_format(tmp_path):
    (tmp_path / "row.py").write_text(NEW_FORMAT)
    (tmp_path / "a.dat").write_bytes(b"ROW:\0\0\xff\xff")
    program = (
        "from otsuvulture.io import formats, read_image; formats.__path__.append('.')\n"
        "print(read_image('a.dat').tolist(), formats.is_image_suffix('.ROW'))"
    )
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True)
    assert printed.strip() == "[[0, 0, 255, 255]] True"


@pytest.mark.parametrize(
    ("head", "name"),
    [
        (b"II*\0".ljust(128, b"\0") + b"DICM", "DICOM"),
        (b"\0\0\0\x1cftypavif\0\0\0\0avifmif1miaf", "AVIF"),
        (b"\0\0\0\x18ftypheic\0\0\0\0mif1heic", "HEIF"),
    ],
)
def test_signatures_that_overlap_are_told_apart(head, name):
    assert formats.identify(head)[0] == name


def test_wrong_keywords_are_named(file):
    with pytest.raises(InputError, match="did you mean 'channel'"):
        read_image(file, chanel=1)
    with pytest.raises(InputError, match="'max_pixels' must be a number"):
        read_image(file, max_pixels=None)
