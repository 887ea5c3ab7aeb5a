"""Decode JPEG XL, in its container or as a bare codestream."""

import io
import os
import sys
from typing import BinaryIO

import imagecodecs
import numpy as np

from segmenter.imaging.color.spaces import D65, LINEAR, SRGB, name_coded_space, name_space
from segmenter.imaging.reading.decoders import Request, jpeg
from segmenter.imaging.reading.decoders.boxes import Box, boxes
from segmenter.imaging.reading.decoders.exif import apply_exif
from segmenter.imaging.reading.decoders.jpegxl_bits import Bits, Field, packed
from segmenter.imaging.reading.decoders.jpegxl_header import (
    ALPHA,
    RELATIVE_INTENT,
    Header,
    read_header,
    read_past_color_space,
)
from segmenter.imaging.reading.decoders.jpegxl_profile import read_profile
from segmenter.imaging.samples import Samples, split_alpha
from segmenter.runtime.threads import thread_count

_CODESTREAM = b"\xff\x0a"
_HEAD_BYTES = 2**14
_INDEX_BYTES = 4
"""A part of a codestream starts with its number, and an Exif box with an offset."""
_IMAGECODECS_MARK = SRGB, LINEAR, RELATIVE_INTENT
"""A file that truly is linear mostly got its mark from a profile, with that one's perceptual intent."""
_SRGB_FIELDS: list[Field] = [(1, 1)]
_GREY_SRGB_FIELDS: list[Field] = [(0, 1), (0, 1), (1, 2), (1, 2), (0, 1), (2, 2), (11, 4), (1, 2)]
"""Not the default, no profile, grey, D65, no gamma, sRGB's curve in two fields, and the relative intent."""


def _codestream(file: BinaryIO, parts: list[Box], most: int = sys.maxsize) -> bytes:
    """Return it whole, or at least its first `most` bytes."""
    pieces: list[bytes] = []
    for box in parts or [Box(b"jxlc", 0, file.seek(0, os.SEEK_END))]:
        if box.kind in (b"jxlc", b"jxlp") and most > 0:
            skipped = _INDEX_BYTES * (box.kind == b"jxlp")
            pieces.append(box.read(file, most + skipped)[skipped:])
            most -= len(pieces[-1])
    return b"".join(pieces)


def _comes_out_linear(header: Header) -> bool:
    """libjxl cannot turn XYB back into a profile's space, or into a grey of another white, and gives linear sRGB."""
    has_other_white = header.grey and (header.chromaticities or ())[:2] != D65
    return header.lossy and (header.has_profile or has_other_white)


def _marked_as_srgb(codestream: bytes, header: Header) -> bytes:
    """Have the decoder give sRGB, since linear light in 8 bits has lost its darks.

    XYB holds absolute colours, so the stated space says only how they are handed out.
    """
    bits = read_past_color_space(codestream, header)
    length = bits.place - header.color_end
    if header.has_profile:
        read_profile(bits)  # Nothing else tells where it ends.
    before = Bits(codestream).take(header.color_start), header.color_start
    after = Bits(codestream, header.color_end).take(length), length
    space = _GREY_SRGB_FIELDS if header.grey else _SRGB_FIELDS
    return packed([before, *space, after]) + codestream[(bits.place + 7) // 8 :]


def _arranged(pixels: np.ndarray, header: Header) -> Samples:
    size = header.height, header.width
    pixels = pixels[0] if header.animated and pixels.shape[:2] != size and len(pixels) == 1 else pixels
    if pixels.shape[:2] != size:  # Further channels of a grey image come as planes.
        planes = np.moveaxis(pixels.reshape(-1, *size), 0, -1)
        return split_alpha(planes) if header.extras == (ALPHA,) else Samples(planes, "bands")
    samples = split_alpha(pixels)
    if len(header.extras) > (samples.alpha is not None):
        samples.notes.append("has further channels beside colour and opacity, which cannot be read.")
    return samples


def decode(file: BinaryIO, request: Request) -> Samples:
    parts = [] if file.read(len(_CODESTREAM)) == _CODESTREAM else list(boxes(file))
    header = read_header(_codestream(file, parts, _HEAD_BYTES))
    request.admit(header.width, header.height, (1 if header.grey else 3) + len(header.extras))
    file.seek(0)
    content = file.read()
    if any(box.kind == b"jbrd" for box in parts):  # It was made from a JPEG, and gives that back with its profile.
        return jpeg.decode(io.BytesIO(imagecodecs.jpegxl_decode_jpeg(content, numthreads=thread_count())), request)
    if _comes_out_linear(header):
        content = _marked_as_srgb(_codestream(file, parts), header)
        header = read_header(content)
    pixels = imagecodecs.jpegxl_decode(content, index=0, keeporientation=True, numthreads=thread_count())
    samples = _arranged(pixels, header)
    samples.premultiplied = header.premultiplied
    if pixels.dtype.kind == "u":
        samples.white = 2**header.depth - 1
    elif header.lossy:  # Its errors overshoot black and white.
        samples.color = samples.color.clip(0, 1)
    if header.has_profile:
        bits = read_past_color_space(_codestream(file, parts), header)
        samples.profile = None if samples.space == "bands" else read_profile(bits)
    elif pixels.dtype == np.uint16 and (header.chromaticities, header.transfer, header.intent) == _IMAGECODECS_MARK:
        samples.notes.append("is marked as linear, as imagecodecs marks every deep file. Its values were read as sRGB.")
    elif header.gamma:
        name_space(samples, header.chromaticities, header.gamma)
    else:
        name_coded_space(samples, header.chromaticities, header.transfer)
    exif = next((box.read(file) for box in parts if box.kind == b"Exif"), b"")
    apply_exif(samples, exif[_INDEX_BYTES + int.from_bytes(exif[:_INDEX_BYTES]) :] or None, named=True)
    samples.orientation = header.orientation
    if header.animated:
        samples.notes.append("is an animation; its first frame is used.")
    return samples
