"""The colours of figures and of the window. Loading this does not load matplotlib."""

from dataclasses import dataclass

# Okabe and Ito's palette, which people with any common colour blindness can tell apart.
BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
SKY, PURPLE, YELLOW, GREY = "#56B4E9", "#CC79A7", "#F0E442", "#999999"
SERIES = (VERMILION, BLUE, GREEN, ORANGE, PURPLE, SKY, GREY)


@dataclass(frozen=True)
class Theme:
    """The colours of a figure's paper, text and grid."""

    paper: str
    ink: str
    grid: str


LIGHT = Theme(paper="#ffffff", ink="#1c1e21", grid="#dfe2e6")
DARK = Theme(paper="#1f2226", ink="#e6e8eb", grid="#3d424a")
