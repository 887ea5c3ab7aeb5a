"""A card of the artwork over its palette."""

import contextlib
import functools
import itertools
import math
from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from segmenter.export.lettering import fitted_line, has_right_to_left, visual_order
from segmenter.export.pictures import with_alpha
from segmenter.export.png import png, with_text
from segmenter.imaging.picture import Picture
from segmenter.imaging.pixel_size import true_aspect
from segmenter.palette.formats.captions import HAIRLINE, is_light
from segmenter.palette.formats.documents import write_json
from segmenter.palette.swatches import Palette, Swatch, colors_of
from segmenter.settings.palette import CARD_KEYWORD, percent

WIDTH, MARGIN, GAP = 1600, 72, 16
INNER = WIDTH - 2 * MARGIN
TALLEST_ARTWORK = 1300
BAR, SERIES_BAR = 20, 12
TALL_TILE, SHORT_TILE, CAPTION = 150, 96, 100
MOST_COLUMNS = 9
MOST_IN_A_SERIES, SERIES_COLUMNS = 12, 4
"""The card of a series shows so many of its pictures, in at most so many columns."""
HEX_SIZE, TITLE_SIZE, LINE = 22, 16, 20
PAPER, INK, FAINT_INK = "#f7f5f1", "#22201d", "#6b665e"
WIDE_FONTS = ("DejaVuSans.ttf", "NotoSans-Regular.ttf", "Arial Unicode.ttf", "segoeui.ttf", "arial.ttf")
"""Pillow's own font has no accents and no other scripts, so names that need those get the first of these."""
Font = ImageFont.FreeTypeFont | ImageFont.ImageFont


@functools.cache
def _font(size: int, wide: bool = False, ordered: bool = False) -> Font:
    """Text that is `ordered` already must not be turned again by Raqm, which only some builds of Pillow have."""
    for name in WIDE_FONTS if wide else ():
        with contextlib.suppress(OSError):
            return ImageFont.truetype(name, size - 1, layout_engine=ImageFont.Layout.BASIC if ordered else None)
    return ImageFont.load_default(size)


def _fitted(picture: Picture, width: float, height: float) -> Image.Image:
    true_height = picture.shape[1] / true_aspect(picture)
    scale = min(width / picture.shape[1], height / true_height)
    size = max(1, round(picture.shape[1] * scale)), max(1, round(true_height * scale))
    resampling = Image.Resampling.NEAREST if scale >= 4 else Image.Resampling.LANCZOS  # Pixel art stays square.
    return Image.fromarray(with_alpha(picture.rgb, picture.alpha)).resize(size, resampling, reducing_gap=3)


def _paste(page: Image.Image, artwork: Image.Image, left: int, top: int) -> None:
    page.paste(artwork, (left, top), artwork if artwork.mode == "RGBA" else None)


def _draw_bar(page: Image.Image, palette: Palette, shares: Sequence[float], box: tuple[int, int, int, int]) -> None:
    left, top, width, height = box
    draw = ImageDraw.Draw(page)
    edges = np.rint(left + width * np.cumsum([0, *shares])).tolist()
    for swatch, (start, end) in zip(palette, itertools.pairwise(edges), strict=True):
        if end > start:
            draw.rectangle((start, top, end - 1, top + height), swatch.hex, HAIRLINE if is_light(swatch) else None)


def _artwork(picture: Picture) -> Image.Image:
    artwork = _fitted(picture, INNER, TALLEST_ARTWORK)
    head = Image.new("RGB", (INNER, artwork.height + 2 * GAP), PAPER)
    _paste(head, artwork, (INNER - artwork.width) // 2, 0)
    return head


def _series(palette: Palette, pictures: Sequence[Picture]) -> Image.Image:
    """Stand each picture on a bar of its own shares."""
    rows = math.ceil(len(pictures) / SERIES_COLUMNS)
    columns = math.ceil(len(pictures) / rows)
    pitch = (INNER + 2 * GAP) // columns
    width = pitch - 2 * GAP
    artworks = [_fitted(picture, width, width) for picture in pictures]
    tallest = max(artwork.height for artwork in artworks)
    row_pitch = tallest + SERIES_BAR + 3 * GAP
    head = Image.new("RGB", (INNER, rows * row_pitch), PAPER)
    for place, (artwork, shares) in enumerate(zip(artworks, palette.image_shares, strict=False)):
        left = place % columns * pitch + (width - artwork.width) // 2
        bottom = place // columns * row_pitch + tallest
        _paste(head, artwork, left, bottom - artwork.height)
        _draw_bar(head, palette, shares, (left, bottom + GAP // 2, artwork.width, SERIES_BAR))
    return head


def _two_lines(title: str, font: Font, width: float) -> list[str]:
    lines = [""]
    for word in title.split():
        if lines[-1] and len(lines) < 2 and font.getlength(visual_order(f"{lines[-1]} {word}")) > width:
            lines.append("")
        lines[-1] = f"{lines[-1]} {word}".strip()
    return [fitted_line(line, width, font.getlength, title) for line in lines]


def _draw_tile(page: Image.Image, swatch: Swatch, box: tuple[int, int, int, int]) -> None:
    left, top, width, height = box
    draw, bottom = ImageDraw.Draw(page), top + height
    draw.rectangle((left, top, left + width, bottom), swatch.hex, HAIRLINE if is_light(swatch) else None)
    baseline = bottom + HEX_SIZE + GAP // 2
    draw.text((left, baseline), swatch.hex, INK, _font(HEX_SIZE), anchor="ls")
    draw.text((left + width, baseline), percent(swatch.share), FAINT_INK, _font(TITLE_SIZE), anchor="rs")
    font = _font(TITLE_SIZE, wide=not swatch.title.isascii(), ordered=has_right_to_left(swatch.title))
    for place, line in enumerate(_two_lines(swatch.title, font, width), 1):
        draw.text((left, baseline + 4 + place * LINE), line, FAINT_INK, font, anchor="ls")


def card(palette: Palette, pictures: Sequence[Picture]) -> np.ndarray:
    """Return RGB: the artwork or the series, a bar divided by share, and a captioned tile for each swatch."""
    rows = math.ceil(len(colors_of(palette)) / MOST_COLUMNS)
    columns = math.ceil(len(palette) / rows)
    pitch = (INNER + GAP) / columns
    tile = TALL_TILE if rows == 1 else SHORT_TILE
    head = None
    if pictures:
        head = _series(palette, pictures) if len(pictures) > 1 else _artwork(pictures[0])
    top = MARGIN + (head.height if head else 0)
    first_row = top + BAR + 2 * GAP
    page = Image.new("RGB", (WIDTH, first_row + rows * (tile + CAPTION) + MARGIN - 2 * GAP), PAPER)
    if head:
        page.paste(head, (MARGIN, MARGIN))
    _draw_bar(page, palette, [swatch.share for swatch in palette], (MARGIN, top, INNER, BAR))
    for place, swatch in enumerate(palette):
        row, column = divmod(place, columns)
        _draw_tile(
            page, swatch, (round(MARGIN + column * pitch), first_row + row * (tile + CAPTION), round(pitch) - GAP, tile)
        )
    return np.array(page)


def write_card(palette: Palette, title: str, pictures: Sequence[Picture]) -> bytes:
    """The PNG carries the palette as JSON too, so that it can be loaded again."""
    return with_text(png(card(palette, pictures)), CARD_KEYWORD, write_json(palette, title))
