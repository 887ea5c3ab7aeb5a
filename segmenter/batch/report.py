"""summary.csv and the contact sheet. Records stream past, so that a million need no more memory than a few."""

import codecs
import html
import itertools
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from urllib.parse import quote

from segmenter.batch.state import THUMBNAIL_FOLDER, Record
from segmenter.batch.task import thumbnail_path
from segmenter.export.files import write_files
from segmenter.export.ownership import check_replaceable
from segmenter.export.spreadsheets import csv_line
from segmenter.settings.palette import percent

PAGE_IMAGES = 1000
_STYLE = """
:root { color-scheme: light dark; font: 14px/1.4 system-ui, sans-serif }
body { margin: 24px; background: Canvas; color: CanvasText }
h1 { font-size: 22px; margin: 0 0 4px; overflow-wrap: anywhere }
a { color: LinkText } nav { margin: 12px 0 } nav > * { display: inline-block; padding: 2px 7px }
main { display: grid; gap: 16px; grid-template-columns: repeat(auto-fill, minmax(340px, 1fr)); margin-top: 16px }
article { border: 1px solid #8884; border-radius: 8px; padding: 10px; overflow-wrap: anywhere;
  content-visibility: auto; contain-intrinsic-size: auto 230px }
.failed { grid-column: 1 / -1; border-color: #d33; background: #d331; contain-intrinsic-size: auto 40px }
h2 { font-size: 14px; margin: 0 } p { margin: 0; opacity: .75 }
.pair { display: flex; gap: 6px; margin-top: 8px } .pair > * { flex: 1; min-width: 0 }
img { display: block; width: 100%; height: 150px; object-fit: contain }
.palette { display: flex; height: 24px; margin-top: 8px } .palette span { min-width: 3px }
"""


def _summary(records: Iterator[Record]) -> Iterator[bytes]:
    yield codecs.BOM_UTF8  # Without it, Excel misreads accents.
    yield csv_line(["file", "status", "width", "height", "segments", "palette", "error", "notes", "result"])
    for one in records:
        status, colors = "failed" if one.error else "ok", " ".join(color for color, _ in one.palette)
        yield csv_line(
            [
                one.file,
                status,
                one.width,
                one.height,
                one.segments,
                colors,
                one.error,
                " ".join(one.notes),
                "" if one.error else one.name,
            ]
        )


def _image(record: Record, which: str, root: str) -> str:
    path = thumbnail_path(record.file, which)
    return f'<img loading="lazy" alt="{which}" src="{root}{path}">' if path in record.outputs else ""


def _swatch(color: str, share: float) -> str:
    return f'<span style="background:{color};flex:{share:f}" title="{color} {html.escape(percent(share))}"></span>'


def _card(record: Record, root: str) -> str:
    title = f"<h2>{html.escape(record.file)}</h2>"
    if record.error:
        return f'<article class="failed">{title}{html.escape(record.error)}</article>\n'
    facts = f"{record.width} × {record.height}" + (f" · {record.segments} segments" if record.segments else "")
    result, flat = _image(record, "result", root), f"{record.name}.segmented.png"
    if flat in record.outputs:
        result = f'<a href="{root}{quote(os.fsencode(flat))}">{result}</a>'
    swatches = "".join(_swatch(html.escape(color), share) for color, share in record.palette)
    return (
        f'<article>{title}<p>{facts}</p><div class="pair">{_image(record, "original", root)}{result}</div>'
        + (f'<div class="palette">{swatches}</div>' if swatches else "")
        + "".join(f"<p>{html.escape(note)}</p>" for note in record.notes)
        + "</article>\n"
    )


def _page_path(page: int) -> str:
    return f"{THUMBNAIL_FOLDER}/page-{page}.html" if page > 1 else "index.html"


def _page(records: Iterator[Record], page: int, pages: int, title: str, totals: str) -> bytes:
    root = "../" if page > 1 else ""
    near = [one for one in range(1, pages + 1) if one in (1, pages) or abs(one - page) < 10 or one % 50 == 0]
    links = (f"<b>{one}</b>" if one == page else f'<a href="{root}{_page_path(one)}">{one}</a>' for one in near)
    nav = f"<nav>Page {''.join(links)}</nav>" if pages > 1 else ""
    return (
        '<!doctype html>\n<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">\n'
        f"<title>{html.escape(title)}</title><style>{_STYLE}</style>\n<h1>{html.escape(title)}</h1>"
        f'<p>{totals} · <a href="{root}summary.csv">summary.csv</a></p>{nav}\n'
        f"<main>\n{''.join(_card(record, root) for record in records)}</main>{nav}</html>\n"
    ).encode(errors="replace")


def _page_count(total: int) -> int:
    return -(-total // PAGE_IMAGES)


def check_report_paths(output: Path, total: int) -> None:
    """Say before any work if the report on so many images would replace a file of the user's."""
    for name in ("summary.csv", *map(_page_path, range(1, _page_count(total) + 1))):
        check_replaceable(output / name)


def write_report(
    output: Path, title: str, records: Callable[[], Iterator[Record]], failures: list[Record], total: int
) -> None:
    """`records()` yields all `total` of them in order, the failures too."""
    pages = _page_count(total)
    ordered = itertools.chain(failures, (record for record in records() if not record.error))
    totals = f"{total:,} image{'s' * (total > 1)}" + (f", {len(failures):,} failed" if failures else "")
    sheets = (
        (output / _page_path(page), _page(itertools.islice(ordered, PAGE_IMAGES), page, pages, title, totals))
        for page in range(1, pages + 1)
    )
    write_files(itertools.chain([(output / "summary.csv", _summary(records()))], sheets), check=check_replaceable)
