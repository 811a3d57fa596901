"""Arrays that numpy saved. Nothing is unpickled."""

from contextlib import ExitStack
from typing import BinaryIO

import numpy as np

from otsuvulture.errors import InputError
from otsuvulture.io.colour import Pixels
from otsuvulture.io.formats import Decoder
from otsuvulture.io.layout import Series

SIGNATURES = {"NPY": rb"\x93NUMPY"}
SUFFIXES = ".npy"


def open_decoder(stream: BinaryIO, _resources: ExitStack) -> Decoder:
    """Open an array: a last axis of up to four holds samples, and leading axes make a stack."""
    array = np.load(stream.name, mmap_mode="r", allow_pickle=False)
    if array.ndim < 2 or array.size == 0 or array.dtype.kind not in "biuf":
        raise InputError(
            f"'{stream.name}' holds {array.dtype.name} of shape {array.shape}, which is no image; "
            "save an array of real numbers with a height and a width."
        )
    if array.ndim == 2 or array.shape[-1] > 4:
        array = array[..., None]
    *grid, height, width, samples = array.shape

    def decode(index: int) -> Pixels:
        return np.array(array[np.unravel_index(index, grid) if grid else ...])

    series = Series(height, width, samples > 2, unlabelled_samples=samples)
    return Decoder((series.along("Q" * len(grid), grid),), decode)
