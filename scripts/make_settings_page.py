"""Write docs/settings.md from the settings' own definitions."""

from collections.abc import Iterable
from pathlib import Path

from otsuvulture.settings import OPTIONS
from otsuvulture.settings.definition import GROUPS
from otsuvulture.settings.kinds import Switch
from otsuvulture.settings.option import Option
from otsuvulture.settings.output import OUTPUT_OPTIONS

PAGE = Path(__file__).parents[1] / "docs" / "settings.md"

INTRODUCTION = """# Settings

A setting has the same name as a keyword in Python and as a key in a
[settings file](batches.md#repeating-a-run). A [preset](presets.md) changes some of the defaults,
and whatever you give beats the preset. A flag that switches something on has a twin that switches
it off, such as `--no-split`. The output settings belong under `[output]` in a settings file, and
are not keywords of `segment`.

A single number may have a decimal comma, as in `0,5`; `1,500` is refused, as it may be thousands.
In the lists of `thresholds` and `ignore`, a comma always separates two numbers, so use a point.

`python scripts/make_settings_page.py` writes this page.
"""


def table(title: str, options: Iterable[Option]) -> str:
    """Give a section with a row for each setting."""
    lines = [f"## {title}", "", "| Name and flag | Default | Takes | Meaning |", "|---" * 4 + "|"]
    for each in options:
        takes = "on or off" if isinstance(each.kind, Switch) else each.kind.expected
        meaning = f"**{each.label}**: {each.help}."
        cells = f"`{each.name}`, `{each.flag}`", f"`{each.describe(each.default)}`", takes, meaning
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines) + "\n"


def page() -> str:
    """Give the whole page."""
    sections = [
        table(title, (each for each in OPTIONS.values() if each.group == group))
        for group, title in GROUPS.items()
    ]
    return "\n".join([INTRODUCTION, *sections, table("Output", OUTPUT_OPTIONS.values())])


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
