"""Decode WebP, AVIF, BMP and GIF with Pillow, and take the samples of a caller's Pillow image."""

import io
import struct
from typing import BinaryIO

import numpy as np
from PIL import Image

from segmenter.imaging.reading.decoders import Request, frames_note
from segmenter.imaging.reading.decoders.exif import apply_exif, complaints
from segmenter.imaging.reading.decoders.heif import apply_color_codes
from segmenter.imaging.reading.decoders.png import name_png_space
from segmenter.imaging.samples import Samples, split_alpha

_BAND_ROWS = 64
_WIDEST_BAND = 2**16
"""Pillow refuses to crop very many pixels at once."""
_RIFF_HEAD = 12
_WEBP_METADATA = (b"EXIF", b"XMP ")


def _describe(samples: Samples, image: Image.Image) -> None:
    info = image.info
    samples.profile, samples.dpi = info.get("icc_profile"), info.get("dpi")
    named = "srgb" in info or "chromaticity" in info
    if not samples.profile and "srgb" not in info:
        name_png_space(samples, info.get("gamma"), info.get("chromaticity"))
    with complaints():
        try:
            # Pillow keeps a failed reading of EXIF as an empty one, but only its own copy has the caller's edits.
            Image.Exif().load(info.get("exif") or b"")
            exif = image.getexif()
        except Exception:
            exif = None
    apply_exif(samples, exif or info.get("exif"), named=named)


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


def _whole_webp(content: bytes, notes: list[str]) -> bytes:
    """Mend a wrong total length, and leave out metadata that is cut off at the end."""
    place = _RIFF_HEAD
    while place + 8 <= len(content):
        kind, length = struct.unpack_from("<4sI", content, place)
        if place + 8 + length > len(content):
            if kind not in _WEBP_METADATA:
                return content
            break
        place += 8 + length + length % 2
    if place - 8 <= len(content) >= 8 + int.from_bytes(content[4:8], "little") >= place:
        return content
    notes.append("has a wrong length or metadata that is cut off, but has all its pixels.")
    return b"RIFF" + struct.pack("<I", place - 8) + content[8:place].ljust(place - 8, b"\0")


def _frames(image: Image.Image, notes: list[str]) -> int:
    try:
        return getattr(image, "n_frames", 1)
    except Exception:
        notes.append("is damaged after its first frame, which is used.")
        return 1


def decode(file: BinaryIO, request: Request) -> Samples:
    kind = request.kind
    notes: list[str] = []
    if kind in ("BMP", "GIF"):
        Image.preinit()
    else:
        Image.init()
    file = io.BytesIO(_whole_webp(file.read(), notes)) if kind == "WEBP" else file
    with complaints():
        image = Image.OPEN[kind][0](file, "")  # Image.open would apply Pillow's process-wide size limit.
    request.admit(*image.size)
    samples = from_pillow(image)
    if kind == "AVIF":
        apply_color_codes(samples, file)
    frames = _frames(image, notes)
    samples.notes += notes + frames_note(frames)
    return samples
