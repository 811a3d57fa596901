"""Image files and arrays: reading them as a viewer shows them, and writing masks."""

from otsuvulture.images.colour import Pixels, as_displayed, to_grey

__all__ = ["Pixels", "as_displayed", "to_grey"]
