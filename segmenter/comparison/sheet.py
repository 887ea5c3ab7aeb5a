"""A comparison as one picture: the original and each method's result in a grid, with captions."""

import functools
import io
import math
from collections.abc import Sequence
from importlib import resources
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from segmenter.comparison.captions import ORIGINAL, figures, footnote
from segmenter.comparison.trials import Trial
from segmenter.export.card import FAINT_INK, INK, PAPER, Font
from segmenter.export.pictures import with_alpha
from segmenter.imaging.picture import Picture

TILE_WIDTH, TALLEST_TILE, NARROWEST_COLUMN = 600, 640, 420
MARGIN, GAP, CAPTION_GAP = 36, 28, 10
MOST_IN_ONE_ROW, MOST_COLUMNS = 3, 4
NAME_SIZE, FIGURE_SIZE, TEXT_SIZE = 22, 19, 16
LINE_SPACING = 1.4
CHECK_SIDE, CHECK_GREYS = 12, (255, 221)
SQUARE_FROM = 4
"""Pixels that are enlarged so many times stay square."""


class Line(NamedTuple):
    text: str
    size: int
    ink: str = INK
    bold: bool = False

    @property
    def height(self) -> int:
        return round(LINE_SPACING * self.size)


@functools.cache
def _font(size: int, bold: bool) -> Font:
    """Pillow's own font lacks the accents in the authors' names. ReportLab brings one that has them."""
    try:
        file = resources.files("reportlab") / "fonts" / ("VeraBd.ttf" if bold else "Vera.ttf")
        return ImageFont.truetype(io.BytesIO(file.read_bytes()), size)
    except OSError:
        return ImageFont.load_default(size)


def _wrapped(paragraphs: Sequence[Line], width: int) -> list[Line]:
    lines = []
    for paragraph in paragraphs:
        font, text = _font(paragraph.size, paragraph.bold), ""
        for word in paragraph.text.split():
            if text and font.getlength(f"{text} {word}") > width:
                lines.append(paragraph._replace(text=text))
                text = ""
            text = f"{text} {word}".lstrip()
        lines.append(paragraph._replace(text=text))
    return lines


def _caption(trial: Trial) -> list[Line]:
    outcome = figures(trial.measures) if trial.measures else [f"Failed. {trial.error}"]
    return [
        Line(trial.method.label, NAME_SIZE, bold=True),
        *(Line(text, FIGURE_SIZE) for text in outcome),
        Line(trial.method.help, TEXT_SIZE, FAINT_INK),
        Line(f"Source: {trial.method.source}", TEXT_SIZE, FAINT_INK),
    ]


def _tile(picture: Picture | None, size: tuple[int, int]) -> Image.Image:
    """Transparent parts show a chequerboard. A method that failed gets a plain grey."""
    if picture is None:
        return Image.new("L", size, CHECK_GREYS[1])
    is_square = size[0] >= SQUARE_FROM * picture.shape[1]
    resampling = Image.Resampling.NEAREST if is_square else Image.Resampling.LANCZOS
    fitted = Image.fromarray(with_alpha(picture.rgb, picture.alpha)).resize(size, resampling).convert("RGBA")
    squares = (np.indices(size[::-1]) // CHECK_SIDE).sum(axis=0) % 2
    return Image.alpha_composite(Image.fromarray(np.array(CHECK_GREYS, np.uint8)[squares]).convert("RGBA"), fitted)


def _height(lines: Sequence[Line]) -> int:
    return sum(line.height for line in lines)


def _write(page: Image.Image, lines: Sequence[Line], left: int, top: int) -> None:
    for line in lines:
        ImageDraw.Draw(page).text((left, top), line.text, line.ink, _font(line.size, line.bold))
        top += line.height


def _columns(tiles: int) -> int:
    return tiles if tiles <= MOST_IN_ONE_ROW else min(math.ceil(math.sqrt(tiles)), MOST_COLUMNS)


def sheet(original: Picture, trials: Sequence[Trial]) -> np.ndarray:
    """Return RGB."""
    height, width = original.shape
    scale = min(TILE_WIDTH / width, TALLEST_TILE / height)
    size = max(1, round(width * scale)), max(1, round(height * scale))
    column_width = max(size[0], NARROWEST_COLUMN)
    pictures = [original, *(trial.painted for trial in trials)]
    paragraphs = [[Line(ORIGINAL, NAME_SIZE, bold=True)], *map(_caption, trials)]
    captions = [_wrapped(one, column_width) for one in paragraphs]

    columns = _columns(len(pictures))
    inner_width = columns * (column_width + GAP) - GAP
    row_height = size[1] + CAPTION_GAP + max(map(_height, captions)) + GAP
    foot = _wrapped([Line(footnote(trials), TEXT_SIZE)], inner_width)
    foot_top = MARGIN + math.ceil(len(pictures) / columns) * row_height
    page = Image.new("RGB", (inner_width + 2 * MARGIN, foot_top + _height(foot) + MARGIN), PAPER)
    for place, (picture, caption) in enumerate(zip(pictures, captions, strict=True)):
        row, column = divmod(place, columns)
        left, top = MARGIN + column * (column_width + GAP), MARGIN + row * row_height
        page.paste(_tile(picture, size), (left, top))
        _write(page, caption, left, top + size[1] + CAPTION_GAP)
    _write(page, foot, MARGIN, foot_top)
    return np.array(page)
