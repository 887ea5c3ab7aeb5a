"""A colour as Krita writes it in XML, in each of its colour models."""

import functools
import math
import re
from xml.etree.ElementTree import Element

import numpy as np

from segmenter.imaging.color import spaces
from segmenter.imaging.color.cielab import TO_XYZ_D50, encode_srgb
from segmenter.palette.formats import Damaged
from segmenter.palette.formats.models import by_profile, from_lab, from_shares
from segmenter.palette.titles import Rgb

_CHANNELS = {
    "sRGB": tuple("rgb"),
    "RGB": tuple("rgb"),
    "Gray": ("g",),
    "CMYK": tuple("cmyk"),
    "Lab": tuple("Lab"),
    "XYZ": tuple("xyz"),
    "YCbCr": ("Y", "Cb", "Cr"),
}
_INTEGER_DEPTHS, _FLOAT_DEPTHS = ("U8", "U16"), ("F16", "F32", "F64")
_FIRST_VERSION = "1.0"
_LOWEST_AXIS, _HIGHEST_AXIS = -128, 127
_FLOAT_BLACK = 0.05
"""Scaled, values that are all below this would be a black of the highest chroma, which is no colour."""
_INTEGER_XYZ_RANGE = 65535 / 32768
"""The ICC's encoding of XYZ in integers reaches almost 2."""
_D50 = np.array([0.9642, 1.0, 0.8249])
_FROM_YCBCR = np.array([[1, 0, 1.402], [1, -0.344136, -0.714136], [1, 1.772, 0]])
"""ITU-R BT.601 at full range."""
_BUNDLED = re.compile(r"(\w+)(?:-D50)?-elle-V\d-(\w+)\.icc")
"""Krita's own profiles, by Elle Stone, are named after their primaries and their curve."""
_ACES_WHITE, _D50_WHITE = (0.32168, 0.33767), (0.3457, 0.3585)
_PRIMARIES = {
    "sRGB": spaces.SRGB,
    "Gray": spaces.SRGB,
    "ClayRGB": spaces.ADOBE_RGB,
    "Rec2020": spaces.PRIMARIES[9],
    "LargeRGB": (*_D50_WHITE, 0.7347, 0.2653, 0.1596, 0.8404, 0.0366, 0.0001),
    "ACEScg": (*_ACES_WHITE, 0.713, 0.293, 0.165, 0.83, 0.128, 0.044),
}
_GAMMAS = {"g10": 1.0, "g18": 1.8, "g22": spaces.ADOBE_GAMMA, "srgbtrc": None}
_LINEAR_SRGB = "scRGB (linear)", "krita-2.5, lcms sRGB built-in with linear gamma TRC"


@functools.lru_cache(8)
def _bundled_profile(name: str) -> bytes | None:
    """Stand in for a profile that a palette names but does not hold, since every Krita has it."""
    if name in _LINEAR_SRGB:
        return spaces.profile_of(spaces.SRGB, 1.0)
    match = _BUNDLED.fullmatch(name)
    if match and match[1] in _PRIMARIES and match[2] in _GAMMAS:
        return spaces.profile_of(_PRIMARIES[match[1]], _GAMMAS[match[2]])
    return None


def _from_lab(values: list[float], version: str | None) -> Rgb:
    """The first version scales each axis to 0..1, except in floats. Values near zero are the black of those."""
    if version != _FIRST_VERSION or max(values) < _FLOAT_BLACK or not all(0 <= value <= 1 for value in values):
        return from_lab(*values)
    a, b = np.interp(values[1:], [0, 0.5, 1], [_LOWEST_AXIS, 0, _HIGHEST_AXIS])
    return from_lab(100 * values[0], a, b)


def _from_xyz(values: list[float], depth: str | None) -> Rgb:
    xyz = np.multiply(values, _INTEGER_XYZ_RANGE if depth in _INTEGER_DEPTHS else 1)
    return from_shares("rgb", encode_srgb(np.linalg.solve(TO_XYZ_D50, xyz / _D50)).tolist())


def _from_ycbcr(values: list[float], profile: bytes | None) -> Rgb:
    plain = (_FROM_YCBCR @ np.subtract(values, [0, 0.5, 0.5])).clip(0, 1)
    return (by_profile("ycbcr", values, profile) if profile else None) or from_shares("rgb", plain.tolist())


def _from_floats(space: str, values: list[float], profile: bytes | None) -> Rgb:
    """Light may be brighter than white, or outside the profile's gamut. Older releases count ink in per cent."""
    if space == "cmyk":
        return from_shares(space, [value / 100 for value in values] if max(values) > 1 else values, profile)
    color = by_profile(space, values, profile) if profile else None
    return color or from_shares(space, np.clip(values, 0, 1).tolist())


def krita_color(entry: Element, version: str | None, profiles: dict[str | None, bytes]) -> Rgb:
    """`version` is the palette's, and `profiles` are those that it holds, by name."""
    element = next((one for one in entry if one.tag in _CHANNELS), None)
    if element is None:
        raise Damaged("a colour is not in RGB, grey, CMYK, Lab, XYZ or YCbCr")
    values = [float(element.attrib[channel].replace(",", ".")) for channel in _CHANNELS[element.tag]]
    if not all(map(math.isfinite, values)):
        raise Damaged("a colour's values are out of range")
    depth, name = entry.get("bitdepth"), element.get("space", "")
    profile = None if element.tag == "sRGB" else profiles.get(name) or _bundled_profile(name)
    if element.tag == "Lab":
        return _from_lab(values, version)
    if element.tag == "XYZ":
        return _from_xyz(values, depth)
    if element.tag == "YCbCr":
        return _from_ycbcr(values, profile)
    space = element.tag.lower().removeprefix("s")
    return (_from_floats if depth in _FLOAT_DEPTHS else from_shares)(space, values, profile)
