"""Colour management: from a file's colour space to sRGB, by Little CMS."""

import functools
import itertools
from collections.abc import Callable
from typing import Any

import cv2
import numpy as np

from segmenter.imaging.color.cielab import TO_XYZ_D50, to_rgb
from segmenter.imaging.samples import BROKEN_PROFILE
from segmenter.runtime.threads import for_chunks

_BAND_PIXELS = 2**21
_MANY_PIXELS = 2**18
_FULL_INK = 100
"""Little CMS counts floats of ink in per cent."""
# fmt: off
_INKS = np.array([
    (255, 255, 255), (255, 242, 0), (236, 0, 140), (237, 28, 36), (0, 174, 239), (0, 166, 81), (46, 49, 146),
    (54, 54, 57),
], np.float32)
# fmt: on
"""How full cyan, magenta and yellow print on coated paper, alone and overprinted; yellow is the lowest bit."""
_BLACK_INK = np.array([35, 31, 32], np.float32) / 255


def _transform(color: np.ndarray, space: str, profile: bytes) -> np.ndarray:
    import imagecodecs

    if space == "gray":
        return _grey_table(profile, np.iinfo(color.dtype).max)[color[..., 0]]
    if space == "rgb" and color.dtype == np.uint8 and color.size > 3 * _MANY_PIXELS:
        from segmenter.imaging.color import matrices

        if (light := matrices.light_tables(profile)) is not None:
            return matrices.convert(color, light)
    rgb = np.empty((*color.shape[:2], 3), np.uint8)
    srgb = imagecodecs.cms_profile("srgb")

    def work(top: int, bottom: int) -> None:
        band = np.ascontiguousarray(color[top:bottom])
        options = {"colorspace": space, "outcolorspace": "rgb", "outdtype": "uint8", "planar": False, "intent": 0}
        rgb[top:bottom] = imagecodecs.cms_transform(band, profile, srgb, **options)  # type: ignore[arg-type]

    for_chunks(work, len(color), max(1, _BAND_PIXELS // color.shape[1]))
    return rgb


def exact_srgb(shares: np.ndarray, space: str, profile: bytes) -> np.ndarray:
    """Convert a few colours (H, W, channels) in 0..1 to uint8 sRGB. A profile that does not fit raises.

    Floats go through the profile's own curves. For integers Little CMS may use a coarse table, which bends the darks.
    """
    import imagecodecs

    if (space, profile[16:20]) == ("gray", b"RGB "):
        shares, space = shares.repeat(3, axis=2), "rgb"
    values = (shares[..., 0] if space == "gray" else shares) * (_FULL_INK if space == "cmyk" else 1)
    options: dict[str, Any] = {"colorspace": space, "outcolorspace": "rgb", "planar": False, "intent": 0}
    srgb = imagecodecs.cms_profile("srgb")
    rgb = imagecodecs.cms_transform(values.astype(np.float32), profile, srgb, outdtype="float32", **options)
    return np.rint(255 * np.nan_to_num(rgb).clip(0, 1)).astype(np.uint8)


@functools.lru_cache(8)
def _grey_table(profile: bytes, white: int) -> np.ndarray:
    return exact_srgb(np.linspace(0, 1, white + 1)[None, :, None], "gray", profile)[0]


@functools.lru_cache(8)
def _is_srgb(profile: bytes) -> bool:
    """Say whether a profile is one of sRGB's many copies, which would only cost time and add rounding."""
    probe = np.array([list(itertools.product((0, 20, 64, 128, 200, 255), repeat=3))], np.uint8)
    return bool(np.abs(_transform(probe, "rgb", profile).astype(int) - probe).max() <= 1)


def _as_printed(cmyk: np.ndarray) -> np.ndarray:
    """Neugebauer's model: mix the overprints by the areas that the inks' dots cover."""
    ink = cmyk.T / np.float32(255)
    mixed = np.einsum("cn,mn,yn->ncmy", *(np.stack([1 - one, one]) for one in ink[:3])).reshape(-1, 8) @ _INKS
    return np.rint(mixed * (1 - np.outer(ink[3], 1 - _BLACK_INK)))


def _from_icc_lab(encoded: np.ndarray) -> np.ndarray:
    """L spans the type's range. a and b are offset by 128, and in 16 bits count in 256ths."""
    top = np.iinfo(encoded.dtype).max
    return to_rgb(encoded * np.array([100 / top, 256 / (top + 1), 256 / (top + 1)]) - [0, 128, 128], TO_XYZ_D50)


def _in_bands(convert: Callable[[np.ndarray], np.ndarray], color: np.ndarray) -> np.ndarray:
    pixels = color.reshape(-1, color.shape[2])
    rgb = np.empty((len(pixels), 3), np.uint8)
    for_chunks(lambda a, b: np.copyto(rgb[a:b], convert(pixels[a:b]), "unsafe"), len(pixels), 2**16)
    return rgb.reshape(*color.shape[:2], 3)


def to_srgb(color: np.ndarray, space: str, profile: bytes | None, notes: list[str]) -> np.ndarray:
    """Convert uint8 or uint16 (H, W, channels) to uint8 sRGB. A broken profile adds to `notes`.

    Where there is a profile, `color` may be overwritten.
    """
    if space == "lab":
        return _in_bands(_from_icc_lab, color)
    if profile:
        # A palette image may carry a grey profile, and a grey image an RGB one.
        if (space, profile[16:20]) == ("gray", b"RGB "):
            color, space = color.repeat(3, axis=2), "rgb"
        try:
            if space != "rgb" or not _is_srgb(profile):
                return _transform(color, space, profile)
        except (RuntimeError, ValueError):
            notes.append(BROKEN_PROFILE)
    color = color if color.dtype == np.uint8 else cv2.convertScaleAbs(color, alpha=1 / 257).reshape(color.shape)
    if space == "cmyk":
        return _in_bands(_as_printed, color)
    return color.repeat(3, axis=2) if space == "gray" else color
