"""Telling our tables and settings file from the user's where 0.1.0 or 0.2.0 wrote the folder.

Those releases kept no checksums of them, so each is compared with what it was made from.
"""

import csv
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, groupby
from pathlib import Path
from tempfile import TemporaryDirectory

from otsuvulture.batch.naming import OBJECTS_NAME, SETTINGS_NAME, TABLE_NAME
from otsuvulture.batch.outputs import OBJECTS_ENDING
from otsuvulture.batch.record import Record
from otsuvulture.batch.rows import COLUMNS, write_table
from otsuvulture.io.output_folder import OutputFolder, checksum
from otsuvulture.io.tables import separator_of

_NOT_RECORDED = ("input", "status", "mask", "labels")  # Each run spells these anew.


def claim_unchanged(folder: OutputFolder, record: Record) -> None:
    """Claim those of the three files that show no sign of an edit."""
    tests = {TABLE_NAME: _is_table, OBJECTS_NAME: _is_objects, SETTINGS_NAME: _is_settings}
    for name, is_unchanged in tests.items():
        path = folder.path / name
        with suppress(OSError, ValueError, KeyError, csv.Error):
            if not folder.knows(path) and path.is_file() and is_unchanged(path, record):
                folder.claim(path, checksum(path))


def _is_table(path: Path, record: Record) -> bool:
    rows = list(_rows(path))
    if not rows or not rows[0].keys() <= set(COLUMNS):
        return False
    columns = [name for name in rows[0] if name not in _NOT_RECORDED]
    with TemporaryDirectory() as scratch:
        again = Path(scratch, TABLE_NAME)
        write_table(again, chain(*map(record.rows, record.entries)), separator_of(path))
        recorded = {tuple(map(row.get, columns)) for row in _rows(again)}
    # An argument that gave no image has a row, but no entry in the record.
    return all(row["status"] == "error" or tuple(map(row.get, columns)) in recorded for row in rows)


def _is_objects(path: Path, record: Record) -> bool:
    tables = (path.parent / (name + OBJECTS_ENDING) for name in record.entries)
    parts = {_hash(_rows(table)) for table in tables if table.is_file()}
    joined = [_hash(rows) for _, rows in groupby(_rows(path), lambda row: row.pop("input"))]
    return bool(parts) and parts.issuperset(joined or [_hash([])])


def _is_settings(path: Path, record: Record) -> bool:
    """A comment or any other layout shows an edit; a value that was changed in place does not."""
    import tomllib

    import tomli_w

    text = path.read_text("utf-8")
    return bool(record.entries) and tomli_w.dumps(tomllib.loads(text)) == text


def _rows(path: Path) -> Iterator[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as text:
        yield from csv.DictReader(text, delimiter=separator_of(path))


def _hash(rows: Iterable[dict[str, str]]) -> int:
    """Ignore the columns' order and empty cells, which joining tables changes."""
    return hash(tuple(hash(frozenset((n, str(v)) for n, v in row.items() if v)) for row in rows))
