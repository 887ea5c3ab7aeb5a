"""Decode PNG. Its metadata is read apart from its pixels, so that a flaw in the one cannot cost the other."""

import logging
import struct
import zlib
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

import imagecodecs
import numpy as np

from segmenter.imaging.chunks import METRES_PER_INCH, SIGNATURE, framed
from segmenter.imaging.color.spaces import PRIMARIES, UNKNOWN_SPACE, name_coded_space, name_space
from segmenter.imaging.reading.decoders import LARGEST_METADATA, Request, frames_note
from segmenter.imaging.reading.decoders.exif import apply_exif
from segmenter.imaging.samples import BROKEN_PROFILE, Samples, split_alpha

logging.getLogger("imagecodecs").addHandler(logging.NullHandler())  # What matters reaches the user as notes instead.
_CHANNELS = {0: 1, 2: 3, 3: 1, 4: 2, 6: 4}
"""For each colour type."""
_PASSES = (0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4), (0, 2, 2, 4), (1, 0, 2, 2), (0, 1, 1, 2)
"""Of interlacing: the first column and row, and the steps across and down."""
_FIXED_POINT = 100_000
_VIDEO_RANGE = 16, 235
_TEXTS = {b"XML:com.adobe.xmp": b"xmp ", b"Raw profile type exif": b"exif", b"Raw profile type APP1": b"exif"}
_LONGEST_CHUNK = 2**30


