"""Where the drawing, the legend and the preview lie on a page. Lengths are in points, from the top left."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from segmenter.errors import SegmenterError, counted
from segmenter.settings.pages import Page

MARGIN = 30.0
GAP = 14.0
ENTRY_WIDTH = 132.0
ENTRY_HEIGHT = 23.0
PREVIEW_SHARE = 0.2
PREVIEW_ASPECT = 1.3
"""Below the drawing, the preview is at most that share of the page's short side high, and so many times as wide."""
LEAST_PREVIEW = 36.0
LEAST_DRAWING = 100.0
LEAST_DRAWING_SHARE = 0.45
"""The legend leaves the drawing at least that length, and this share of the way across the page."""
USUAL_SIDE = 842.0
"""On a page whose short side is longer than this, the legend grows with it."""


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float

    def fitted(self, aspect: float) -> "Box":
        """Return the largest box of this width over height, in the middle of this one."""
        width = min(self.width, self.height * aspect)
        height = width / aspect
        return Box(self.left + (self.width - width) / 2, self.top + (self.height - height) / 2, width, height)


class Layout(NamedTuple):
    page: tuple[float, float]
    drawing: Box
    preview: Box
    entries: list[Box]
    """One for each paint, down each column in turn."""


def _entries(box: Box, count: int, columns: int, unit: float) -> list[Box]:
    rows = math.ceil(count / columns)
    width = box.width / columns
    height = ENTRY_HEIGHT * unit
    return [Box(box.left + i // rows * width, box.top + i % rows * height, width, height) for i in range(count)]


def _below(page: tuple[float, float], aspect: float, count: int, unit: float) -> Iterator[Layout]:
    """The legend and the preview side by side, under the drawing."""
    margin, gap, side = MARGIN * unit, GAP * unit, PREVIEW_SHARE * min(page)
    width, height = page[0] - 2 * margin, page[1] - 2 * margin
    spare = width - gap - ENTRY_WIDTH * unit
    if spare < LEAST_PREVIEW:
        return
    preview = Box(0, 0, min(PREVIEW_ASPECT * side, spare), side).fitted(aspect)
    legend_width = width - preview.width - gap
    columns = max(1, int(legend_width / (ENTRY_WIDTH * unit)))
    strip = max(preview.height, math.ceil(count / columns) * ENTRY_HEIGHT * unit)
    room = height - strip - gap
    if room >= max(LEAST_DRAWING, LEAST_DRAWING_SHARE * height):
        drawing = Box(margin, margin, width, room).fitted(aspect)
        top = drawing.top + drawing.height + gap
        entries = _entries(Box(margin, top, legend_width, strip), count, columns, unit)
        yield Layout(page, drawing, preview._replace(left=margin + width - preview.width, top=top), entries)


def _beside(page: tuple[float, float], aspect: float, count: int, unit: float) -> Iterator[Layout]:
    """The preview over the legend, to the right of the drawing."""
    margin, gap, side = MARGIN * unit, GAP * unit, ENTRY_WIDTH * unit
    width, height = page[0] - 2 * margin, page[1] - 2 * margin
    preview = Box(0, 0, side, side).fitted(aspect)
    rows = int((height - preview.height - gap) / (ENTRY_HEIGHT * unit))
    if rows < 1:
        return
    columns = math.ceil(count / rows)
    room = width - columns * side - gap
    if room >= max(LEAST_DRAWING, LEAST_DRAWING_SHARE * width):
        drawing = Box(margin, margin, room, height).fitted(aspect)
        left = margin + room + gap
        legend_height = preview.height + gap + math.ceil(count / columns) * ENTRY_HEIGHT * unit
        top = min(drawing.top, margin + height - legend_height)
        entries = _entries(Box(left, top + preview.height + gap, columns * side, 0), count, columns, unit)
        yield Layout(page, drawing, preview._replace(left=left, top=top), entries)


def lay_out(page: Page, aspect: float, count: int) -> Layout:
    """Return the layout with the largest drawing, for a picture of this width over height and `count` paints."""
    upright = page.width, page.height
    unit = max(1.0, min(upright) / USUAL_SIDE)
    sizes = [upright, upright[::-1]] if page.may_turn else [upright]
    layouts = [one for size in sizes for arrange in (_below, _beside) for one in arrange(size, aspect, count, unit)]
    if not layouts:
        raise SegmenterError(
            f"The page {page.name} is too small for a drawing and a legend of {counted(count, 'paint')}. "
            "Choose a larger page, or fewer segments."
        )
    return max(layouts, key=lambda layout: layout.drawing.width)
