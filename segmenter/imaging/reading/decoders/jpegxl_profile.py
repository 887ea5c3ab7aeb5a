"""The ICC profile in a JPEG XL codestream (ISO/IEC 18181-1, annex E), which imagecodecs does not hand out.

It is stored as commands and data. The commands say what is usual in a profile, and the data holds the rest.
"""

import io
import string
import struct

from segmenter.imaging.reading.decoders.jpegxl_bits import Bits
from segmenter.imaging.reading.decoders.jpegxl_codes import DAMAGED
from segmenter.imaging.reading.decoders.jpegxl_entropy import Stream

LARGEST_PROFILE = 2**23
"""In bytes. The largest for printing have half as many, and each megabyte takes seconds to unpack."""
_HEADER_BYTES, _ENTRY_BYTES, _XYZ_BYTES = 128, 12, 20
_CONTEXTS = 41
_USUAL_HEADER = {8: b"\4", 12: b"mntrRGB XYZ ", 36: b"acsp", 68: struct.pack(">3I", 0xF6D6, 0x10000, 0xD32D)}
"""By offset: a display's profile of version 4, with D50 as its illuminant."""
_MAKER, _PLATFORM, _CREATOR = slice(4, 8), 40, slice(80, 84)
_PLATFORMS = {b"A": b"APPL", b"M": b"MSFT", b"SG": b"SGI ", b"SU": b"SUNW"}
_END_OF_TAGS, _OTHER_TAG, _THREE_CURVES, _THREE_PRIMARIES = range(4)
_TAG_NAMES = b"rTRC rXYZ cprt wtpt bkpt rXYZ gXYZ bXYZ kXYZ rTRC gTRC bTRC kTRC chad desc chrm dmnd dmdd lumi"
_TAGS = dict(enumerate(_TAG_NAMES.split(), _THREE_CURVES))
_XYZ_TAGS = b"rXYZ", b"gXYZ", b"bXYZ", b"kXYZ", b"wtpt", b"bkpt", b"lumi"
_HAS_START, _HAS_SIZE, _HAS_STRIDE = 64, 128, 16
_WORD_BYTES = {1: 1, 2: 2, 3: 4}
"""Of the commands that copy data."""
_PREDICT, _XYZ = 4, 10
_TYPES = dict(enumerate((b"XYZ ", b"desc", b"text", b"mluc", b"para", b"curv", b"sf32", b"gbd "), 16))
_EXTRAPOLATIONS = (1,), (2, -1), (3, -3, 1)


def _byte_kinds(byte: int) -> tuple[int, int]:
    """Return what a byte adds to the context of the next one, and of the one after that."""
    if chr(byte) in string.ascii_letters:
        return 0, 0
    if chr(byte) in string.digits + ".,":
        return 1, 8
    if byte < 16:
        return 2 + min(byte, 2), 16
    return (5 + (byte == 255), 24) if byte > 240 else (7, 32)


_AS_LAST, _AS_LAST_BUT_ONE = zip(*map(_byte_kinds, range(256)), strict=True)


class _Source(io.BytesIO):
    def take(self, count: int) -> bytes:
        if count > LARGEST_PROFILE or len(content := self.read(count)) < count:
            raise ValueError(DAMAGED)
        return content

    def number(self) -> int:
        value = 0
        for shift in range(0, 64, 7):
            more, digit = divmod(self.take(1)[0], 128)
            value |= digit << shift
            if not more:
                break
        return value

    def words(self, count: int, width: int) -> bytes:
        """The first bytes of all words come first, then all the second ones."""
        content, height = self.take(count), -(-count // width)
        return content if width == 1 else b"".join(content[start::height] for start in range(height))


def _header(data: _Source, size: int) -> bytearray:
    expected = bytearray(size.to_bytes(4).ljust(_HEADER_BYTES, b"\0"))
    for start, usual in _USUAL_HEADER.items():
        expected[start : start + len(usual)] = usual
    header = bytearray()
    for place, difference in enumerate(data.take(min(size, _HEADER_BYTES))):
        if place == _MAKER.stop:
            expected[_CREATOR] = header[_MAKER]
        if platform := _PLATFORMS.get(bytes(header[_PLATFORM:])):
            expected[_PLATFORM : _PLATFORM + len(platform)] = platform
        header.append((expected[place] + difference) % 256)
    return header


def _tag_table(commands: _Source, data: _Source) -> bytes:
    count = commands.number() - 1
    if count < 0:
        return b""
    entries = []
    start, size = _HEADER_BYTES + count * _ENTRY_BYTES, 0
    while (command := commands.read(1)) and (code := command[0] % _HAS_START) != _END_OF_TAGS:
        tag = data.take(4) if code == _OTHER_TAG else _TAGS[code]
        start = commands.number() if command[0] & _HAS_START else start + size
        size = _XYZ_BYTES if tag in _XYZ_TAGS else size
        size = commands.number() if command[0] & _HAS_SIZE else size
        entries.append((tag, start, size))
        if code == _THREE_CURVES:
            entries += [(b"gTRC", start, size), (b"bTRC", start, size)]
        elif code == _THREE_PRIMARIES:
            entries += [(b"gXYZ", start + size, size), (b"bXYZ", start + 2 * size, size)]
    return count.to_bytes(4) + b"".join(struct.pack(">4sII", *entry) for entry in entries)


def _extrapolate(profile: bytearray, commands: _Source, data: _Source) -> None:
    """Add words that are stored as their difference from the trend of those before."""
    (flags,) = commands.take(1)
    width, weights = flags % 4 + 1, _EXTRAPOLATIONS[flags // 4 % 4]
    stride = commands.number() if flags & _HAS_STRIDE else width
    differences = data.words(commands.number(), width)
    for start in range(0, len(differences), width):
        places = (len(profile) - stride * steps for steps in range(1, len(weights) + 1))
        before = (int.from_bytes(profile[place : place + width]) for place in places)
        trend = sum(weight * word for weight, word in zip(weights, before, strict=True)) % 256**width
        pairs = zip(trend.to_bytes(width), differences[start : start + width], strict=False)  # The last may be short.
        profile.extend(sum(pair) % 256 for pair in pairs)


def _expanded(data: _Source) -> bytes:
    size = data.number()
    commands = _Source(data.take(data.number()))
    profile = _header(data, size)
    if size > _HEADER_BYTES:
        profile += _tag_table(commands, data)
    while command := int.from_bytes(commands.read(1)):
        if command in _WORD_BYTES:
            profile += data.words(commands.number(), _WORD_BYTES[command])
        elif command == _PREDICT:
            _extrapolate(profile, commands, data)
        elif command == _XYZ:
            profile += b"XYZ \0\0\0\0" + data.take(12)
        else:
            profile += _TYPES[command] + bytes(4)
    if len(profile) != size:
        raise ValueError(DAMAGED)
    return bytes(profile)


def read_profile(bits: Bits) -> bytes:
    """`bits` is left at the profile's end."""
    length = bits.long_number()
    if length > LARGEST_PROFILE:
        raise ValueError("its colour profile is too large")
    try:
        stream = Stream(bits, _CONTEXTS)
        stored = bytearray()
        for place in range(length):
            context = 1 + _AS_LAST[stored[-1]] + _AS_LAST_BUT_ONE[stored[-2]] if place > _HEADER_BYTES else 0
            stored.append(stream.read(context) % 256)
        stream.finish()
        return _expanded(_Source(stored))
    except (LookupError, OverflowError, RecursionError, struct.error):
        raise ValueError(DAMAGED) from None
