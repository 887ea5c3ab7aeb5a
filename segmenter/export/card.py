"""A card of the artwork over its palette."""

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from segmenter.export.pictures import with_alpha
from segmenter.imaging.picture import Picture
from segmenter.palette.swatches import Palette, colors_of
from segmenter.settings.palette import percent

WIDTH, MARGIN, GAP = 1600, 72, 16
TALLEST_ARTWORK = 1300
BAR, CAPTION = 20, 76
PAPER, INK, FAINT_INK, HAIRLINE = "#f7f5f1", "#22201d", "#77726a", "#dcd8d0"


def card(palette: Palette, picture: Picture | None) -> np.ndarray:
    """Return RGB: the artwork, a bar divided by share, and a captioned tile for each swatch."""
    inner = WIDTH - 2 * MARGIN
    rows = -(-len(colors_of(palette)) // 10)
    columns = -(-len(palette) // rows)
    pitch, tile = (inner + GAP) / columns, 150 if rows == 1 else 96
    artwork = None
    if picture is not None:
        scale = min(inner / picture.shape[1], TALLEST_ARTWORK / picture.shape[0])
        size = max(1, round(picture.shape[1] * scale)), max(1, round(picture.shape[0] * scale))
        artwork = Image.fromarray(with_alpha(picture.rgb, picture.alpha)).resize(
            size, Image.Resampling.LANCZOS, reducing_gap=3
        )
    top = MARGIN + (artwork.height + 2 * GAP if artwork else 0)
    page = Image.new("RGB", (WIDTH, top + BAR + 2 * GAP + rows * (tile + CAPTION) + MARGIN - GAP), PAPER)
    if artwork:
        page.paste(artwork, ((WIDTH - artwork.width) // 2, MARGIN), artwork if artwork.mode == "RGBA" else None)
    draw, large, small = ImageDraw.Draw(page), ImageFont.load_default(23), ImageFont.load_default(15)
    edges = MARGIN + inner * np.cumsum([0] + [swatch.share for swatch in palette])
    for i, swatch in enumerate(palette):
        if swatch.share:
            draw.rectangle((round(edges[i]), top, round(edges[i + 1]), top + BAR), swatch.hex)
        x, y = round(MARGIN + i % columns * pitch), top + BAR + 2 * GAP + i // columns * (tile + CAPTION)
        draw.rectangle((x, y, x + round(pitch) - GAP, y + tile), swatch.hex, HAIRLINE if swatch.lab[0] > 90 else None)
        draw.text((x, y + tile + 10), swatch.hex, INK, large)
        draw.text((x, y + tile + 40), swatch.name, FAINT_INK, small)
        draw.text((x + pitch - GAP, y + tile + 32), percent(swatch.share), FAINT_INK, small, anchor="rs")
    return np.array(page)
