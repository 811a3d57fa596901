import math
import tracemalloc

import numpy as np
import pytest
from scipy import ndimage, special
from scipy.spatial.distance import pdist
from skimage import measure

import otsuvulture as ov
from otsuvulture.errors import InputError
from otsuvulture.io import PixelSize, Raster
from otsuvulture.measure import outlines
from otsuvulture.measure.table import measure_objects, object_rows

SHARED = ["area", "axis_major_length", "axis_minor_length", "solidity", "bbox"]
INTENSITIES = ["intensity_min", "intensity_max", "intensity_mean"]


def image_of(pixels, spacing):
    *z, y, x = spacing
    return Raster(pixels, "", PixelSize(x, y, "µm", *z), is_volume=bool(z))


def measured(inside, spacing):
    (row,) = object_rows(measure_objects(inside.astype(np.int32), image_of(inside * 1, spacing)))
    return row


def places(reach, spacing):
    axes = (np.arange(-reach - 3, reach + 3, step) + 0.137 for step in spacing)
    return np.meshgrid(*axes, indexing="ij")


@pytest.mark.parametrize("spacing", [(1, 1), (0.25, 0.5), (1, 1, 1), (1.75, 0.8, 0.8)])
def test_measures_agree_with_scikit_image(rng, monkeypatch, spacing):
    monkeypatch.setattr("otsuvulture.strips.STRIP_PIXELS", 500)
    shape = (150, 170) if len(spacing) == 2 else (14, 40, 44)
    blobs = ndimage.gaussian_filter(rng.normal(size=shape), 2)
    labels = measure.label((blobs > 0.8 * blobs.std()) * (1 + (np.indices(shape)[-1] > 21)))
    if len(spacing) == 3:  # scikit-image has no hull for a flat object.
        thick = [r.label for r in measure.regionprops(labels) if min(r.image.shape) > 2]
        labels = measure.label(labels * np.isin(labels, thick))
    pixels = rng.integers(0, 65536, shape).astype(np.uint16)
    names = [*SHARED, *INTENSITIES, "centroid", *(["eccentricity"] * (len(spacing) == 2))]
    expected = measure.regionprops_table(labels, pixels, names, spacing=spacing)
    found = measure_objects(labels.astype(np.int32), image_of(pixels, spacing))
    found |= {f"centroid-{n}": found[axis] for n, axis in enumerate("zyx"[-len(spacing) :])}
    assert labels.max() > 5
    for name, column in expected.items():
        np.testing.assert_allclose(found[name], column, 1e-6, 1e-6, err_msg=name)
    numbers = np.arange(1, labels.max() + 1)
    np.testing.assert_array_equal(found["intensity_sum"], ndimage.sum(pixels, labels, numbers))
    inner = np.isin(numbers, labels[(np.s_[1:-1],) * labels.ndim])
    on_rim = np.isin(numbers, labels[~np.pad(np.ones(np.subtract(shape, 2), bool), 1)])
    np.testing.assert_array_equal(found["touches_border"], on_rim | ~inner)


@pytest.mark.parametrize("spacing", [(1, 1), (0.5, 1), (1, 0.4), (0.8, 1.1)])
@pytest.mark.parametrize(("long", "short"), [(20, 20), (45, 45), (40, 20), (60, 20)])
@pytest.mark.parametrize("angle", [0, 0.4, 0.8, -1.2, math.pi / 2])
def test_discs_and_ellipses_measure_as_their_formulas(spacing, long, short, angle):
    y, x = places(long, spacing)
    along, across = (
        y * math.cos(angle) + x * math.sin(angle),
        x * math.cos(angle) - y * math.sin(angle),
    )
    inside = np.hypot(along / long, across / short) < 1
    row, perimeter = measured(inside, spacing), 4 * long * special.ellipe(1 - (short / long) ** 2)
    expected = {
        "area": math.pi * long * short,
        "perimeter": perimeter,
        "axis_major_length": 2 * long,
        "axis_minor_length": 2 * short,
        "feret_diameter_max": 2 * long,
    }
    assert {name: row[name] for name in expected} == pytest.approx(expected, rel=0.02)
    assert row["circularity"] == pytest.approx(4 * math.pi * expected["area"] / perimeter**2, 0.02)
    if long > short:
        assert abs(math.sin(row["orientation"] - angle)) < 0.02
        (region,) = measure.regionprops(inside * 1, spacing=spacing)
        assert abs(math.sin(row["orientation"] - region.orientation)) < 1e-9


