"""Scales and channels, from a file through the command to its table and its mask."""

import csv
import struct

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import ExifTags, Image

from otsuvulture.cli.main import main
from otsuvulture.io import PixelSize, open_file, read_image, write_mask

SQUARE = np.pad(np.full((20, 20), 200, np.uint8), 22)


def measured(path, *flags):
    """Give the rows of the objects table, and the pixel size that the mask states."""
    folder = path.parent / "out"
    assert (
        main(["segment", str(path), "-o", str(folder), "--objects", "--window", "1", *flags]) == 0
    )
    with next(folder.glob("*_objects.csv")).open(encoding="utf-8-sig") as table:
        rows = list(csv.DictReader(table))
    with open_file(next(folder.glob("*_mask.*"))) as mask:
        return rows, mask.series()[0].pixel_size


def imagej(facts, resolution=(1, 1), unit="NONE"):
    description = "ImageJ=1.53t\n" + facts.replace(" ", "\n")
    return {"description": description, "resolution": resolution, "resolutionunit": unit}


def tagged(code, contents):
    contents = contents.encode("cp1252") if isinstance(contents, str) else contents
    return {"extratags": [(code, 7, len(contents), contents, True)], "resolution": (300, 300)}


def tvips(size):
    first, second = (
        np.zeros(1, fields)
        for fields in (tifffile.TIFF.TVIPS_HEADER_V1, tifffile.TIFF.TVIPS_HEADER_V2)
    )
    first["Version"], second["Magic"] = 2, 0xAAAAAAAA
    second["PixelSizeX"] = second["PixelSizeY"] = size
    return tagged(37706, first.tobytes() + second.tobytes())


ZEISS = "0\r\n0\r\n0\r\n1.25e-010\r\nAP_PIXEL_SIZE\r\nPixel Size = 125.0 pm\r\n"
EER = '<metadata><item name="sensorPixelSize.width" unit="m">2e-9</item></metadata>'
SCALES = {
    "Micro-Manager": (imagej("unit=um", (2000, 2000), "CENTIMETER"), 10_000, "µm"),
    "um alone": (imagej("unit=um", (2, 2)), 100, "µm"),
    "two units": (imagej("unit=micron yunit=nm", (2, 0.002)), 100, "µm"),
    "a time down the image": (imagej("unit=micron yunit=sec", (2, 2)), 400, "pixel"),
    "escaped Å": (imagej(r"unit=\u00C5 yunit=nm", (0.1, 1)), 40_000, "Å"),
    "the Å sign": (imagej(r"unit=\u212B", (0.1, 0.1)), 40_000, "Å"),
    "Å in words": (imagej("unit=Angstroms", (0.1, 0.1)), 40_000, "Å"),
    "FEI": (tagged(34682, "[Scan]\r\nPixelWidth=2e-009\r\nPixelHeight=3e-009\r\n"), 2400, "nm"),
    "Zeiss": (
        tagged(34118, ZEISS + "AP_IMAGE_PIXEL_SIZE\r\nImage Pixel Size = 1.5 µm\r\n"),
        9e8,
        "nm",
    ),
    "older Zeiss": (tagged(34118, ZEISS), 1600, "nm"),
    "TVIPS": (tvips(2), 1600, "nm"),
    "EER": (tagged(65001, EER) | {"bigtiff": True}, 1600, "nm"),
}


@pytest.mark.parametrize("kind", SCALES)
def test_a_tiffs_scale_reaches_the_table_and_the_mask(kind, tmp_path):
    options, area, unit = SCALES[kind]
    tifffile.imwrite(tmp_path / "a.tif", SQUARE, metadata=None, **options)
    (row,), size = measured(tmp_path / "a.tif")
    assert (float(row["area"]), row["unit"]) == (pytest.approx(area), unit)
    assert (size and 400 / np.prod(size.density(unit))) == (
        None if unit == "pixel" else pytest.approx(area, rel=1e-4)
    )


