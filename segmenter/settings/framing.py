"""How a cut-out is laid on its canvas: cropped, with a margin, or on a plain colour."""

import numbers
import re
from dataclasses import dataclass
from typing import Any

from segmenter.errors import SettingError
from segmenter.settings.options import Option

CROP = Option("crop", "Crop", bool, False, "Leave out the cut-out's clear margins.")
PAD_PIXELS = Option("pad", "Margin", int, 0, "Crop, then leave so many pixels on every side.", 0, 10_000)
MOST_PAD_PERCENT = 100
Rgb = tuple[int, int, int]


@dataclass(frozen=True)
class Framing:
    crop: bool = False
    pad_pixels: int = 0
    pad_percent: float = 0.0
    """Of the thing's longer side."""
    background: Rgb | None = None

    def margin(self, length: int) -> int:
        """Return the pixels to leave on every side of a thing whose longer side has this length."""
        return self.pad_pixels + round(length * self.pad_percent / 100)


def _read_pad(pad: Any) -> tuple[int, float]:
    """Return pixels and per cent, of which at least one is 0."""
    percent = re.fullmatch(r"\s*(\d*\.?\d+)\s*%\s*", pad) if isinstance(pad, str) else None
    if percent and float(percent[1]) <= MOST_PAD_PERCENT:
        return 0, float(percent[1])
    try:
        return (PAD_PIXELS.parse(pad) if isinstance(pad, str) else PAD_PIXELS.check(pad)), 0.0
    except SettingError:
        raise SettingError(
            f"pad must be whole pixels from 0 to {PAD_PIXELS.high:g}, or a share of the thing's size from 0% to "
            f"{MOST_PAD_PERCENT}%, not {pad!r:.40}."
        ) from None


def _channels(color: Any) -> tuple[Any, ...]:
    """Return the numbers that a text or a sequence holds, or none."""
    from PIL import ImageColor

    try:
        if not isinstance(color, str):
            return tuple(color)
        text = color.strip()
        is_bare_hex = re.fullmatch(r"[0-9a-fA-F]{6}", text)  # A shell takes an unquoted # for a comment.
        return ImageColor.getrgb(f"#{text}" if is_bare_hex else text)
    except (TypeError, ValueError):
        return ()


def _read_background(color: Any) -> Rgb:
    channels = _channels(color)
    if len(channels) != 3 or not all(isinstance(one, numbers.Integral) and 0 <= int(one) <= 255 for one in channels):
        raise SettingError(f'background must be an opaque colour like white or "#f4f1ea", not {color!r:.40}.')
    red, green, blue = map(int, channels)
    return red, green, blue


def make_framing(crop: Any = False, pad: Any = None, background: Any = None) -> Framing:
    """Check a user's values. A margin is measured from the thing, so any `pad` crops."""
    pixels, percent = _read_pad(pad)
    color = None if background is None else _read_background(background)
    return Framing(CROP.check(crop) or pad is not None, pixels, percent, color)
