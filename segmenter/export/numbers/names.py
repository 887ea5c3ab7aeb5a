"""Draw a paint's name in the legend. Lengths are in points, from the top left of its entry."""

from typing import Any

from segmenter.export.lettering import ELLIPSIS, fitted_line, visual_order
from segmenter.export.numbers.fonts import font_for

NAME_SIZE, SMALLEST_NAME = 8.0, 6.0
NAME_BASELINE = 7.5
OVERHANG = 1.0
"""A name may pass its room by this much, so that rounding never shortens one that was made to fit."""


def draw_name(canvas: Any, name: str, left: float, room: float) -> None:
    """A long name gets smaller, and then shorter."""
    in_full = visual_order(name)
    font = font_for(in_full + ELLIPSIS)
    size = max(SMALLEST_NAME, NAME_SIZE * room / max(room, canvas.stringWidth(in_full, font, NAME_SIZE)))
    line = fitted_line(name, room + OVERHANG, lambda text: canvas.stringWidth(text, font, size))
    canvas.setFont(font, size)
    canvas.drawString(left, NAME_BASELINE, line)
