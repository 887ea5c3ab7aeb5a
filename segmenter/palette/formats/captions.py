"""The name that a file gives a swatch, and the colours in which a swatch is captioned and framed."""

from segmenter.palette.swatches import Swatch
from segmenter.settings.palette import one_line

HAIRLINE = "#c9c4bb"
LIGHT_FROM = 85.0
DARK_BELOW = 55.0
"""In L*. Text on a darker colour is white."""
LONGEST_NAME = 1000


def is_light(swatch: Swatch) -> bool:
    """Say whether the swatch needs a border to show on paper."""
    return swatch.lab[0] > LIGHT_FROM


def ink_on(swatch: Swatch) -> str:
    """Return the colour in which text is legible on the swatch."""
    return "#111111" if swatch.lab[0] > DARK_BELOW else "#ffffff"


def written_name(swatch: Swatch) -> str:
    """A user's name is written as it is, even where the title has a number to tell it from another."""
    return one_line(swatch.own_name)[:LONGEST_NAME] or swatch.title
