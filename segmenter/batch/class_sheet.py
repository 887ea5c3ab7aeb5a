"""What the contact sheet shows of classes: a legend, and each image's shares."""

import html
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from segmenter.batch.classes import SCALE_FROM, class_columns
from segmenter.batch.cutouts import DOUBT
from segmenter.batch.state import Record
from segmenter.errors import counted
from segmenter.settings.palette import Named, percent

MOST_LISTED = 12
"""A card names so many of its largest classes. Its bar has them all."""


class Ranking(NamedTuple):
    files: list[str]
    """Of the images that are done, the least sure first."""
    note: str
    """What the user should know about the areas, if anything."""


def _color(one: Named) -> str:
    return f"background:#{bytes(one.rgb).hex()}"


def legend_entry(one: Named, more: str = "") -> str:
    return f'<li><i style="{_color(one)}"></i><bdi>{html.escape(one.name)}</bdi>{html.escape(more)}</li>'


def legend_of(classes: Sequence[Named], note: str) -> str:
    remarks = "".join(f"<p>{text}</p>" for text in ("The least sure pictures come first.", html.escape(note)) if text)
    return f'{remarks}<ul class="legend" id="legend">{"".join(map(legend_entry, classes))}</ul>'


def shares_of(record: Record, classes: Sequence[Named]) -> str:
    shares = [(one, share) for one in classes if (share := record.cells.get(class_columns(one.name)[0]))]
    bar = "".join(
        f'<span style="{_color(one)};flex:{share:f}" title="{html.escape(f"{one.name} {percent(share)}")}"></span>'
        for one, share in shares
    )
    largest = sorted(shares, key=lambda pair: -pair[1])[:MOST_LISTED]
    entries = "".join(legend_entry(one, f" {percent(share)}") for one, share in shares if (one, share) in largest)
    entries += f"<li>and {len(shares) - len(largest):,} more</li>" if len(shares) > len(largest) else ""
    return f'<div class="shares">{bar}</div><ul class="legend">{entries}</ul>'


def ranking_of(records: Iterator[Record]) -> Ranking:
    from segmenter.imaging.pixel_size import FROM_DPI

    doubts, by_dpi = {}, 0
    for record in records:
        if not record.error:
            doubts[record.file] = record.cells[DOUBT]
            by_dpi += record.cells[SCALE_FROM].endswith(FROM_DPI)
    note = (
        f"The areas of {counted(by_dpi, 'image')} go by the dpi in the file. That is true of a scan or a micrograph, "
        "but not of a camera's photograph. For those, give a scale, or px as the scale to measure in pixels."
    )
    return Ranking(sorted(doubts, key=lambda file: -doubts[file]), note if by_dpi else "")
