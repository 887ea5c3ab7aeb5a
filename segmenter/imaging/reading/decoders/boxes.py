"""The boxes in which JPEG 2000 and JPEG XL files hold their parts."""

import os
import struct
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

from segmenter.imaging.reading.decoders import LARGEST_METADATA

MOST_BOXES = 4096


class Box(NamedTuple):
    kind: bytes
    start: int  # of its content
    end: int

    def read(self, file: BinaryIO, most: int = LARGEST_METADATA) -> bytes:
        file.seek(self.start)
        return file.read(min(self.end - self.start, most))


def boxes(file: BinaryIO, within: Box | None = None) -> Iterator[Box]:
    """Yield those of the file, or of one box. Stop at whatever is no box."""
    place, end = (within.start, within.end) if within else (0, file.seek(0, os.SEEK_END))
    for _ in range(MOST_BOXES):
        file.seek(place)
        head = file.read(16)
        if place + 8 > end or len(head) < 8:
            return
        length, kind = struct.unpack_from(">I4s", head)
        start, length = (place + 16, int.from_bytes(head[8:])) if length == 1 else (place + 8, length or end - place)
        if place + length < start:
            return
        yield Box(kind, start, min(place + length, end))
        place += length
