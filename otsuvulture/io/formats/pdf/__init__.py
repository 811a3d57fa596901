"""PDF, through PDFium: each page is a plane, drawn on the grid of its scan's own pixels."""

from contextlib import ExitStack
from typing import BinaryIO

from otsuvulture.io.formats import Decoder

SIGNATURES = {"PDF": rb"(\xef\xbb\xbf)?\s*%PDF-\d"}
SUFFIXES = ".pdf"


def open_decoder(stream: BinaryIO, resources: ExitStack) -> Decoder:
    """Open a PDF, and work out each page's size from what is drawn on it."""
    from otsuvulture.io.formats.pdf.document import Document

    return resources.enter_context(Document(stream)).source()
