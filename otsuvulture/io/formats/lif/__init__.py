"""Leica LIF, through the ``formats`` extra. Each image, and each stage position, is a series."""

from contextlib import ExitStack
from typing import BinaryIO

from otsuvulture.io.formats import Decoder

SIGNATURES = {"LIF": rb"\x70\0\0\0....\x2a....<\0L\0M\0S\0"}
SUFFIXES = ".lif"


def open_decoder(stream: BinaryIO, resources: ExitStack) -> Decoder:
    """Open a LIF file."""
    from otsuvulture.io.formats.lif.images import open_images

    return open_images(stream, resources)
