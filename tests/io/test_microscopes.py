"""CZI, LIF and ND2."""

import imagecodecs
import liffile
import nd2 as nd2_library
import numpy as np
import pytest
from containers import czi, czi_tile, lif, lif_image, nd2
from numpy.testing import assert_array_equal

from otsuvulture.errors import InputError
from otsuvulture.io import PixelSize, open_file, read_image

CZI_METADATA = """
<Scaling><Items>
  <Distance Id="X"><Value>2e-7</Value></Distance><Distance Id="Y"><Value>3e-7</Value></Distance>
  <Distance Id="Z"><Value>2.5e-6</Value></Distance>
</Items></Scaling>
<Information><Image><Dimensions>
  <Channels><Channel Name="DAPI"/><Channel Name="GFP"/></Channels>
  <T><Positions><Interval><Increment>1.5</Increment></Interval></Positions></T>
</Dimensions></Image></Information>
"""


@pytest.fixture
def stack(rng):
    """Two scenes of T, Z, C, Y and X."""
    return rng.integers(0, 4096, (2, 3, 4, 2, 5, 6), np.uint16)


def as_czi(stack):
    places = reversed(list(np.ndindex(stack.shape[:4])))
    tiles = [
        czi_tile(stack[s, t, z, c], X=900 * s - 50, Z=z, C=c, T=t, S=s) for s, t, z, c in places
    ]
    return czi(tiles, CZI_METADATA)


def as_lif(stack):
    steps = {"X": 2e-7, "Y": 3e-7, "Z": 2.5e-6, "T": 1.5}
    channels = [{"dye": "Leica/DAPI", "table": "Blue"}, {"dye": "GFP", "table": "Green"}]
    return lif([lif_image(scene, "TZCYX", steps, channels) for scene in stack])


def as_lif_positions(stack):
    steps = {"X": 2e-7, "Y": 3e-7, "Z": 2.5e-6, "T": 1.5}
    array = stack.swapaxes(0, 1).copy()
    return lif([lif_image(array, "TMZCYX", steps, [{"dye": "DAPI"}, {"dye": "GFP"}])])


def as_nd2(stack, **options):
    return nd2(stack.transpose(1, 0, 2, 4, 5, 3), "TPZ", ["DAPI", "GFP"], 0.2, **options)


@pytest.mark.parametrize(
    ("write", "height"),
    [
        (as_czi, 0.3),
        (as_lif, 0.3),
        (as_lif_positions, 0.3),
        (as_nd2, 0.2),
        (lambda stack: as_nd2(stack, compression=0), 0.2),
    ],
)
def test_scenes_time_depth_channels_and_scale_arrive(write, height, stack, file, shown):
    file.write_bytes(write(stack))
    assert_array_equal(shown(file), stack.reshape(-1, 5, 6), strict=True)
    assert_array_equal(shown(file, "gfp"), stack[:, :, :, 1].reshape(-1, 5, 6))
    with open_file(file) as opened:
        first, second = opened.series()
        assert opened.planes()[-1].label == "series=2 T=3 Z=4 C=2"
        assert opened.is_ome
    assert first == second
    assert (first.axes, first.shape, first.channels) == ("TZC", (3, 4, 2), ("DAPI", "GFP"))
    assert (first.pixel_size, first.frame_seconds) == (PixelSize(0.2, height, "µm", 2.5), 1.5)


@pytest.mark.parametrize(
    "write",
    [
        lambda rgb: czi([czi_tile(rgb)]),
        lambda rgb: czi([czi_tile(rgb, 4, imagecodecs.jpegxr_encode(rgb))]),
        lambda rgb: czi([czi_tile(rgb, 5, imagecodecs.zstd_encode(rgb[..., ::-1].tobytes()))]),
        lambda rgb: lif([lif_image(rgb, "YXC", channels=[{"tag": n} for n in (1, 2, 3)])]),
        lambda rgb: lif(
            [lif_image(rgb[..., ::-1].copy(), "YXC", channels=[{"tag": n} for n in (3, 2, 1)])]
        ),
        lambda rgb: nd2(rgb[..., ::-1]),
    ],
)
def test_colour_comes_red_first_and_no_scale_is_made_up(write, rgb, file):
    file.write_bytes(write(rgb))
    with open_file(file) as opened:
        (plane,) = opened.planes()
        assert_array_equal(opened.read(plane), rgb)
        assert plane.pixel_size is None
    assert_array_equal(read_image(file, channel="red"), rgb[..., 0])


