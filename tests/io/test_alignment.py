"""Masks that are stored in another order or orientation than what they belong to."""

import json
from itertools import permutations, product

import nibabel
import numpy as np
import pytest
import tifffile
from numpy.testing import assert_array_equal

from otsuvulture.cli.main import main
from otsuvulture.io import open_file

AFFINE = np.array([[0.5, 0.05, 0, 9], [-0.03, 0.8, 0, -7], [0, 0, 3, 2], [0, 0, 0, 1]])
TURNS = [
    [*zip(o, s, strict=True)] for o in permutations(range(3)) for s in product((1, -1), repeat=3)
]
LAS = [[0, -1], [1, 1], [2, 1]]
CORNER = np.zeros((24, 24, 3), np.uint8)
CORNER[2:10, 3:15, :2] = 1
LEFT = np.pad(np.ones((12, 24, 1), np.uint8), [(0, 12), (0, 0), (0, 0)])


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def save(name, data, turn=None, affine=AFFINE):
    image = nibabel.Nifti1Image(data, affine)
    nibabel.save(image.as_reoriented(np.array(turn)) if turn else image, name)


def score(capsys, *words):
    main(["score", *words, "--json"])
    return json.loads(capsys.readouterr().out.splitlines()[0])


@pytest.mark.parametrize("shape", [(5, 4, 3), (4, 4, 4, 2), (5, 4, 1)])
def test_all_48_orientations_give_the_same_planes(shape, rng):
    data = rng.integers(0, 999, shape, np.int16)
    save("image.nii", data)
    for turn in TURNS:
        save("mask.nii", data, turn)
        with open_file("image.nii") as image, open_file("mask.nii") as stored:
            mask = stored.aligned_with(image)
            planes = [mask.read(plane) for plane in mask.planes()]
        assert_array_equal(planes, data.T.reshape(-1, shape[1], shape[0]))


@pytest.mark.parametrize("flags", [(), ("--objects",)])
def test_one_mask_as_ras_and_as_las_scores_1(flags, capsys):
    save("ras.nii", CORNER)
    save("las.nii.gz", CORNER, LAS)
    assert score(capsys, "ras.nii", "las.nii.gz", *flags)["dice"] == 1


def test_another_orientation_on_other_voxels_is_refused(capsys):
    save("ras.nii", CORNER, affine=np.eye(4))
    save("las.nii", CORNER[::-1], affine=np.diag([-1, 1, 1, 1]))
    assert "another orientation" in score(capsys, "ras.nii", "las.nii")["message"]


@pytest.mark.parametrize("affine", [np.eye(4), None])
def test_a_mask_with_no_position_of_its_own_is_taken_as_stored(affine, capsys):
    save("a.nii", CORNER)
    save("b.nii", CORNER, affine=affine)
    assert score(capsys, "a.nii", "b.nii")["dice"] == 1


def test_stacks_are_compared_by_their_axes(rng, capsys):
    mask = (rng.random((2, 3, 8, 8)) < 0.5).astype(np.uint8)
    tifffile.imwrite("a.ome.tif", mask, metadata={"axes": "CZYX"})
    tifffile.imwrite("b.tif", mask.swapaxes(0, 1), imagej=True, metadata={"axes": "ZCYX"})
    assert score(capsys, "a.ome.tif", "b.tif")["dice"] == 1


def test_a_region_mask_is_turned_to_its_image():
    save("image.nii", (CORNER | CORNER[::-1]) * np.uint8(200))
    save("roi.nii", LEFT, LAS)
    assert main(["segment", "image.nii", "-o", "out", "--roi", "roi.nii", "--window", "1"]) == 0
    assert_array_equal(nibabel.load("out/image_mask.nii.gz").dataobj, CORNER)


def test_tuning_turns_the_truth_and_the_region_to_their_image(capsys):
    save("image.nii", (CORNER | CORNER[::-1])[..., :2] * np.uint8(200))
    save("truth.nii", CORNER[..., :2], LAS)
    save("roi.nii", LEFT, LAS)
    flags = ["--preset", "plain", "--window", "1", "--roi", "roi.nii", "-o", "s.toml"]
    main(["tune", "image.nii", "truth.nii", *flags])
    assert "examples once fitted: 1.000" in capsys.readouterr().err
