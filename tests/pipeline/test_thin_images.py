"""A filter's window or a grid's cell that outgrows a thin image must not cost its whole square."""

import subprocess
import sys

import pytest

SCRIPT = """
import resource
import cv2, numpy as np, otsuvulture as ov
from otsuvulture.settings.presets import PRESETS

cv2.setNumThreads(1)
length = max({shape})
along = np.arange(length).reshape([side if side == length else 1 for side in {shape}])
truth = np.broadcast_to(along // (length // 5) == 2, {shape})
grey = np.random.default_rng(0).normal(60 + 120 * truth, 6).astype(np.uint8)
ov.segment(np.eye(40), preset="nuclei", split=True)  # Loads the libraries.
with open("/proc/self/statm") as status:
    limit = int(status.read().split()[0]) * resource.getpagesize() + (400 << 20)
resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
for preset in {presets} or [*PRESETS, "auto"]:
    image = np.stack([grey // 2, grey, grey // 3], -1)
    keywords = dict(preset=preset, volume=truth.ndim == 3, object_size={size}, split={split})
    mask = ov.segment(image, "exhaustive", **keywords).mask
    assert preset != "nuclei" or (mask == truth).mean() > 0.95
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")
@pytest.mark.parametrize(
    ("shape", "presets", "size", "split"),
    [
        ((1, 60_000), [], 12_000, False),
        ((60_000, 1), [], 12_000, False),
        ((1, 60_000), ["nuclei"], 12_000, True),
        ((2, 1, 60_000), [], 12_000, False),
        ((2, 60_000, 1), ["nuclei", "document"], 12_000, False),
    ],
    ids=str,
)
def test_a_thin_image_takes_little_memory(shape, presets, size, split):
    script = SCRIPT.format(shape=shape, presets=presets, size=size, split=split)
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
