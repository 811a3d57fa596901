"""The progress bar that long commands show on standard error."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from otsuvulture.errors import Progress


@contextmanager
def progress_bar(unit: str) -> Iterator[Progress]:
    """Give a callback that draws a bar with the time left, where standard error is a terminal."""
    if not sys.stderr.isatty():
        yield lambda _done, _total: None
        return

    from tqdm import tqdm

    # Its watching thread would keep worker processes from being forked.
    tqdm.monitor_interval = 0
    with tqdm(unit=unit, leave=False, dynamic_ncols=True) as bar:

        def show(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield show
