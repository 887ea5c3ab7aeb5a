"""palettes.csv, with a row for each colour of each image. It is made from the records alone."""

from collections.abc import Iterator

from segmenter.batch.operation import Parts
from segmenter.batch.state import Record
from segmenter.batch.tables import headings
from segmenter.export.spreadsheets import csv_line

PALETTES_FILE = "palettes.csv"
COLUMNS = ("file", "swatch", "name", "hex", "share")
TITLES = "swatch titles"
"""The cell of a record that lists them, in the order of its palette."""


def titled_swatches(record: Record) -> Iterator[tuple[str, str, float]]:
    """Yield the title, the hex colour and the share of each."""
    titles = record.cells.get(TITLES) or [""] * len(record.palette)
    for (color, share), title in zip(record.palette, titles, strict=True):
        yield title, color, share


def palettes_file(parts: Parts) -> Iterator[bytes]:
    yield headings(COLUMNS)
    for record, _ in parts():
        for number, swatch in enumerate(titled_swatches(record), 1):
            yield csv_line([record.file, number, *swatch])
