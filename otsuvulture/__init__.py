"""2D Otsu image thresholding by African-vulture swarms, checked against exhaustive search."""

__version__ = "0.1.0"