@pytest.mark.parametrize("spacing", [(1, 1, 1), (1.75, 0.8, 0.8), (3, 0.7, 1), (0.5, 1, 1)])
@pytest.mark.parametrize("radius", [16, 25])
def test_balls_measure_as_their_formulas(spacing, radius):
    row = measured(np.linalg.norm(places(radius, spacing), axis=0) < radius, spacing)
    lengths = ("axis_major_length", "axis_middle_length", "axis_minor_length", "feret_diameter_max")
    expected = dict.fromkeys(lengths, 2 * radius) | {"sphericity": 1}
    expected |= {"volume": 4 / 3 * math.pi * radius**3, "surface_area": 4 * math.pi * radius**2}
    assert {name: row[name] for name in expected} == pytest.approx(expected, rel=0.02)


def test_a_hole_counts_towards_the_perimeter_and_a_neighbour_bounds_an_object():
    distance = np.hypot(*places(40, (1, 1)))
    labels = ((distance < 40) * (1 + (distance < 20))).astype(np.int32)
    found = measure_objects(labels, Raster(distance))["perimeter"]
    assert found == pytest.approx([120 * math.pi, 40 * math.pi], rel=0.01)


@pytest.mark.parametrize("shape", [(1, 1), (1, 7), (7, 1), (1, 1, 1), (1, 4, 5), (6, 1, 1)])
def test_the_thinnest_objects_have_finite_measures(shape):
    row = measured(np.ones(shape, bool), (1,) * len(shape))
    assert all(math.isfinite(value) for name, value in row.items() if name != "unit")
    assert (row["solidity"], row["touches_border"]) == (1, True)


def test_colour_is_measured_as_luma_in_pixels():
    image = np.array([[[9, 9, 9], [100, 0, 0]]], np.float32)
    (row,) = object_rows(measure_objects(np.array([[0, 1]], np.int32), Raster(image)))
    assert row["mean_intensity"] == pytest.approx(29.9)
    released = {"object": 1, "pixels": 1, "area": 1, "x": 1, "y": 0, "unit": "pixel"}
    assert {name: row[name] for name in released} == released


@pytest.mark.parametrize("shape", [(3, 4), (2, 3, 4)])
def test_an_empty_mask_has_the_same_columns_and_no_rows(shape):
    image = Raster(np.ones(shape), is_volume=len(shape) == 3)
    none, one = (measure_objects(np.full(shape, n, np.int32), image) for n in (0, 1))
    assert {name: len(column) for name, column in none.items()} == dict.fromkeys(one, 0)


def test_another_image_is_refused():
    with pytest.raises(InputError, match="differ in size"):
        measure_objects(np.ones((3, 4), np.int32), Raster(np.ones((4, 3))))


