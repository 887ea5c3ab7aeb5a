"""Decode each readable format to samples. Each calls `admit(width, height)` before it decodes a pixel."""

import re
import struct
import threading
import warnings
from collections.abc import Callable
from typing import BinaryIO

import numpy as np
from PIL import ExifTags, Image

from segmenter.imaging.formats import HEAD_BYTES
from segmenter.imaging.profiles import profile_for_primaries
from segmenter.imaging.samples import Samples, split_alpha

Admit = Callable[[int, int], None]
_BAND_ROWS = 64
_WIDEST_BAND = 2**16
"""Pillow refuses to crop very many pixels at once."""
_warnings_lock = threading.Lock()


def frames_note(count: int) -> list[str]:
    return [f"has {count} frames; the first is used."] if count > 1 else []


def _orient(samples: Samples, image: Image.Image) -> None:
    with _warnings_lock, warnings.catch_warnings(record=True) as complaints:
        warnings.simplefilter("always")
        try:
            if image.info.get("exif"):  # Pillow keeps a failed reading of it as an empty one.
                Image.Exif().load(image.info["exif"])
            orientation = image.getexif().get(ExifTags.Base.Orientation) or 1
        except (OSError, ValueError, SyntaxError, TypeError, struct.error):
            orientation = None
    if orientation in range(1, 9):
        samples.orientation = int(orientation or 1)
    if complaints or orientation not in range(1, 9):
        samples.notes.append("has broken EXIF data, so it may not be upright.")


def _describe(samples: Samples, image: Image.Image) -> None:
    samples.profile = image.info.get("icc_profile")
    samples.dpi = image.info.get("dpi")
    _orient(samples, image)


def _as_array(image: Image.Image) -> np.ndarray:
    """Copy 8-bit pixels in bands, which takes a third of the time of `np.asarray` and half its memory."""
    if image.height <= _BAND_ROWS or image.width > _WIDEST_BAND:
        return np.asarray(image)
    bands = len(image.getbands())
    pixels = np.empty((image.height, image.width, *([bands] if bands > 1 else [])), np.uint8)
    for top in range(0, image.height, _BAND_ROWS):
        bottom = min(top + _BAND_ROWS, image.height)
        pixels[top:bottom] = np.asarray(image.crop((0, top, image.width, bottom)))
    return pixels


def from_pillow(image: Image.Image) -> Samples:
    image.load()
    if image.mode in ("CMYK", "LAB"):
        samples = Samples(np.asarray(image), image.mode.lower())
        if image.mode == "LAB":
            samples.color = samples.color ^ np.array([0, 128, 128], np.uint8)
    elif image.mode[0] in "IF":
        samples = split_alpha(np.asarray(image))
        samples.white = 65535 if image.mode == "I" else None
    else:
        mode = ("L" if image.mode[0] in "1L" else "RGB") + ("A" if image.has_transparency_data else "")
        samples = split_alpha(_as_array(image if image.mode == mode else image.convert(mode)))
    _describe(samples, image)
    return samples


def _apply_colour_codes(samples: Samples, file: BinaryIO) -> None:
    """HEIC and AVIF may name their colour space by codes in place of a profile."""
    file.seek(0)
    codes = re.search(rb"colrnclx\0(.)\0(.)", file.read(4 * HEAD_BYTES), re.DOTALL)
    if codes and not samples.profile:
        samples.profile = profile_for_primaries(codes[1][0])
        if codes[2][0] in (16, 18):
            samples.notes.append("is an HDR image, which is not tone-mapped and may look flat.")


def decode_with_pillow(file: BinaryIO, kind: str, admit: Admit) -> Samples:
    Image.preinit() if kind in ("JPEG", "PNG", "BMP", "GIF") else Image.init()
    with _warnings_lock, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        image = Image.OPEN[kind][0](file, "")  # Image.open would apply Pillow's process-wide size limit.
    admit(*image.size)
    frames = getattr(image, "n_frames", 1)
    if kind == "PNG" and (";16" in str(image.tile[0].args) or ("transparency" in image.info and image.mode != "P")):
        import imagecodecs  # Pillow drops low bytes, and with them the meaning of a transparent colour.

        file.seek(0)
        samples = split_alpha(imagecodecs.png_decode(file.read()))
        _describe(samples, image)
    else:
        samples = from_pillow(image)
    if kind == "AVIF":
        _apply_colour_codes(samples, file)
    if not samples.profile and "icc_profile" in image.info and kind in ("JPEG", "PNG"):
        samples.notes.append("has a colour profile that is broken, so that was ignored.")
    if not samples.profile and "srgb" not in image.info and abs(image.info.get("gamma", 0.4545) - 0.4545) > 0.02:
        samples.notes.append("states a gamma but has no profile. Its values were read as sRGB, as photo editors do.")
    samples.notes += frames_note(frames)
    return samples


def decode_heic(file: BinaryIO, admit: Admit) -> Samples:
    import pillow_heif

    heif = pillow_heif.open_heif(file)
    admit(*heif.size)
    samples = split_alpha(np.array(heif))  # libheif has turned it upright, so its EXIF tag must not count again.
    samples.profile = heif.info.get("icc_profile")
    _apply_colour_codes(samples, file)
    samples.notes += frames_note(len(heif))
    return samples
