"""Image files and arrays: reading them as a viewer shows them, and writing masks."""

from otsuvulture.io.colour import Pixels, as_displayed, to_grey
from otsuvulture.io.layout import PixelSize, Plane, Series
from otsuvulture.io.outline import draw_outline
from otsuvulture.io.raster import Raster
from otsuvulture.io.reading import ImageFile, open_file, read_image, read_mask
from otsuvulture.io.source import Source
from otsuvulture.io.writing import write_mask, write_picture

__all__ = [
    "ImageFile",
    "PixelSize",
    "Pixels",
    "Plane",
    "Raster",
    "Series",
    "Source",
    "as_displayed",
    "draw_outline",
    "open_file",
    "read_image",
    "read_mask",
    "to_grey",
    "write_mask",
    "write_picture",
]
