import cv2
import imagecodecs
import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from skimage.color import lab2rgb

from otsuvulture.errors import InputError
from otsuvulture.io import PixelSize, open_file, read_image, read_mask


@pytest.fixture
def stack(rng):
    return rng.integers(0, 4096, (2, 3, 2, 16, 18), np.uint16)


def flat(stack):
    return stack.reshape(-1, *stack.shape[-2:])


@pytest.mark.parametrize("dtype", ["u1", "i1", "u2", "i2", "u4", "i8", "f2", "f4", "f8"])
@pytest.mark.parametrize(
    "options",
    [{}, {"bigtiff": True, "byteorder": ">"}, {"compression": "lzw", "tile": (16, 16)}],
    ids=["plain", "big-endian BigTIFF", "tiled"],
)
def test_every_sample_type_keeps_its_values(dtype, options, grey, file):
    values = (grey.astype(int) - 100).astype(dtype)
    tifffile.imwrite(file, values, **options)
    assert_array_equal(read_image(file), values)


@pytest.mark.parametrize(
    ("stored", "expected"),
    [
        (np.array([[False, True]]), [[255, 0]]),
        (np.uint8([[0, 200]]), [[255, 55]]),
        (np.uint16([[0, 200]]), [[65535, 65335]]),
        (np.int16([[-32768, 200]]), [[32767, -201]]),
        (np.float32([[0, 0.25]]), [[1, 0.75]]),
    ],
)
def test_min_is_white_is_inverted(stored, expected, file):
    tifffile.imwrite(file, stored, photometric="miniswhite")
    assert read_image(file).tolist() == expected


@pytest.mark.parametrize(
    ("bits", "packed", "expected"),
    [(2, [0b00011011], [255, 170, 85, 0]), (4, [0x0F], [255, 0]), (12, [0, 15, 254], [4095, 1])],
)
def test_packed_min_is_white_is_inverted_over_its_own_range(bits, packed, expected, file):
    tifffile.imwrite(file, np.uint8([packed]), photometric="miniswhite", metadata=None)
    overwrite_tags(file, BitsPerSample=bits, ImageWidth=len(expected))
    assert read_image(file).tolist() == [expected]


def overwrite_tags(path, **values):
    with tifffile.TiffFile(path, mode="r+") as tiff:
        for name, value in values.items():
            tiff.pages[0].tags[name].overwrite(value)


def test_planar_colour_is_one_plane(rgb, file, shown):
    tifffile.imwrite(file, np.moveaxis([rgb, rgb[::-1]], -1, 1), photometric="rgb", planarconfig=2)
    assert_array_equal(shown(file), [rgb, rgb[::-1]])


@pytest.mark.parametrize(
    ("kind", "expected"), [("assocalpha", 224), ("unassalpha", 208), ("unspecified", 20)]
)
def test_a_fourth_sample_is_taken_for_what_it_says_it_is(kind, expected, file):
    pixels = np.uint8([[[20, 20, 20, 51], [0, 0, 0, 255]]])
    tifffile.imwrite(file, pixels, photometric="rgb", extrasamples=[kind])
    assert read_image(file).tolist() == [[expected, 0]]


@pytest.mark.parametrize("compression", ["raw", "tiff_lzw", "jpeg"])
def test_ycbcr_is_shown_as_rgb(compression, smooth, file, shown):
    Image.fromarray(smooth).convert("YCbCr").save(file, "TIFF", compression=compression)
    assert np.abs(shown(file)[0] - smooth.astype(int)).mean() < 3


@pytest.mark.parametrize("tile", [None, (32, 48)])
def test_separate_jpegs_of_luma_and_chroma_are_converted_and_turned_once(smooth, file, shown, tile):
    luma, red, blue = cv2.split(cv2.cvtColor(smooth, cv2.COLOR_RGB2YCrCb))
    height, width = tile or luma.shape
    pieces = [
        imagecodecs.jpeg8_encode(np.pad(plane, (0, 48))[y : y + height, x : x + width].copy(), 98)
        for plane in (luma, blue, red)
        for y in range(0, 48, height)
        for x in range(0, 64, width)
    ]
    tifffile.imwrite(
        file,
        iter(pieces),
        shape=(3, 48, 64),
        dtype="u1",
        tile=tile,
        compression="jpeg",
        photometric="ycbcr",
        planarconfig="separate",
        subsampling=(1, 1),
        extratags=[(274, 3, 1, 3, True)],
    )
    assert np.abs(shown(file)[0] - smooth[::-1, ::-1].astype(int)).mean() < 2


