"""Draw the sheet, its legend and its preview as one page of vectors. Lengths are in points, from the top left."""

import io
from collections.abc import Iterable
from typing import Any

import numpy as np
from reportlab.pdfgen.canvas import FILL_NON_ZERO, Canvas

from segmenter.export.numbers.fonts import BOLD_FONT, PLAIN_FONT
from segmenter.export.numbers.layout import ENTRY_HEIGHT, Box, lay_out
from segmenter.export.numbers.names import draw_name
from segmenter.export.numbers.sheet import DIGIT_HEIGHT, Sheet, make_sheet
from segmenter.export.segments import Segments
from segmenter.imaging.color.cielab import to_hex, to_lab
from segmenter.imaging.pixel_size import true_aspect
from segmenter.palette.formats.captions import DARK_BELOW
from segmenter.settings.pages import Page
from segmenter.settings.palette import one_line, percent
from segmenter.tracing.drawing import Step

LINE_WIDTH = 0.35
LINE_GREY, NUMBER_GREY, TEXT_GREY, FAINT_GREY = 0.45, 0.3, 0.1, 0.4
CHIP_WIDTH, CHIP_HEIGHT, CHIP_GAP = 24.0, 18.0, 5.0
CHIP_SIZE, FACTS_SIZE = 9.0, 6.5
FACTS_BASELINE = 16.5
ROUND_JOINS = 1
FILLED_NOTE = "The smallest shapes are filled already. Paint around them."
MARK = b" Segmenter"


def _path(canvas: Any, sheet: Sheet, box: Box, runs: Iterable[list[Step]], pixel: complex) -> Any:
    path = canvas.beginPath()
    for steps in runs:
        points = sheet.drawing.control_points(steps)
        places = np.stack([box.left + points.real * pixel.real, box.top + points.imag * pixel.imag], axis=2)
        pieces = places.round(2).tolist()
        path.moveTo(*pieces[0][0])
        for start, first, second, end in pieces:
            if (first, second) == (start, end):
                path.lineTo(*end)
            else:
                path.curveTo(*first, *second, *end)
    return path


def _draw_outlines(canvas: Any, sheet: Sheet, box: Box) -> None:
    """Each border is drawn once, so that all are equally faint."""
    canvas.setStrokeGray(LINE_GREY)
    canvas.setLineWidth(LINE_WIDTH * sheet.unit)
    is_drawn = (sheet.drawing.sides <= len(sheet.shares)).any(axis=1)  # Between two filled shapes, none is needed.
    chains = ([(chain, False)] for chain in np.flatnonzero(is_drawn).tolist())
    canvas.drawPath(_path(canvas, sheet, box, chains, sheet.pixel))
    canvas.setFillGray(NUMBER_GREY)
    for number in sheet.numbers:
        canvas.setFont(PLAIN_FONT, number.size)
        canvas.drawCentredString(box.left + number.x, box.top + number.y + DIGIT_HEIGHT * number.size / 2, number.text)


def _fill(canvas: Any, sheet: Sheet, box: Box, pixel: complex, colors: np.ndarray, first: int) -> None:
    """Paint the drawing's labels from `first` on."""
    canvas.setLineWidth(LINE_WIDTH / 2)  # It closes the seams.
    for label, loops in sheet.drawing.outlines.items():
        if label >= first:
            color = colors[(label - 1) % len(colors)] / 255
            canvas.setFillColorRGB(*color)
            canvas.setStrokeColorRGB(*color)
            canvas.drawPath(_path(canvas, sheet, box, loops, pixel), fill=1, fillMode=FILL_NON_ZERO)


def _draw_preview(canvas: Any, sheet: Sheet, box: Box, pixel: complex, colors: np.ndarray) -> None:
    _fill(canvas, sheet, box, pixel, colors, first=1)
    canvas.setStrokeGray(LINE_GREY)
    canvas.rect(*box)


def _draw_entry(canvas: Any, box: Box, number: int, color: np.ndarray, name: str, share: float) -> None:
    unit, left = box.height / ENTRY_HEIGHT, CHIP_WIDTH + CHIP_GAP
    canvas.saveState()
    canvas.transform(unit, 0, 0, unit, box.left, box.top)
    canvas.setLineWidth(LINE_WIDTH)
    canvas.setFillColorRGB(*color / 255)
    canvas.rect(0, 0, CHIP_WIDTH, CHIP_HEIGHT, fill=1)
    canvas.setFillGray(1 if to_lab(color)[0] < DARK_BELOW else 0)
    canvas.setFont(BOLD_FONT, CHIP_SIZE)
    canvas.drawCentredString(CHIP_WIDTH / 2, (CHIP_HEIGHT + DIGIT_HEIGHT * CHIP_SIZE) / 2, str(number))
    canvas.setFillGray(TEXT_GREY)
    draw_name(canvas, name, left, box.width / unit - left - CHIP_GAP)
    canvas.setFillGray(FAINT_GREY)
    canvas.setFont(PLAIN_FONT, FACTS_SIZE)
    canvas.drawString(left, FACTS_BASELINE, f"{to_hex(color)}   {percent(share)}")
    canvas.restoreState()


def _draw_note(canvas: Any, sheet: Sheet, box: Box) -> None:
    """It stands in the margin above the drawing."""
    if max(sheet.drawing.outlines) > len(sheet.shares):
        canvas.setFillGray(FAINT_GREY)
        canvas.setFont(PLAIN_FONT, FACTS_SIZE * sheet.unit)
        canvas.drawString(box.left, box.top - CHIP_GAP * sheet.unit, FILLED_NOTE)


def _marked(pdf: bytes) -> bytes:
    """Sign the comment on the second line, by which the file is known as ours. Its length must stay."""
    version, comment, rest = pdf.split(b"\n", 2)
    binary, _, _ = comment.partition(b" ")
    return b"\n".join([version, (binary + MARK).ljust(len(comment))[: len(comment)], rest])


def numbers_pdf(segments: Segments, page: Page) -> bytes:
    layout = lay_out(page, true_aspect(segments.picture), max(segments.count, 1))
    sheet = make_sheet(segments, layout.drawing.width, layout.drawing.height)
    layout = layout._replace(entries=layout.entries[: np.count_nonzero(sheet.shares)])
    file = io.BytesIO()
    canvas = Canvas(file, layout.page, bottomup=0, pageCompression=1, invariant=1)
    canvas.setTitle(one_line(segments.picture.path.stem) if segments.picture.path else "Paint by numbers")
    canvas.setCreator("Segmenter")
    canvas.setAuthor("")
    canvas.setSubject("Paint by numbers")
    canvas.setLineJoin(ROUND_JOINS)
    canvas.setLineCap(ROUND_JOINS)
    _draw_outlines(canvas, sheet, layout.drawing)
    _fill(canvas, sheet, layout.drawing, sheet.pixel, segments.colors, first=segments.count + 1)
    _draw_note(canvas, sheet, layout.drawing)
    shrunk = sheet.pixel * layout.preview.width / layout.drawing.width
    _draw_preview(canvas, sheet, layout.preview, shrunk, segments.colors)
    titles = segments.color_titles()
    for box, row in zip(layout.entries, np.flatnonzero(sheet.shares), strict=True):
        _draw_entry(canvas, box, segments.numbers[row], segments.colors[row], titles[row], sheet.shares[row])
    canvas.save()
    return _marked(file.getvalue())
