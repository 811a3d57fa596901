"""TIFF and BigTIFF, with the forms that microscopes and slide scanners write."""

from contextlib import ExitStack
from typing import BinaryIO

from otsuvulture.io.formats import Decoder

SIGNATURES = {"TIFF": rb"II[*+]\0|MM\0[*+]"}
SUFFIXES = ".tif .tiff .btf .tf8 .lsm .stk .svs"


def open_decoder(stream: BinaryIO, resources: ExitStack) -> Decoder:
    """Open a TIFF."""
    from tifffile import TiffFile

    from otsuvulture.io.formats.tiff.pages import planes_of

    return planes_of(resources.enter_context(TiffFile(stream.name)))
