"""What Save and Batch write, of any image."""

from otsuvulture.gui.events import Event
from otsuvulture.settings.output import OutputOptions


class Output:
    """Masks have 8 bits. Nothing here follows the image on view, so a folder's masks are alike."""

    def __init__(self) -> None:
        self.options = OutputOptions(mask_format="png8")
        self.changed: Event[[]] = Event()

    def set(self, options: OutputOptions) -> None:
        """Take the user's choice."""
        self.options = options
        self.changed.emit()
