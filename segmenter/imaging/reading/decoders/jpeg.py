"""Decode JPEG. Its metadata is read apart from its pixels, so that a flaw in the one cannot cost the other."""

import io
import struct
from typing import BinaryIO

import imagecodecs
import numpy as np
from PIL import JpegImagePlugin

from segmenter.imaging.reading.decoders import Request, frames_note
from segmenter.imaging.reading.decoders.exif import apply_exif
from segmenter.imaging.reading.decoders.jpeg_segments import (
    APPLICATIONS,
    END,
    START,
    XMP,
    frame_of,
    read_segments,
    tagged,
)
from segmenter.imaging.reading.decoders.multi_picture import frame_count
from segmenter.imaging.samples import BROKEN_PROFILE, Samples, split_alpha

_COMMENT = 0xFE
_FOR_THE_DECODER = (b"JFIF\0", b"Adobe")
"""These say how the channels are coded."""
_PER_INCH = {1: 1.0, 2: 2.54}
_MIDDLE_GREY = 128
_FILLERS = bytes(256), b"\xaa\x55\xfe" * 256


def _profile(parts: list[bytes], notes: list[str]) -> bytes | None:
    """Each part starts with its number and their count."""
    parts = sorted(parts)
    if [part[:2] for part in parts] != [bytes([number % 256, len(parts) % 256]) for number in range(1, len(parts) + 1)]:
        notes.append(BROKEN_PROFILE)
        return None
    return b"".join(part[2:] for part in parts) or None


def _pixels(content: bytes, channels: int) -> np.ndarray:
    if channels == 4:  # Pillow knows Adobe's inverted inks.
        return np.asarray(JpegImagePlugin.JpegImageFile(io.BytesIO(content)))
    return imagecodecs.jpeg8_decode(content)


def _checked_pixels(head: bytes, scans: bytes, channels: int, notes: list[str]) -> np.ndarray:
    """The decoder makes up what is missing. It has done so if other bytes after the data give another picture."""
    end = scans.find(END)
    if end >= 0:
        pixels = _pixels(head + scans, channels)
        if not (pixels[-1, -1] == _MIDDLE_GREY).all():
            return pixels
    data = (scans if end < 0 else scans[:end]).rstrip(b"\xff")
    pixels, other = (_pixels(head + data + filler + END, channels) for filler in _FILLERS)
    if not np.array_equal(pixels, other):
        raise ValueError("it ends before its pixels do")
    if end < 0:
        notes.append("lacks its end marker, but seems to have all its pixels.")
    return pixels


def decode(file: BinaryIO, request: Request) -> Samples:
    notes: list[str] = []
    segments = list(read_segments(file, notes))
    depth, height, width, channels = frame_of(segments)
    request.admit(width, height)
    needed = [
        struct.pack(">BBH", 0xFF, marker, len(content) + 2) + content
        for marker, _, content in segments
        if marker not in (*APPLICATIONS, _COMMENT) or (content.startswith(_FOR_THE_DECODER) and len(content) >= 12)
    ]
    pixels = _checked_pixels(START + b"".join(needed), file.read(), channels, notes)
    samples = Samples(pixels, "cmyk") if channels == 4 else split_alpha(pixels)
    samples.white, samples.notes = 2**depth - 1, notes
    samples.profile = _profile(tagged(segments, b"ICC_PROFILE\0"), notes)
    for jfif in (one for one in tagged(segments, b"JFIF\0") if len(one) >= 7 and one[2] in _PER_INCH):
        samples.dpi = [_PER_INCH[jfif[2]] * density for density in struct.unpack_from(">HH", jfif, 3)]
    exif = b"".join(tagged(segments, b"Exif\0\0"))
    xmp = b"".join(tagged(segments, XMP))
    apply_exif(samples, exif or None, xmp)
    samples.notes += frames_note(frame_count(file, segments))
    return samples
