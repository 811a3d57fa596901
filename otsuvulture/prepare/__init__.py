"""From an image's values to the 256 levels that the search sees."""

from otsuvulture.prepare.extent import fit_scale
from otsuvulture.prepare.scale import Scale

__all__ = ["Scale", "fit_scale"]
