"""How classes are measured: the least size of an object, and the length of a pixel."""

import re
import unicodedata
from typing import NamedTuple

from segmenter.errors import SettingError
from segmenter.settings.options import Option

# fmt: off
LEAST_SIZE = Option("least_size", "Least size", int, 10,
                    "Of an object, in pixels. Smaller specks add to shares and areas, but are not counted.", 1)
OBJECTS = Option("objects", "Table of objects", bool, False,
                 "Also write objects.csv, with the size, shape and place of each object.")
COCO = Option("coco", "COCO file", bool, False, "Also write coco.json, with a mask for each object.")
# fmt: on
PIXELS = "px"
METRES = {"nm": 1e-9, "µm": 1e-6, "mm": 1e-3, "cm": 1e-2, "m": 1.0, "km": 1e3, "in": 0.0254, "ft": 0.3048}
"""The length of each unit."""
FINEST_SCAN_DPI = 9600
"""A picture with a higher resolution is from a microscope."""
_METRE = "met(er|re)s?"
_SPELLINGS = {
    PIXELS: "px|pix|pixels?",
    "nm": f"nm|nano{_METRE}",
    "µm": f"[uμ]m?|microns?|micro{_METRE}",
    "mm": f"mm|milli{_METRE}",
    "cm": f"cm|centi{_METRE}",
    "m": f"m|{_METRE}",
    "km": f"km|kilo{_METRE}",
    "in": 'in|inch|inches|"',
    "ft": "ft|foot|feet",
}
_AMOUNT = re.compile(r"((?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?)? ?(\D*)")
_MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")
_SHORTEST, _LONGEST = 1e-12, 1e12
"""In any unit. No pixel lies beyond these."""
_LONGEST_TEXT = 100
_REMEDY = "Give the length of one pixel, like 0.5um or 2cm. Or give 100um/250px, 600dpi, or px to measure in pixels."


class Scale(NamedTuple):
    """The length of one pixel's side. As text, it is what `read_scale` reads."""

    length: float
    unit: str
    """PIXELS, or one of METRES."""

    def __str__(self) -> str:
        return f"{self.length:.12g} {self.unit}"


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def unit_named(word: str) -> str | None:
    """Return the usual symbol for any spelling of a unit."""
    return next((unit for unit, form in _SPELLINGS.items() if re.fullmatch(form, _plain(word).rstrip("."))), None)


def _amount(text: str) -> tuple[float, str | None]:
    """Return the number, which may be left out, and the unit, if it is one."""
    match = _AMOUNT.fullmatch(text.strip())
    if not match:
        return 0, None
    number = match[1] or "1"
    if _MAYBE_THOUSANDS.fullmatch(number):
        whole, decimal = number.replace(",", ""), number.replace(",", ".")
        raise SettingError(f"In the scale, {number} could mean two things. Write {whole} or {decimal}.")
    return float(number.replace(",", ".")), unit_named(match[2])


def _scale_in(text: str) -> Scale | None:
    text = re.sub(r"[dp]pi$", "px/in", _plain(text))
    amounts = [_amount(part) for part in re.split(r"/|=| per ", text)]
    if amounts == [(1, PIXELS)]:
        return Scale(1, PIXELS)
    pixels = [number for number, unit in amounts if unit == PIXELS] or [1]
    lengths = [(number, unit) for number, unit in amounts if unit != PIXELS]
    if len(pixels) != 1 or len(lengths) != 1 or not pixels[0]:
        return None
    length, unit = lengths[0]
    is_bare_unit = not re.search(r"\d", text)
    return Scale(length / pixels[0], unit) if unit and not is_bare_unit else None


def read_scale(text: object) -> Scale | None:
    """Read the length of a pixel, as people type it. None, an empty text and "auto" leave it to each picture's file."""
    if isinstance(text, Scale):
        text = str(text)
    if text is None or (isinstance(text, str) and _plain(text) in ("", "auto")):
        return None
    scale = _scale_in(text) if isinstance(text, str) and len(text) <= _LONGEST_TEXT else None
    if scale is None or not _SHORTEST <= scale.length <= _LONGEST:
        raise SettingError(f"The scale {text!r:.40} is no length with a unit. {_REMEDY}")
    return scale