def test_colours_that_are_each_a_jpeg_of_their_own_are_joined(smooth, file, shown):
    planes = [imagecodecs.jpeg8_encode(smooth[..., sample].copy(), 95) for sample in range(3)]
    planes = [each[:2] + each[20:] for each in planes]  # libtiff writes no JFIF header.
    layout = {"shape": (3, 48, 64), "dtype": "u1", "photometric": "rgb", "planarconfig": "separate"}
    tifffile.imwrite(file, iter(planes), compression="jpeg", **layout)
    assert np.abs(shown(file)[0] - smooth.astype(int)).mean() < 2


def test_ycbcr_with_shared_colour_is_shown_as_rgb(file, shown):
    blocks = np.uint8([[10, 20, 30, 40, 128, 128], [76, 76, 76, 76, 85, 255]])
    tifffile.imwrite(file, blocks.reshape(2, 2, 3), photometric="ycbcr", metadata=None)
    overwrite_tags(file, ImageWidth=4, YCbCrSubSampling=(2, 2))
    (plane,) = shown(file)
    assert plane[:, :2, 0].tolist() == [[10, 20], [30, 40]]
    assert_allclose(plane[1, 3], (255, 0, 0), atol=2)
    overwrite_tags(file, YCbCrSubSampling=(65535, 65535))
    with pytest.raises(InputError, match="damaged"):
        shown(file)


@pytest.mark.parametrize("kind", ["cielab", "icclab"])
@pytest.mark.parametrize("bits", [8, 16])
def test_lab_is_shown_as_rgb(kind, bits, file, shown):
    lab, white = np.array([[[60, 40, -30], [40, -20, 25]]]), 2**bits - 1
    stored = lab * (white / 100, 2 ** (bits - 8), 2 ** (bits - 8))
    stored[..., 1:] += 2 ** (bits - 1) * (kind == "icclab")
    tifffile.imwrite(file, stored.astype(int).astype(f"u{bits // 8}"), photometric=kind)
    assert_allclose(shown(file)[0] / white, lab2rgb(lab.astype(float)), atol=0.01)


@pytest.mark.parametrize(
    "options",
    [
        {"imagej": True},
        {"imagej": True, "truncate": True, "byteorder": ">"},
        {"imagej": True, "compression": "zlib"},
        {"ome": True},
        {},
        {"truncate": True},
    ],
    ids=str,
)
def test_a_hyperstack_is_read_by_plane_and_by_channel(options, stack, file, shown):
    tifffile.imwrite(file, stack, metadata={"axes": "TZCYX"}, **options)
    assert_array_equal(shown(file), flat(stack))
    assert_array_equal(shown(file, channel=2), flat(stack[:, :, 1]))
    with open_file(file) as image:
        assert image.planes(1)[4].label == "T=2 Z=2 C=1"
        assert [(each.axes, each.shape) for each in image.series(1)] == [("TZ", (2, 3))]


@pytest.mark.parametrize(
    "options",
    [
        {"imagej": True},
        {"imagej": True, "truncate": True},
        {"ome": True},
        {"ome": True, "compression": "zlib"},
        {"truncate": True},
        {"compression": "lzw"},
        {"metadata": None},
        {"metadata": None, "compression": "zlib"},
    ],
    ids=str,
)
def test_a_stack_cut_anywhere_is_an_error(options, stack, file, shown, capfd):
    tifffile.imwrite(file, stack, **{"metadata": {"axes": "TZCYX"}} | options)
    whole = file.read_bytes()
    for length in range(8, len(whole) - 40, 97):
        file.write_bytes(whole[:length])
        with pytest.raises(InputError, match="truncated"):
            shown(file)
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize(
    ("axes", "options"),
    [
        ("YXC", {"planarconfig": "contig"}),
        ("CYX", {"planarconfig": "separate"}),
        ("YXC", {}),
        ("CYX", {"volumetric": True, "tile": (2, 16, 16)}),
    ],
)
def test_samples_that_are_no_colours_are_channels(axes, options, stack, file, shown):
    planes = flat(stack)[:5]
    stored = planes if axes == "CYX" else np.moveaxis(planes, 0, -1)
    tifffile.imwrite(file, stored, photometric="minisblack", metadata={"axes": axes}, **options)
    assert_array_equal(shown(file), planes)
    assert_array_equal(read_image(file, channel=4), planes[3])


