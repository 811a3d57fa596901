import subprocess
import sys

import pytest
from skimage import measure

from otsuvulture.postprocess.objects import count_objects

_SPECKLED = """
import cv2, numpy as np
from otsuvulture.io import Raster
from otsuvulture.postprocess.cleanup import components, without_specks
from otsuvulture.measure.table import measure_objects
cv2.setNumThreads(32)
mask = np.zeros((1500, 1500), bool)
mask[::2, ::2] = True
def peak():
    return int(next(l for l in open("/proc/self/status") if l.startswith("VmHWM")).split()[1])
before = peak()
without_specks(mask, 2), measure_objects(components(mask)[1], Raster(mask.view(np.uint8)))
print((peak() - before) * 1024 / mask.size)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from /proc")
def test_memory_does_not_grow_with_the_threads():
    # The table of an object in every fourth pixel itself takes 50 bytes a pixel.
    assert float(subprocess.check_output([sys.executable, "-c", _SPECKLED])) < 130


@pytest.mark.parametrize("share", [0, 0.1, 0.4, 1])
def test_objects_that_cross_the_parts_are_counted_once(rng, monkeypatch, share):
    monkeypatch.setattr("otsuvulture.strips.STRIP_PIXELS", 150)
    monkeypatch.setattr("otsuvulture.postprocess.objects._COUNTED_AT_ONCE", 150)
    mask = rng.random((61, 50)) < share
    assert count_objects(mask) == measure.label(mask).max()
