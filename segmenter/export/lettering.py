"""Prepare a user's text for a canvas that only sets one glyph after another, from left to right."""

import functools
import re
import unicodedata
from collections.abc import Callable

from arabic_reshaper import ArabicReshaper
from bidi import get_display
from bidi.mirror import MIRRORED

from segmenter.palette.formats.captions import RIGHT_TO_LEFT, reads_from_right

ELLIPSIS = "..."
NARROWEST_LETTER = 1.0
"""In points or pixels. It bounds how much of a very long text is worth measuring."""
_TAG = "\ufe0d"
"""A combining mark that prints nothing. It follows its letter in reading order, so it shows which way that runs."""
_BRACKET = f"[{re.escape(''.join(MIRRORED))}]"
_TAGGED = re.compile(f"{_TAG}(?P<turned>{_BRACKET})|(?P<kept>{_BRACKET}){_TAG}")


def has_right_to_left(text: str) -> bool:
    return any(unicodedata.bidirectional(letter) in RIGHT_TO_LEFT for letter in text)


@functools.cache
def _reshaper() -> ArabicReshaper:
    """It keeps vowel marks, and avoids the forms that common fonts lack."""
    options = {"delete_harakat": False, "use_unshaped_instead_of_isolated": True, "ARABIC LIGATURE ALLAH": False}
    return ArabicReshaper(options)


def visual_order(text: str, whole: str = "") -> str:
    """Return one line with Arabic letters joined, in the order of the Unicode bidirectional algorithm.

    If the line is a part of a `whole` text, it runs in the direction of that.
    """
    if not has_right_to_left(whole or text):
        return text
    joined = _reshaper().reshape(text.replace(_TAG, ""))
    tagged = "".join(letter + _TAG if letter in MIRRORED else letter for letter in joined)
    ordered = str(get_display(tagged, base_dir="R" if reads_from_right(whole or text) else "L"))
    # The library orders brackets, but does not mirror them.
    mirrored = _TAGGED.sub(lambda found: found["kept"] or MIRRORED[found["turned"]], ordered)
    return "".join(letter for letter in mirrored if unicodedata.category(letter) != "Cf")


def fitted_line(text: str, room: float, width_of: Callable[[str], float], whole: str = "") -> str:
    """As `visual_order`, but a line wider than `room` loses the end that is read last."""
    kept = text[: int(room / NARROWEST_LETTER)]
    while True:
        line = visual_order(kept if kept == text else kept.rstrip() + ELLIPSIS, whole or text)
        if not kept or width_of(line) <= room:
            return line
        kept = kept[:-1]
