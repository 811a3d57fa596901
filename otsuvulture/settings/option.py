"""The description of one setting, from which its flag, file entry and form row are made."""

from dataclasses import dataclass
from typing import Any

from otsuvulture.errors import InputError
from otsuvulture.settings.kinds import Kind

UNSET = "none"
"""How a flag or the settings file spells None."""

# Python has scikit-image's word, and the command a microscopist's.
_FLAGS = {"spacing": "--pixel-size"}


@dataclass(frozen=True)
class Option:
    """One field of ``Settings``."""

    name: str
    default: Any
    kind: Kind
    group: str
    label: str
    help: str
    metavar: str | None = None

    @property
    def flag(self) -> str:
        """The setting's name on the command line."""
        return _FLAGS.get(self.name, f"--{self.name.replace('_', '-')}")

    def convert(self, value: Any) -> Any:
        """Check a value or its text, and give it in its stored form."""
        is_unset = value is None or (isinstance(value, str) and value == UNSET)
        if is_unset and self.default in (None, ()):
            return self.default
        try:
            return self.kind.convert(value)
        except InputError:
            raise
        except (ValueError, TypeError, OverflowError):
            shown = " ".join(repr(value).split())[:60]
            raise InputError(f"'{self.name}' must be {self.kind.expected}, not {shown}.") from None

    def describe(self, value: Any) -> str:
        """Give a value for people to read."""
        return ("on" if value else "off") if isinstance(value, bool) else self.spell(value)

    def arguments(self, value: Any) -> list[str]:
        """Give the words of a command line that set a value."""
        if isinstance(value, bool):
            return [self.flag if value else self.flag.replace("--", "--no-")]
        text = self.spell(value)
        return [f"{self.flag}={text}"] if text.startswith("-") else [self.flag, text]

    def spell(self, value: Any) -> str:
        """Give text that converts back to the value."""
        return UNSET if value is None or value == () else self.kind.spell(value)
