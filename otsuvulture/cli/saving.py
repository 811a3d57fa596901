"""Saving a file that the user has named."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from otsuvulture.cli.main import say
from otsuvulture.io.files import PathLike
from otsuvulture.io.output_folder import OutputFolder, describe_backups


@contextmanager
def saving(path: PathLike) -> Iterator[Path]:
    """Give a path to write to in its place. Other content under that name is kept, with a note."""
    folder = OutputFolder(Path(path).parent, is_listed=False)
    with folder.writing(Path(path)) as partial:
        yield partial
    for sentence in describe_backups(folder.backups):
        say(sentence)