@pytest.mark.parametrize(("exponent", "size"), [(-9, PixelSize(1, 1, "nm")), (0, None)])
def test_olympus_states_a_scale_or_one_metre(exponent, size, file):
    block = struct.pack("<4s54xHhhI10xhdd84x", b"SIS0", 1, 1, 0, 0, exponent, 1, 1)
    tifffile.imwrite(file, SQUARE, extratags=tagged(33560, block)["extratags"])
    contents = bytearray(file.read_bytes())
    start = contents.index(b"SIS0")
    struct.pack_into("<I", contents, start + 64, start + 68)
    file.write_bytes(contents)
    with open_file(file) as image:
        assert image.series()[0].pixel_size == size


def test_the_step_between_slices_has_a_unit_of_its_own(tmp_path):
    facts = {"axes": "ZYX", "unit": "um", "zunit": "nm", "spacing": 250}
    tifffile.imwrite(tmp_path / "a.tif", bars(2), imagej=True, metadata=facts)
    assert measured(tmp_path / "a.tif")[1].z == pytest.approx(0.25)


@pytest.mark.parametrize(
    ("facts", "mean"),
    [
        ("cf=0 c0=-32768.0 c1=1.0", 300),
        ("cf=0 c0=1.0 c1=0.5", 16535),
        ("cf=0 c0=9.0 c1=-1.0", 33068),
        ("cf=1 c0=1.0 c1=2.0 c2=3.0", 33068),
    ],
)
def test_a_rising_straight_calibration_is_applied(facts, mean, tmp_path):
    stored = SQUARE.astype(np.uint16) + 32868
    tifffile.imwrite(tmp_path / "a.tif", stored, metadata=None, **imagej(facts))
    assert float(measured(tmp_path / "a.tif")[0][0]["mean_intensity"]) == mean


@pytest.mark.parametrize(
    ("suffix", "dpi", "exposed", "area"),
    [
        ("jpg", (400, 200), False, 0.005),
        ("jpg", (300, 300), True, 400),
        ("png", (300, 300), True, 400),
        ("tif", (300, 300), True, 400),
        ("tif", (200, 200), False, 0.01),
        ("jpg", (20_000, 20_000), True, 1e-6),
    ],
)
def test_dpi_is_a_scale_unless_a_camera_meant_it_for_printing(suffix, dpi, exposed, area, tmp_path):
    exif, path = Image.Exif(), tmp_path / f"a.{suffix}"
    exif.update({271: "Maker", 282: dpi[0], 283: dpi[1], 296: 2})
    if exposed:
        exif[ExifTags.IFD.Exif] = {ExifTags.Base.ExposureTime: 0.01}
    Image.fromarray(SQUARE).save(
        path, exif=exif.tobytes(), **({} if suffix == "jpg" else {"dpi": dpi})
    )
    (row,), size = measured(path)
    assert float(row["area"]) == pytest.approx(area)
    if area == 400:
        assert size is None
    else:
        assert_allclose(size.density("inch"), dpi, rtol=1e-4)


def test_a_png_mask_has_no_scale_rather_than_a_rounded_one(tmp_path):
    write_mask(tmp_path / "a.png", SQUARE > 0, PixelSize(0.3, 0.3, "m"))
    with Image.open(tmp_path / "a.png") as picture:
        assert "dpi" not in picture.info


def bars(count):
    return np.array([np.roll(SQUARE, 3 * step, axis=1) for step in range(count)])


@pytest.mark.parametrize("planar", ["contig", "separate"])
@pytest.mark.parametrize("count", [4, 5])
def test_bands_beyond_rgb_are_channels(count, planar, tmp_path):
    path, bands = tmp_path / "a.tif", bars(count)
    stored = bands if planar == "separate" else np.moveaxis(bands, 0, -1)
    extras = ["unspecified"] * (count - 3)
    tifffile.imwrite(path, stored, photometric="rgb", planarconfig=planar, extrasamples=extras)
    assert [row["channel"] for row in measured(path)[0]] == ["red", "green", "blue", "4", "5"][
        :count
    ]
    assert_array_equal(read_image(path, channel=count), bands[-1])
    assert_array_equal(read_image(path, channel="green"), bands[1])


def test_padding_and_undeclared_alpha_are_no_bands(rgb, file, shown):
    Image.fromarray(rgb).convert("RGBX").save(file, "TIFF")
    assert_array_equal(shown(file), [rgb])
    tifffile.imwrite(file, np.dstack([rgb, 255 * (rgb[..., 0] > 9).astype("u1")]), metadata=None)
    entry = struct.pack("<HH", 338, 3)
    file.write_bytes(file.read_bytes().replace(entry, struct.pack("<HH", 339 + 999, 3), 1))
    assert_array_equal(shown(file), [rgb])