@pytest.mark.parametrize("spacing", [(0.25, 0.5), (1.75, 0.8, 0.8)])
@pytest.mark.parametrize(
    ("dtype", "top"),
    [
        ("u1", 255),
        ("i1", 127),
        (">u2", 65535),
        ("u4", 2**32 - 1),
        ("i8", 2**63 - 1),
        ("u8", 2**64 - 1),
        ("f4", 2**24),
    ],
)
def test_any_labels_agree_with_scikit_image(rng, monkeypatch, spacing, dtype, top):
    """Nine labels, with gaps between their numbers, each in pieces that touch the others'."""
    monkeypatch.setattr("otsuvulture.strips.STRIP_PIXELS", 500)
    monkeypatch.setattr(outlines, "_DISTANCES_AT_ONCE", 20)
    axes, numbers = len(spacing), [2, 3, 7, 40, 41, 90, top - 2, top - 1, top]
    cells = np.append(np.arange(27) % 9 + 1, np.zeros((8**2, 4**3)[axes - 2] - 27, int))
    ranks = np.kron(
        rng.permutation(cells).reshape([(8, 4)[axes - 2]] * axes), np.ones((3, 4, 5)[:axes], int)
    )
    ranks = np.pad(ranks * (rng.random(ranks.shape) < 0.9), 2)
    labels, pixels = (
        np.asfortranarray(np.array([0, *numbers], dtype)[ranks]),
        rng.random(ranks.shape),
    )
    region = np.indices(ranks.shape)[-1] > 2
    found = measure_objects(labels, image_of(pixels, spacing), [("twice", 2 * pixels)], region)
    assert [row["object"] for row in object_rows(found)] == numbers
    found |= {f"centroid-{n}": found[axis] for n, axis in enumerate("zyx"[-axes:])}
    names = [*SHARED, *INTENSITIES, "centroid", *(["eccentricity", "orientation"] * (axes == 2))]
    for name, column in measure.regionprops_table(ranks, pixels, names, spacing=spacing).items():
        np.testing.assert_allclose(found[name], column, 1e-6, 1e-6, err_msg=name)
    np.testing.assert_allclose(found["intensity_mean-twice"], 2 * found["intensity_mean"])
    assert found["touches_border"].tolist() == [n in ranks[..., 2:4] for n in range(1, 10)]
    outline = "perimeter" if axes == 2 else "surface_area"
    for rank, row in enumerate(object_rows(found), start=1):
        widest = pdist(np.argwhere(ranks == rank) * spacing).max()
        assert row["feret_diameter_max"] == pytest.approx(widest + min(spacing) / 2)
        assert row[outline] == pytest.approx(measured(ranks == rank, spacing)[outline])


def test_a_boolean_mask_is_one_object():
    (row,) = object_rows(measure_objects(np.array([[True, False, True]]), Raster(np.ones((1, 3)))))
    assert (row["object"], row["pixels"], row["solidity"]) == (1, 2, 2 / 3)


@pytest.mark.parametrize("value", [-1, 0.5, math.nan, math.inf, 1j])
def test_what_is_no_label_is_refused(value):
    with pytest.raises(InputError, match="give whole numbers"):
        measure_objects(np.array([[0, 1, value]]), Raster(np.ones((1, 3))))


def test_one_large_object_takes_little_memory(monkeypatch):
    monkeypatch.setattr("otsuvulture.strips.STRIP_PIXELS", 10_000)
    monkeypatch.setattr(outlines, "_DISTANCES_AT_ONCE", 10_000)
    ball = (np.linalg.norm(places(57, (1, 1, 1)), axis=0) < 57).astype(np.uint8)
    measured(ball[:9, 50:70, 50:70], (1, 1, 1))  # Imports and caches do not count.
    tracemalloc.start()
    measure_objects(ball, Raster(ball, is_volume=True))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5 * ball.size


def test_a_porous_object_that_would_not_fit_in_memory_is_refused(rng, monkeypatch):
    monkeypatch.setattr("otsuvulture.memory._limits", lambda: [100_000])
    image = Raster(np.ones((100, 100)))
    assert measure_objects(np.ones((100, 100), bool), image)["pixels"] == [10_000]
    with pytest.raises(InputError, match="would need about"):
        measure_objects(rng.random((100, 100)) < 0.5, image)


def test_the_public_function_keeps_the_largest_labels_apart():
    labels = np.array([[2**64 - 1, 2**64 - 2, 0, 2**64 - 1]], np.uint64)
    found = ov.measure(labels, np.array([[1, 2, 0, 5]]))
    assert found["object"].tolist() == [2**64 - 2, 2**64 - 1]
    assert found["intensity_mean"].tolist() == [2, 3]
