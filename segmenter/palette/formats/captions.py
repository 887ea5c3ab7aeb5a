"""The name that a file gives a swatch, and the colours in which a swatch is captioned and framed."""

import unicodedata

from segmenter.palette.swatches import Swatch
from segmenter.settings.palette import one_line

HAIRLINE = "#c9c4bb"
LIGHT_FROM = 85.0
DARK_BELOW = 55.0
"""In L*. Text on a darker colour is white."""
LONGEST_NAME = 1000
RIGHT_TO_LEFT = ("R", "AL")
"""Unicode's bidirectional classes for the letters of Hebrew, Arabic and their like."""


def is_light(swatch: Swatch) -> bool:
    """Say whether the swatch needs a border to show on paper."""
    return swatch.lab[0] > LIGHT_FROM


def ink_on(swatch: Swatch) -> str:
    """Return the colour in which text is legible on the swatch."""
    return "#111111" if swatch.lab[0] > DARK_BELOW else "#ffffff"


def reads_from_right(text: str) -> bool:
    """The first letter that has a direction decides."""
    classes = map(unicodedata.bidirectional, text)
    return next((one for one in classes if one == "L" or one in RIGHT_TO_LEFT), "L") != "L"


def written_name(swatch: Swatch) -> str:
    """A user's name is written as it is, even where the title has a number to tell it from another."""
    return one_line(swatch.own_name)[:LONGEST_NAME] or swatch.title