@pytest.mark.parametrize(
    ("compression", "encode"),
    [
        (2, lambda a: imagecodecs.lzw_encode(a.tobytes())),
        (4, imagecodecs.jpegxr_encode),
        (5, lambda a: imagecodecs.zstd_encode(a.tobytes())),
        (6, lambda a: b"\1" + imagecodecs.zstd_encode(a.tobytes())),
        (6, lambda a: b"\3\1\1" + imagecodecs.zstd_encode(np.uint8([a % 256, a >> 8]).tobytes())),
    ],
)
def test_compressed_czi_is_read(compression, encode, grey, file):
    deep = grey * np.uint16(201)
    file.write_bytes(czi([czi_tile(deep, compression, encode(deep))]))
    assert_array_equal(read_image(file), deep, strict=True)


def test_czi_tiles_are_joined_in_their_order_without_the_pyramid(grey, file):
    left = grey[:, :20].copy()
    left[:, 12:] = 0
    overview = czi_tile(grey[::2, ::2], shown=grey.shape, pyramid=1, X=-8, M=2)
    file.write_bytes(czi([czi_tile(grey[:, 12:], X=4, M=1), czi_tile(left, X=-8, M=0), overview]))
    assert_array_equal(read_image(file), grey, strict=True)


def test_the_gaps_between_czi_tiles_are_no_data_or_white(grey, rgb, file):
    for tile, gap in ((grey, np.nan), (rgb, 255)):
        file.write_bytes(czi([czi_tile(tile, M=0), czi_tile(tile, X=30, Y=20, M=1)]))
        expected = np.full((40, 60, *tile.shape[2:]), gap)
        expected[:20, :30] = expected[20:, 30:] = tile
        assert_array_equal(read_image(file, as_gray=False), expected)


@pytest.mark.parametrize("axis", "VIHB")
def test_czi_views_of_unequal_depth_are_series(axis, stack, file, shown):
    views = stack[0, 0, :3, 0], stack[1, 0, :2, 0]
    tiles = [czi_tile(a, Z=z, **{axis: v}) for v in (1, 0) for z, a in enumerate(views[v])]
    file.write_bytes(czi(tiles))
    assert_array_equal(shown(file), np.concatenate(views))
    with open_file(file) as opened:
        assert [(each.axes, each.shape) for each in opened.series()] == [("Z", (3,)), ("Z", (2,))]


@pytest.mark.parametrize("axis", "ZT")
@pytest.mark.parametrize("step", [0, 1])
def test_a_czi_channel_of_one_slice_or_time_is_a_series(axis, step, stack, file, shown):
    deep, single = stack[0, 0, :3, 0], stack[1, 0, 0, 1]
    tiles = [czi_tile(plane, C=0, **{axis: n}) for n, plane in enumerate(deep)]
    file.write_bytes(czi([czi_tile(single, C=1, **{axis: step}), *tiles], CZI_METADATA))
    assert_array_equal(shown(file), [*deep, single])
    assert_array_equal(shown(file, "dapi"), deep)
    assert_array_equal(shown(file, "gfp"), [single])
    with open_file(file) as opened:
        assert [each.count for each in opened.series("gfp")] == [1]
        assert [(s.axes, s.channels) for s in opened.series()] == [
            (axis, ("DAPI",)),
            ("", ("GFP",)),
        ]


