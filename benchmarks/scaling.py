"""How time and memory grow with the input: ``python benchmarks/scaling.py [PART...]``."""

import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import tifffile
from measuring import COMMAND, photograph, time_and_peak, write_folder

from otsuvulture.settings.presets import PRESETS


def table(inputs: dict[str, Path], output: Path) -> None:
    """Print the whole process's seconds and peak megabytes, for each preset on each input."""
    print(f"| Preset | {' | '.join(inputs)} |\n|---|{'---|' * len(inputs)}")
    for preset in PRESETS:
        flags = ["-o", output, "--preset", preset, "--overwrite"]
        costs = [time_and_peak([*COMMAND, path, *flags]) for path in inputs.values()]
        cells = [f"{seconds:.2f} s, {peak / 1e6:.0f} MB" for seconds, peak in costs]
        print(f"| `{preset}` | {' | '.join(cells)} |", flush=True)


def pixels(folder: Path) -> None:
    """One TIFF of 1, 10 and 100 megapixels."""
    for size in (1, 10, 100):
        tifffile.imwrite(folder / f"{size}.tif", photograph(size))
    table({f"{size} MP": folder / f"{size}.tif" for size in (1, 10, 100)}, folder / "masks")


def files(folder: Path) -> None:
    """Folders of 200 and 2,000 one-megapixel PNGs."""
    table({f"{n:,} files": write_folder(folder / str(n), n) for n in (200, 2000)}, folder / "masks")


def growth(title: str, sizes: Sequence[int], command: Callable[[int], Sequence[object]]) -> None:
    """Print a command's cost at each size, and what each further unit of size adds."""
    print(f"| {title} | Seconds | Peak MB | Added µs each | Added bytes each |\n|{'---|' * 5}")
    before = None
    for size in sizes:
        seconds, peak = time_and_peak(command(size))
        added = " | "
        if before:
            more = size - before[0]
            added = f"{1e6 * (seconds - before[1]) / more:,.2f} | {(peak - before[2]) / more:,.1f}"
        print(f"| {size:,} | {seconds:.2f} | {peak / 1e6:.0f} | {added} |", flush=True)
        before = size, seconds, peak


def scoring(folder: Path) -> None:
    """``score --objects`` on eight planes, each of which every object crosses."""

    def command(objects: int) -> Sequence[object]:
        numbers = np.arange(1, objects + 1, dtype=np.uint16).reshape(-1, 32)
        stack = np.kron(numbers, np.pad(np.ones((8, 12, 12), np.uint16), [(0,), (2,), (2,)]))
        tifffile.imwrite(path := folder / "labels.tif", stack, metadata={"axes": "ZYX"})
        return *COMMAND[:-1], "score", path, path, "--objects"

    growth("Objects scored", (256, 1024, 4096), command)


def series(folder: Path) -> None:
    """``--objects`` on a time series of two channels, each measured in both."""

    def command(planes: int) -> Sequence[object]:
        square = np.pad(np.full((12, 12), 200, np.uint8), 10)
        stack, path = np.tile(square, (planes // 2, 2, 1, 1)), folder / "series.tif"
        tifffile.imwrite(path, stack, imagej=True, metadata={"axes": "TCYX"})
        return *COMMAND, path, "-o", folder / str(planes), "--objects", "--method", "otsu"

    growth("Planes of two channels", (250, 1000, 4000), command)


def large_object(folder: Path) -> None:
    """``--volume --objects`` on one ball that fills an 8-bit cube."""

    def command(voxels: int) -> Sequence[object]:
        z, y, x = np.ogrid[(slice(-1, 1, round(voxels ** (1 / 3)) * 1j),) * 3]
        tifffile.imwrite(
            path := folder / "ball.tif", (z * z + y * y + x * x < 0.95) * np.uint8(200)
        )
        return *COMMAND, path, "-o", folder / str(voxels), "--volume", "--objects"

    growth("Voxels around one ball", (200**3, 300**3, 400**3), command)


if __name__ == "__main__":
    for part in (pixels, files, scoring, series, large_object):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            with TemporaryDirectory() as scratch:
                part(Path(scratch))
