"""The number of this release. A batch redoes the work of any other, whose numbers may differ."""

__version__ = "0.3.0.dev0"
