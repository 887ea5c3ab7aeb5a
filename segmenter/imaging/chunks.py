"""What both the reading and the writing of PNG need."""

import struct
import zlib

SIGNATURE = b"\x89PNG\r\n\x1a\n"
METRES_PER_INCH = 0.0254


def framed(kind: bytes, content: bytes) -> bytes:
    """Return a whole chunk."""
    checksum = zlib.crc32(content, zlib.crc32(kind))
    return b"".join([struct.pack(">I", len(content)), kind, content, struct.pack(">I", checksum)])