@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize("compression", ["raw", "tiff_lzw"])
@pytest.mark.parametrize(
    "description", ["ImageJ=1.53t\nimages=9\nslices=9\n", '{"shape": [9, 20, 30]}']
)
def test_pages_taken_from_a_stack_are_read(description, compression, count, grey, file, shown):
    first, *rest = (Image.fromarray(grey) for _ in range(count))
    options = {"save_all": True, "append_images": rest} if rest else {}
    first.save(file, "TIFF", description=description, compression=compression, **options)
    assert_array_equal(shown(file), [grey] * count)


def test_an_image_saved_with_a_last_axis_of_one_is_one_plane(grey, file, shown):
    tifffile.imwrite(file, grey[..., None])
    assert_array_equal(shown(file), [grey])


def test_imagej_keeps_stored_values_under_a_look_up_table(grey, file):
    table = np.tile(np.arange(255, -1, -1, dtype=np.uint16) * 257, (3, 1))
    tifffile.imwrite(file, grey, imagej=True, colormap=table)
    assert_array_equal(read_image(file), grey)


def test_ome_gives_channel_names_pixel_sizes_and_every_series(stack, grey, file, shown):
    with tifffile.TiffWriter(file, ome=True) as writer:
        facts = {"Channel": {"Name": ["DAPI", "GFP"]}, "PhysicalSizeX": 0.5, "PhysicalSizeY": 0.25}
        writer.write(stack[0], metadata={"axes": "ZCYX"} | facts)
        writer.write(grey)
    assert [plane.shape for plane in shown(file)] == [(16, 18)] * 6 + [(20, 30)]
    with open_file(file) as image:
        assert image.channels == ("DAPI", "GFP")
        assert image.series()[0].pixel_size == PixelSize(0.5, 0.25, "µm")
        assert image.planes()[-1].pixel_size is None


@pytest.mark.parametrize("both_present", [True, False])
def test_each_file_of_an_ome_set_gives_its_own_planes(both_present, stack, tmp_path, shown):
    data = "".join(
        f'<TiffData FirstC="{c}" PlaneCount="3"><UUID FileName="{c}.tif">urn:uuid:{c}</UUID>'
        "</TiffData>"
        for c in (0, 1)
    )
    for c in (0, 1)[not both_present :]:
        xml = (
            f'<?xml version="1.0"?><OME xmlns="urn:ome" UUID="urn:uuid:{c}"><Image><Pixels '
            'DimensionOrder="XYZCT" Type="uint16" SizeX="18" SizeY="16" SizeZ="3" SizeC="2" '
            f'SizeT="1"><Channel Name="a"/><Channel Name="b"/>{data}</Pixels></Image></OME>'
        )
        options = {"description": xml, "metadata": None, "photometric": "minisblack"}
        tifffile.imwrite(tmp_path / f"{c}.tif", stack[0, :, c], **options)
    assert_array_equal(shown(tmp_path / "1.tif"), stack[0, :, 1])


@pytest.mark.parametrize("options", [{"metadata": None}, {}], ids=["plain", "shaped"])
def test_pages_of_differing_size_and_kind_keep_their_order(options, grey, rgb, file, shown):
    pages = [grey, grey[::2, ::2], rgb, 255 - grey]
    with tifffile.TiffWriter(file) as writer:
        for page in pages:
            writer.write(page, **options)
    assert [plane.tolist() for plane in shown(file)] == [page.tolist() for page in pages]


@pytest.mark.parametrize("ome", [False, True])
@pytest.mark.parametrize("metadata", [None, {}])
def test_pyramid_levels_are_not_planes(ome, metadata, grey, file, shown):
    with tifffile.TiffWriter(file, ome=ome) as writer:
        writer.write(grey, subifds=1, tile=(16, 16), metadata=metadata)
        writer.write(grey[::2, ::2], subfiletype=1, tile=(16, 16), metadata=metadata)
    assert_array_equal(shown(file), [grey])


@pytest.mark.parametrize("metadata", [None, {}])
@pytest.mark.parametrize("first", [True, False])
def test_thumbnails_are_not_planes(first, metadata, grey, file, shown):
    with tifffile.TiffWriter(file) as writer:
        for is_thumbnail in (first, not first):
            page = cv2.resize(grey, (7, 5)) if is_thumbnail else grey
            writer.write(page, subfiletype=int(is_thumbnail), metadata=metadata)
    assert_array_equal(shown(file), [grey])


