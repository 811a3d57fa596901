"""Test images, timers and a memory gauge for the speed benchmarks."""

import subprocess
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import median
from time import perf_counter

import cv2
import numpy as np

import otsuvulture as ov

COMMAND = (sys.executable, "-m", "otsuvulture", "segment")

# A child's peak counts its parent's memory at the fork, so a small parent stands between.
_GAUGE = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def photograph(megapixels: float, seed: int = 0) -> np.ndarray:
    """Give ``camera`` enlarged to a square, with a sensor's noise."""
    side = round(1000 * megapixels**0.5)
    image = cv2.resize(ov.read_image(ov.sample_path("camera")), (side, side))
    noise = np.empty(image.shape, np.int8)
    cv2.setRNGSeed(seed)
    cv2.randn(noise, 0, 4)
    return cv2.add(image, noise, dtype=cv2.CV_8U)


def write_folder(folder: Path, count: int) -> Path:
    """Fill a folder with one-megapixel PNGs, of twenty kinds."""
    folder.mkdir()
    files = [cv2.imencode(".png", photograph(1, seed))[1].tobytes() for seed in range(20)]
    for number in range(count):
        (folder / f"{number:04}.png").write_bytes(files[number % len(files)])
    return folder


def race(*calls: Callable[[], object], rounds: int) -> list[float]:
    """Give each call's median seconds. They take turns, after one round that is not counted."""
    times = [[timed(call) for call in calls] for _ in range(rounds + 1)]
    return [median(column) for column in zip(*times[1:], strict=True)]


def timed(call: Callable[[], object]) -> float:
    """Give one call's seconds."""
    started = perf_counter()
    call()
    return perf_counter() - started


def process(*words: object) -> Callable[[], object]:
    """Make a call that runs a whole process."""
    return lambda: subprocess.run(list(map(str, words)), check=True, stderr=subprocess.DEVNULL)


def time_and_peak(words: Sequence[object]) -> tuple[float, int]:
    """Run a command; give its seconds and the peak resident bytes of its largest process."""
    started = perf_counter()
    printed = subprocess.check_output([sys.executable, "-c", _GAUGE, *map(str, words)])
    return perf_counter() - started, int(printed) * (1 if sys.platform == "darwin" else 1024)
