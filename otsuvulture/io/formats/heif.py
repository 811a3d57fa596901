"""HEIC and other HEIF files, through the ``formats`` extra."""

from contextlib import ExitStack
from importlib.util import find_spec
from typing import BinaryIO

import numpy as np

from otsuvulture.errors import import_extra
from otsuvulture.io.colour import Pixels, unpremultiplied
from otsuvulture.io.formats import Decoder
from otsuvulture.io.layout import Series, join_pages

# AVIF shares the container, and may list these brands too.
SIGNATURES = {"HEIF": rb"....ftyp(?!(....){0,10}avi[fs])(....){0,10}(he[iv][cxms]|mif1|msf1)"}
SUFFIXES = ".heic .heif .hif"


def open_decoder(stream: BinaryIO, _resources: ExitStack) -> Decoder:
    """Open a HEIF file, with the image that a viewer shows as the first plane."""
    # The two are one library. The extra has the one without the GPL encoder; the other is newer.
    name = "pillow_heif" if find_spec("pillow_heif") else "pi_heif"
    library = import_extra(name, "formats", "Reading HEIC")
    file = library.open_heif(stream, convert_hdr_to_8bit=False, hdr_to_16bit=False)
    images = sorted(file, key=lambda image: not image.info["primary"])

    def decode(index: int) -> Pixels:
        image = images[index]
        # libheif turns the image upright itself, and may pad its rows.
        pixels = np.array(image)[:, : image.size[0]]
        return unpremultiplied(pixels) if image.premultiplied_alpha else pixels

    pages = (Series(image.size[1], image.size[0], image.mode.startswith("RGB")) for image in images)
    return Decoder(join_pages(pages), decode)
