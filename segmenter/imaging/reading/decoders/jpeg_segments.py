"""The marked segments that come before a JPEG's pixels."""

import struct
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

START, END = b"\xff\xd8", b"\xff\xd9"
APPLICATIONS = range(0xE0, 0xF0)
XMP = b"http://ns.adobe.com/xap/1.0/\0"
_SCAN = 0xDA
_FRAMES = set(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
_NOT_SEGMENTS = {0x00, 0x01, 0xFF, *range(0xD0, 0xDA)}


class Segment(NamedTuple):
    marker: int
    start: int  # of its content, in the file
    content: bytes


class Frame(NamedTuple):
    depth: int
    height: int
    width: int
    channels: int


def read_segments(file: BinaryIO, notes: list[str], start: int = 0) -> Iterator[Segment]:
    """Yield those of the image at `start`, up to its first scan. Stray bytes between are passed over."""
    file.seek(start + len(START))
    before, strays = 0, 0
    while byte := file.read(1):
        if before == 0xFF and byte[0] not in _NOT_SEGMENTS:
            length = max(int.from_bytes(file.read(2)) - 2, 0)
            yield Segment(byte[0], file.tell(), file.read(length))
            if byte[0] == _SCAN:
                if strays > 0:
                    notes.append("has stray bytes among its metadata, which were passed over.")
                return
            before = 0
        else:
            before, strays = byte[0], strays + (byte[0] != 0xFF)
    raise ValueError("it ends before its pixels begin")


def tagged(segments: list[Segment], tag: bytes) -> list[bytes]:
    return [one.content[len(tag) :] for one in segments if one.marker in APPLICATIONS and one.content.startswith(tag)]


def frame_of(segments: list[Segment]) -> Frame:
    return Frame(*struct.unpack_from(">BHHB", next((one.content for one in segments if one.marker in _FRAMES), b"")))
