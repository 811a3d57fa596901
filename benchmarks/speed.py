"""Time the product beside its peers in one run: ``python benchmarks/speed.py [PART...]``."""

import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import cv2
import numpy as np
import tifffile
from measuring import COMMAND, photograph, process, race, time_and_peak, write_folder
from skimage.filters import threshold_multiotsu, threshold_otsu

import otsuvulture as ov

OPENCV_LOOP = """
import sys, pathlib, cv2
for path in pathlib.Path(sys.argv[1]).iterdir():
    image = cv2.imread(str(path), cv2.IMREAD_GRAYSCALE)
    _, mask = cv2.threshold(image, 0, 255, cv2.THRESH_BINARY + cv2.THRESH_OTSU)
    cv2.imwrite(f"{sys.argv[2]}/{path.name}", mask)
"""
SKIMAGE_SCRIPT = """
import sys
from skimage import filters, io, util
image = io.imread(sys.argv[1])
io.imsave(sys.argv[2], util.img_as_ubyte(image > filters.threshold_otsu(image)))
"""


def line(work: str, ours: float, peer: str, theirs: float) -> str:
    """Give a row of the table."""
    return f"| {work} | {ours:.3g} s | {peer} | {theirs:.3g} s | {ours / theirs:.2f} |"


def arrays(_folder: Path) -> Iterator[str]:
    """A 16-megapixel array to a mask."""
    eight = photograph(16)
    fine = np.random.default_rng(0).integers(0, 256, eight.shape, np.uint16)
    for depth, image in (("8-bit", eight), ("16-bit", eight.astype(np.uint16) * 256 + fine)):
        ours, skimage, opencv = race(
            lambda image=image: ov.segment(image, method="exhaustive").mask,
            lambda image=image: image > threshold_otsu(image),
            lambda image=image: cv2.threshold(image, 0, 255, cv2.THRESH_OTSU),
            rounds=15,
        )
        yield line(f"16 MP {depth} array, exhaustive", ours, "scikit-image's 1D Otsu", skimage)
        yield line("the same", ours, "OpenCV's 1D Otsu", opencv)


def classes(_folder: Path) -> Iterator[str]:
    """Exact search for many classes."""
    camera = ov.read_image(ov.sample_path("camera"))
    five, eight, peer = race(
        lambda: ov.segment(camera, method="exhaustive", classes=5),
        lambda: ov.segment(camera, method="exhaustive", classes=8),
        lambda: threshold_multiotsu(camera, classes=5),
        rounds=3,
    )
    yield line("exact five classes on `camera`", five, "`threshold_multiotsu`, five", peer)
    yield line("exact eight classes", eight, "the same five", peer)


def batch(folder: Path) -> Iterator[str]:
    """Many files, as a whole process."""
    images = write_folder(folder / "images", 200)
    command = (*COMMAND, images, "-o", folder / "masks", "--overwrite")
    exhaustive, default, peer = race(
        process(*command, "--method", "exhaustive"),
        process(*command),
        process(sys.executable, "-c", OPENCV_LOOP, images, folder),
        rounds=5,
    )
    yield line("200 1 MP PNGs, whole process, exhaustive", exhaustive, "an OpenCV loop", peer)
    yield line("the same, β-PAVOA", default, "the same", peer)


def start(folder: Path) -> Iterator[str]:
    """One small file, as a whole process."""
    coins = ov.sample_path("coins")
    ours, peer = race(
        process(*COMMAND, coins, "-o", folder, "--overwrite"),
        process(sys.executable, "-c", SKIMAGE_SCRIPT, coins, folder / "mask.png"),
        rounds=15,
    )
    yield line("`coins`, whole process, β-PAVOA", ours, "a scikit-image script", peer)


def memory(folder: Path) -> Iterator[str]:
    """Peak memory on a very large file."""
    tifffile.imwrite(folder / "large.tif", photograph(256))
    _, peak = time_and_peak([*COMMAND, folder / "large.tif", "-o", folder / "masks"])
    yield f"| peak memory, 256 MP 8-bit TIFF | {peak / 256e6:.2f} bytes a pixel | | | |"


if __name__ == "__main__":
    parts = {part.__name__: part for part in (arrays, classes, batch, start, memory)}
    print("| Work | OtsuVulture | Peer | Its time | Ratio |\n|---|---|---|---|---|")
    for name in sys.argv[1:] or parts:
        with TemporaryDirectory() as scratch:
            print(*parts[name](Path(scratch)), sep="\n", flush=True)
