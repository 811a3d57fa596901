"""One decoded plane or volume, which is what the pipeline takes."""

from dataclasses import dataclass, replace

from otsuvulture.io.colour import Pixels
from otsuvulture.io.layout import PixelSize


@dataclass(frozen=True, eq=False)
class Raster:
    """A plane or a volume as a viewer shows it. Past this point nothing guesses what an axis is."""

    pixels: Pixels
    """``(H, W)`` or ``(Z, H, W)``, and for colour a last axis of red, green and blue."""
    channel: str = ""
    """The name of the channel that it is, if it was picked from several."""
    pixel_size: PixelSize | None = None
    is_volume: bool = False
    is_page: bool = False
    """Whether its file says that it is a page of a document."""
    channels: tuple[tuple[str, Pixels], ...] = ()
    """The same place in each of its source's channels, by name, where a classifier needs them."""

    @property
    def shape(self) -> tuple[int, ...]:
        """The depth of a volume, the height and the width."""
        return self.pixels.shape[: 2 + self.is_volume]

    @property
    def is_colour(self) -> bool:
        """Whether each pixel has a red, a green and a blue."""
        return self.pixels.shape != self.shape

    @property
    def spacing(self) -> tuple[float, ...]:
        """The step along each axis of ``shape``. An unknown one is as the others, or 1."""
        size = self.pixel_size or PixelSize(1.0, 1.0, "")
        return (size.z or min(size.x, size.y), size.y, size.x)[-len(self.shape) :]

    @property
    def tall(self) -> Pixels:
        """The planes one below another, for what treats each pixel alone."""
        return self.pixels.reshape(-1, *self.pixels.shape[1 + self.is_volume :])

    def plane(self, depth: int) -> "Raster":
        """Give one plane of a volume. 2D input is returned unchanged."""
        return replace(self, pixels=self.pixels[depth], is_volume=False) if self.is_volume else self
