"""Palettes as spreadsheets save them: a row of headings, perhaps below a title, then a colour in each row."""

import csv
import io
import re
from collections.abc import Iterator
from typing import NamedTuple

from segmenter.palette.formats import Damaged
from segmenter.palette.notations import read_color
from segmenter.settings.palette import Named

GUARD = r"'(?='*[=+@-])"
"""The apostrophe that keeps a spreadsheet from running a name as a formula."""
_DELIMITERS = ",;\t|"
_HEADING_WITHIN = 30
"""Rows from the top."""
_VALUE_HEADINGS = (
    r".*\bhex(adecimal|code)?\b.*|html.*",
    r"s?rgb( ?value| ?code)?",
    r"(colou?r ?)?(value|code)",
    r"colou?r",
)
_NAME_HEADINGS = (r"title", r"(colou?r |paint )?name", r".*\bname\b.*", r"colou?r|paint|label|swatch|description")
"""Patterns for the heading of a column, the surest first."""
_CHANNEL_HEADINGS = (r"r|red", r"g|green", r"b|blue")


class Table(NamedTuple):
    rows: list[list[str]]
    first: int  # the row after the headings
    value: list[int]  # the column of the colour, or those of red, green and blue
    name: int | None


def _column(headings: list[str], patterns: tuple[str, ...], taken: list[int]) -> int | None:
    matches = (i for one in patterns for i, heading in enumerate(headings) if re.fullmatch(one, heading))
    return next((column for column in matches if column not in taken), None)


def _columns(row: list[str]) -> tuple[list[int], int | None] | None:
    if any(read_color(cell) for cell in row):
        return None
    headings = [" ".join(re.findall(r"[^\W_]+", cell.lower())) for cell in row]
    found = (_column(headings, (pattern,), []) for pattern in _CHANNEL_HEADINGS)
    channels = [column for column in found if column is not None]
    has_channels = len(channels) == len(_CHANNEL_HEADINGS)
    single = _column(headings, _VALUE_HEADINGS[:1] if has_channels else _VALUE_HEADINGS, [])
    if single is None and not has_channels:
        return None
    value = channels if single is None else [single]
    return value, _column(headings, _NAME_HEADINGS, value)


def find_table(text: str) -> Table | None:
    """Return the reading of the text with the most headings, if it has any."""
    best, most = None, 0
    for delimiter in _DELIMITERS:
        try:
            rows = [
                [cell.strip() for cell in row]
                for row in csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
            ]
        except csv.Error:
            continue
        for place, row in enumerate(rows[:_HEADING_WITHIN]):
            filled = [cell for cell in row if cell]
            is_alone = len(filled) == 1 and (len(filled[0].split()) > 2 or filled[0].startswith(("#", ";", "//")))
            if len(filled) >= max(most, 1) and not is_alone and (columns := _columns(row)):
                best = Table(rows, place + 1, *columns)
                most = len(filled)
    return best


def _as_color_text(cells: list[str]) -> str:
    text = " ".join(cells).lstrip("'")
    return f"rgb({text.strip('()')})" if re.fullmatch(r"\(?[\d.]+([\s,]+[\d.]+){2}\)?", text) else text


def read_table(table: Table) -> Iterator[Named]:
    width = max(*table.value, table.name or 0) + 1
    for number, row in enumerate(table.rows[table.first :], table.first + 1):
        row = row + [""] * width
        cells = [row[column] for column in table.value]
        if not any(cells):
            continue
        found = read_color(_as_color_text(cells))
        if found is None:
            raise Damaged(f"row {number} has {' '.join(cells)!r:.40} where a colour like #1f8a4c belongs")
        if found[1]:
            yield Named(found[0], "" if table.name is None else re.sub(f"^{GUARD}", "", row[table.name]))