def write_lsm(path, stack):
    """Draw a Zeiss file of axes ZCYX: RGB pages, each followed by its thumbnail."""
    count = stack.shape[1]
    facts = np.zeros(1, tifffile.TIFF.CZ_LSMINFO)
    facts["MagicNumber"], facts["StructureSize"] = 0x0400494C, facts.nbytes
    for name, value in zip(("Z", "Channels", "Y", "X", "Time"), (*stack.shape, 1), strict=True):
        facts[f"Dimension{name}"] = value
    facts["VoxelSizeX"], facts["VoxelSizeY"], facts["VoxelSizeZ"] = 5e-7, 5e-7, 2e-6
    facts["OffsetChannelColors"] = place = 1 << 18
    with tifffile.TiffWriter(path) as writer:
        options = {"photometric": "rgb", "planarconfig": "separate", "metadata": None}
        for planes in stack:
            extras = ["unspecified"] * (count - 3)
            tags = tagged(34412, facts.tobytes())["extratags"]
            writer.write(planes, extratags=tags, extrasamples=extras, **options)
            writer.write(planes[:3, ::8, ::8], subfiletype=1, **options)
    tints = bytes([0, 0, 255, 0, 0, 255, 0, 0, 255, 0, 0, 0, 255, 255, 255, 0])[: 4 * count]
    names = b"".join(struct.pack("<I", 4) + b"Ch%d\0" % (n + 1) for n in range(count))
    head = struct.pack("<6I", 24 + len(tints + names), count, count, 24, 24 + len(tints), 0)
    path.write_bytes(path.read_bytes().ljust(place, b"\0") + head + tints + names)


@pytest.mark.parametrize("count", [3, 4])
def test_the_samples_of_an_lsm_are_channels(count, tmp_path, shown):
    path, stack = tmp_path / "a.lsm", bars(2 * count).reshape(2, count, 64, 64)
    write_lsm(path, stack)
    assert_array_equal(shown(path), stack.reshape(-1, 64, 64))
    for channel in (3, "ch3", "red"):
        assert_array_equal(shown(path, channel), stack[:, 2])
    rows, size = measured(path)
    assert [row["channel"] for row in rows] == ["Ch1", "Ch2", "Ch3", "Ch4"][:count] * 2
    assert_allclose([float(row["area"]) for row in rows], 100)
    assert_allclose((size.x, size.y, size.z), (0.5, 0.5, 2))


@pytest.mark.parametrize(("axis", "step"), [("slices", 1), ("frames", None)])
def test_imagej_leaves_out_a_spacing_of_1(axis, step, tmp_path):
    facts = imagej(f"images=5 {axis}=5 unit=micron", (4, 4))
    tifffile.imwrite(tmp_path / "a.tif", np.array([SQUARE] * 5), metadata=None, **facts)
    with open_file(tmp_path / "a.tif") as file:
        assert file.series()[0].pixel_size == PixelSize(0.25, 0.25, "µm", step)


@pytest.mark.parametrize(
    ("is_ome", "unit", "seconds"),
    [
        *((True, *each) for each in {"µs": 1e-6, "ns": 1e-9, "d": 86400, "min": 60}.items()),
        *((False, *each) for each in {"\\u00B5s": 1e-6, "usec": 1e-6, "Hours": 3600}.items()),
    ],
)
def test_the_frame_interval_reaches_the_mask_in_seconds(is_ome, unit, seconds, tmp_path):
    keys = ("TimeIncrement", "TimeIncrementUnit") if is_ome else ("finterval", "tunit")
    metadata = {"axes": "TYX", keys[0]: 500, keys[1]: unit}
    path = tmp_path / "a.tif"
    tifffile.imwrite(path, np.array([SQUARE] * 2), ome=is_ome, imagej=not is_ome, metadata=metadata)
    measured(path)
    with open_file(tmp_path / "out" / "a_mask.tif") as file:
        assert file.series()[0].frame_seconds == pytest.approx(500 * seconds)
