"""CSV tables that spreadsheets open properly."""

import csv
import io
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from otsuvulture.io.files import PathLike, atomic_write

DECIMAL_MARKS = {",": ".", ";": ","}
"""By the separator of the columns, as spreadsheets pair them."""

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")  # CSV injection, as OWASP describes it


def write_csv(
    path: PathLike,
    columns: Sequence[str],
    rows: Iterable[Mapping[str, object]],
    separator: str = ",",
) -> None:
    """Write rows atomically, one at a time, as UTF-8 with the byte-order mark that Excel needs.

    Text that a spreadsheet would run as a formula gets a leading apostrophe. None is empty.
    """
    lines = ([_cell(row.get(column), separator) for column in columns] for row in rows)
    _write(path, columns, lines, separator)


def join_tables(path: PathLike, column: str, tables: Sequence[tuple[str, Path]]) -> None:
    """Write as one some named tables of one separator, with each name in a first ``column``."""
    separator = separator_of(tables[0][1])

    def lines() -> Iterator[list[object]]:
        for name, table in tables:
            header, *cells = _read(table)
            for row in (dict(zip(header, each, strict=True)) for each in cells):
                yield [_cell(name, separator), *map(row.get, columns)]

    columns = dict.fromkeys(each for _, table in tables for each in next(_read(table)))
    _write(path, [column, *columns], lines(), separator)


def change_separator(
    path: Path, target: Path, separator: str, text_columns: Container[str]
) -> None:
    """Copy a table with another separator, and its numbers with that one's decimal mark."""
    old, new = DECIMAL_MARKS[separator_of(path)], DECIMAL_MARKS[separator]
    header, *cells = _read(path)
    lines = (
        [
            cell if column in text_columns else cell.replace(old, new)
            for column, cell in zip(header, line, strict=True)
        ]
        for line in cells
    )
    _write(target, header, lines, separator)


def separator_of(path: Path) -> str:
    """Give the separator that follows the name of a table's first column."""
    return next((letter for letter in _start(path) if letter in DECIMAL_MARKS), ",")


def _start(path: Path) -> str:
    with path.open(encoding="utf-8-sig", errors="replace") as stream:
        return stream.read(200)


def _read(path: Path) -> Iterator[list[str]]:
    with path.open(encoding="utf-8-sig", newline="") as text:
        yield from csv.reader(text, delimiter=separator_of(path))


def _write(
    path: PathLike, columns: Sequence[str], lines: Iterable[Sequence[object]], separator: str
) -> None:
    with (
        atomic_write(path) as stream,
        io.TextIOWrapper(stream, "utf-8-sig", errors="backslashreplace", newline="") as text,
    ):
        writer = csv.writer(text, delimiter=separator)
        writer.writerow(columns)
        writer.writerows(lines)


def _cell(value: object, separator: str) -> object:
    if isinstance(value, float):
        return str(value).replace(".", DECIMAL_MARKS[separator])
    if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS):
        return f"'{value}"
    return value
