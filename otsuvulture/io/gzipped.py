"""Reading any part of a gzip file, without inflating it from its start each time."""

import os
import zlib
from bisect import bisect_right
from typing import Any, BinaryIO

GZIP = b"\x1f\x8b"
"""How a gzip file starts."""

_INPUT_BYTES = 1 << 15
_OUTPUT_BYTES = 1 << 18
_MAX_BOOKMARKS = 1024  # Each holds the inflater's window and its unread input: up to 72 kB.


class GzipReader:
    """Reads by position. It bookmarks the inflater's state, and goes back to the nearest one."""

    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream
        self._inflater: Any = zlib.decompressobj(zlib.MAX_WBITS | 16)
        self._consumed = 0
        self._start, self._block = 0, b""
        self._bookmarks = [(0, 0, self._inflater.copy())]
        self._spacing = _OUTPUT_BYTES

    def read(self, position: int, size: int) -> bytearray:
        """Give ``size`` inflated bytes from ``position``, or as many as there are."""
        found = bisect_right(self._bookmarks, position, key=lambda bookmark: bookmark[0]) - 1
        start, consumed, inflater = self._bookmarks[found]
        if not start <= self._start <= position:
            self._start, self._block = start, b""
            self._consumed, self._inflater = consumed, inflater.copy()
        data = bytearray()
        while True:
            skipped = position + len(data) - self._start
            data += self._block[skipped : skipped + size - len(data)]
            if len(data) == size or not self._advance():
                return data

    def finish(self) -> int:
        """Inflate what is left, which tests the checksum, and give the whole inflated size."""
        while self._advance():
            pass
        return self._start

    def states_size(self, size: int) -> bool:
        """Tell whether the file ends as one that inflates to ``size`` in one piece does."""
        self._stream.seek(-4, os.SEEK_END)
        return int.from_bytes(self._stream.read(4), "little") == size % 2**32

    def _advance(self) -> bool:
        self._start, self._block = self._start + len(self._block), b""
        if self._start >= self._bookmarks[-1][0] + self._spacing:
            self._bookmarks.append((self._start, self._consumed, self._inflater.copy()))
            if len(self._bookmarks) > _MAX_BOOKMARKS:
                self._bookmarks, self._spacing = self._bookmarks[::2], self._spacing * 2
        self._stream.seek(self._consumed)
        data = self._stream.read(_INPUT_BYTES)
        if self._inflater.eof:
            if not data.startswith(GZIP):  # Another member may follow, or padding.
                return False
            self._inflater = zlib.decompressobj(zlib.MAX_WBITS | 16)
        elif not data:
            raise EOFError("it ends early")
        inflater = self._inflater
        self._block = inflater.decompress(data, _OUTPUT_BYTES)
        unread = inflater.unused_data if inflater.eof else inflater.unconsumed_tail
        self._consumed += len(data) - len(unread)
        return True
