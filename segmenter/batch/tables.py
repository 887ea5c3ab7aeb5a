"""summary.csv, and the operations' own files for the folder. Records stream past, and none is kept."""

import codecs
import functools
import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from segmenter.batch.operation import Operation
from segmenter.batch.state import Record, part_path
from segmenter.export.ownership import check_replaceable
from segmenter.export.spreadsheets import csv_line

SUMMARY = "summary.csv"
SUMMARY_COLUMNS = ("file", "status", "width", "height", "segments", "palette", "error", "notes", "result")
"""These always come first, whichever operations ran, since people's scripts read them."""


def headings(columns: Sequence[str]) -> bytes:
    return codecs.BOM_UTF8 + csv_line(columns)  # Without the byte order mark, Excel misreads accents.


def _summary(records: Iterator[Record], operations: Sequence[Operation]) -> Iterator[bytes]:
    declared = [column for operation in operations if not operation.table for column in operation.columns]
    columns = list(dict.fromkeys([*SUMMARY_COLUMNS, *declared]))
    yield headings(columns)
    for record in records:
        row = record.row() | {
            "file": record.file,
            "status": "failed" if record.error else "ok",
            "width": record.width,
            "height": record.height,
            "error": record.error,
            "notes": " ".join(record.notes),
            "result": "" if record.error else record.name,
        }
        yield csv_line(map(row.get, columns))


def _own_table(records: Iterator[Record], columns: Sequence[str]) -> Iterator[bytes]:
    yield headings(["file", *columns])
    for record in records:
        if not record.error:
            yield csv_line([record.file, *map(record.row().get, columns)])


def _lines(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        yield from file


def _parts(
    output: Path, records: Callable[[], Iterator[Record]], joined: str
) -> Iterator[tuple[Record, Iterator[bytes]]]:
    return ((record, _lines(part_path(output, record.file, joined))) for record in records() if not record.error)


def table_files(
    output: Path, records: Callable[[], Iterator[Record]], operations: Sequence[Operation]
) -> Iterator[tuple[Path, Iterator[bytes]]]:
    yield output / SUMMARY, _summary(records(), operations)
    for operation in operations:
        if operation.table:
            yield output / operation.table.name, _own_table(records(), operation.columns)
        for name, join in operation.joined:
            yield output / name, join(functools.partial(_parts, output, records, name))


def check_report_file(operations: Sequence[Operation], path: Path) -> None:
    """Refuse to replace a file of the user's with a table or a page."""
    start = re.escape(codecs.BOM_UTF8 + b"file,")
    forms = [start + one.table.form for one in operations if one.table and one.table.name == path.name]
    check_replaceable(path, forms)
