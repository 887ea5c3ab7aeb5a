"""The header of a JPEG XL codestream (ISO/IEC 18181-1), as far as its colour space. The decoder does not tell it."""

from dataclasses import dataclass

from segmenter.imaging.color.spaces import D65, PRIMARIES, SRGB
from segmenter.imaging.reading.decoders.jpegxl_bits import Bits, Forms

_SIDE: Forms = (1, 9), (1, 13), (1, 18), (1, 30)
_PREVIEW_EIGHTHS: Forms = (16, 0), (32, 0), (1, 5), (33, 9)
_PREVIEW_SIDE: Forms = (1, 6), (65, 8), (321, 10), (1345, 12)
_ANIMATION: tuple[Forms, ...] = (
    ((100, 0), (1000, 0), (1, 10), (1, 30)),
    ((1, 0), (1001, 0), (1, 8), (1, 10)),
    ((0, 0), (0, 3), (0, 16), (0, 32)),
)
_INTEGER_DEPTH: Forms = (8, 0), (10, 0), (12, 0), (1, 6)
_FLOAT_DEPTH: Forms = (32, 0), (16, 0), (24, 0), (1, 6)
_EXTRA_COUNT: Forms = (0, 0), (1, 0), (2, 4), (1, 12)
_CHOICE: Forms = (0, 0), (1, 0), (2, 4), (18, 6)
_SHIFT: Forms = (0, 0), (3, 0), (4, 0), (1, 3)
_NAME_LENGTH: Forms = (0, 0), (0, 4), (16, 5), (48, 10)
_MOSAIC: Forms = (1, 0), (0, 2), (3, 4), (19, 8)
_COORDINATE: Forms = (0, 19), (2**19, 19), (2**20, 20), (2**21, 21)
_RATIOS = (1, 1), (12, 10), (4, 3), (3, 2), (16, 9), (5, 4), (2, 1)
ALPHA, _SPOT, _SENSOR = 0, 2, 5
_GREY, _XYB, _CUSTOM = 1, 2, 2
_WHITES = {1: D65, 10: (1 / 3, 1 / 3), 11: (0.314, 0.351)}
_PRIMARY_CODES = {1: 1, 9: 9, 11: 12}
SRGB_TRANSFER, RELATIVE_INTENT = 13, 1
_SIGNATURE_BITS = _HALF_FLOAT = 16
_TONE_MAPPING_BITS = 3 * _HALF_FLOAT + 1
_XYB_NUMBERS = 16
_UPSAMPLING_WEIGHTS = 15, 55, 210


@dataclass
class Header:
    width: int
    height: int
    orientation: int = 1
    animated: bool = False
    depth: int = 8
    extras: tuple[int, ...] = ()
    """The type of each channel beside colour."""
    premultiplied: bool = False
    lossy: bool = True
    """Whether it is stored in the format's own colour space, XYB."""
    grey: bool = False
    has_profile: bool = False
    chromaticities: tuple[float, ...] | None = SRGB
    transfer: int = SRGB_TRANSFER
    gamma: float | None = None
    intent: int = RELATIVE_INTENT
    has_extra_fields: bool = False
    color_start: int = 0
    color_end: int = 0
    """Where the colour space lies in the codestream, in bits."""


def _size(bits: Bits) -> tuple[int, int]:
    in_eighths = bits.take()

    def side() -> int:
        return 8 * (1 + bits.take(5)) if in_eighths else bits.number(_SIDE)

    height, ratio = side(), bits.take(3)
    return height * _RATIOS[ratio - 1][0] // _RATIOS[ratio - 1][1] if ratio else side(), height


def _read_extra_fields(bits: Bits, header: Header) -> None:
    header.has_extra_fields = True
    header.orientation = 1 + bits.take(3)
    if bits.take():  # A size at which to show it.
        _size(bits)
    if bits.take():  # A preview.
        forms = _PREVIEW_EIGHTHS if bits.take() else _PREVIEW_SIDE
        bits.number(forms)
        if not bits.take(3):
            bits.number(forms)
    header.animated = bool(bits.take())
    if header.animated:
        for forms in _ANIMATION:
            bits.number(forms)
        bits.take()


def _depth(bits: Bits) -> int:
    if not bits.take():
        return bits.number(_INTEGER_DEPTH)
    depth = bits.number(_FLOAT_DEPTH)
    _exponent = bits.take(4)
    return depth


def _extra_channel(bits: Bits, header: Header) -> int:
    if bits.take():
        return ALPHA
    kind = bits.number(_CHOICE)
    _depth(bits)
    bits.number(_SHIFT)
    bits.take(8 * bits.number(_NAME_LENGTH))
    if kind == ALPHA:
        header.premultiplied = bool(bits.take())
    elif kind == _SPOT:
        bits.take(4 * 16)
    elif kind == _SENSOR:
        bits.number(_MOSAIC)
    return kind


def _read_color_space(bits: Bits, header: Header) -> None:
    header.has_profile = bool(bits.take())
    space = bits.number(_CHOICE)
    header.grey = space == _GREY
    if header.has_profile:
        return
    if space != _XYB:
        _read_named_space(bits, header)
    header.intent = bits.number(_CHOICE)


def _read_named_space(bits: Bits, header: Header) -> None:
    code = bits.number(_CHOICE)
    white = bits.coordinates(2, _COORDINATE) if code == _CUSTOM else _WHITES.get(code)
    code = 1 if header.grey else bits.number(_CHOICE)
    primaries = (
        bits.coordinates(6, _COORDINATE) if code == _CUSTOM else PRIMARIES.get(_PRIMARY_CODES.get(code, 0), ())[2:]
    )
    header.chromaticities = (*white, *primaries) if white and primaries else None
    if bits.take():
        header.gamma = 1e7 / max(bits.take(24), 1)
    else:
        header.transfer = bits.number(_CHOICE)


def read_header(codestream: bytes) -> Header:
    bits = Bits(codestream, _SIGNATURE_BITS)
    header = Header(*_size(bits))
    if bits.take():  # All else is as usual.
        return header
    if bits.take():
        _read_extra_fields(bits, header)
    header.depth = _depth(bits)
    _fits_16_bits = bits.take()
    header.extras = tuple(_extra_channel(bits, header) for _ in range(bits.number(_EXTRA_COUNT)))
    header.lossy = bool(bits.take())
    header.color_start = bits.place
    if not bits.take():
        _read_color_space(bits, header)
    header.color_end = bits.place
    return header


def read_past_color_space(codestream: bytes, header: Header) -> Bits:
    """Return a reader at the end of the header's fields, where a profile starts."""
    bits = Bits(codestream, header.color_end)
    if header.has_extra_fields and not bits.take():
        bits.take(_TONE_MAPPING_BITS)
    extensions = bits.long_number()
    bits.take(sum(bits.long_number() for _ in range(extensions.bit_count())))
    if not bits.take():  # It has transforms of its own.
        if header.lossy and not bits.take():
            bits.take(_HALF_FLOAT * _XYB_NUMBERS)
        stated = bits.take(len(_UPSAMPLING_WEIGHTS))
        bits.take(_HALF_FLOAT * sum(count for place, count in enumerate(_UPSAMPLING_WEIGHTS) if stated >> place & 1))
    return bits
