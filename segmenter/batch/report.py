"""The contact sheet, written with the tables. Records stream past, and only those shown first are held."""

import functools
import html
import itertools
import json
import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from segmenter.batch.class_sheet import legend_entry, legend_of, ranking_of, shares_of
from segmenter.batch.classes import AREA_UNIT
from segmenter.batch.cutouts import CUT_OUT_ENDING, DOUBT, DOUBTFUL, KEPT_SHARE, YES
from segmenter.batch.operation import Operation
from segmenter.batch.palette_table import titled_swatches
from segmenter.batch.state import THUMBNAIL_FOLDER, Record, load_record
from segmenter.batch.tables import SUMMARY, check_report_file, table_files
from segmenter.batch.task import CUT_OUT, thumbnail_path
from segmenter.errors import counted
from segmenter.export.files import write_files
from segmenter.runtime.progress import notices
from segmenter.settings.palette import Named, percent

PAGE_IMAGES = 1000
WORKS_PATH = f"{THUMBNAIL_FOLDER}/works.js"
"""The list that the search by colour reads. It is a script, since a page opened from a disk may not fetch JSON."""
COMMON_COLORS = {
    "red": "#b5332c", "orange": "#e08a3c", "yellow": "#e6c94c", "green": "#4f7d46", "turquoise": "#3f9a96",
    "blue": "#35609c", "purple": "#73508c", "pink": "#e0a0b0", "brown": "#6b4a2e", "black": "#1a1a1a",
    "grey": "#8a8a8a", "white": "#f2f0ea",
}  # fmt: skip
MOST_UNFOLDED = 16
NEAR_PAGES, FAR_PAGE_STEP = 10, 50
"""A page links to the first and the last, to those less than so far away, and to multiples of the step."""


class _Sheet(NamedTuple):
    """What all the pages share."""

    title: str
    pages: int
    totals: str
    tables: list[str]
    searchable: bool
    classes: tuple[Named, ...]
    note: str


def _image(record: Record, which: str, root: str) -> str:
    path = thumbnail_path(record.file, which)
    return f'<img loading="lazy" alt="{which}" src="{root}{path}">' if path in record.outputs else ""


def _swatch(color: str, share: float) -> str:
    title = f"{color} {html.escape(percent(share))}"
    return f'<button value="{color}" style="background:{color};flex:{share:f}" title="{title}"></button>'


def _palette(record: Record) -> str:
    """A bar of the colours, over their names and shares. A long list is folded away."""
    swatches = list(titled_swatches(record))
    bar = "".join(_swatch(html.escape(color), share) for _, color, share in swatches)
    entries = (
        legend_entry(Named.from_text(f"{color}={title or color}"), f" {percent(share)}")
        for title, color, share in swatches
    )
    legend = f'<ul class="legend">{"".join(entries)}</ul>'
    if len(swatches) > MOST_UNFOLDED:
        legend = f"<details><summary>{len(swatches):,} colours</summary>{legend}</details>"
    return f'<div class="palette">{bar}</div>{legend}'


def _result_link(record: Record) -> str | None:
    pictures = (record.name + ending for ending in (".segmented.png", CUT_OUT_ENDING))
    return next((quote(os.fsencode(path)) for path in pictures if path in record.outputs), None)


def _is_doubtful(record: Record) -> bool:
    return record.cells.get(DOUBTFUL) == YES


def _facts(record: Record) -> str:
    facts = [f"{record.width} × {record.height}"]
    if record.segments:
        facts.append(counted(record.segments, "segment"))
    if DOUBTFUL in record.cells:  # A class could be named "kept".
        facts.append(f"{percent(record.cells[KEPT_SHARE])} kept")
    if DOUBT in record.cells:
        facts.append(f"doubt {record.cells[DOUBT]:.2f}")
    if AREA_UNIT in record.cells:
        facts.append(f"areas in {record.cells[AREA_UNIT]}")
    return html.escape(" · ".join(facts))


def _works(records: Iterator[Record]) -> Iterator[bytes]:
    yield b"// Segmenter: file, thumbnail, link and palette of each work.\nconst WORKS = [\n"
    for record in records:
        if record.palette:
            thumbnail = thumbnail_path(record.file, "original")
            row = record.file, thumbnail, _result_link(record) or thumbnail, record.palette
            yield json.dumps(row, separators=(",", ":")).encode() + b",\n"
    yield b"];\n"


@functools.cache
def _resource(name: str) -> str:
    return Path(__file__).with_name(name).read_text("utf-8")


def _search(root: str) -> str:
    chips = "".join(
        f'<button class="chip" value="{color}" style="background:{color}" title="{name}"></button>'
        for name, color in COMMON_COLORS.items()
    )
    return (
        f'<search data-root="{root}" data-works="{WORKS_PATH}">'
        f'<label>Find by colour <input id="picker" type="color" value="{COMMON_COLORS["red"]}"></label>{chips}'
        '<output id="verdict"></output><button id="all" hidden>Show all</button></search>\n'
        '<main id="found"></main><button id="more" hidden>Show more</button>\n'
    )


