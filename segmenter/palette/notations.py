"""Write and read a colour as text, as CSS does: hex, rgb(), hsl() and oklch()."""

import colorsys
import re

from segmenter.imaging.color.cielab import from_oklch, to_hex, to_oklch
from segmenter.palette.titles import Rgb

FUNCTION = r"(?:rgba?|hsla?|oklch)\s*\([^()]*\)"
MARKED = rf"(?:#|0x)[0-9a-f]+\b|{FUNCTION}"
"""Matches what can only be meant as a colour, unlike bare hex digits."""
_FULL_SCALES = {"rgb": (255, 255, 255), "hsl": (360, 100, 100), "oklch": (1, 0.4, 360)}
"""What 100% of each of a function's values is."""
_GREY_CHROMA = 1e-4


def _number(value: float, decimals: int) -> str:
    return f"{round(value, decimals) + 0.0:g}"


def write_color(rgb: Rgb, notation: str) -> str:
    """Each notation has digits enough to give the very colour back."""
    if notation == "hex":
        return to_hex(rgb)
    if notation == "rgb":
        return "rgb({}, {}, {})".format(*rgb)
    if notation == "hsl":
        hue, lightness, saturation = colorsys.rgb_to_hls(*(value / 255 for value in rgb))
        return f"hsl({_number(360 * hue, 1)}, {_number(100 * saturation, 1)}%, {_number(100 * lightness, 1)}%)"
    lightness, chroma, hue = to_oklch(rgb)
    return f"oklch({_number(100 * lightness, 3)}% {_number(chroma, 5)} {_number(hue * (chroma > _GREY_CHROMA), 3)})"


def _read_hex(text: str) -> tuple[Rgb, bool] | None:
    match = re.fullmatch(r"(#|0x|)([0-9a-f]{3,8})", text)
    if not match:
        return None
    mark, digits = match.groups()
    if mark == "#" and len(digits) in (3, 4):
        digits = "".join(2 * digit for digit in digits)
    if len(digits) not in (6, 8):
        return None
    values = list(bytes.fromhex(digits))
    alpha = 255 if len(values) == 3 else values.pop(-1 if mark == "#" else 0)  # CSS puts it last, Paint.NET first.
    red, green, blue = values
    return (red, green, blue), alpha > 0


def _read_function(text: str) -> tuple[Rgb, bool] | None:
    name, _, inside = text.rstrip(")").partition("(")
    name = name.strip().removesuffix("a")
    words = [re.fullmatch(r"(-?\d*\.?\d+)(%|deg|)", word) for word in re.findall(r"[^\s,/]+", inside)]
    parts = [(float(word[1]), word[2] == "%") for word in words if word]
    if len(parts) != len(words) or len(parts) not in (3, 4):
        return None
    scales = _FULL_SCALES[name]
    values = [value * scale / 100 if percent else value for (value, percent), scale in zip(parts, scales, strict=False)]
    if not all(
        0 <= value <= scale or (scale == 360 and abs(value) < 1e6) for value, scale in zip(values, scales, strict=True)
    ):
        return None
    first, second, third = values
    if name == "hsl":
        values = [255 * one for one in colorsys.hls_to_rgb(first / 360 % 1, third / 100, second / 100)]
    elif name == "oklch":
        values = (255 * from_oklch(first, second, third)).tolist()
    red, green, blue = map(round, values)
    return (red, green, blue), len(parts) == 3 or parts[3][0] > 0


def read_color(text: str) -> tuple[Rgb, bool] | None:
    """Return the colour, and whether it is visible at all. Return None if the text is no colour."""
    text = text.strip().lower()
    return _read_function(text) if re.fullmatch(FUNCTION, text) else _read_hex(text)
