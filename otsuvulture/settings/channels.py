"""How a channel that was picked is stored in the settings."""

from collections.abc import Iterable

from otsuvulture.preprocess.channels import COLOURS
from otsuvulture.settings.option import UNSET


def picks_alone(name: str, names: Iterable[str]) -> bool:
    """Tell whether one of a file's channel ``names`` cannot be taken for anything else.

    Such a name is better stored than its number, which other files may give to another channel.

    >>> picks_alone("DAPI", ["GFP", "DAPI"]), picks_alone("1", ["2", "1"])
    (True, False)
    """
    folded = name.strip().casefold()
    is_keyword = folded in ("", UNSET, *COLOURS) or folded.isdecimal()
    return not is_keyword and [each.casefold() for each in names].count(folded) == 1
