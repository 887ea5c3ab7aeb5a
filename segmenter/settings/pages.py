"""Sizes of paper."""

import re
from typing import NamedTuple

from segmenter.errors import SettingError

POINTS = {"in": 72.0, "cm": 72 / 2.54, "mm": 72 / 25.4}
NAMED_PAGES = {
    "A5": "148x210mm",
    "A4": "210x297mm",
    "A3": "297x420mm",
    "A2": "420x594mm",
    "Letter": "8.5x11in",
    "Legal": "8.5x14in",
    "Tabloid": "11x17in",
}
USUAL_PAGE = "A4"
LONGEST_SIDE = 200 * POINTS["in"]
"""What a PDF can hold."""
_NUMBER = r"(\d{1,9}(?:\.\d+)?)"
_SIZE = re.compile(rf"{_NUMBER} *[x×] *{_NUMBER} *(mm|cm|in)")


class Page(NamedTuple):
    """In points."""

    name: str
    width: float
    height: float

    @property
    def may_turn(self) -> bool:
        """A named page turns to suit the picture. One given by its sides stays as it was given."""
        return self.name in NAMED_PAGES


def read_page(text: object) -> Page:
    word = text.strip().lower() if isinstance(text, str) else ""
    name = next((name for name in NAMED_PAGES if name.lower() == word), word)
    size = _SIZE.fullmatch(NAMED_PAGES.get(name, name))
    if not size:
        raise SettingError(
            f"There is no page {text!r:.40}. Give {', '.join(NAMED_PAGES)}, or a size like 40x50cm or 16x20in."
        )
    width, height = (float(side) * POINTS[size[3]] for side in size.group(1, 2))
    if max(width, height) > LONGEST_SIDE:
        raise SettingError(f"The page {name} is larger than a PDF can be. Keep each side within 5 metres.")
    return Page(name, width, height)