def test_lif_rows_may_be_padded_and_channels_may_lie_outside_depth(rng, file, shown):
    array = rng.random((2, 3, 5, 8), np.float32)[..., :6]
    file.write_bytes(lif([lif_image(array, "CZYX", channels=[{"table": "Red"}, {"dye": "GFP"}])]))
    assert_array_equal(shown(file), array.reshape(-1, 5, 6))
    assert_array_equal(shown(file, "red"), array[0])


@pytest.mark.parametrize(("axis", "size"), [("Z", PixelSize(0.2, 2, "µm")), ("T", None)])
def test_a_lif_line_scan_is_one_plane_with_a_size_only_in_space(axis, size, grey, file):
    file.write_bytes(lif([lif_image(grey, axis + "X", {"X": 2e-7, axis: 2e-6})]))
    with open_file(file) as opened:
        (plane,) = opened.planes()
        assert plane.pixel_size == size
        assert_array_equal(opened.read(plane), grey)


def short_lif(grey):
    description, data = lif_image(np.array([grey] * 3), "ZYX")
    return lif([(description, data[: 2 * grey.size])])


@pytest.mark.parametrize(
    ("write", "complaint"),
    [
        (lambda a: czi([czi_tile(a, Z=z) for z in (0, 1, 3)]), "planes are missing"),
        (lambda a: czi([czi_tile(a, T=n // 2, C=n % 2) for n in range(5)]), "planes are missing"),
        (lambda a: czi([czi_tile(a, shown=(10, 15))]), "another size"),
        (lambda a: czi([czi_tile(a)], part=1), "several files"),
        (lambda a: czi([czi_tile(a, data=a.tobytes()[:300])]), "damaged"),
        (short_lif, "planes are missing"),
        (lambda a: nd2(np.array([a] * 3)[..., None], "T", without=1), "planes are missing"),
        (lambda a: nd2(a[..., None], compression=1), "lossy"),
        (
            lambda a: imagecodecs.jpeg2k_encode(a) + b"LABORATORY IMAGING ND BOX MAP 00" + bytes(8),
            "ND2 of the early kind",
        ),
    ],
)
def test_what_cannot_be_read_whole_is_refused(write, complaint, grey, file):
    file.write_bytes(write(grey))
    with pytest.raises(InputError, match=complaint):
        read_image(file)


def test_a_real_czi_equals_its_bytes(outside_data, shown):
    path = outside_data / "containers" / "xyz__multiple_images.czi"
    with open_file(path) as file:
        assert [(s.axes, s.shape, s.channels) for s in file.series()] == [("Z", (2,), ("ChA",))] * 2
        size = file.planes()[0].pixel_size
    assert (size.x, size.y, size.z) == pytest.approx((0.1956, 0.1956, 0.3), abs=1e-4)
    places = [path.read_bytes().index(plane.tobytes()) for plane in shown(path)]
    assert places == sorted(set(places))


def test_a_real_lif_equals_liffiles_arrays(outside_data, shown):
    path = outside_data / "containers" / "wavelength_sweep.lif"
    with liffile.LifFile(path) as file:
        arrays = [image.asarray().reshape(-1, 64, 64) for image in file.images]
        across = file.images[0].coords["X"]
    assert_array_equal(shown(path), np.concatenate(arrays))
    with open_file(path) as file:
        assert [each.count for each in file.series()] == [20, 15, 220]
        assert file.channels[:2] == ("550 nm", "560 nm")
        assert file.planes()[0].pixel_size.x == pytest.approx((across[1] - across[0]) * 1e6)


@pytest.mark.parametrize(("name", "axis", "count"), [("zstack", "Z", 11), ("multichannel", "C", 4)])
def test_real_nd2_files_equal_the_librarys_arrays(name, axis, count, outside_data, shown):
    path = outside_data / "containers" / f"example-{name}.nd2"
    assert_array_equal(shown(path), nd2_library.imread(path), strict=True)
    with open_file(path) as file:
        (series,) = file.series()
    size = series.pixel_size
    assert (series.axes, series.shape, size.z) == (axis, (count,), 6 if axis == "Z" else None)
    assert (size.x, size.y) == pytest.approx((0.3234, 0.3234), abs=1e-4)
