"""Convert a swatch from the colour model of its file to sRGB."""

import colorsys
import math
from collections.abc import Sequence

import numpy as np

from segmenter.imaging.color.cielab import TO_XYZ_D50, to_rgb
from segmenter.imaging.color.profiles import exact_srgb, to_srgb
from segmenter.palette.formats import Damaged
from segmenter.palette.titles import Rgb

_SLACK = 0.01
"""How far rounding may take a value beyond its range, as a share of that."""
_LAB_AXIS = 128


def _check(shares: Sequence[float]) -> None:
    if not all(math.isfinite(share) and -_SLACK <= share <= 1 + _SLACK for share in shares):
        raise Damaged("a colour's values are out of range")


def by_profile(space: str, shares: Sequence[float], profile: bytes) -> Rgb | None:
    """Return None if the profile is broken or for another space. Nothing is rounded before it is applied."""
    try:
        red, green, blue = exact_srgb(np.array([[shares]]), space, profile)[0, 0].tolist()
    except (RuntimeError, ValueError):
        return None
    return red, green, blue


def from_shares(space: str, shares: Sequence[float], profile: bytes | None = None) -> Rgb:
    """`space` is gray, rgb, hsb or cmyk, with each value in 0..1."""
    _check(shares)
    values = np.clip(shares, 0, 1)
    if space == "hsb":
        space = "rgb"
        values = np.array(colorsys.hsv_to_rgb(*values))
    if profile and (color := by_profile(space, values.tolist(), profile)):
        return color
    red, green, blue = to_srgb(np.rint(255 * values[None, None]).astype(np.uint8), space, None, [])[0, 0].tolist()
    return red, green, blue


def from_lab(lightness: float, a: float, b: float) -> Rgb:
    """Files store CIELAB under D50."""
    _check([lightness / 100, *((value + _LAB_AXIS) / (2 * _LAB_AXIS) for value in (a, b))])
    red, green, blue = to_rgb(np.array([lightness, a, b]), TO_XYZ_D50).tolist()
    return red, green, blue