def _card(record: Record, root: str, classes: Sequence[Named]) -> str:
    title = f"<h2>{html.escape(record.file)}</h2>"
    if record.error:
        return f'<article class="failed">{title}{html.escape(record.error)}</article>\n'
    start = '<article class="doubtful"><strong>Doubtful</strong>' if _is_doubtful(record) else "<article>"
    result = _image(record, "result", root) + _image(record, CUT_OUT, root)
    if link := _result_link(record):
        result = f'<a href="{root}{link}">{result}</a>'
    return (
        f'{start}{title}<p>{_facts(record)}</p><div class="pair">{_image(record, "original", root)}{result}</div>'
        + (shares_of(record, classes) if classes else "")
        + (_palette(record) if record.palette else "")
        + "".join(f"<p>{html.escape(note)}</p>" for note in record.notes)
        + "</article>\n"
    )


def _page_path(page: int) -> str:
    return f"{THUMBNAIL_FOLDER}/page-{page}.html" if page > 1 else "index.html"


def _is_linked(other: int, page: int, pages: int) -> bool:
    return other in (1, pages) or abs(other - page) < NEAR_PAGES or other % FAR_PAGE_STEP == 0


def _page(records: Iterator[Record], page: int, sheet: _Sheet) -> bytes:
    title, pages = sheet.title, sheet.pages
    root = "../" if page > 1 else ""
    near = [one for one in range(1, pages + 1) if _is_linked(one, page, pages)]
    links = (f"<b>{one}</b>" if one == page else f'<a href="{root}{_page_path(one)}">{one}</a>' for one in near)
    nav = f"<nav>Page {''.join(links)}</nav>" if pages > 1 else ""
    search = _search(root) if sheet.searchable else ""
    legend = legend_of(sheet.classes, sheet.note) if sheet.classes else ""
    guide = legend + search or "<p>To find works by colour, run the batch with palettes.</p>"
    tables = " · ".join(f'<a href="{root}{name}">{name}</a>' for name in sheet.tables)
    script = f"<script>\n{_resource('sheet.js')}</script>" if sheet.searchable else ""
    cards = "".join(_card(record, root, sheet.classes) for record in records)
    return (
        '<!doctype html>\n<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">\n'
        '<meta name="generator" content="Segmenter">\n'
        f"<title>{html.escape(title)}</title><style>{_resource('sheet.css')}</style>\n<h1>{html.escape(title)}</h1>"
        f"<p>{sheet.totals} · {tables}</p>\n{guide}{nav}\n"
        f'<main id="sheet">\n{cards}</main>{nav}\n{script}</html>\n'
    ).encode(errors="replace")


def _page_count(total: int) -> int:
    return -(-total // PAGE_IMAGES)


def _table_names(operations: Sequence[Operation]) -> list[str]:
    return [SUMMARY, *(name for operation in operations for name in operation.folder_files)]


def check_report_paths(output: Path, total: int, operations: Sequence[Operation]) -> None:
    """Say before any work if the report on so many images would replace a file of the user's."""
    for name in (*_table_names(operations), WORKS_PATH, *map(_page_path, range(1, _page_count(total) + 1))):
        check_report_file(operations, output / name)


def _most_doubtful_first(records: Iterator[Record], operations: Sequence[Operation]) -> list[Record]:
    if not any(DOUBTFUL in operation.columns for operation in operations):
        return []  # This spares a reading of every record.
    return sorted(filter(_is_doubtful, records), key=lambda record: -record.cells[DOUBT])


def write_report(
    output: Path,
    title: str,
    records: Callable[[], Iterator[Record]],
    failures: list[Record],
    total: int,
    operations: Sequence[Operation] = (),
) -> tuple[str, ...]:
    """`records()` yields all `total` of them in order, the failures too. Return the images that are doubtful."""
    pages = _page_count(total)
    doubtful = _most_doubtful_first(records(), operations)
    others = (record for record in records() if not record.error and not _is_doubtful(record))
    classes = tuple(one for operation in operations for one in operation.legend)
    ranked, note = ranking_of(records()) if classes else ([], "")
    by_doubt = filter(None, (load_record(output, file) for file in ranked))
    ordered = itertools.chain(failures, doubtful, by_doubt if classes else others)
    totals = counted(total, "image") + (f", {len(failures):,} failed" if failures else "")
    totals += f", {len(doubtful):,} doubtful" if doubtful else ""
    searchable = any(record.palette for record in itertools.islice(records(), len(failures) + 1))
    sheet = _Sheet(title, pages, totals, _table_names(operations), searchable, classes, note)
    sheets = (
        (output / _page_path(page), _page(itertools.islice(ordered, PAGE_IMAGES), page, sheet))
        for page in range(1, pages + 1)
    )
    lists = list(table_files(output, records, operations))
    if searchable:
        lists.append((output / WORKS_PATH, _works(records())))
    write_files(itertools.chain(lists, sheets), check=functools.partial(check_report_file, operations))
    if note:
        notices.info(f"Note: {note}")
    return tuple(record.file for record in doubtful)