class Header(NamedTuple):
    width: int
    height: int
    depth: int
    color_type: int
    interlaced: int

    @property
    def raw_bytes(self) -> int:
        """The length of the unpacked rows, each with its filter's byte."""
        total = 0
        bits = self.depth * _CHANNELS[self.color_type]
        for left, top, across, down in _PASSES if self.interlaced else [(0, 0, 1, 1)]:
            columns = len(range(left, self.width, across))
            rows = len(range(top, self.height, down))
            total += rows * (1 + (columns * bits + 7) // 8) if columns else 0
        return total


def _chunks(content: bytes) -> Iterator[tuple[bytes, memoryview, bool]]:
    """Yield each chunk's type, its content, and whether its checksum holds. Stop at whatever is no chunk."""
    view, place = memoryview(content), len(SIGNATURE)
    while len(kind := content[place + 4 : place + 8]) == 4:
        end = place + 8 + int.from_bytes(content[place : place + 4])
        sound = zlib.crc32(view[place + 4 : end]).to_bytes(4) == content[end : end + 4]
        if not sound and not kind.isalpha():
            return
        yield kind, view[place + 8 : end], sound
        if kind == b"IEND":
            return
        place = end + 4


def _inflated(packed: bytes) -> bytes:
    """Return nothing if it is broken or beyond the limit."""
    inflater = zlib.decompressobj()
    try:
        content = inflater.decompress(packed, LARGEST_METADATA)
    except zlib.error:
        return b""
    return content if inflater.eof else b""


def _text(kind: bytes, content: bytes) -> bytes:
    rest = content.partition(b"\0")[2]
    if kind == b"iTXt":
        text = rest[2:].split(b"\0", 2)[-1]
        return _inflated(text) if rest[:1] == b"\1" else text
    return _inflated(rest[1:]) if kind == b"zTXt" else rest


def _repacked(data: bytes, header: Header, trusted: bool) -> bytes:
    """Return a sound stream with all the rows. Unless the data is `trusted`, its own checksum must hold."""
    inflater = zlib.decompressobj(-zlib.MAX_WBITS)
    rows = inflater.decompress(data[2:], header.raw_bytes + 1)
    if len(rows) < header.raw_bytes:
        raise ValueError("it ends before its pixels do")
    checksum = inflater.unused_data[:4]
    if (
        not trusted
        and (len(checksum) == 4 or len(rows) > header.raw_bytes)
        and checksum != zlib.adler32(rows).to_bytes(4)
    ):
        raise ValueError("its pixels fail their checksums")
    return zlib.compress(memoryview(rows)[: header.raw_bytes], 0)


def _pixels(found: dict[bytes, bytes], data: bytes) -> np.ndarray:
    parts = [framed(kind, found[kind]) for kind in (b"IHDR", b"PLTE", b"tRNS") if kind in found]
    parts += [framed(b"IDAT", data[start : start + _LONGEST_CHUNK]) for start in range(0, len(data), _LONGEST_CHUNK)]
    return imagecodecs.png_decode(b"".join([SIGNATURE, *parts, framed(b"IEND", b"")]))


def name_png_space(samples: Samples, gamma: float | None, chromaticities: list[float] | None) -> None:
    """`gamma` is the file's, which is the inverse of the display's."""
    name_space(samples, chromaticities, 1 / gamma if gamma else None)
    if samples.profile and not chromaticities:
        samples.notes.append("states only a gamma, which was applied. Some editors ignore it, and show other values.")


def _name_colors(samples: Samples, found: dict[bytes, bytes]) -> bool:
    """Go by the highest chunk that names the colour space, in the specification's order. Say whether there is one."""
    if len(codes := found.get(b"cICP", b"")) == 4 and (codes[0] in PRIMARIES or b"iCCP" not in found):
        name_coded_space(samples, PRIMARIES.get(codes[0]), codes[1])
        if not codes[3]:
            samples.black, samples.white = (level << 8 * (samples.color.itemsize - 1) for level in _VIDEO_RANGE)
        return True
    if b"iCCP" in found:
        samples.profile = _inflated(found[b"iCCP"].partition(b"\0")[2][1:]) or None
        if not samples.profile:
            samples.notes.append(BROKEN_PROFILE)
    if samples.profile or b"sRGB" in found:
        return True
    try:
        gamma = struct.unpack(">I", found[b"gAMA"])[0] / _FIXED_POINT if b"gAMA" in found else None
        points = [value / _FIXED_POINT for value in struct.unpack(">8i", found[b"cHRM"])] if b"cHRM" in found else None
    except struct.error:
        samples.notes.append(UNKNOWN_SPACE)
        return True
    name_png_space(samples, gamma, points)
    return bool(samples.profile or points)


def _exif(found: dict[bytes, bytes]) -> bytes | None:
    """ImageMagick writes it as text: a name, a length, and lines of hex digits."""
    try:
        return found.get(b"eXIf") or bytes.fromhex("".join(found.get(b"exif", b"").decode().split()[2:])) or None
    except ValueError:
        return None


def decode(file: BinaryIO, request: Request) -> Samples:
    start = file.read(33)
    if start[12:16] != b"IHDR":
        raise ValueError("its header is missing")
    header = Header(*struct.unpack_from(">IIBB2xB", start, 16))
    request.admit(header.width, header.height)
    found: dict[bytes, bytes] = {}
    parts, flawed = [], set()
    for kind, content, sound in _chunks(start + file.read()):
        if not sound:
            flawed.add(kind)
        if kind == b"IDAT":
            parts.append(content)
        elif kind in (b"tEXt", b"zTXt", b"iTXt"):
            if sound and (key := _TEXTS.get(bytes(content[:80]).partition(b"\0")[0])) and key not in found:
                found[key] = _text(kind, bytes(content))
        elif sound or kind in (b"IHDR", b"PLTE", b"tRNS"):
            found.setdefault(kind, bytes(content))
    data, trusted = b"".join(parts), b"IDAT" not in flawed
    del parts, content
    notes = [
        f"fails the checksum of its {kind.decode()} chunk, so that may be wrong or left out." for kind in sorted(flawed)
    ]
    if b"IEND" not in found and not flawed:
        notes.append("lacks its end marker, but has all its pixels.")
    try:
        pixels = _pixels(found, data if trusted else _repacked(data, header, trusted))
    except imagecodecs.PngError:
        pixels = _pixels(found, _repacked(data, header, trusted))
        notes.append("has a flaw in how its pixels are packed, but they are all there.")
    samples = split_alpha(pixels)
    samples.notes = notes + frames_note(int.from_bytes(found.get(b"acTL", b"")[:4]))
    if len(size := found.get(b"pHYs", b"")) == 9 and size[8] == 1:
        samples.dpi = [METRES_PER_INCH * per_metre for per_metre in struct.unpack_from(">II", size)]
    apply_exif(samples, _exif(found), found.get(b"xmp "), named=_name_colors(samples, found))
    return samples
