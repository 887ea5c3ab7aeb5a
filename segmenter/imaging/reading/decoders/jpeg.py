"""Decode JPEG. Its metadata is read apart from its pixels, so that a flaw in the one cannot cost the other."""

import io
import struct
from collections.abc import Iterator
from typing import BinaryIO

import imagecodecs
import numpy as np
from PIL import JpegImagePlugin

from segmenter.imaging.reading.decoders import Request, frames_note
from segmenter.imaging.reading.decoders.exif import apply_exif
from segmenter.imaging.samples import BROKEN_PROFILE, Samples, split_alpha

START, END = b"\xff\xd8", b"\xff\xd9"
_SCAN, _COMMENT = 0xDA, 0xFE
_FRAMES = set(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
_NOT_SEGMENTS = {0x00, 0x01, 0xFF, *range(0xD0, 0xDA)}
_APPLICATIONS = range(0xE0, 0xF0)
_FOR_THE_DECODER = (b"JFIF\0", b"Adobe")
"""These say how the channels are coded."""
_PER_INCH = {1: 1.0, 2: 2.54}
_FRAME_COUNT_TAG = 0xB001
_MIDDLE_GREY = 128
_FILLERS = bytes(256), b"\xaa\x55\xfe" * 256


def _segments(file: BinaryIO, notes: list[str]) -> Iterator[tuple[int, bytes]]:
    """Yield each marker with its content, up to the first scan. Stray bytes between are passed over."""
    file.seek(len(START))
    before, strays = 0, 0
    while byte := file.read(1):
        if before == 0xFF and byte[0] not in _NOT_SEGMENTS:
            length = max(int.from_bytes(file.read(2)) - 2, 0)
            yield byte[0], file.read(length)
            if byte[0] == _SCAN:
                if strays > 0:
                    notes.append("has stray bytes among its metadata, which were passed over.")
                return
            before = 0
        else:
            before, strays = byte[0], strays + (byte[0] != 0xFF)
    raise ValueError("it ends before its pixels begin")


def _tagged(segments: list[tuple[int, bytes]], tag: bytes) -> list[bytes]:
    return [content[len(tag) :] for marker, content in segments if marker in _APPLICATIONS and content.startswith(tag)]


def _profile(parts: list[bytes], notes: list[str]) -> bytes | None:
    """Each part starts with its number and their count."""
    parts = sorted(parts)
    if [part[:2] for part in parts] != [bytes([number % 256, len(parts) % 256]) for number in range(1, len(parts) + 1)]:
        notes.append(BROKEN_PROFILE)
        return None
    return b"".join(part[2:] for part in parts) or None


def _frame_count(index: bytes) -> int:
    """Read the count from an MPO file's index, which is laid out like a TIFF directory."""
    order = "<" if index[:2] == b"II" else ">"
    try:
        (start,) = struct.unpack_from(f"{order}I", index, 4)
        (count,) = struct.unpack_from(f"{order}H", index, start)
        tags = dict(struct.iter_unpack(f"{order}H6xI", index[start + 2 :][: 12 * count]))
        return tags.get(_FRAME_COUNT_TAG, 1)
    except struct.error:
        return 1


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
    segments = list(_segments(file, notes))
    frame = next((content for marker, content in segments if marker in _FRAMES), b"")
    depth, height, width, channels = struct.unpack_from(">BHHB", frame)
    request.admit(width, height)
    needed = [
        struct.pack(">BBH", 0xFF, marker, len(content) + 2) + content
        for marker, content in segments
        if marker not in (*_APPLICATIONS, _COMMENT) or (content.startswith(_FOR_THE_DECODER) and len(content) >= 12)
    ]
    pixels = _checked_pixels(START + b"".join(needed), file.read(), channels, notes)
    samples = Samples(pixels, "cmyk") if channels == 4 else split_alpha(pixels)
    samples.white, samples.notes = 2**depth - 1, notes
    samples.profile = _profile(_tagged(segments, b"ICC_PROFILE\0"), notes)
    for jfif in (one for one in _tagged(segments, b"JFIF\0") if len(one) >= 7 and one[2] in _PER_INCH):
        samples.dpi = [_PER_INCH[jfif[2]] * density for density in struct.unpack_from(">HH", jfif, 3)]
    exif = b"".join(_tagged(segments, b"Exif\0\0"))
    xmp = b"".join(_tagged(segments, b"http://ns.adobe.com/xap/1.0/\0"))
    apply_exif(samples, exif or None, xmp)
    if b"hdrgm:Version" not in xmp:  # A gain map is stored as a second frame.
        samples.notes += frames_note(max(map(_frame_count, _tagged(segments, b"MPF\0")), default=1))
    return samples