def test_the_unmarked_levels_of_a_tiled_pyramid_are_not_planes(rng, file, shown):
    image = rng.integers(0, 256, (128, 128), np.uint8)
    with tifffile.TiffWriter(file) as writer:
        for step in (1, 2):
            writer.write(image[::step, ::step], tile=(16, 16), metadata=None)
    assert_array_equal(shown(file), [image])


def test_a_mask_saved_from_booleans_keeps_its_true_pixels(file, grey):
    mask = grey > 200
    for options in ({}, {"photometric": "minisblack"}):
        tifffile.imwrite(file, mask, **options)
        assert_array_equal(read_mask(file), mask)
    tifffile.imwrite(file, mask, photometric="miniswhite", metadata=None)  # as a scanner does
    assert_array_equal(read_mask(file), ~mask)


def test_a_stack_is_not_taken_for_its_first_mask(file, stack):
    tifffile.imwrite(file, stack)
    with pytest.raises(InputError, match="has 12 planes"):
        read_mask(file)


@pytest.mark.parametrize("text", ["-9999", "-999.9", "-3.4028234663852886e+38", "0"])
def test_a_maps_no_data_value_becomes_nan(file, text):
    heights = np.array([[float(text), 1], [2, 3]], np.float32)
    tifffile.imwrite(file, heights, extratags=[(42113, "s", 0, text, True)])
    assert_array_equal(read_image(file), np.float32([[np.nan, 1], [2, 3]]), strict=True)


def test_an_unreadable_no_data_value_hides_nothing(file):
    tifffile.imwrite(file, np.eye(2), extratags=[(42113, "s", 0, "none", True)])
    assert_array_equal(read_image(file), np.eye(2))


def test_a_sideways_image_has_its_pixel_size_turned_too(grey, file):
    tifffile.imwrite(file, grey, resolution=(400, 200), extratags=[(274, "H", 1, 6)])
    with open_file(file) as image:
        assert_allclose(image.series()[0].pixel_size.density("inch"), (200, 400))


@pytest.mark.parametrize(
    ("unit", "seconds"), [("ms", 0.25), ("msec", 0.25), ("sec", 250), ("min", 15e3), ("hr", 9e5)]
)
def test_the_time_between_frames_is_in_seconds(unit, seconds, stack, file):
    facts = {"axes": "TZCYX", "finterval": 250, "tunit": unit}
    tifffile.imwrite(file, stack, imagej=True, metadata=facts)
    with open_file(file) as image:
        assert image.series()[0].frame_seconds == seconds


@pytest.mark.parametrize("times", [(), (2,)])
@pytest.mark.parametrize("is_mask", [False, True])
def test_four_slices_that_tifffile_tags_as_rgba_are_planes(times, is_mask, rng, file, shown):
    stack = rng.integers(0, 4096, (*times, 4, 20, 30), np.uint16)
    stack = (stack > 2000) * np.uint8(255) if is_mask else stack
    tifffile.imwrite(file, stack, photometric="rgb", planarconfig="separate")
    assert_array_equal(shown(file), stack.reshape(-1, 20, 30))
    with open_file(file) as opened:
        assert opened.channels == ("1",)


def test_four_channels_that_tifffile_tags_as_rgba_are_channels(rng, file, shown):
    channels = rng.integers(0, 4096, (20, 30, 4), np.uint16)
    tifffile.imwrite(file, channels, photometric="rgb")
    assert_array_equal(shown(file, 4), [channels[..., 3]])


@pytest.mark.parametrize(
    ("dtype", "value"), [("u1", 0), ("u2", 65535), ("i2", -32768), ("i4", -9999), ("f4", -9999)]
)
@pytest.mark.parametrize("samples", [(), (3,)])
def test_gdals_no_data_value_becomes_nan_in_any_type(dtype, value, samples, rng, file, shown):
    pixels = rng.integers(1, 2**30 if dtype == "i4" else 200, (20, 30, *samples)).astype(dtype)
    if samples and dtype != "f4":
        pixels[9, 9, 0] = value
    expected = pixels.astype(float)
    pixels[:5], expected[:5] = value, np.nan
    tag = (42113, "s", 0, str(value))
    tifffile.imwrite(file, pixels, photometric="rgb" if samples else None, extratags=[tag])
    assert_array_equal(shown(file), [expected])
