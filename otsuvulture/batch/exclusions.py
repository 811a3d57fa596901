"""The images in a folder that are no inputs: the region mask, and what batches wrote."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

from otsuvulture.batch.naming import split_output
from otsuvulture.batch.record import Record
from otsuvulture.errors import InputError
from otsuvulture.io.files import identity
from otsuvulture.io.output_folder import original_name
from otsuvulture.settings import Settings


def exclusions(settings: Settings) -> Callable[[str, str], bool]:
    """Give the test of whether to pass over a file's location, in a search of some folder.

    Whoever names a folder that holds only a batch's outputs means them, so those are taken.
    """
    roi, record_of = settings.roi and identity(settings.roi), cache(Record)

    def excludes(location: str, searched: str) -> bool:
        if roi and identity(location) == roi:
            return True
        for folder in Path(location).parents if split_output(original_name(location)) else ():
            with suppress(InputError, OSError):  # a record that cannot be read
                if origin := record_of(folder).origin(location):
                    above = (*folder.parents, *Path(origin).parents)
                    return identity(searched) in map(identity, above)
        return False

    return excludes
